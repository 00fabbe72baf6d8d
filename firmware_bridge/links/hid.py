"""A boot-protocol keyboard, as USB and Bluetooth LE hosts see it (HID Usage Tables, page 7)."""

from string import ascii_lowercase

from facespell.firmware_bridge.links.alphabet import Alphabet
from facespell.firmware_bridge.links.protocols import BACKSPACE, BELL, ENTER, Keystrokes
from facespell.firmware_bridge.links.settings import HostLayout, LinkSettings

REPORT_BYTES = 8
RELEASE = bytes(REPORT_BYTES)

_SHIFT, _ALT_GR = 0x02, 0x40
# The keys after the letters, in the order of their usages: the digits, the rest of the main
# block, and the extra key of European keyboards.
_USAGES = [*range(0x04, 0x28), *range(0x2D, 0x39), 0x64]
_QWERTZ = ascii_lowercase[:-2] + "zy"
# What each of those keys types alone, with Shift and with AltGr; a space stands for nothing.
_LAYOUTS: dict[HostLayout, tuple[str, str, str]] = {
    "us": (
        ascii_lowercase + "1234567890-=[]\\ ;'`,./ ",
        ascii_lowercase.upper() + '!@#$%^&*()_+{}| :"~<>? ',
        "",
    ),
    "uk": (
        ascii_lowercase + "1234567890-=[] #;'`,./\\",
        ascii_lowercase.upper() + '!"£$%^&*()_+{} ~:@¬<>?|',
        " " * 29 + "€",
    ),
    "de": (
        _QWERTZ + "1234567890ß ü+ #öä ,.-<",
        _QWERTZ.upper() + "!\"§$%&/()=? Ü* 'ÖÄ°;:_>",
        "    €       µ   @          ²³   {[]}\\  ~        |",
    ),
}
# These wait for a letter, and a space makes them type themselves.
_DEAD_KEYS: dict[HostLayout, dict[str, tuple[int, int]]] = {
    "de": {"^": (0, 0x35), "`": (_SHIFT, 0x2E)}
}


def report_descriptor(report_id: int | None = None) -> bytes:
    return bytes.fromhex(
        "05 01 09 06 a1 01"  # a keyboard
        + (f"85 {report_id:02x}" if report_id else "")
        + "05 07 19 e0 29 e7 15 00 25 01 75 01 95 08 81 02"  # in: eight modifier bits,
        + "75 08 95 01 81 01"  # a reserved byte,
        + "19 00 29 65 15 00 25 65 75 08 95 06 81 00"  # six keys
        + "05 08 19 01 29 05 15 00 25 01 75 01 95 05 91 02"  # out: five lamps,
        + "75 03 95 01 91 01"  # padding
        + "c0"
    )


def keyboard_encoder(settings: LinkSettings) -> Keystrokes:
    """A piece holds a report for each key to tap. The channel releases after each."""
    keys = _keymap(settings.host_layout)
    return Keystrokes(settings, Alphabet(keys.__contains__), keys.__getitem__)


def presses(piece: bytes) -> list[bytes]:
    return [piece[start : start + REPORT_BYTES] for start in range(0, len(piece), REPORT_BYTES)]


def _keymap(layout: HostLayout) -> dict[str, bytes]:
    keys = {
        character: _report(modifier, usage)
        for modifier, level in zip((0, _SHIFT, _ALT_GR), _LAYOUTS[layout], strict=True)
        for character, usage in zip(level, _USAGES, strict=False)
    }
    keys |= {" ": _report(0, 0x2C), ENTER: _report(0, 0x28), BACKSPACE: _report(0, 0x2A), BELL: b""}
    dead = _DEAD_KEYS.get(layout, {})
    return keys | {accent: _report(*key) + keys[" "] for accent, key in dead.items()}


def _report(modifier: int, usage: int) -> bytes:
    return bytes([modifier, 0, usage]).ljust(REPORT_BYTES, b"\0")
