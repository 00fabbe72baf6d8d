"""The report: a verdict for the carer, then the evidence for whoever wants it."""

from collections.abc import Sequence
from importlib import resources

from facespell.runtime.analysis import plots
from facespell.runtime.analysis.comparison import Standing
from facespell.runtime.analysis.conditions import Condition
from facespell.runtime.analysis.erp import BAND_HZ, BASELINE_MS, Amplitude, Erp
from facespell.runtime.analysis.findings import ALPHA, Findings
from facespell.runtime.analysis.markup import Markup, document, picture, table, tag
from facespell.runtime.analysis.validation import FOLDS
from facespell.runtime.analysis.verdict import Verdict

_TITLE = "facespell report"
_FOOTER = (
    "facespell is not a certified medical device, and this page is no diagnosis. "
    "It describes these recordings only; another day may go better or worse."
)


def render(
    verdict: Verdict,
    findings: Sequence[Findings],
    standings: Sequence[Standing],
    notes: Sequence[str],
) -> str:
    top = tag(
        "header",
        tag("p", _TITLE, css="label"),
        tag("h1", verdict.headline),
        tag("p", " ".join(verdict.sentences)),
        *([tag("p", tag("strong", verdict.preference))] if verdict.preference else []),
        *(tag("p", note, css="note") for note in notes),
        css=verdict.grade,
    )
    sections = ([_comparison(standings)] if standings else []) + list(map(_section, findings))
    style = resources.files(__package__).joinpath("report.css").read_text("utf-8")
    return document(_TITLE, style, top, tag("main", *sections), tag("footer", _FOOTER))


def _part(title: str, explanation: str, *content: Markup) -> Markup:
    return tag("article", tag("h3", title), tag("p", explanation, css="note"), *content)


def _comparison(standings: Sequence[Standing]) -> Markup:
    rows = (
        (
            each.name,
            str(len(each.speeds)),
            f"{each.findings.accuracy:.0%}",
            f"{each.findings.auc:.2f}",
            f"{each.speeds.mean():.1f}",
            _against_leader(each),
        )
        for each in standings
    )
    head = ("Preset", "Selections", "Accuracy", "AUC", "Speed (bit/min)", "Against the first")
    explanation = (
        "A selection's speed is the bit rate it would have had by stopping as soon as the right "
        "key took the lead for good, and 0 if it never did. That takes hindsight, so it only ranks "
        "presets. A difference counts if shuffling the selections between presets gives one as "
        f"large less than {ALPHA:.0%} of the time, allowing for the number of pairs. Tiredness or "
        "a shifted cap can look like a difference too, so record the presets in turns."
    )
    plot = picture(plots.plot_comparison(standings), "Accuracy and speed of each preset")
    part = _part("Speed and accuracy", explanation, plot, table(head, rows))
    return tag("section", tag("h2", "The presets compared"), part)


def _against_leader(standing: Standing) -> str:
    if standing.p_value is None:
        return "–"
    return f"{'slower' if standing.beaten else 'cannot tell'} ({_p(standing.p_value)})"


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def _section(findings: Findings) -> Markup:
    condition = findings.condition
    return tag(
        "section",
        tag("h2", f"Preset {condition.shown}" if condition.shown else "The recordings"),
        _key_figures(findings),
        _trials(findings),
        *_responses(condition.erp),
        _part(
            "Each window's contribution",
            "The same cross-validation, with a decoder that sees only one window of the epoch. "
            "The parts do not add up to the whole: windows overlap, and the speller's filter "
            "carries a trace of each component into the later ones.",
            picture(plots.plot_contributions(findings), "Accuracy and AUC of each window alone"),
        ),
        _sources(condition, findings.rejected),
    )


