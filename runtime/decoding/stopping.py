"""When to stop flashing, and what to choose."""

from facespell.runtime.decoding.decision import Decision, StopRule
from facespell.runtime.decoding.posterior import PosteriorRule
from facespell.runtime.decoding.trials import TrialRule
from facespell.runtime.paradigms.preset import Stop

__all__ = ["Decision", "StopRule", "make_rule"]


def make_rule(stop: Stop) -> StopRule:
    return PosteriorRule(stop) if stop.rule == "posterior" else TrialRule(stop)
