import json
import random
import subprocess
import sys
import termios

import pytest
import serial

from facespell.firmware_bridge.links import acknowledged, wire
from facespell.firmware_bridge.links.entries import Edit, Finish, LinkError, Say
from facespell.firmware_bridge.links.hub import Hub
from facespell.firmware_bridge.links.settings import LinkSettings
from tests.emulators.receivers import EXAMPLE, JsonReceiver, SerialKeys, Terminal
from tests.firmware_bridge.links.conftest import delivered, until

XON, XOFF = b"\x11", b"\x13"


@pytest.fixture(autouse=True)
def _lose_patience_soon(monkeypatch):
    monkeypatch.setattr(wire, "STALL_S", 0.1)
    monkeypatch.setattr(acknowledged, "ANSWER_S", 0.2)


@pytest.fixture
def port(tmp_path):
    return f"serial:{tmp_path}/port"


def test_text_queued_before_the_first_start_arrives(outbox, start, plug, port):
    outbox.append(Say("hello"))
    cable = plug("port", Terminal())
    start(port)
    until(lambda: cable.received == b"hello\r\n")


def test_the_settings_reach_the_port(outbox, start, plug, port):
    cable = plug("port", Terminal("cp850"))
    start(port, baud=1200, stop_bits=2, flow_control="rtscts", encoding="cp850", line_ending="cr")
    outbox.append(Say("ü"))
    until(lambda: cable.received == b"\x81\r")
    _, _, control, _, _, speed, _ = termios.tcgetattr(cable.port)
    assert speed == termios.B1200
    assert control & termios.CSTOPB
    assert control & termios.CRTSCTS


@pytest.mark.parametrize(
    ("protocol", "model"), [("plain", Terminal), ("gidei", SerialKeys), ("json", JsonReceiver)]
)
def test_text_waits_while_the_cable_is_out(outbox, start, plug, port, protocol, model):
    device, hub = model(), start(port, protocol=protocol)
    outbox.append(Edit(0, "I wanr"))
    until(lambda: "plug in the cable" in hub.status[0].problem)
    assert (hub.status[0].connected, hub.status[0].waiting) == (False, 1)
    cable = plug("port", device)
    delivered(hub)
    until(lambda: device.line == "I wanr")
    cable.close()
    for entry in (Say("Yes"), Edit(1, "t"), Finish()):
        outbox.append(entry)
    until(lambda: not hub.status[0].connected)
    assert hub.status[0].waiting == 3
    plug("port", device)
    until(lambda: device.messages == ["Yes", "I want"])


def test_a_stalled_link_holds_up_nothing_else(outbox, start, plug, port, tmp_path):
    slow, quick = plug("port", Terminal()), plug("quick", Terminal())
    hub = start(port, f"serial:{tmp_path}/quick", flow_control="xonxoff")
    until(lambda: hub.status[0].connected)
    slow.write(XOFF)
    said = []
    while "not taking text" not in hub.status[0].problem:
        said.append(str(len(said)))
        outbox.append(Say(said[-1]))
        until(lambda: quick.model.messages == said)
    assert hub.status[0].waiting
    slow.write(b"chatter" * 2000 + XON)
    until(lambda: slow.model.messages == said)


def test_closing_gives_up_on_a_stall_and_the_next_start_resumes(outbox, start, plug, port):
    cable, hub = plug("port", Terminal()), start(port)
    until(lambda: hub.status[0].connected)
    termios.tcflow(cable.port, termios.TCOOFF)
    outbox.append(Say("hello"))
    until(lambda: "not taking text" in hub.status[0].problem)
    hub.close()
    termios.tcflow(cable.port, termios.TCOON)
    start(port)
    until(lambda: cable.received == b"hello\r\n")


def test_bytes_that_stay_in_the_kernel_are_sent_again(outbox, start, plug, port, monkeypatch):
    """A pseudo-terminal has no queue of its own, so this one is made to report one."""
    with monkeypatch.context() as patch:
        patch.setattr(serial.Serial, "out_waiting", 1)
        cable, hub = plug("port", Terminal()), start(port)
        outbox.append(Say("hello"))
        until(lambda: "not taking text" in hub.status[0].problem)
        cable.close()
        until(lambda: not hub.status[0].connected)
    cable = plug("port", Terminal())
    until(lambda: cable.received == b"hello\r\n")


def test_a_replaced_character_is_reported_without_the_text(outbox, start, plug, port):
    plug("port", Terminal())
    hub = start(port)
    outbox.append(Say("secret\x1b"))
    delivered(hub)
    assert hub.status[0].connected
    assert "question mark" in hub.status[0].problem
    assert "secret" not in hub.status[0].problem


def test_a_file_is_not_mistaken_for_a_port(outbox, start, port, tmp_path):
    (tmp_path / "port").write_text("notes")
    outbox.append(Say("hello"))
    hub = start(port)
    until(lambda: "is no serial port" in hub.status[0].problem)
    assert (tmp_path / "port").read_text() == "notes"


def test_a_link_given_twice_is_refused(outbox, port):
    with pytest.raises(LinkError, match="given twice"):
        Hub(outbox, [LinkSettings(port), LinkSettings(port, protocol="json")])


class Muffled(JsonReceiver):
    """Acts on frames, but answers with `noise` while there is any."""

    noise = None

    def feed(self, data):
        answer = super().feed(data)
        return answer if self.noise is None else self.noise


@pytest.mark.parametrize(
    "noise",
    [
        b"",
        b"x" * 20_000,
        random.Random(1).randbytes(20_000),
        b'{"ack":0}\n{"ack":true}\n{"ack":"1"}\n{"ack":1.5}\n[1]\n\xff\n' + b"[" * 250 + b"\n",
    ],
    ids=["silence", "endless line", "random", "near misses"],
)
def test_only_the_right_acknowledgement_counts(outbox, start, plug, port, noise):
    device = Muffled()
    device.noise = noise
    cable, hub = plug("port", device), start(port, protocol="json")
    outbox.append(Say("once"))
    until(lambda: cable.received.count(b"once") >= 2)
    assert hub.status[0].waiting == 1
    assert "does not answer" in hub.status[0].problem
    device.noise = None
    delivered(hub)
    assert device.messages == ["once"]


def test_garbage_from_a_plain_device_is_thrown_away(outbox, start, plug, port):
    cable, hub = plug("port", Terminal()), start(port)
    until(lambda: hub.status[0].connected)
    cable.write(random.Random(1).randbytes(500_000))
    outbox.append(Say("hello"))
    until(lambda: cable.received == b"hello\r\n")


def test_json_carries_the_status(start, plug, port):
    cable = plug("port", JsonReceiver())
    start(port, protocol="json").announce("asleep")
    until(lambda: cable.received.endswith(b"}\n"))
    assert json.loads(cable.received.split()[0]) == {"v": 1, "type": "status", "mode": "asleep"}


def test_the_example_receiver_runs_as_a_program(outbox, start, plug, port, tmp_path):
    class Crossover:
        def feed(self, data):
            self.other.write(data)

    near, far = plug("port", Crossover()), plug("far", Crossover())
    near.model.other, far.model.other = far, near
    command = [sys.executable, EXAMPLE, tmp_path / "far"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as receiver:
        try:
            outbox.append(Say('say "hi"'))
            delivered(start(port, protocol="json"))
        finally:
            receiver.kill()
        assert receiver.stdout.read() == b'message: say "hi"\n'
