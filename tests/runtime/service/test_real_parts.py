"""In real time: an emulated Cyton, BrainFlow's driver, the kernel, SDL, and a serial port."""

import time
from contextlib import closing

from facespell.display.window import DisplaySettings, open_panel
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.decoding.trainer import Trainer
from facespell.runtime.keyboard.typist import next_cell
from facespell.runtime.recordings.read import read_recording
from facespell.runtime.service.assembly import open_engine
from facespell.runtime.service.config import Config
from facespell.runtime.service.engine import Devices
from facespell.runtime.service.loops import run_loops
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.brain import Brain
from facespell.runtime.simulation.person import Person, WatchedPresenter
from facespell.runtime.simulation.receiver import SerialReceiver
from tests.emulators.cyton import CytonEmulator


def test_a_person_calibrates_and_a_word_reaches_the_serial_port(state):
    person = Person(Brain(seed=3, start_s=time.monotonic()))
    with (
        CytonEmulator(person.brain.eeg_uv, ppm=100) as board,
        Acquisition(AmplifierSettings(f"cyton:{board.port}")) as amplifier,
        closing(open_panel(DisplaySettings(), headless=True)) as panel,
        closing(Trainer()) as trainer,
        closing(SerialReceiver()) as receiver,
    ):
        config = Config(
            link=(LinkSettings(f"serial:{receiver.port}"),),
            flashing={"pause_s": 1},
            calibration={"runs": 1, "cues": 6, "trials": 4},
        )
        devices = Devices(amplifier, WatchedPresenter(panel, person), trainer)
        with open_engine(make_setup(config), state, devices, seed=3) as engine:
            person.intent = lambda: next_cell(engine.speller.bedside.keyboard, "help")
            give_up_s = time.monotonic() + 330

            def done():
                return receiver.text.strip() == "Help" or time.monotonic() > give_up_s

            run_loops(engine, until=done)
            assert receiver.text.strip() == "Help", engine.speller.verdict
            assert "BrainFlow" in amplifier.status.driver
    calibration = read_recording(min(state.recordings.glob("*calibration*.bdf")))
    assert all(isinstance(selection.target, int) for selection in calibration.selections)
    assert len(calibration.selections) >= 3
