"""Pass the speller's LSL markers out of the machine, each with its age in seconds."""

from pathlib import Path

import pylsl

with Path("/dev/virtio-ports/markers").open("w", buffering=1) as port:
    (stream,) = pylsl.resolve_byprop("name", "facespell")
    inlet = pylsl.StreamInlet(stream)
    while True:
        (label,), stamp_s = inlet.pull_sample()
        print(f"{pylsl.local_clock() - stamp_s:.4f} {label}", file=port)
