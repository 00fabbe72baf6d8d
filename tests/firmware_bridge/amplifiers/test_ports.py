from types import SimpleNamespace

import pytest

from facespell.firmware_bridge.amplifiers import ports
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.ports import CYTON_DONGLE, GANGLION_DONGLE, find_port
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import AmplifierError
from tests.emulators.cyton import CytonEmulator
from tests.firmware_bridge.amplifiers.watching import connected, disconnected


@pytest.fixture
def usb(monkeypatch, tmp_path):
    """The machine's USB serial ports, as a dictionary of their ids to fill in."""
    devices = {}

    def comports():
        return [
            SimpleNamespace(device=name, vid=v, pid=p) for name, (v, p) in devices.copy().items()
        ]

    monkeypatch.setattr(ports.list_ports, "comports", comports)
    monkeypatch.setattr(ports, "UDEV_NAME", tmp_path / "openbci")
    return devices


def test_the_only_dongle_is_found(usb):
    usb.update({"/a": (0x067B, 0x2303), "/b": CYTON_DONGLE, "/c": GANGLION_DONGLE})
    assert (find_port("", CYTON_DONGLE, ()), find_port("", GANGLION_DONGLE, ())) == ("/b", "/c")


def test_two_dongles_are_not_guessed_between(usb):
    usb.update({"/a": CYTON_DONGLE, "/b": CYTON_DONGLE})
    with pytest.raises(AmplifierError, match="/a and /b"):
        find_port("", CYTON_DONGLE, ())
    assert find_port("", CYTON_DONGLE, {"/a"}) == "/b"


def test_a_links_port_is_avoided_under_any_of_its_names(usb, tmp_path):
    (port := tmp_path / "tty").touch()
    (alias := tmp_path / "by-id").symlink_to(port)
    ports.UDEV_NAME.symlink_to(port)
    assert find_port("", CYTON_DONGLE, ()) == str(port)
    usb[str(port)] = CYTON_DONGLE
    assert find_port("", CYTON_DONGLE, ()) == str(port)
    with pytest.raises(AmplifierError, match="not plugged in"):
        find_port("", CYTON_DONGLE, {str(alias)})
    with pytest.raises(AmplifierError, match="both the amplifier and a link"):
        find_port(str(port), CYTON_DONGLE, {str(alias)})
    usb["/b"] = CYTON_DONGLE  # udev gave its name to the link's cable, which has the same chip
    assert find_port(str(ports.UDEV_NAME), CYTON_DONGLE, {str(alias)}) == "/b"


def test_only_a_name_that_the_kernel_hands_out_is_followed_elsewhere(usb, tmp_path):
    usb["/b"] = CYTON_DONGLE
    assert find_port("/dev/ttyUSB987", CYTON_DONGLE, ()) == "/b"
    with pytest.raises(AmplifierError, match="is not at"):
        find_port(str(tmp_path / "mine"), CYTON_DONGLE, ())


def test_a_dongle_comes_back_under_another_name_and_the_link_hears_nothing(usb, tmp_path):
    with CytonEmulator() as cyton, CytonEmulator() as link:
        usb.update({cyton.port: CYTON_DONGLE, link.port: CYTON_DONGLE})
        with Acquisition(AmplifierSettings(driver="built-in"), avoid={link.port}) as acquisition:
            connected(acquisition)
            del usb[cyton.port]
            cyton.unplug()
            disconnected(acquisition)
            cyton.plug_in(tmp_path / "another")
            usb[cyton.port] = CYTON_DONGLE
            connected(acquisition)
    assert link.commands == []
