import os
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from facespell.firmware_bridge.links import gadget, hid
from facespell.firmware_bridge.links.bluetooth import keyboard, pairing, radio, spp
from facespell.firmware_bridge.links.bluetooth.devices import Device
from facespell.firmware_bridge.links.entries import Edit, Finish, LinkError, Say
from facespell.firmware_bridge.links.hub import Hub
from tests.emulators.bluez import StandInBluez, path_of, private_bus
from tests.emulators.receivers import JsonReceiver, KeyboardHost, Listener, SerialKeys, Terminal
from tests.firmware_bridge.links.conftest import delivered, until
from tests.support import require

TABLET, OTHER = "AA:BB:CC:DD:EE:01", "AA:BB:CC:DD:EE:02"


@pytest.fixture
def make_bluez(stack, monkeypatch):
    require("dbus-daemon")
    monkeypatch.setattr(radio, "TEND_S", 0.02)
    monkeypatch.setattr(radio, "RECONNECT_S", 0.02)
    monkeypatch.setattr(spp, "REDIAL_S", 0.02)
    monkeypatch.setattr(keyboard, "SETTLE_S", 0.02)
    monkeypatch.setattr(keyboard, "KEY_S", 0)
    folder = stack.enter_context(tempfile.TemporaryDirectory())  # a socket's path must be short
    address = stack.enter_context(private_bus(Path(folder)))
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
    return lambda **options: stack.enter_context(closing(StandInBluez(address, **options)))


@pytest.fixture
def bluez(make_bluez):
    return make_bluez()


@pytest.fixture
def connect(stack):
    def connect(bluez, address, model):
        until(lambda: bluez.profile)
        return stack.enter_context(closing(Listener(bluez.connect_serial(address), model)))

    return connect


def is_open(bluez):
    return bluez.adapter["Pairable"], bluez.adapter["Discoverable"]


@pytest.mark.parametrize(
    ("protocol", "model"), [("plain", Terminal), ("gidei", SerialKeys), ("json", JsonReceiver)]
)
def test_serial_text_waits_for_a_paired_device(bluez, outbox, start, connect, protocol, model):
    device, hub = model(), start("bluetooth", protocol=protocol)
    outbox.append(Edit(0, "hellp"))
    until(lambda: "facespell pair" in hub.status[0].problem)
    bluez.bond(TABLET)
    connection = connect(bluez, TABLET, device)
    delivered(hub)
    connection.close()
    outbox.append(Edit(1, "o"))
    outbox.append(Finish())
    until(lambda: "bring it near" in hub.status[0].problem)
    connect(bluez, TABLET, device)
    until(lambda: device.messages == ["hello"])
    assert bluez.profile[2]["RequireAuthentication"].value


def test_what_a_device_never_took_is_sent_again(bluez, outbox, start, connect):
    bluez.bond(TABLET)
    hub = start("bluetooth")
    outbox.append(Say("hello"))
    until(lambda: bluez.profile)
    deaf = bluez.connect_serial(TABLET)
    until(lambda: "not taking text" in hub.status[0].problem)
    os.close(deaf)
    connection = connect(bluez, TABLET, Terminal())
    until(lambda: connection.received == b"hello\r\n")


@pytest.mark.parametrize("paired_without_bond", [False, True])
def test_a_stranger_gets_nothing(bluez, outbox, start, connect, paired_without_bond):
    hub = start("bluetooth")
    outbox.append(Say("private"))
    bluez.change(OTHER, Paired=paired_without_bond)
    stranger = connect(bluez, OTHER, Terminal())
    until(lambda: stranger.ended)
    assert (stranger.received, hub.status[0].waiting) == (b"", 1)


def test_a_second_device_does_not_displace_the_first(bluez, outbox, start, connect):
    bluez.bond(TABLET)
    bluez.bond(OTHER)
    start("bluetooth")
    first, second = connect(bluez, TABLET, Terminal()), connect(bluez, OTHER, Terminal())
    outbox.append(Say("hello"))
    until(lambda: first.model.messages == ["hello"] and second.ended)


