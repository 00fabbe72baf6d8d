"""What a raw score means, as measured on selections that the classifier had not seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.evidence import Echo
from facespell.runtime.decoding.lessons import Lesson, labels_of

_FAINTEST = 0.05  # deviations; keeps a model that found nothing harmless


def variance_at(noise: float | Floats) -> Floats:
    """Of a score, against the usual. It half follows the noise, and an artefact's fully."""
    return np.asarray(np.maximum((1 + noise) / 2, noise - 1))


@dataclass(frozen=True, eq=False)
class Scale:
    baseline: float  # the score with no response nearby, which is also an idle person's
    response: float  # what a target adds
    spread: float
    echo: Echo

    @property
    def separation(self) -> float:
        return self.response / self.spread

    def standardize(self, raw: float, noise: float, share: float) -> tuple[float, float]:
        """Evidence's z and separation, where the channels left retain `share` of the usual one."""
        spread = self.spread * math.sqrt(variance_at(noise))
        return (raw - share * self.baseline) / spread, share * self.response / spread

    def towards(self, newer: "Scale", weight: float) -> "Scale":
        return Scale(
            self.baseline + weight * (newer.baseline - self.baseline),
            self.response + weight * (newer.response - self.response),
            self.spread + weight * (newer.spread - self.spread),
            newer.echo,
        )


def fit_scale(raw: Floats, lessons: Sequence[Lesson], echo: Echo) -> Scale:
    """Regress the scores on the responses that reach each epoch: its own and its neighbours'.

    The non-targets' mean would be a false baseline, since most of them lie next to a target.
    """
    reach = np.concatenate([echo.at(lesson.to_targets_s).sum(axis=1) for lesson in lessons])
    deviation = np.sqrt(variance_at(np.concatenate([lesson.noise for lesson in lessons])))
    response, baseline = np.polyfit(reach, raw, 1, w=1 / deviation)
    squares = ((raw - baseline - response * reach) / deviation) ** 2
    is_target = labels_of(lessons)
    rest, targets = squares[~is_target].mean(), squares[is_target].mean()
    spread = math.sqrt(max(rest, (rest + targets) / 2))
    return Scale(float(baseline), max(float(response), _FAINTEST * spread), spread, echo)
