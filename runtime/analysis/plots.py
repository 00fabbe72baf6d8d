"""The report's plots, each as the text of an SVG picture."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from facespell.runtime.analysis.comparison import Standing
from facespell.runtime.analysis.erp import BASELINE_MS, END_MS, Erp, signed_r_squared
from facespell.runtime.analysis.findings import Findings
from facespell.runtime.analysis.validation import Curve, accuracy_interval

_WIDTH_IN = 10
_INK, _GREY, _RULE = "#1f2a33", "#6b7782", "#e3e7ea"
# After Okabe and Ito, so that they differ for colour-blind readers too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b7782")
_STYLE = {
    "axes.edgecolor": _GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.labelcolor": _GREY,
    "axes.prop_cycle": f"cycler(color={list(_COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 10,
    "grid.color": _RULE,
    "legend.frameon": False,
    "lines.markersize": 4,
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "svg.hashsalt": "facespell",  # the same recordings give the same page
    "text.color": _INK,
    "text.parse_math": False,  # a $ in a name is only a $
    "xtick.color": _GREY,
    "ytick.color": _GREY,
}


@contextmanager
def _figure(height_in: float) -> Iterator[Figure]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws them
        yield Figure((_WIDTH_IN, height_in), layout="constrained")


def _svg(figure: Figure) -> str:
    figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def _label(name: str) -> str:
    """SVG cannot hold control characters, nor a plot a name of any length."""
    return "".join(each if each.isprintable() else " " for each in name[:24])


def plot_erps(erp: Erp) -> str:
    columns = min(4, len(erp.channels))
    rows = math.ceil(len(erp.channels) / columns)
    kinds = ((erp.other, "Non-target", _GREY), (erp.target, "Target", _COLOURS[1]))
    reach_uv = np.maximum(*((np.abs(each.mean) + each.margin).max(axis=0) for each, *_ in kinds))
    limit_uv = 1.05 * min(reach_uv.max(), 3 * np.median(reach_uv)) or 1  # despite a wild channel
    with _figure(0.7 + 2 * rows) as figure:
        for at, name in enumerate(erp.channels):
            axes = figure.add_subplot(rows, columns, at + 1)
            axes.axhline(0, color=_GREY, linewidth=0.6)
            axes.axvline(0, color=_GREY, linewidth=0.6)
            for average, kind, colour in kinds:
                mean, margin = average.mean[:, at], average.margin[:, at]
                band = (mean - margin, mean + margin)
                axes.fill_between(erp.times_ms, *band, color=colour, alpha=0.18, linewidth=0)
                axes.plot(erp.times_ms, mean, color=colour, label=None if at else kind)
            axes.set_title(_label(name) + ("" if erp.target.count[at] else " (no signal)"))
            axes.set(xlim=(-BASELINE_MS, END_MS), ylim=(-limit_uv, limit_uv))
            axes.set_xticks(range(0, END_MS + 1, 200))
            axes.set(xlabel="ms after the flash", ylabel="µV")
            axes.label_outer()
        figure.legend(loc="outside upper right", ncols=2)
        return _svg(figure)


def plot_r_squared(erp: Erp) -> str:
    values = signed_r_squared(erp.target, erp.other).T
    limit = max(np.abs(values).max(), 0.01)  # or mere noise would fill the scale
    with _figure(1 + 0.26 * max(len(erp.channels), 4)) as figure:
        axes = figure.add_subplot()
        extent = (erp.times_ms[0], erp.times_ms[-1], len(values) - 0.5, -0.5)
        image = axes.imshow(values, "RdBu_r", aspect="auto", interpolation="none", extent=extent)
        image.set_clim(-limit, limit)
        axes.axvline(0, color=_GREY, linewidth=0.6)
        axes.set_yticks(range(len(values)), [_label(name) for name in erp.channels])
        axes.set_xlabel("ms after the flash")
        axes.grid(False)
        figure.colorbar(image, label="signed r²", pad=0.02)
        return _svg(figure)


def plot_trials(findings: Findings) -> str:
    curve, best = findings.curve, findings.best
    with _figure(3.2) as figure:
        left, right = figure.subplots(1, 2)
        interval = accuracy_interval(curve.accuracy, len(findings.tested))
        left.fill_between(curve.trials, *interval, alpha=0.14, linewidth=0)
        left.plot(curve.trials, curve.accuracy, "o-")
        _accuracy_axes(left, curve)
        right.plot(curve.trials, curve.bits_per_min, "o-")
        right.plot(best + 1, curve.bits_per_min[best], "o", markersize=11, fillstyle="none")
        right.set_ylim(0, 1.12 * curve.bits_per_min.max() or 1)
        _trial_axes(right, "Bit rate (bit/min)")
        return _svg(figure)


def plot_contributions(findings: Findings) -> str:
    with _figure(3.2) as figure:
        left, right = figure.subplots(1, 2)
        lines = [("Whole epoch", findings.curve, findings.auc, _INK)]
        for each, colour in zip(findings.contributions, _COLOURS, strict=False):
            window = f"{each.component.name}, {each.component.start_ms}–{each.component.end_ms} ms"
            lines.append((window, each.curve, each.auc, colour))
        for name, curve, auc, colour in lines:
            left.plot(curve.trials, curve.accuracy, "o-", color=colour)
            bar = right.barh(name, auc - 0.5, 0.6, left=0.5, color=colour)
            right.bar_label(bar, [f"{auc:.2f}"], padding=4)
        _accuracy_axes(left, findings.curve)
        lowest = min(auc for _, _, auc, _ in lines)
        right.set(title="AUC of single flashes", xlabel="0.5 is chance")
        right.set_xlim(0.5 if lowest >= 0.5 else lowest - 0.1, 1.05)
        right.invert_yaxis()
        right.yaxis.grid(False)
        return _svg(figure)


def plot_comparison(standings: Sequence[Standing]) -> str:
    with _figure(max(3.2, 0.4 * len(standings))) as figure:
        left, right = figure.subplots(1, 2)
        for row, standing in enumerate(standings):
            curve, speeds = standing.findings.curve, standing.speeds
            (line,) = left.plot(curve.seconds, curve.accuracy, "o-", label=_label(standing.name))
            scatter = row + np.linspace(-0.2, 0.2, len(speeds))
            right.plot(speeds, scatter, "o", color=line.get_color(), alpha=0.6, markeredgewidth=0)
            right.vlines(speeds.mean(), row - 0.32, row + 0.32, color=_INK, linewidth=2)
        left.set(title="Accuracy", xlabel="seconds a selection", ylim=(0, 1.04))
        left.yaxis.set_major_formatter(PercentFormatter(1))
        left.legend(loc="lower right")
        right.set(title="Speed of each selection, and the mean", xlabel="bit/min")
        right.set_yticks(range(len(standings)), [_label(each.name) for each in standings])
        right.invert_yaxis()
        right.yaxis.grid(False)
        return _svg(figure)


def _accuracy_axes(axes: Axes, curve: Curve) -> None:
    axes.axhline(1 / curve.cells, color=_GREY, linestyle=":", linewidth=1)
    axes.annotate("chance", (curve.trials[-1], 1 / curve.cells + 0.02), color=_GREY, ha="right")
    axes.set_ylim(0, 1.04)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _trial_axes(axes, "Accuracy")


def _trial_axes(axes: Axes, title: str) -> None:
    axes.set(title=title, xlabel="trials")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
