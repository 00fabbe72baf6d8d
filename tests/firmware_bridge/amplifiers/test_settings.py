import pytest

from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.boards import address_parameters
from facespell.firmware_bridge.amplifiers.settings import (
    AmplifierSettings,
    BoardSource,
    LslSource,
    ReplaySource,
    parse_source,
)
from facespell.firmware_bridge.amplifiers.signal import AmplifierError
from facespell.runtime.errors import UserError
from facespell.runtime.storage.schema import convert


@pytest.mark.parametrize(
    ("source", "parsed"),
    [
        ("cyton", BoardSource("CYTON_BOARD")),
        (" Cyton: /dev/ttyUSB0 ", BoardSource("CYTON_BOARD", "/dev/ttyUSB0")),
        (
            "daisy:/dev/by-path/usb-0:1:1.0",
            BoardSource("CYTON_DAISY_BOARD", "/dev/by-path/usb-0:1:1.0"),
        ),
        ("ganglion", BoardSource("GANGLION_BOARD")),
        ("unicorn", BoardSource("UNICORN_BOARD")),
        ("brainflow:synthetic", BoardSource("SYNTHETIC_BOARD")),
        ("brainflow:FREEEEG32_BOARD:/dev/ttyACM0", BoardSource("FREEEEG32_BOARD", "/dev/ttyACM0")),
        ("lsl", LslSource("type", "EEG")),
        ("lsl:type=ExG", LslSource("type", "ExG")),
        ("lsl:g.USBamp-1", LslSource("name", "g.USBamp-1")),
        ("lsl:name=type", LslSource("name", "type")),
        ("lsl:Ann's amp=2", LslSource("name", "Ann's amp=2")),
        ("replay:a: b.bdf", ReplaySource("a: b.bdf")),
    ],
)
def test_sources(source, parsed):
    assert parse_source(source) == parsed


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"source": "cyten"}, "did you mean 'cyton'"),
        ({"source": ""}, "choose from cyton, daisy"),
        ({"source": "replay"}, "replay:FILE"),
        ({"source": "replay:x.bdf"}, "cannot be replayed"),
        ({"source": "cyton:\0"}, "one line"),
        ({"source": "lsl:" + "x" * 600}, "at most 512"),
        ({"source": "brainflow:MUSE2"}, "did you mean 'MUSE_2_BOARD'"),
        ({"source": "brainflow:STREAMING_BOARD"}, "no amplifier"),
        ({"source": "brainflow:EMOTIBIT_BOARD"}, "records no EEG"),
        ({"channels": ("Cz", "cz")}, "twice"),
        ({"channels": ("Cz", " ")}, "plain letters"),
        ({"channels": tuple("ABCDEFGHI")}, "name 9 channels but the amplifier has 8"),
        ({"channels": ("A", "B"), "use": ("Cz",)}, "choose from A, B"),
        ({"use": ("C3",)}, "no channel 'C3'"),
    ],
)
def test_what_can_never_work_is_refused_at_once(settings, words):
    with pytest.raises(AmplifierError, match=words):
        Acquisition(AmplifierSettings(**settings))


def test_a_config_file_reports_a_bad_source_in_its_own_terms():
    with pytest.raises(UserError, match=r"config\.toml: .*did you mean 'daisy'"):
        convert({"source": "daisie"}, AmplifierSettings, "config.toml")


def test_names_cover_the_first_inputs_and_use_picks_and_orders_them():
    inputs = ("Ch1", "Ch2", "Ch3", "Ch4")
    assert AmplifierSettings(channels=("Fz", "Cz")).pick(inputs) == {"Fz": 0, "Cz": 1}
    picked = AmplifierSettings(channels=("Fz", "Cz", "Pz"), use=("pz", "FZ")).pick(inputs)
    assert list(picked.items()) == [("Pz", 2), ("Fz", 0)]


@pytest.mark.parametrize(
    ("address", "parameters"),
    [
        ("/dev/ttyACM0", {"serial_port": "/dev/ttyACM0"}),
        ("00:55:DA:B0:00:01", {"mac_address": "00:55:DA:B0:00:01"}),
        ("127.0.0.1:6789", {"ip_address": "127.0.0.1", "ip_port": 6789}),
        ("UN-2021.05.36", {"serial_number": "UN-2021.05.36"}),
    ],
)
def test_an_address_goes_to_the_parameter_that_it_looks_like(address, parameters):
    assert address_parameters(address) == parameters
