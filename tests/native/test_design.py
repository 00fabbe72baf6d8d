import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from facespell.native import design_filter


def response(sos):
    return signal.sosfreqz(sos, np.geomspace(1e-5, np.pi, 500))[1]


@given(st.floats(125, 1024), st.floats(0.1, 5), st.floats(8, 45), st.integers(1, 7))
def test_the_band_pass_is_scipys_butterworth(rate_hz, low_hz, high_hz, order):
    ours = design_filter(rate_hz, low_hz, high_hz, order=order)
    theirs = signal.butter(order, [low_hz, high_hz], "bandpass", fs=rate_hz, output="sos")
    assert ours.shape == theirs.shape
    np.testing.assert_allclose(response(ours), response(theirs), atol=1e-7)


@pytest.mark.parametrize("rate_hz", [125, 256, 1024])
@pytest.mark.parametrize("notch_hz", [50, 60])
def test_the_notch_is_scipys_and_comes_first(rate_hz, notch_hz):
    notch, *band_pass = design_filter(rate_hz, 1, 30, notch_hz=notch_hz)
    np.testing.assert_allclose(notch, np.concatenate(signal.iirnotch(notch_hz, 30, rate_hz)))
    np.testing.assert_array_equal(band_pass, design_filter(rate_hz, 1, 30))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"low_hz": 0}, "does not fit"),
        ({"low_hz": 30}, "does not fit"),
        ({"high_hz": 62.5}, "does not fit"),
        ({"rate_hz": np.nan}, "does not fit"),
        ({"rate_hz": np.inf}, "does not fit"),
        ({"order": 0}, "order"),
        ({"order": 8}, "order"),
        ({"notch_hz": 62.5}, "notch"),
        ({"notch_hz": 0}, "notch"),
    ],
)
def test_an_impossible_filter_is_refused(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        design_filter(**{"rate_hz": 125, "low_hz": 1, "high_hz": 30} | change)


def test_scipy_is_never_loaded():
    script = "from facespell.native import *; Filter(design_filter(256, 1, 30), 8); import sys;"
    subprocess.run([sys.executable, "-c", script + "assert 'scipy' not in sys.modules"], check=True)
