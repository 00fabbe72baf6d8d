import os
import subprocess
import sys
import termios
from types import SimpleNamespace

import pytest

from facespell.firmware_bridge.links import gadget, hid, usb_keyboard, wire
from facespell.firmware_bridge.links.entries import Edit, Finish, LinkError, Say
from tests.emulators.receivers import KeyboardHost
from tests.firmware_bridge.links.conftest import until

A_DOWN = bytes([0, 0, 4, 0, 0, 0, 0, 0])


def test_it_releases_first_and_after_every_key(outbox, start, plug, tmp_path):
    host = KeyboardHost("de")
    host.feed(A_DOWN)
    hub = start(f"usb-keyboard:{tmp_path}/hidg0", host_layout="de")
    for entry in (Edit(0, "ahh ^ Grüzy"), Edit(2, "ße"), Finish()):
        outbox.append(entry)
    until(lambda: "set up the USB gadget" in hub.status[0].problem)
    plug("hidg0", host)
    until(lambda: host.messages == ["aahh ^ Grüße"] and not host.held)


def test_keys_wait_for_a_sleeping_host(outbox, start, plug, tmp_path, monkeypatch):
    monkeypatch.setattr(wire, "STALL_S", 0.05)
    cable, hub = plug("hidg0", KeyboardHost()), start(f"usb-keyboard:{tmp_path}/hidg0")
    until(lambda: hub.status[0].connected)
    termios.tcflow(cable.port, termios.TCOOFF)
    outbox.append(Say("hi"))
    until(lambda: "wake it" in hub.status[0].problem)
    termios.tcflow(cable.port, termios.TCOON)
    until(lambda: cable.model.messages == ["hi"])


def test_a_key_that_waited_out_an_unplugging_is_sent_again(
    outbox, start, plug, tmp_path, monkeypatch
):
    class Unplugged(KeyboardHost):
        """Misses the first key, which the gadget goes on holding until the cable is back."""

        away, fetched = None, 0

        def feed(self, data):
            super().feed(data)
            self.fetched += len(data)

        def key(self, key):
            if self.away is None:
                self.away = True
            else:
                super().key(key)

    def drained(keyboard):
        if keyboard.stall:
            host.away = False
        return written == [host.fetched] and not host.away

    def write(descriptor, data):
        written[0] += len(data)
        return real_write(descriptor, data)

    host, written, real_write = Unplugged(), [0], os.write
    plug("hidg0", host)
    monkeypatch.setattr(wire, "os", SimpleNamespace(write=write))
    monkeypatch.setattr(wire, "STALL_S", 0.6)
    monkeypatch.setattr(usb_keyboard, "REPLUG_S", 0.6)
    monkeypatch.setattr(usb_keyboard.UsbKeyboard, "_drained", drained)
    outbox.append(Say("hi"))
    start(f"usb-keyboard:{tmp_path}/hidg0")
    until(lambda: host.messages == ["hi"])


def test_a_file_is_not_mistaken_for_the_gadget(start, tmp_path):
    (tmp_path / "notes").write_text("notes")
    hub = start(f"usb-keyboard:{tmp_path}/notes")
    until(lambda: "ordinary file" in hub.status[0].problem)
    assert (tmp_path / "notes").read_text() == "notes"


def test_release_lets_go_of_a_key_and_minds_no_absence(plug, tmp_path):
    command = [sys.executable, "-m", gadget.__name__, "release", "--bluetooth", "--device"]
    subprocess.run([*command, tmp_path / "hidg0"], check=True)
    cable = plug("hidg0", KeyboardHost())
    os.write(cable.port, A_DOWN)
    until(lambda: cable.model.held)
    subprocess.run([*command, tmp_path / "hidg0"], check=True)
    until(lambda: not cable.model.held)


def test_create_says_what_is_missing_and_can_be_run_again(tmp_path):
    gadgets, controllers = tmp_path / "usb_gadget", tmp_path / "udc"
    with pytest.raises(LinkError, match="modprobe libcomposite"):
        gadget.create(gadgets, controllers)
    gadgets.mkdir()
    with pytest.raises(LinkError, match="dwc2"):
        gadget.create(gadgets, controllers)
    (controllers / "dummy_udc.0").mkdir(parents=True)
    gadget.create(gadgets, controllers)
    gadget.create(gadgets, controllers)
    function = gadgets / "facespell/configs/c.1/hid.usb0"
    assert (function / "report_desc").read_bytes() == hid.report_descriptor()
    assert (function / "report_length").read_text() == "8"
    assert (gadgets / "facespell/UDC").read_text() == "dummy_udc.0"
