"""Text in the characters that a link can carry, none of which is a control character."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from anyascii import anyascii

REPLACEMENT = "?"
# Dropping the dots would change the word: schön, schon.
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"}


@dataclass(frozen=True)
class Alphabet:
    holds: Callable[[str], bool]

    @classmethod
    def of_encoding(cls, encoding: str) -> Self:
        return cls(lambda character: bool(character.encode(encoding, "ignore")))

    def spell(self, text: str) -> str:
        return "".join(REPLACEMENT if each is None else each for each in self._spellings(text))

    def count_replaced(self, text: str) -> int:
        return self._spellings(text).count(None)

    def _spellings(self, text: str) -> list[str | None]:
        return [self._spelling(character) for character in unicodedata.normalize("NFC", text)]

    def _spelling(self, character: str) -> str | None:
        if character in "\t\n\r\u2028\u2029":
            return " "
        category = unicodedata.category(character)
        if category == "Cc":
            return None
        if self.holds(character):
            return character
        latin = _UMLAUTS.get(character) or anyascii(character)
        if not latin:
            return "" if category in ("Cf", "Mn") else None  # invisible, or a stray accent
        return latin if latin.isprintable() and all(map(self.holds, latin)) else None
