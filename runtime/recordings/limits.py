"""How much a recording may hold. Each reader checks before it allocates."""

from pathlib import Path

from facespell.runtime.errors import UserError
from facespell.runtime.storage.text import KIB, MIB

SIGNAL_BYTES = 512 * MIB
SIGNAL_TEXT_BYTES = 128 * MIB
EVENTS_BYTES = 16 * MIB
SIDECAR_BYTES = 256 * KIB
VALUES = 32_000_000  # samples × channels: over four hours of eight channels at 256 Hz
CELLS = 1000
CHUNK_BYTES = MIB  # binary files are decoded in pieces, so that only the result is ever whole


def check_signal(path: Path, rate_hz: float, samples: int, channels: int) -> None:
    if not 1 <= rate_hz <= 100_000:
        raise UserError(f"{path} claims {rate_hz:g} samples a second; export it again.")
    if samples < 1:
        raise UserError(f"{path} ends before its first sample; use another recording.")
    if samples * channels > VALUES:
        raise UserError(
            f"{path} holds more than the limit of {VALUES // 10**6} million values "
            "(samples × channels); split it into shorter recordings."
        )
