"""The findings in a carer's words."""

from collections.abc import Sequence
from dataclasses import dataclass

from facespell.runtime.analysis.comparison import Standing
from facespell.runtime.analysis.findings import Findings, Grade
from facespell.runtime.analysis.validation import accuracy_interval

_FEW_SELECTIONS = 15  # one calibration of the papers
_MUCH_REJECTED = 0.15
_TRY_AGAIN = (
    "Check the electrodes with “facespell check”, make sure that the screen is easy to see and "
    "that the person is rested, and calibrate again."
)
_WORDS: dict[Grade, tuple[str, str]] = {
    "good": ("The speller works well for this person.", ""),
    "usable": (
        "The speller works for this person, with some mistakes.",
        "A longer calibration or another preset may make it more accurate.",
    ),
    "weak": (
        "There is a response, but it is too weak to spell with yet.",
        f"{_TRY_AGAIN} Another preset may also help.",
    ),
    "unsure": (
        "It looks promising, but there are too few tries to rule out luck.",
        "Record a longer calibration.",
    ),
    "none": (
        "These recordings show no reliable response to the flashes.",
        f"That does not mean the person is unaware, or can never use the speller. {_TRY_AGAIN}",
    ),
}


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    headline: str
    sentences: tuple[str, ...]
    preference: str  # among presets; empty unless several were compared


def judge(findings: Sequence[Findings], standings: Sequence[Standing]) -> Verdict:
    """About the condition that went best."""
    ranked = [each.findings for each in standings] + list(findings)
    best = min(ranked, key=lambda each: list(_WORDS).index(each.grade))
    headline, advice = _WORDS[best.grade]
    if len(best.tested) < _FEW_SELECTIONS:
        headline = f"So far, {headline[0].lower()}{headline[1:]}"
    sentences = (*_evidence(best), advice)
    return Verdict(best.grade, headline, tuple(filter(None, sentences)), _preference(standings))


def _evidence(findings: Findings) -> list[str]:
    curve, count, shown = findings.curve, len(findings.tested), findings.condition.shown
    sentences = [
        f"{f'With {shown}, the' if shown else 'The'} speller picked the right one of {curve.cells} "
        f"keys in {findings.accuracy * count:.0f} of {count} tries that it had not learned from."
    ]
    if count < _FEW_SELECTIONS:
        low, high = accuracy_interval(findings.accuracy, count)
        sentences.append(
            f"With so few tries, the true share could be anywhere from {low:.0%} to {high:.0%}."
        )
    if findings.grade in ("good", "usable"):
        sentences.append(
            f"At its most efficient, a choice takes about {curve.seconds[findings.best]:.0f} "
            f"seconds and is right {curve.accuracy[findings.best]:.0%} of the time."
        )
    if findings.rejected > _MUCH_REJECTED:
        sentences.append(
            f"Movement or loose electrodes spoilt {findings.rejected:.0%} of the flashes."
        )
    return sentences


def _preference(standings: Sequence[Standing]) -> str:
    if not standings:
        return ""
    leader = standings[0].name
    beaten = [each.name for each in standings if each.beaten]
    level = [each.name for each in standings if not each.beaten]
    if len(level) == 1:
        return f"{leader} suits this person best: it was clearly faster than {_listed(beaten)}."
    undecided = (
        f"The data cannot tell whether {_listed(level, 'or')} suits this person better. "
        "Use the one that they prefer, or record more of each, taking turns."
    )
    return (
        f"{leader} was clearly faster than {_listed(beaten)}. {undecided}" if beaten else undecided
    )


def _listed(names: Sequence[str], word: str = "and") -> str:
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else names[0]
