"""Measure the delay between a flash and the EEG, and store it for the speller to allow for.

Tape a photodiode to the screen's bottom right corner, and wire it to the Cyton's pin D11 (A5).
"""

import time
from argparse import ArgumentParser, Namespace
from contextlib import closing
from dataclasses import replace

import numpy as np

from facespell.display.presenter import Presenter
from facespell.display.scene import Closed, Flash, Scene, Shown
from facespell.display.window import open_panel
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.signal import Block
from facespell.runtime.cli import amplifier
from facespell.runtime.cli.command import Outcome
from facespell.runtime.errors import UserError
from facespell.runtime.quality.latency import estimate_latency, save_latency

FEWEST_FLASHES, MOST_FLASHES = 5, 1000
_ON_MS = 150
_SOA_MS = 517  # no whole number of samples, so that the flashes fall at every point between two
_LEAD_IN_S, _LEAD_OUT_S = 2.0, 1.0  # for the clock to settle, and for the last samples to arrive
_SCENE = Scene(banner="Measuring the screen's delay", prompt="Keep the photodiode on the patch.")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--flashes", type=int, default=40, metavar="N", help="two a second (default: %(default)s)"
    )
    amplifier.add_amplifier(parser)


def run(arguments: Namespace) -> Outcome:
    if not FEWEST_FLASHES <= arguments.flashes <= MOST_FLASHES:
        raise UserError(f"--flashes must be from {FEWEST_FLASHES} to {MOST_FLASHES}.")
    amplifier.require_no_speller(arguments.state)
    config = amplifier.chosen_config(arguments)
    acquisition = Acquisition(config.amplifier, avoid=config.link_ports, photodiode=True)
    with closing(open_panel(replace(config.display, photodiode=True))) as panel, acquisition:
        amplifier.await_signal(acquisition)
        start_s = panel.now() + _LEAD_IN_S
        onsets_s, blocks = _flash(Presenter(panel), acquisition, arguments.flashes, start_s)
    times_s = [block.start_s + block.period_s * np.arange(len(block.eeg_uv)) for block in blocks]
    light = [block.eeg_uv[:, 0] for block in blocks]
    latency = estimate_latency(onsets_s, np.concatenate(times_s), np.concatenate(light))
    save_latency(arguments.state.latency, latency)
    latency_ms, jitter_ms = 1000 * latency.latency_s, 1000 * latency.jitter_s
    return Outcome(
        f"The delay is {latency_ms:.1f} ms, with a jitter of {jitter_ms:.1f} ms over "
        f"{latency.flashes} flashes.\nIt is stored. Calibrate again: a model expects the delay "
        "that it was trained with.",
        {"latency_ms": latency_ms, "jitter_ms": jitter_ms, "flashes": latency.flashes},
    )


def _flash(
    presenter: Presenter, acquisition: Acquisition, count: int, start_s: float
) -> tuple[list[float], list[Block]]:
    """The onsets that the display vouches for, and the photodiode's readings."""
    presenter.show(_SCENE)
    for number in range(count):
        presenter.queue(Flash(number, frozenset(), _ON_MS, _SOA_MS, start_s))
    shown: list[Shown] = []
    blocks: list[Block] = []
    while len(shown) < count or time.monotonic() < shown[-1].onset_s + _LEAD_OUT_S:
        presenter.step()
        amplifier.require_signal(acquisition)
        blocks += acquisition.drain()
        for report in presenter.drain():
            if isinstance(report, Closed):
                raise UserError("The window was closed, so nothing is stored; run it again.")
            if isinstance(report, Shown):
                shown.append(report)
    onsets_s = [each.onset_s for each in shown if each.trusted]
    if len(onsets_s) < FEWEST_FLASHES:
        raise UserError("The screen did not keep time; close other programs and run it again.")
    return onsets_s, blocks
