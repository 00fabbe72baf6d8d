"""Getting recordings ready for the decoder."""

import zlib
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import MAINS_HZ, Montage
from facespell.runtime.quality.faults import Examiner
from facespell.runtime.recordings.recording import Recording

_LISTEN_S = 60


def mains_of(recording: Recording, otherwise_hz: int = 50) -> int:
    """The frequency that hums in most of its first seconds."""
    examiner = Examiner(recording.montage.rate_hz)
    seconds = min(_LISTEN_S, len(recording.eeg_uv) // examiner.samples)
    parts = (recording.eeg_uv[n * examiner.samples :][: examiner.samples] for n in range(seconds))
    heard = Counter(examiner.examine(part).mains for part in parts)
    loudest = max(MAINS_HZ, key=heard.__getitem__)
    return loudest if heard[loudest] > seconds / 4 else otherwise_hz


def arranged_like(recording: Recording, montage: Montage) -> Recording:
    """With the montage's channels in its order, if it has them all; otherwise as it is."""
    names = [name.casefold() for name in recording.montage.channels]
    wanted = [name.casefold() for name in montage.channels]
    if names == wanted or any(names.count(name) != 1 for name in wanted):
        return recording
    return replace(
        recording,
        montage=replace(recording.montage, channels=montage.channels),
        eeg_uv=np.take(recording.eeg_uv, [names.index(name) for name in wanted], axis=1),
    )


class Repeats:
    """A selection that counted twice would test a model on what it had learnt from."""

    def __init__(self) -> None:
        self._onsets: defaultdict[int, set[int]] = defaultdict(set)  # by the signal's checksum

    def leave_out(self, recording: Recording, name: str) -> tuple[Recording, str]:
        """Without the attended selections that came before, and a note if there were any."""
        seen, fresh = self._onsets[zlib.crc32(recording.eeg_uv.data)], []
        for selection in recording.selections:
            attended = isinstance(selection.target, int)
            onsets = {flash.sample for flash in selection.flashes if attended}
            if seen.isdisjoint(onsets):
                fresh.append(selection)
            seen |= onsets
        repeated = len(recording.selections) - len(fresh)
        note = f"{name} repeats another recording, so {repeated} of its selections were left out."
        return replace(recording, selections=tuple(fresh)), note if repeated else ""