def test_it_dials_until_the_device_answers(bluez, outbox, start, stack):
    hub, device = start(f"bluetooth:{TABLET}"), Terminal()
    outbox.append(Say("hello"))
    until(lambda: f"{TABLET} is not paired" in hub.status[0].problem)
    bluez.bond(TABLET)
    until(lambda: "bring it near" in hub.status[0].problem)
    bluez.listening[TABLET] = lambda end: stack.enter_context(closing(Listener(end, device)))
    until(lambda: device.messages == ["hello"])


def test_a_forgotten_device_is_cut_off(bluez, start, connect):
    bluez.bond(TABLET, "Ann's\n\x1btablet")
    bluez.change(OTHER)
    hub = start("bluetooth")
    connection = connect(bluez, TABLET, Terminal())
    assert hub.paired() == [Device(TABLET, "Ann'stablet", False)]
    hub.forget(TABLET.lower())
    until(lambda: connection.ended)
    assert hub.paired() == []
    with pytest.raises(LinkError, match="is not paired"):
        hub.forget(TABLET)


def test_pairing_is_open_only_after_pair(bluez, start, monkeypatch):
    hub = start("bluetooth")
    until(lambda: bluez.profile and is_open(bluez) == (False, False))
    assert (bluez.pair(TABLET), hub.pairing, bluez.capability) == (False, "", "DisplayYesNo")
    hub.pair()
    until(lambda: is_open(bluez) == (True, True))
    assert "choose bedside" in hub.pairing
    assert bluez.pair(TABLET, passkey=4711)
    assert "004711" in hub.pairing
    monkeypatch.setattr(pairing, "AFTER_PAIRING_S", 0)
    bluez.bond(TABLET)
    until(lambda: is_open(bluez) == (False, False))
    assert (bluez.pair(OTHER), hub.pairing) == (False, "")


def test_closing_the_hub_closes_the_window(bluez, start):
    hub = start("bluetooth")
    hub.pair()
    until(lambda: is_open(bluez) == (True, True))
    hub.close()
    until(lambda: is_open(bluez) == (False, False))


def test_the_window_closes_even_if_we_are_killed(bluez, tmp_path):
    script = f"""
import pathlib, sys
from facespell.firmware_bridge.links.hub import Hub, LinkSettings, Outbox
hub = Hub(Outbox(pathlib.Path({str(tmp_path)!r})), [LinkSettings("bluetooth")])
hub.start()
for _ in sys.stdin:
    hub.pair(2)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, bufsize=0) as us:
        until(lambda: bluez.profile)
        us.stdin.write(b"\n")
        until(lambda: is_open(bluez) == (True, True))
        us.kill()
    until(lambda: is_open(bluez) == (False, False))


def test_all_comes_back_when_bluetoothd_does(make_bluez, outbox, start, connect):
    hub = start("bluetooth", "ble-keyboard")
    until(lambda: all("not running" in link.problem for link in hub.status))
    with pytest.raises(LinkError, match="not running"):
        hub.pair()
    bluez, terminal, host, descriptors = make_bluez(powered=False), Terminal(), KeyboardHost(), []
    bluez.bond(TABLET)
    for count in range(1, 5):
        outbox.append(Say("hi"))
        connection = connect(bluez, TABLET, terminal)
        until(lambda: bluez.advertisement)
        bluez.subscribe(TABLET, host)
        delivered(hub)
        descriptors.append(psutil.Process().num_fds())
        until(lambda count=count: terminal.messages == host.messages == ["hi"] * count)
        bluez.stop()
        until(lambda: not any(link.connected for link in hub.status))
        connection.close()
        bluez.start()
    assert descriptors[-1] <= descriptors[0] + 1


def test_without_a_bus_or_a_bluetooth_link_it_says_so(outbox, start):
    hub = start("bluetooth")
    until(lambda: "system bus" in hub.status[0].problem)
    with pytest.raises(LinkError, match="system bus"):
        hub.paired()
    with pytest.raises(LinkError, match="No link uses Bluetooth"):
        Hub(outbox, []).pair()


def test_dbus_is_loaded_only_for_bluetooth(tmp_path):
    script = f"""
