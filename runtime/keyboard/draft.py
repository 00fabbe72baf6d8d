"""The message being typed, and how each key changes it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from facespell.firmware_bridge.links.entries import Edit
from facespell.runtime.keyboard.keys import Action, Binding
from facespell.runtime.language.words import (
    LONGEST_WORD,
    WORD,
    capitalised,
    sentences,
    shared_length,
    split_last_word,
)

CLOSERS = ".?!,:;"  # these close up to the word before them, and a space follows
JOINERS = CLOSERS + "')"  # these take the place of an automatic space

_LAST_WORD = re.compile(r"\S*\s*$")


@dataclass(frozen=True)
class Draft:
    text: str = ""
    soft_space: bool = False  # the text ends in a space that the keyboard added by itself
    passed: frozenset[str] = frozenset()  # offered for the word being typed, and not taken


def edits_between(old: str, new: str) -> list[Edit]:
    kept = shared_length(old, new)
    return [] if old == new else [Edit(len(old) - kept, new[kept:])]


def split_overflow(text: str, longest: int) -> tuple[str, str]:
    """The part to send, and the last word, which begins the next part."""
    cut = text.rstrip().rfind(" ") + 1
    if len(text) - cut > 2 * LONGEST_WORD:
        cut = longest
    return text[:cut], text[cut:]


@dataclass(frozen=True)
class Editor:
    helpful: bool  # adds capitals and spaces
    cased: Callable[[str], str]  # a word as it is written in mid-sentence

    def apply(self, draft: Draft, binding: Binding) -> Draft:
        text = draft.text
        match binding.action:
            case Action.TYPE if self.helpful:
                return self._type(draft, binding.text)
            case Action.TYPE:
                return Draft(text + binding.text)
            case Action.WORD:
                return Draft(f"{split_last_word(text)[0]}{binding.text} ", soft_space=True)
            case Action.DELETE:
                return Draft(text[:-1])
            case Action.DELETE_WORD:
                return Draft(_LAST_WORD.sub("", text, count=1))
            case Action.CAPITAL:
                return replace(draft, text=_switch_capital(text))
            case Action.CLEAR | Action.SEND:
                return Draft()
        return draft

    def offer(self, text: str, word: str) -> str:
        """`word` as it would stand in the text, keeping a capital that is already there."""
        before, begun = split_last_word(text)
        word = self.cased(word)
        return capitalised(word) if begun[:1].isupper() or _starts_sentence(before) else word

    def _type(self, draft: Draft, symbol: str) -> Draft:
        text = draft.text
        if draft.soft_space and symbol == " ":
            return replace(draft, soft_space=False)  # a space out of habit is not doubled
        if draft.soft_space and symbol in JOINERS:
            text = text[:-1]
        if symbol.isalpha() or symbol == "'":
            symbol = capitalised(symbol) if _starts_sentence(text) else symbol
            return Draft(text + symbol, passed=draft.passed)
        before, word = split_last_word(text)
        text = before + self.cased(word) + symbol
        in_number = symbol in ".,:" and text[-2:-1].isdigit()
        if symbol in CLOSERS and not in_number:
            return Draft(text + " ", soft_space=True)
        return Draft(text)


def _starts_sentence(text: str) -> bool:
    return not any(character.isalnum() for character in sentences(text)[-1])


def _switch_capital(text: str) -> str:
    starts = [word.start() for word in WORD.finditer(text)]
    if not starts:
        return text
    before, rest = text[: starts[-1]], text[starts[-1] :]
    return before + (rest[0].lower() + rest[1:] if rest[0].isupper() else capitalised(rest))
