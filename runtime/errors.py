"""The error that a person, not a programmer, is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class UserError(Exception):
    """Something the user can put right. The message is one sentence: the cause and the remedy."""


def suggest(given: str, valid: Iterable[str]) -> str:
    """The end of an error message: the nearest valid name, or else all of them."""
    names = sorted(valid)
    nearest = get_close_matches(given.lower(), names, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}."