import pathlib, sys
from facespell.firmware_bridge.links.hub import Hub, LinkSettings, Outbox
with Hub(Outbox(pathlib.Path({str(tmp_path)!r})), [LinkSettings("speech")]) as hub:
    sys.exit(hub.pairing or "dbus_fast" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("device_id", [True, False])
def test_the_keyboard_offers_what_hid_over_gatt_demands(make_bluez, start, device_id):
    bluez = make_bluez(device_id=device_id)
    start("ble-keyboard")
    until(lambda: bluez.advertisement)
    assert bluez.advertisement["ServiceUUIDs"] == ["1812"]
    assert "Discoverable" not in bluez.advertisement
    for uuid in ("1812", "2a4a", "2a4b", "2a4c", "180f", "2a19"):
        assert len(bluez.attributes(uuid)) == 1
    identities = [len(bluez.read(TABLET, path)) for path in bluez.attributes("2a50")]
    assert identities == ([] if device_id else [7])
    for report in bluez.attributes("2a4d").values():
        assert "encrypt-read" in report["Flags"]
        assert ("notify" in report["Flags"]) == ("encrypt-notify" in report["Flags"])
    assert {bluez.read(TABLET, path) for path in bluez.attributes("2908")} == {b"\1\1", b"\1\2"}
    (report_map,) = bluez.attributes("2a4b")
    assert bluez.read(TABLET, report_map, offset=22) == hid.report_descriptor(1)[22:]


def test_keys_wait_for_the_host_though_another_device_is_there(bluez, outbox, start):
    hub, host = start("ble-keyboard", host_layout="uk"), KeyboardHost("uk")
    host.held = True
    bluez.bond(TABLET)
    bluez.change(OTHER, "Loudspeaker", Bonded=True, Paired=True, Connected=True)
    until(lambda: bluez.advertisement)
    bluez.read(TABLET, *bluez.attributes("2a4b"))
    bluez.subscribe(TABLET, host)
    outbox.append(Edit(0, '"£5'))
    delivered(hub)
    bluez.change(TABLET, Connected=False)
    outbox.append(Finish())
    until(lambda: "bring it near" in hub.status[0].problem)
    assert hub.status[0].waiting == 1
    bluez.change(TABLET, Connected=True)
    until(lambda: host.messages == ['"£5'] and not host.held)


def test_a_subscriber_without_a_bond_is_disconnected(bluez, outbox, start):
    hub, host, stranger = start("ble-keyboard"), KeyboardHost(), KeyboardHost()
    bluez.bond(TABLET)
    until(lambda: bluez.advertisement)
    bluez.subscribe(TABLET, host)
    bluez.change(OTHER, Paired=True)
    bluez.subscribe(OTHER, stranger)
    outbox.append(Say("private"))
    delivered(hub)
    assert (host.messages, stranger.messages, stranger.line) == (["private"], [], "")


def test_an_adapter_without_low_energy_still_serves_serial(make_bluez, outbox, start, connect):
    bluez = make_bluez(low_energy=False)
    bluez.bond(TABLET)
    hub = start("ble-keyboard", "bluetooth")
    outbox.append(Say("hello"))
    connection = connect(bluez, TABLET, Terminal())
    until(lambda: connection.model.messages == ["hello"])
    until(lambda: "no Bluetooth LE" in hub.status[0].problem)


@pytest.mark.parametrize(("result", "connected"), [("success", True), ("signal", False)])
def test_release_hangs_up_on_hosts_after_a_crash(bluez, tmp_path, monkeypatch, result, connected):
    bluez.change(TABLET, Bonded=True, Connected=True)
    bluez.change(OTHER, Bonded=True, Connected=True, Icon="audio-card")
    monkeypatch.setenv("SERVICE_RESULT", result)
    gadget.release(str(tmp_path / "none"), bluetooth=True)
    assert bluez.devices[path_of(TABLET)]["Connected"] == connected
    assert bluez.devices[path_of(OTHER)]["Connected"]


def test_a_bond_of_another_adapter_does_not_count(bluez, start):
    bluez.bond(TABLET)
    bluez.bond(OTHER)
    bluez.devices[path_of(OTHER).replace("hci0", "hci1")] = bluez.devices.pop(path_of(OTHER))
    assert [device.address for device in start("bluetooth").paired()] == [TABLET]


def test_it_starts_afresh_when_an_adapter_that_sorts_first_comes_up_late(bluez, start):
    start("bluetooth")
    until(lambda: bluez.profile)
    registration = bluez.profile
    bluez.add_adapter("/org/bluez/earlier")
    until(lambda: bluez.profile is not registration)
