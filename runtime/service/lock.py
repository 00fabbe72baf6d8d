"""One writer at a time on a state folder."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

from facespell.runtime.errors import UserError
from facespell.runtime.storage.atomic import PRIVATE_FOLDER
from facespell.runtime.storage.state import StateFolder

_PATIENCE_S = 1.0  # `say` holds the lock for a moment when no daemon runs


class FolderBusyError(UserError):
    pass


@contextmanager
def lock_state(state: StateFolder) -> Iterator[None]:
    """The lock is on the folder itself: it needs no writable disk, and dies with its holder."""
    state.root.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    folder = os.open(state.root, os.O_RDONLY)
    try:
        deadline_s = time.monotonic() + _PATIENCE_S
        while not _try_lock(folder):
            if time.monotonic() > deadline_s:
                raise FolderBusyError(
                    f"A speller is already running on {state}; stop it, or use another --state."
                )
            time.sleep(0.05)
        yield
    finally:
        os.close(folder)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
