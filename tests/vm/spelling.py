"""The steps in which a simulated person types, and the machine fails them."""

import os

from tests.emulators import lsl
from tests.vm.bedside import simulate_calibration
from tests.vm.machine import wait_for
from tests.vm.speller import CONFIG, STATE

TEXT = "tea"
# An emulated processor draws slowly and unevenly, so the screen is small and the flashes are slow.
SMALL_SCREEN = (320, 240)
SETTINGS = """
lsl_markers = true
keep_learning = false
sleep_after_min = 60
amplifier.source = "cyton:/dev/ttyUSB0"
amplifier.channels = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz"]
flashing = {on_ms = 200, soa_ms = 500}
calibration = {runs = 1, cues = 3, trials = 2, ends_itself = false}

[[link]]
to = "serial:/dev/ttyS0"

[[link]]
to = "serial:/dev/ttyS2"
"""


def reads_the_cyton(speller):
    """It reads an emulated Cyton that is plugged in later, through the kernel's FTDI driver"""
    machine = speller.machine
    model = simulate_calibration(machine.folder / "calibration")
    machine.write(f"{STATE}/models/everyday/{model.name}", model.read_bytes())
    machine.write("/etc/lsl_api/lsl_api.cfg", lsl.CONFIG)
    machine.write(CONFIG, SETTINGS)
    machine.shut_down()
    machine.boot(screen=SMALL_SCREEN)
    speller.await_mode("waiting")
    machine.plug_in_dongle(os.path.realpath(speller.cyton.port))
    speller.await_mode("spelling")
    machine.screen("keyboard")
    assert speller.status["amplifier"]["samples"] > 500


def types_by_eeg(speller):
    """LSL works in the sandbox, and text typed by simulated EEG arrives on a serial port"""
    machine, person = speller.machine, speller.person
    person.watch(machine.markers)
    machine.start("markers", "markers")
    wait_for("LSL markers", lambda: person.flashes)
    person.want(TEXT)
    wait_for(f"{TEXT!r} to be typed", lambda: person.line == TEXT, 900)
    speller.carer("pause")
    assert speller.status["text"].lower() == TEXT
    machine.screen("typed")


def survives_a_power_cut(speller):
    """After a power cut mid-sentence the text is there, and reaches a port that was absent"""
    machine, text = speller.machine, speller.status["text"]
    sent = speller.serial_text
    assert speller.link("serial:/dev/ttyS2")["waiting"]
    machine.cut_power()
    machine.boot(second_port=True)
    speller.await_mode("paused")
    assert speller.status["text"] == text
    wait_for(
        "the text on the second port",
        lambda: machine.second_log.read_bytes().endswith(text.encode()),
    )
    assert speller.serial_text == sent
    speller.await_screen("after-power-cut", banner="Paused. Press the switch to go on.")


def restarts_when_frozen(speller):
    """The watchdog restarts a frozen daemon, with its text"""
    text = speller.status["text"]
    speller.await_restart_after("STOP")
    assert speller.status["text"] == text
    assert "Watchdog timeout" in speller.journal()


def trains(speller):
    """The trainer's process runs in the sandbox, and a useless calibration leaves the model"""
    speller.person.want("")
    model = speller.status["model"]
    speller.carer("calibrate")
    speller.await_mode("calibrating")
    speller.machine.screen("calibrating")
    verdict = wait_for("the verdict", lambda: speller.status["calibration"], 600)
    assert "failed" not in verdict, verdict
    speller.carer("pause")
    assert speller.status["model"] == model


def logs_no_text(speller):
    """The journal holds nothing that was typed, said or learned"""
    journal = speller.journal()
    assert "Now spelling." in journal
    assert not [text for text in ("Tea", "Hi 1", "Later", "Grizelda") if text in journal]
