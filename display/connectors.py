"""Notice an unplugged screen, which SDL's KMSDRM driver goes on drawing to without a word."""

from contextlib import suppress
from pathlib import Path

from facespell.display.scene import DisplayError

_LOOK_EVERY_S = 1.0


class ConnectorWatch:
    """Watches the DRM connectors that have a screen now. It is silent if the kernel shows none."""

    def __init__(self, folder: Path = Path("/sys/class/drm")) -> None:
        self._statuses = [
            status
            for status in folder.glob("card*-*/status")
            if "Writeback" not in status.parent.name and _is_connected(status)
        ]
        self._next_look_s = 0.0

    def check(self, now_s: float) -> None:
        if self._statuses and now_s >= self._next_look_s:
            if not any(map(_is_connected, self._statuses)):
                raise DisplayError("The screen has gone; check its cable and its power.")
            self._next_look_s = now_s + _LOOK_EVERY_S


def _is_connected(status: Path) -> bool:
    with suppress(OSError):
        return status.read_text().strip() == "connected"
    return False
