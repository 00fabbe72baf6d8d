"""Stopping on evidence, among the hypotheses that the person attends each cell, or none.

Each cell's mass is its odds against "nobody attends". For an idle person the total is a
martingale, so the chance that it ever grows n-fold is at most 1/n (Ville's inequality): that is
what bounds the false choices, however long the flashing goes on.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats, Mask
from facespell.runtime.decoding.decision import Decision, normalized
from facespell.runtime.decoding.evidence import Evidence, log_ratio
from facespell.runtime.paradigms.preset import Pace, Stop


@dataclass(frozen=True)
class Thresholds:
    confidence: float  # in the cell, given that the person attends one
    attending_odds: float  # that they attend it, against that they are idle


PACES: dict[Pace, Thresholds] = {
    "careful": Thresholds(0.99, 2000),
    "balanced": Thresholds(0.95, 200),
    "fast": Thresholds(0.85, 50),
}
TYPING_ODDS = 9.0  # that someone who has just chosen goes on to choose again
GUARDED_RATIO = 1e6  # a night holds about a thousand selections

_STAYS = TYPING_ODDS / (1 + TYPING_ODDS)
_RAREST_RETURN = 0.1  # the chance of attending the next selection, after a long pause
_JOINS = 0.001  # the chance of starting to attend at any one flash
_FEWEST_KEYS = 7  # a smaller page is no easier to trigger
_GUARDED_CONFIDENCE = 0.999
_SPOILT_SHARE = 0.25  # of a selection; beyond it, the scores are less like those of calibration
_CAUTION = 10  # and mistakes must look this many times less likely
_STRENGTHS = np.array([[1.0], [0.5]])  # the response is as calibrated, or has faded
_FADES = 0.05  # the chance, between two selections, that it fades or recovers
_STRUGGLE_CHOICES = 8
_ECHO_FLASHES = 24  # an epoch's length, at the shortest spacing
_BACKGROUND_FLASHES = 400
_OUTLIER = 5  # deviations


class PosteriorRule:
    def __init__(self, stop: Stop) -> None:
        self._stop, self._thresholds = stop, PACES[stop.pace]
        self._expected = 0.5  # attention at the next selection's start
        self._pause = 0.0  # idle selections in a row, on average
        self._faded = _FADES
        self._faded_choices: deque[float] = deque(maxlen=_STRUGGLE_CHOICES)
        self._background = _Background()
        self.begin(1, 1)

    def begin(
        self,
        cell_count: int,
        flashes_per_trial: int,
        *,
        prior: Floats | None = None,
        guarded: frozenset[int] = frozenset(),
    ) -> None:
        self._prior, self._guarded = normalized(prior, cell_count), guarded
        self._most_flashes = self._stop.max_trials * flashes_per_trial
        self._shares = np.outer([1 - self._faded, self._faded], self._prior)
        self._odds = self._expected / (1 - self._expected)
        self._mass = self._odds * self._shares  # (strengths, cells)
        self._seen: list[tuple[Mask, Evidence]] = []
        self._flashes = self._spoilt = 0

    @property
    def posterior(self) -> Floats:
        return normalized(self._mass.sum(axis=0), len(self._prior))

    @property
    def attention(self) -> float:
        total = float(self._mass.sum())
        return total / (1 + total) if self._flashes else self._expected

    @property
    def struggling(self) -> bool:
        return sum(self._faded_choices) > 0.75 * _STRUGGLE_CHOICES

    def add(self, cells: frozenset[int], evidence: Evidence | None) -> Decision | None:
        self._flashes += 1
        self._spoilt += evidence is None or evidence.spoilt
        if evidence:
            lit = np.zeros(len(self._prior), np.bool_)
            lit[list(cells)] = True
            self._mass += _JOINS * self._shares
            self._mass[:, lit] *= np.exp(self._log_ratios(lit, evidence))
            self._seen.append((lit, evidence))
            # Two cells that always flash together could grow without end and never be chosen.
            self._mass /= max(1, self._mass.max() / 1e200)
            if self._suffices(best := int(self.posterior.argmax())):
                return self._conclude(best)
        return self.finish() if self._flashes >= self._most_flashes else None

    def finish(self) -> Decision:
        return self._conclude(None)

    def rouse(self) -> None:
        self._expected, self._pause = _STAYS, 0.0
        self._faded_choices.clear()

    def _log_ratios(self, lit: Mask, evidence: Evidence) -> Floats:
        """(strengths, lit cells). A cell's earlier responses echo in this score, and come off it.

        For Gaussian scores that makes the sum exact however epochs overlap (Ungerboeck 1974).
        """
        echoes = np.zeros(len(lit))
        if evidence.echo and (recent := self._seen[-_ECHO_FLASHES:]):
            apart_s = np.array([evidence.onset_s - each.onset_s for _, each in recent])
            echoes += evidence.echo.at(apart_s) @ np.array([was_lit for was_lit, _ in recent])
        drift, spread = self._background.excess
        separation = _STRENGTHS * evidence.separation / spread
        return log_ratio((evidence.z - drift) / spread - separation * echoes[lit], separation)

    def _suffices(self, cell: int) -> bool:
        mass, prior = self._mass[:, cell].sum(), self._prior[cell]
        if cell in self._guarded:
            ratio = mass / prior / self._odds
            return bool(ratio >= GUARDED_RATIO and self.posterior[cell] >= _GUARDED_CONFIDENCE)
        # A likely key is no sign that anybody attends, so here the prior can only raise the bar.
        even = 1 / max(int(np.count_nonzero(self._prior)), _FEWEST_KEYS)
        caution = _CAUTION if self._spoilt > _SPOILT_SHARE * self._flashes else 1
        attends = mass * min(1, even / prior) >= caution * self._thresholds.attending_odds
        doubt = caution * (1 - self.posterior[cell])
        return bool(attends and doubt <= 1 - self._thresholds.confidence)

    def _conclude(self, cell: int | None) -> Decision:
        attended, posterior = self.attention, self.posterior
        # The longer a pause has lasted, the longer it is likely to go on.
        self._pause = (1 - attended) * (self._pause + 1)
        returns = max(1 / (1 + max(self._pause, 1)), _RAREST_RETURN)
        self._expected = attended * _STAYS + (1 - attended) * returns
        faded = float(self._mass[1].sum() / self._mass.sum())
        if cell is not None:
            self._faded_choices.append(faded)
        faded = attended * faded + (1 - attended) * self._faded
        self._faded = faded + _FADES * (1 - 2 * faded)
        likeliest = posterior.argmax()
        self._background.extend([each.z for lit, each in self._seen if not lit[likeliest]])
        confidence = 0.0 if cell is None else attended * float(posterior[cell])
        return Decision(cell, confidence, self._flashes)


class _Background:
    """Recent non-targets' scores, which sleep or drying gel can raise or widen."""

    def __init__(self) -> None:
        self._scores: deque[float] = deque(maxlen=_BACKGROUND_FLASHES)
        self.excess = 0.0, 1.0  # mean and deviation, but never less than the model expects

    def extend(self, scores: list[float]) -> None:
        self._scores.extend(scores)
        if len(self._scores) > _BACKGROUND_FLASHES / 8:
            recent = np.array(self._scores).clip(-_OUTLIER, _OUTLIER)
            error = len(recent) ** -0.5  # what chance explains is not counted
            self.excess = max(0, recent.mean() - error), max(1, recent.std() - error)
