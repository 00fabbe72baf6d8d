"""Replace a file so that a power cut leaves the old content or the new, never a mixture."""

import glob
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

PRIVATE_FILE = 0o640
PRIVATE_FOLDER = 0o750
_STALE_S = 3600


def replace_file(path: Path, content: bytes, mode: int = PRIVATE_FILE) -> None:
    """Write `content` durably. On OSError the old file stands."""
    try:
        _replace(path, content, mode)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    sync_folder(path.parent)


def _replace(path: Path, content: bytes, mode: int) -> None:
    prefix = f".{path.name[:100]}."
    for stale in path.parent.glob(f"{glob.escape(prefix)}*.tmp"):  # left by a kill or a power cut
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > _STALE_S:
                stale.unlink()
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=prefix, suffix=".tmp")
    try:
        with os.fdopen(descriptor, "wb") as file:
            os.fchmod(descriptor, mode)
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make a new or renamed file's name durable too."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
