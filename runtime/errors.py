"""The error that a person, not a programmer, is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches

from facespell.display.scene import DisplayError
from facespell.firmware_bridge.amplifiers.signal import AmplifierError
from facespell.firmware_bridge.links.entries import LinkError


class UserError(Exception):
    """Something the user can put right. The message is one sentence: the cause and the remedy."""


# Each package has its own kind, since they cannot import one another.
PLAIN_ERRORS = (UserError, DisplayError, AmplifierError, LinkError, OSError)


def describe(error: Exception) -> str:
    """One of the plain errors, as a sentence."""
    if isinstance(error, OSError) and error.strerror:
        subject = f"Cannot use {error.filename}" if error.filename else "The system refused"
        return f"{subject} ({error.strerror}); check the path, its permissions and the disk."
    return str(error)


def suggest(given: str, valid: Iterable[str]) -> str:
    """The end of an error message: the nearest valid name, or else all of them."""
    names = sorted(valid)
    nearest = get_close_matches(given.lower(), names, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}."
