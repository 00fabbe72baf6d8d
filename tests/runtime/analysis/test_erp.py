from dataclasses import replace

import numpy as np
import pytest

from facespell.runtime.analysis.erp import Average, Erp, signed_r_squared
from tests.runtime.analysis.synthetic import RATE_HZ, recording


def erp_of(made):
    erp = Erp(RATE_HZ, made.montage.channels)
    erp.add(made, 50)
    return erp


def test_signed_r_squared_is_the_squared_correlation_with_the_class():
    is_target = np.arange(60) < 10
    epochs = (
        np.random.default_rng(0).normal(size=(60, 1, 2)) + np.outer(is_target, [1, -1])[:, None]
    )
    other, target = kinds = Average.zero(1, 2), Average.zero(1, 2)
    for epoch, kind in zip(epochs, is_target.tolist(), strict=True):
        kinds[kind].add(epoch, np.ones(2, bool))
    r = np.corrcoef(is_target, epochs[:, 0].T)[0, 1:]
    np.testing.assert_allclose(signed_r_squared(target, other)[0], [r[0] ** 2, -(r[1] ** 2)])
    error = epochs[is_target].std(axis=0, ddof=1) / np.sqrt(10)
    np.testing.assert_allclose(target.margin, 1.96 * error)


def test_a_known_response_is_measured_despite_offsets_and_artefacts():
    made = recording(step=250, selections=20)
    made.eeg_uv[:] += 50_000
    made.eeg_uv[3000:3050] += 900
    _, _, p300, n400 = erp_of(made).amplitudes()
    assert (p300.channel, p300.usual_site, n400.channel) == ("Pz", True, "Cz")
    assert p300.peak_uv == pytest.approx(7.5, abs=1)  # the mean of the bump's top 50 ms
    assert p300.latency_ms == pytest.approx(360, abs=15)
    assert p300.difference_uv > 3 * p300.margin_uv
    assert abs(n400.difference_uv) < 2 * n400.margin_uv


def test_without_the_usual_electrode_the_strongest_stands_in():
    p300 = erp_of(recording(channels=("Ch1", "Ch2"))).amplitudes()[2]
    assert (p300.channel, p300.usual_site) == ("Ch2", False)


def test_dead_channels_breaks_and_unattended_selections_are_left_out():
    made = recording(selections=3, step=250)
    made.eeg_uv[:, 0] = 187_500
    first, second, third = made.selections
    selections = (first, replace(second, target="idle"), replace(third, target=None))
    erp = erp_of(replace(made, selections=selections, boundaries=(first.flashes[3].sample + 9,)))
    assert (erp.target.count + erp.other.count).tolist() == [0, 29]
    assert np.isfinite(signed_r_squared(erp.target, erp.other)).all()
