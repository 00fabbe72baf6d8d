"""The kernel against float64 on people's recordings, which are read without facespell's help."""

import csv

import edfio
import numpy as np
import pytest
from sklearn.linear_model import Ridge

from facespell.native import UV_PER_COUNT, Filter, Scorer, Stream, Window, design_filter
from tests.native.signals import float_features, float_filter, worst_rms
from tests.support import shared

PIPELINES = {  # band in Hz, window, percent clipped
    "papers": ((1, 30), Window(0, 7, 1, 29), 10),
    "averaged": ((0.5, 16), Window(0, 8, 8, 25), 1),
    "slow": ((0.1, 30), Window(51, 5, 1, 30), 0),
}


def recordings():
    """The signal, and each flash's onset sample and whether it lit the target."""
    for path in sorted(shared("recordings").glob("*_eeg.bdf")):
        eeg_uv = np.column_stack([channel.data for channel in edfio.read_bdf(path).signals])
        with path.with_name(path.name.replace("eeg.bdf", "events.tsv")).open() as file:
            rows = [r for r in csv.DictReader(file, delimiter="\t") if r["trial_type"] == "flash"]
        onsets = np.array([round(float(row["onset"]) * 256) for row in rows])
        hits = np.array([row["target"] in row["cells"].split(",") for row in rows])
        whole = onsets < len(eeg_uv) - 256
        yield eeg_uv, onsets[whole], hits[whole]


def agreement(recording, band_hz, window, percent):
    """The filter's error in µV RMS, and the correlation of the scores."""
    eeg_uv, onsets, hits = recording
    sos, channels = design_filter(256, *band_hz, notch_hz=50), eeg_uv.shape[1]
    filtered_uv = float_filter(sos, eeg_uv)
    features_uv = np.array([float_features(filtered_uv, onset, window) for onset in onsets])
    low_uv, high_uv = np.percentile(features_uv, [percent, 100 - percent], axis=0)
    clipped_uv = features_uv.clip(low_uv, high_uv).reshape(len(onsets), -1)
    model = Ridge().fit(clipped_uv, hits)

    stream = Stream(sos, channels, window, len(eeg_uv))
    stream.push(eeg_uv)
    scorer = Scorer(model.coef_.reshape(-1, channels), model.intercept_, low_uv, high_uv)
    scores = [stream.score(onset, scorer) for onset in onsets]
    error_uv = worst_rms(Filter(sos, channels).process(eeg_uv) * UV_PER_COUNT - filtered_uv)
    return error_uv, np.corrcoef(scores, model.predict(clipped_uv))[0, 1]


@pytest.mark.parametrize("name", PIPELINES)
def test_signal_and_scores_agree_with_float64(name):
    errors_uv, correlations = np.array([agreement(r, *PIPELINES[name]) for r in recordings()]).T
    print(f"{name}: {errors_uv.max():.4f} µV RMS, correlation {correlations.min():.8f}")
    assert errors_uv.max() < 0.05
    assert correlations.min() >= 0.9999


def test_a_raw_cyton_signal_with_its_offsets():
    path = shared("formats/openbci-gui-blinks-clench-alpha.txt")
    with path.open() as file:
        rows = [line.split(",")[1:9] for line in file if line[0].isdigit()]
    eeg_uv, sos = np.array(rows, float), design_filter(250, 0.1, 30, notch_hz=60)
    assert np.abs(eeg_uv).max() > 50_000
    error_uv = Filter(sos, 8).process(eeg_uv) * UV_PER_COUNT - float_filter(sos, eeg_uv)
    assert worst_rms(error_uv) < 0.05
