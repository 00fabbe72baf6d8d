"""Faults that need a process of their own: `python -m ...faults NAME FOLDER`."""

import itertools
import json
import os
import random
import select
import signal
import subprocess
import sys
import time
import tty
from contextlib import closing, suppress
from pathlib import Path

from facespell.firmware_bridge.links import outbox as outbox_module
from facespell.firmware_bridge.links import segments
from facespell.firmware_bridge.links.entries import Edit, Finish, Say
from facespell.firmware_bridge.links.hub import Hub
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.firmware_bridge.links.settings import LinkSettings
from tests.emulators.receivers import Cable, JsonReceiver, Terminal
from tests.firmware_bridge.links.conftest import delivered, until

MESSAGE = "abcdefg"  # no letter twice running, so that a repeat can be seen


def typed(outbox):
    """Entries so far: each message is its letters, its number and a Finish."""
    finished = int(outbox.last_sent[len(MESSAGE) :] or 0)
    return finished * (len(MESSAGE) + 2) + min(len(outbox.draft), len(MESSAGE) + 1)


def type_for_ever(folder, links, confirmations):
    with Outbox(folder) as outbox, Hub(outbox, links):
        for count in itertools.count(typed(outbox)):
            finished, step = divmod(count, len(MESSAGE) + 2)
            letters = [Edit(0, letter) for letter in MESSAGE]
            outbox.append([*letters, Edit(0, str(finished + 1)), Finish()][step])
            os.write(confirmations, b"%d\n" % (count + 1))
            time.sleep(0.001)


def kills(folder):
    segments.SEGMENT_BYTES = 3000
    chance, receiver, plain = random.Random(1), JsonReceiver(), bytearray()
    ports = {protocol: os.openpty() for protocol in ("json", "plain")}
    links = []
    for protocol, (_, port) in ports.items():
        tty.setraw(port)
        links.append(
            LinkSettings(f"serial:{os.ttyname(port)}", protocol=protocol, line_ending="lf")
        )
    feeds = {ports["json"][0]: receiver.feed, ports["plain"][0]: plain.extend}

    def receive(seconds):
        deadline_s = time.monotonic() + seconds
        while (left_s := deadline_s - time.monotonic()) > 0:
            for end in select.select(feeds, [], [], left_s)[0]:
                os.write(end, feeds[end](os.read(end, 65536)) or b"")

    lost = 0
    for life in range(200):
        readable, writable = os.pipe()
        if (child := os.fork()) == 0:
            try:
                type_for_ever(folder, links, writable)
            finally:
                os._exit(1)
        os.close(writable)
        if life % 4:  # the others die while they start
            select.select([readable], [], [], 30)
        receive(chance.uniform(0, 0.02))
        os.kill(child, signal.SIGKILL)
        assert os.waitpid(child, 0)[1] == signal.SIGKILL
        with os.fdopen(readable) as confirmations, Outbox(folder) as outbox:
            lost += typed(outbox) < max(map(int, confirmations), default=0)
    with Outbox(folder) as outbox, Hub(outbox, links) as hub:
        until(lambda: receive(0.05) or not any(link.waiting for link in hub.status))
        receive(0.05)
    result = {"lost": lost, "last": outbox.last_sent, "draft": outbox.draft}
    print(json.dumps(result | {"json": receiver.shown, "plain": plain.decode()}))


def disk(folder):
    """Needs a mount namespace of its own."""
    outbox_module.RETRY_S = 0.02
    card = folder / "card"
    card.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=256k", "card", card], check=True)
    links = [LinkSettings(f"serial:{folder}/{name}") for name in ("here", "away")]
    said, problems = [], []

    def say_much():
        for _ in range(60):
            said.append(f"m{len(said)}")
            outbox.append(Say(said[-1]))
        until(lambda: here.model.messages == said)
        problems.append(outbox.problem)

    def remount(mode):
        subprocess.run(["mount", "-o", f"remount,{mode}", card], check=True)

    remount("ro")
    with (
        closing(Cable(folder / "here", Terminal())) as here,
        Outbox(card / "outbox") as outbox,
        Hub(outbox, links),
    ):
        say_much()
        remount("rw")
        until(lambda: not outbox.problem)
        with suppress(OSError):
            (card / "filler").write_bytes(bytes(256 * 1024))
        say_much()
        (card / "filler").unlink()
        until(lambda: not outbox.problem)
    with (
        closing(Cable(folder / "away", Terminal())) as away,
        Outbox(card / "outbox") as outbox,
        Hub(outbox, links) as hub,
    ):
        delivered(hub)
        until(lambda: away.model.messages == said)
    print(json.dumps(problems))


if __name__ == "__main__":
    {"kills": kills, "disk": disk}[sys.argv[1]](Path(sys.argv[2]))
