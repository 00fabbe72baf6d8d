"""Replace a file so that a power cut leaves the old content or the new, never a mixture."""

import os
import tempfile
from pathlib import Path

PRIVATE_FILE = 0o640
PRIVATE_FOLDER = 0o750


def replace_file(path: Path, content: bytes, mode: int = PRIVATE_FILE) -> None:
    """Write `content` durably. On OSError the old file stands."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".tmp")
    try:
        with os.fdopen(descriptor, "wb") as file:
            os.fchmod(descriptor, mode)
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    except OSError as error:
        Path(draft).unlink(missing_ok=True)
        error.filename, error.filename2 = str(path), None
        raise
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Make a new or renamed file's name durable too."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
