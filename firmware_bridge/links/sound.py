"""Speech through espeak-ng, and the carer's alarm. Both are played by aplay.

espeak-ng can play sound itself, but reports success when there is no sound card.
"""

import math
import re
import shutil
import subprocess
from array import array
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

from facespell.firmware_bridge.links.channel import Halt
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.settings import LinkSettings

RATE_HZ = 8000
_PACKAGES = {"aplay": "alsa-utils", "espeak-ng": "espeak-ng"}
_NO_SOUND = "Sound cannot be played; check the loudspeaker and the group audio."


class _Player:
    stall = ""
    PROGRAMS: tuple[str, ...]

    def __init__(self, halt: Halt) -> None:
        self._halt = halt

    def open(self) -> None:
        for program in self.PROGRAMS:
            if not shutil.which(program):
                raise LinkError(f"{program} is missing; install the package {_PACKAGES[program]}.")

    def check(self) -> None:
        """Only playing tells whether there is sound."""

    def close(self) -> None:
        """Nothing stays open between sounds."""

    def _play(self, samples: bytes) -> None:
        with _running(["aplay", "-q", "-f", "S16_LE", "-r", str(RATE_HZ)]) as play:
            if not self._succeeds(play, samples):
                raise LinkError(_NO_SOUND)

    def _succeeds(self, process: subprocess.Popen[bytes], feed: bytes = b"") -> bool:
        # Not `communicate`: after a timeout it never sends the rest. A pipe holds any of our feeds.
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(feed)
        while True:
            try:
                process.wait(0.2)
            except subprocess.TimeoutExpired:
                self._halt.check()
            else:
                return process.returncode == 0


class Speech(_Player):
    PROGRAMS = ("espeak-ng", "aplay")

    def __init__(self, settings: LinkSettings, halt: Halt) -> None:
        super().__init__(halt)
        self._voice = settings.voice
        self._options = ["-b", "1", "-v", settings.voice, "-s", str(settings.words_per_min)]

    def open(self) -> None:
        super().open()
        self._play(bytes(64))  # a missing sound card should show before there is something to say

    def send(self, piece: bytes) -> None:
        text = re.sub(rb"\[(?=\[)", b"[ ", piece)  # [[ would begin phoneme codes
        with ExitStack() as stack:
            play = stack.enter_context(_running(["aplay", "-q"]))
            speak = ["espeak-ng", *self._options, "--stdin", "--stdout"]
            synthesis = stack.enter_context(_running(speak, play.stdin))
            spoken = self._succeeds(synthesis, text + b"\n")
            played = self._succeeds(play)
        if not spoken and synthesis.returncode > 0:  # not the signal from a player that has gone
            raise LinkError(f"espeak-ng cannot speak as {self._voice!r}; choose another voice.")
        if not (spoken and played):
            raise LinkError(_NO_SOUND)


class Alarm(_Player):
    PROGRAMS = ("aplay",)

    def send(self, piece: bytes) -> None:
        self._play(_chime() * 3)


def _chime() -> bytes:
    """A second of ding-dong."""
    times_s = [index / RATE_HZ for index in range(RATE_HZ // 2)]
    wave = (math.sin(math.tau * hz * t) * (1 - 2 * t) for hz in (988, 784) for t in times_s)
    return array("h", (round(30_000 * level) for level in wave)).tobytes()


@contextmanager
def _running(
    command: list[str], output: IO[bytes] | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=output or quiet, stderr=quiet
        )
    except OSError as error:
        raise LinkError(f"{command[0]} cannot start ({error.strerror}); reinstall it.") from None
    with process:
        try:
            yield process
        finally:
            process.kill()
