"""A whole recording onto disk, through the writer that the speller feeds bit by bit."""

import numpy as np

from facespell.runtime.recordings.bdf import range_for
from facespell.runtime.recordings.bids import RecordingWriter
from facespell.runtime.recordings.sidecar import Sidecar


def write_recording(path, recording):
    """Write `path`, a BDF file, and the events file and sidecar beside it."""
    eeg_uv = recording.eeg_uv
    sidecar = Sidecar.of(recording.montage, recording.preset, calibration=False, first_sample=0)
    writer = RecordingWriter(path, sidecar, range_for(eeg_uv))
    for stretch in np.split(eeg_uv, recording.boundaries):
        writer.add_samples(stretch, after_gap=True)
    for selection in recording.selections:
        writer.add_selection(selection, None, recording.symbols)
    writer.close()
