"""The folder of recordings: what its files are called, and how much room they may take."""

import errno
import re
import shutil
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from facespell.runtime.storage.atomic import PRIVATE_FOLDER
from facespell.runtime.storage.text import MIB

# Runs are numbered because a Pi has no clock of its own, so dates cannot order them.
_RECORDING = re.compile(r"ses-\d+_task-(calibration|spelling)_run-(\d+)_(eeg|events)\.\w+")
_DRAFTS = ".ses-*.tmp"  # what a power cut leaves of a file being replaced
_FILE_BYTES = 16 * MIB  # three quarters of an hour of a Cyton


class CapReachedError(Exception):
    """Calibration recordings leave no room under the cap."""


@dataclass(frozen=True)
class Archive:
    folder: Path
    cap_bytes: int
    reserve_bytes: int  # of the disk, left free for text and models

    @property
    def file_bytes(self) -> int:
        """A file is due to end at this size, and never reaches twice as much."""
        return min(_FILE_BYTES, self.cap_bytes // 8)

    def new_path(self, calibration: bool) -> Path:
        """Make room for one more file by deleting the oldest spelling recordings, and name it."""
        self.folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        for draft in self.folder.glob(_DRAFTS):
            draft.unlink()
        found = {path: _RECORDING.fullmatch(path.name) for path in self.folder.iterdir()}
        runs = {path: (int(match[2]), match[1]) for path, match in found.items() if match}
        if not self._make_room(runs) and not calibration:
            raise CapReachedError
        self.require_space(headroom=1.1)  # so that recording does not start and stop by turns
        number = max((number for number, _ in runs.values()), default=0) + 1
        task = "calibration" if calibration else "spelling"
        return self.folder / f"ses-{time.strftime('%Y%m%d')}_task-{task}_run-{number:05}_eeg.bdf"

    def require_space(self, headroom: float = 1.0) -> None:
        disk = shutil.disk_usage(self.folder)
        if disk.free < min(self.reserve_bytes, disk.total / 4) * headroom:
            raise OSError(errno.ENOSPC, "Only the reserve is left")

    def _make_room(self, runs: dict[Path, tuple[int, str]]) -> bool:
        sizes: Counter[tuple[int, str]] = Counter()
        for path, run in runs.items():
            sizes[run] += path.stat().st_size
        excess = sizes.total() + 2 * self.file_bytes - self.cap_bytes
        for oldest in sorted(run for run in sizes if run[1] == "spelling"):
            if excess <= 0:
                break
            # In order of name the BDF goes first, so a cut here leaves no signal without events.
            for path in sorted(path for path, run in runs.items() if run == oldest):
                path.unlink()
            excess -= sizes[oldest]
        return excess <= 0
