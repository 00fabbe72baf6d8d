"""One [[link]] section of the config."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from facespell.firmware_bridge.links.entries import LinkError

Unit = Literal["letter", "word", "message"]
HostLayout = Literal["us", "uk", "de"]

LINK_LIMIT = 16
DEFAULT_GADGET = "/dev/hidg0"
_ADDRESS = r"[0-9A-F]{2}(?::[0-9A-F]{2}){5}"
_TARGETS = {
    "serial": r"/[^\0]{1,1000}",
    "bluetooth": rf"|{_ADDRESS}",
    "ble-keyboard": "",
    "usb-keyboard": r"/[^\0]{1,1000}",
    "speech": "",
}


@dataclass(frozen=True)
class LinkSettings:
    to: str = "serial:/dev/serial0"
    unit: Unit | None = None  # by letter; speech by message
    call_text: str = "Please come, I need help."
    # Serial and Bluetooth
    protocol: Literal["plain", "gidei", "json"] = "plain"
    encoding: Literal["utf-8", "ascii", "latin-1", "cp1252", "cp437", "cp850"] = "utf-8"
    line_ending: Literal["crlf", "cr", "lf"] = "crlf"
    # Serial
    baud: int = 9600
    data_bits: Literal[7, 8] = 8
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: Literal["none", "xonxoff", "rtscts"] = "none"
    # Keyboards
    host_layout: HostLayout = "us"
    # Speech
    voice: str = "en"
    words_per_min: int = 150

    def __post_init__(self) -> None:
        if self.kind not in _TARGETS or not re.fullmatch(_TARGETS[self.kind], self.target):
            raise ValueError(
                f"there is no link {self.to[:80]!r}; write serial:/dev/PORT, bluetooth, "
                "bluetooth:AA:BB:CC:DD:EE:FF, ble-keyboard, usb-keyboard or speech"
            )
        if self.protocol != "plain" and self.kind not in ("serial", "bluetooth"):
            raise ValueError(f"{self.kind} has no protocol to choose; remove that setting")
        if not 50 <= self.baud <= 4_000_000:
            raise ValueError("baud must be from 50 to 4000000")
        if not 80 <= self.words_per_min <= 450:
            raise ValueError("words_per_min must be from 80 to 450")
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_+-]{0,39}", self.voice):
            raise ValueError("voice must be one that `espeak-ng --voices` lists, such as en or de")
        if len(self.call_text) > 200:
            raise ValueError("call_text holds at most 200 characters")

    @property
    def kind(self) -> str:
        return self.to.partition(":")[0].strip().lower()

    @property
    def target(self) -> str:
        """The device's path or address, or nothing."""
        target = self.to.partition(":")[2].strip()
        if self.kind == "usb-keyboard":
            return target or DEFAULT_GADGET
        return target.upper() if self.kind == "bluetooth" else target

    @property
    def name(self) -> str:
        """The same however `to` is spelt. The link's place in the outbox is kept under it."""
        return f"{self.kind}:{self.target}" if self.target else self.kind

    @property
    def sends_by(self) -> Unit:
        return self.unit or ("message" if self.kind == "speech" else "letter")


def require_distinct(links: Sequence[LinkSettings]) -> None:
    names = [link.name for link in links]
    if len(names) > LINK_LIMIT:
        raise LinkError(f"There can be at most {LINK_LIMIT} links; remove some.")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise LinkError(f"The link {twice} is given twice; remove one.")
