"""Steady verdicts on the electrodes, from a running signal or a whole recording."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import MAINS_HZ, Mains, Montage
from facespell.runtime.quality.faults import ADVICE, Diagnosis, Examiner, Fault

FIRST_VERDICT_S = 3
_MEMORY_S = 6
_RAISE_S = 4  # of the last six: a blink, a cough or a clenched jaw is shorter
_RAISE_RAILED_S = 2  # nothing that a person does rails an amplifier
_CLEAR_S = 5
_SPOILT_SHARE = 0.25  # of a recording
_ALL_BAD = "Every electrode is affected: check the reference and ground electrodes first."


@dataclass(frozen=True)
class ChannelQuality:
    name: str
    ok: bool
    fault: Fault | None
    advice: str  # empty while ok


class SignalMonitor:
    """`channels` is empty for the first seconds. `mains_hz` stands until another is heard."""

    def __init__(self, montage: Montage, mains_hz: float | None = None) -> None:
        self.channels: tuple[ChannelQuality, ...] = ()
        self.mains_hz: Mains | None = next((hz for hz in MAINS_HZ if hz == mains_hz), None)
        self._names = montage.channels
        self._examiner = Examiner(montage.rate_hz)
        self._second = np.empty((self._examiner.samples, len(self._names)))
        self._filled = 0
        self._diagnoses: deque[Diagnosis] = deque(maxlen=_MEMORY_S)

    def push(self, eeg_uv: NDArray[np.float64]) -> None:
        while len(eeg_uv):
            room = len(self._second) - self._filled
            part, eeg_uv = eeg_uv[:room], eeg_uv[room:]
            self._second[self._filled : self._filled + len(part)] = part
            self._filled = (self._filled + len(part)) % len(self._second)
            if not self._filled:
                self._diagnoses.append(self._examiner.examine(self._second))
                self._judge()

    def restart(self) -> None:
        """The next sample does not continue from the last. The verdicts stand meanwhile."""
        self._filled = 0

    def _judge(self) -> None:
        if len(self._diagnoses) < FIRST_VERDICT_S:
            return
        heard = [diagnosis.mains for diagnosis in self._diagnoses]
        self.mains_hz = next(
            (hz for hz in MAINS_HZ if heard.count(hz) > len(heard) / 2), self.mains_hz
        )
        faults = [self._fault(channel) for channel in range(len(self._names))]
        self.channels = _verdicts(self._names, faults, self._diagnoses)

    def _fault(self, channel: int) -> Fault | None:
        seen = [diagnosis.faults[channel] for diagnosis in self._diagnoses]
        standing = self.channels[channel].fault if self.channels else None
        if not any(seen[-_CLEAR_S:]):
            return None
        if standing and standing in seen[-_CLEAR_S:]:
            return standing
        if seen.count("railed") >= _RAISE_RAILED_S and seen[-1] == "railed":
            return "railed"
        if standing or sum(map(bool, seen)) >= min(_RAISE_S, len(seen)):
            return _commonest(seen)
        return None


def survey(montage: Montage, eeg_uv: NDArray[np.float64]) -> tuple[ChannelQuality, ...]:
    """One verdict a channel on a whole recording; none if it is too short to tell."""
    examiner = Examiner(montage.rate_hz)
    starts = range(0, len(eeg_uv) - examiner.samples + 1, examiner.samples)
    diagnoses = [examiner.examine(eeg_uv[start : start + examiner.samples]) for start in starts]
    if len(diagnoses) < FIRST_VERDICT_S:
        return ()
    limit = max(_SPOILT_SHARE * len(diagnoses), FIRST_VERDICT_S - 1)
    faults = [
        _commonest(seen) if sum(map(bool, seen)) > limit else None
        for seen in zip(*(diagnosis.faults for diagnosis in diagnoses), strict=True)
    ]
    return _verdicts(montage.channels, faults, diagnoses)


def _commonest(seen: Iterable[Fault | None]) -> Fault:
    """A loose electrode hums or crackles between its rails, so railing counts double."""
    counts = Counter(fault for fault in seen if fault)
    counts["railed"] *= 2
    return counts.most_common(1)[0][0]


def _verdicts(
    names: Sequence[str], faults: Sequence[Fault | None], diagnoses: Sequence[Diagnosis]
) -> tuple[ChannelQuality, ...]:
    def advice(channel: int, fault: Fault) -> str:
        if len(faults) > 1 and all(faults):
            return f"{ADVICE[fault].partition(':')[0].format(partner='another')}. {_ALL_BAD}"
        partners = Counter(d.partners[channel] for d in diagnoses if d.faults[channel] == fault)
        return ADVICE[fault].format(partner=names[partners.most_common(1)[0][0]])

    return tuple(
        ChannelQuality(name, not fault, fault, advice(channel, fault) if fault else "")
        for channel, (name, fault) in enumerate(zip(names, faults, strict=True))
    )
