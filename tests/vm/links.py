"""The steps that send text over USB, Bluetooth and the loudspeaker."""

import re

import numpy as np

from tests.vm.machine import CHECKOUT, PYTHON, wait_for
from tests.vm.speller import CONFIG

LINKS = ("bluetooth", "ble-keyboard", "usb-keyboard", "speech")
SPELLER, PEER, STRANGER, TABLET = range(4)  # the virtual controllers
# Shift, H, I, space, 1 and Enter, as linux/input-event-codes.h numbers them.
KEY_EVENTS = "+42 +35 -42 -35 +23 -23 +57 -57 +2 -2 +28 -28"
# The same as modifiers, a reserved byte and a usage of the HID keyboard page. Each is released.
PRESSES = ("02000b", "00000c", "00002c", "00001e", "000028")


def types_over_usb(speller):
    """The USB gadget keyboard makes the right key events on dummy_hcd"""
    machine = speller.machine
    sections = "".join(f'[[link]]\nto = "{link}"\n' for link in LINKS)
    machine.run(f"cat >> {CONFIG}", feed=sections.encode())
    machine.run("modprobe dummy_hcd; systemctl start facespell-gadget; systemctl restart facespell")
    _await_delivery(speller, "usb-keyboard")
    machine.start("keys", "keys")
    wait_for("the host's input device", lambda: machine.output("keys"))
    speller.carer("say Hi 1")
    wait_for("the keys", lambda: machine.output("keys").endswith("-28"))
    assert machine.output("keys").split() == ["ready", *KEY_EVENTS.split()]


def speaks(speller):
    """Speech comes out of the sound card"""

    def loud():
        sound = speller.machine.sound.read_bytes()[44:]
        return (np.frombuffer(sound, "<i2", len(sound) // 2) > 1000).sum() > 1000

    wait_for("sound", loud)


def sends_over_spp(speller):
    """With the real bluetoothd, a peer pairs during the window and gets the text over SPP"""
    _start_controllers(speller)
    _pair(speller, PEER, "bredr")
    _listens(speller, "Hi 1")


def refuses_a_stranger(speller):
    """After the window an unpaired peer gets no text and no bond, while the paired one gets text"""
    machine = speller.machine
    speller.carer("say Later")
    wait_for("the window to close", lambda: "ISCAN" not in machine.run(f"hciconfig hci{SPELLER}"))
    machine.run(f"systemd-run --unit btmon --collect btmon -i {SPELLER} --write /run/speller.snoop")
    machine.start("stranger", "peer", "listen", _address(STRANGER), _address(SPELLER))
    wait_for("the stranger to give up", lambda: "[closed]" in machine.output("stranger"))
    assert "Later" not in machine.output("stranger")
    capture = machine.run("systemctl stop btmon; btmon --read /run/speller.snoop")
    assert "Reject Conn" in capture or "Negative Reply" in capture, "the stranger never got through"
    machine.run(f"btmgmt -i {STRANGER} power off")
    assert _address(STRANGER) not in speller.carer("pair --list")
    _listens(speller, "Later")


def types_over_ble(speller):
    """A Bluetooth LE host pairs, takes the speller for a keyboard, and gets its reports"""
    # btmon decodes only the channels that it has seen opened.
    speller.machine.run(f"systemd-run --unit air btmon -i {TABLET} --write /run/tablet.snoop")
    _pair(speller, TABLET, "le")
    wait_for("a keyboard", lambda: "Bus=0005" in speller.machine.run("cat /proc/bus/input/devices"))
    _reports_arrive(speller)


def reconnects_over_ble(speller):
    """The LE host gets reports again after the speller has crashed"""
    speller.await_restart_after("KILL")
    _reports_arrive(speller)
    speller.machine.run("systemctl stop air btvirt")


def _start_controllers(speller):
    machine = speller.machine

    def all_answer():  # one may miss its first reset while btvirt is still loading
        machine.run("systemctl restart btvirt || systemd-run --unit btvirt btvirt -l4; sleep 6")
        return machine.run("hciconfig").count("00:AA:01") == 4

    machine.run("modprobe --all hci_vhci uhid")
    wait_for("four controllers", all_answer)
    wait_for("bluetoothd", lambda: machine.run("hciconfig").count("UP RUNNING") == 4)
    # btvirt confuses two links between the same pair, so each peer has only one radio.
    for peer, radio in ((PEER, "le"), (STRANGER, "le"), (TABLET, "bredr")):
        for setting in ("power off", f"{radio} off", "power on"):
            machine.run(f"btmgmt -i {peer} {setting}")
    # Without this, the stranger's own side would ask the speller's agent, and stop there.
    machine.run(f"btmgmt -i {STRANGER} io-cap 3")
    wait_for("the serial profile", lambda: "pair`" in speller.link("bluetooth").get("problem", ""))


def _address(controller):
    return f"00:AA:01:{controller:02}:00:{controller:02}"


def _pair(speller, peer, transport):
    speller.carer("pair")
    pair = f"tests.vm.guest.peer pair hci{peer} {_address(SPELLER)} {transport}"
    speller.machine.screen("pairing")
    speller.machine.run(f"cd {CHECKOUT}; {PYTHON} -m {pair}")
    assert _address(peer) in speller.carer("pair --list")


def _listens(speller, text):
    machine = speller.machine
    machine.start("peer", "peer", "listen", _address(PEER), _address(SPELLER))
    assert wait_for("text over SPP", lambda: machine.output("peer")) == text
    machine.run("systemctl stop peer")
    wait_for("the peer to be missed", lambda: not speller.link("bluetooth")["connected"])


def _await_delivery(speller, kind):
    def delivered():
        link = speller.link(kind)
        return link["connected"] and not link["waiting"]

    wait_for(f"{kind} to connect", delivered)


def _reports_arrive(speller):
    """Read at the host's controller: BlueZ 5.66 asks for batched reports, then ignores them."""

    def reports():
        capture = machine.run("btmon --read /run/tablet.snoop | grep Data: || true")
        return re.findall(r"Data: ([0-9a-f]{16})$", capture, re.MULTILINE)

    machine = speller.machine
    _await_delivery(speller, "ble-keyboard")
    earlier = len(reports())
    speller.carer("say Hi 1")
    expected = [report.ljust(16, "0") for press in PRESSES for report in (press, "")]
    wait_for("the reports", lambda: reports()[earlier:] == expected, 60)