def _key_figures(findings: Findings) -> Markup:
    curve, best = findings.curve, findings.best
    figures = (
        (f"{findings.accuracy:.0%}", f"right, after {_trial_count(len(curve.trials))}"),
        (f"{curve.bits_per_min[best]:.1f}", f"bit/min, after {_trial_count(best + 1)}"),
        (f"{findings.auc:.2f}", "AUC of single flashes"),
        (str(len(findings.tested)), f"selections, {curve.cells} keys"),
    )
    tiles = (tag("div", tag("b", value), " ", meaning) for value, meaning in figures)
    return tag("div", *tiles, css="figures")


def _trial_count(count: int) -> str:
    return f"{count} trial{'' if count == 1 else 's'}"


def _trials(findings: Findings) -> Markup:
    curve, condition = findings.curve, findings.condition
    points = zip(curve.trials, curve.seconds, curve.accuracy, curve.bits_per_min, strict=True)
    rows = ((str(n), f"{s:.1f}", f"{right:.0%}", f"{bits:.1f}") for n, s, right, bits in points)
    numbers = table(("Trials", "Seconds", "Accuracy", "Bit/min"), rows)
    return _part(
        "Accuracy and bit rate against trials",
        "A trial flashes every group of keys once. Cross-validated in "
        f"{min(FOLDS, len(findings.tested))} folds of whole selections; the band is a 95% interval "
        f"(against chance, {_p(findings.p_value)}). Times count {condition.soa_s * 1000:.0f} ms a "
        f"flash and a pause of {condition.pipeline.flashing.pause_s:g} s. The ringed point is "
        "picked in hindsight, and so a little optimistic.",
        picture(plots.plot_trials(findings), "Accuracy and bit rate against the number of trials"),
        tag("details", tag("summary", "The numbers"), numbers),
    )


def _responses(erp: Erp) -> tuple[Markup, ...]:
    head = ("Component", "Window", "Channel", "Peak", "Latency", "Target − non-target")
    return (
        _part(
            "The brain's response (ERP)",
            "The mean signal after flashes of the attended key (target) and of the others "
            "(non-target), with 95% intervals. The speller works where the two lines part. "
            f"Filtered {BAND_HZ[0]:g}–{BAND_HZ[1]:g} Hz without phase shift; the baseline is the "
            f"{BASELINE_MS} ms before the flash.",
            picture(plots.plot_erps(erp), "Target and non-target ERPs by channel"),
        ),
        _part(
            "Where and when they differ (signed r²)",
            "The share of the signal's variance that attention explains. "
            "Red is more positive after targets, and blue more negative.",
            picture(plots.plot_r_squared(erp), "Signed r² by channel and time"),
        ),
        _part(
            "Component amplitudes",
            "The peak is the target response's extreme within the window, averaged over 50 ms. "
            "The difference is over the whole window, with its 95% interval; it is bold where it "
            "clearly has the component's sign.",
            table(head, map(_amplitude_row, erp.amplitudes())),
        ),
    )


def _amplitude_row(amplitude: Amplitude) -> tuple[str, ...]:
    component = amplitude.component
    difference = f"{amplitude.difference_uv:+.1f} ± {amplitude.margin_uv:.1f} µV".replace("-", "−")
    clear = component.polarity * amplitude.difference_uv > amplitude.margin_uv
    return (
        component.name,
        f"{component.start_ms}–{component.end_ms} ms",
        amplitude.channel + ("" if amplitude.usual_site else " (where largest)"),
        f"{amplitude.peak_uv:+.1f} µV".replace("-", "−"),
        "no peak" if amplitude.latency_ms is None else f"{amplitude.latency_ms:.0f} ms",
        tag("strong", difference) if clear else difference,
    )


def _sources(condition: Condition, rejected: float) -> Markup:
    montage = condition.montage
    return _part(
        "What was analysed",
        f"{len(montage.channels)} channels at {montage.rate_hz:g} Hz "
        f"({', '.join(montage.channels)}), decoded with the features and classifier of "
        f"{condition.pipeline.name}, which rejected {rejected:.1%} of the flashes.",
        tag("ul", *(tag("li", name) for name in condition.recordings)),
    )
