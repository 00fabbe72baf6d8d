"""Where each thing that the speller keeps is to be found."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

SYSTEM_STATE = Path("/var/lib/facespell")


@dataclass(frozen=True)
class StateFolder:
    root: Path

    @classmethod
    def default(cls) -> Self:
        """The appliance's folder where it is installed, and otherwise the user's own."""
        if SYSTEM_STATE.is_dir():
            return cls(SYSTEM_STATE)
        home = Path(os.environ.get("XDG_STATE_HOME") or "~/.local/state").expanduser()
        return cls(home / "facespell")

    def __str__(self) -> str:
        return str(self.root)

    @property
    def models(self) -> Path:
        return self.root / "models"

    @property
    def outbox(self) -> Path:
        return self.root / "outbox"

    @property
    def recordings(self) -> Path:
        return self.root / "recordings"

    @property
    def words(self) -> Path:
        return self.root / "words"

    @property
    def latency(self) -> Path:
        return self.root / "latency.json"

    @property
    def place(self) -> Path:
        return self.root / "place.json"

    @property
    def last_good(self) -> Path:
        return self.root / "last-good"

    @property
    def socket(self) -> Path:
        return self.root / "control.sock"

    def photo(self, which: str) -> Path:
        return self.root / "faces" / f"{which}.png"

    def photos(self, which: str) -> dict[str, Path]:
        """What the display needs for a stimulus whose `photo` is `which`."""
        return {} if which == "none" else {which: self.photo(which)}
