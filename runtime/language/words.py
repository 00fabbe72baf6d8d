"""What counts as a word and as a sentence."""

import re
from typing import Literal

Language = Literal["en", "de"]

LONGEST_WORD = 24
MARKS = ".?!,"  # the punctuation that is predicted
WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")

# A full stop inside "3.5" or "example.com" ends nothing.
_SENTENCE_END = re.compile(r"""(?:(?<=[.?!])|(?<=[.?!]["')]))\s+|\n""")
_TOKEN = re.compile(rf"(?<!\w)(?>{WORD.pattern})(?!\w)|[{MARKS}](?![\w{MARKS}])")
_APOSTROPHES = str.maketrans("’‘ʼ", "'''")


def straighten(text: str) -> str:
    """Word processors curl their apostrophes; the keyboard has only the straight one."""
    return text.translate(_APOSTROPHES)


def sentences(text: str) -> list[str]:
    """The last item is the sentence still being typed, which may be empty."""
    return _SENTENCE_END.split(text)


def tokens(sentence: str) -> list[str]:
    """Words and marks. Numbers are left out, so that no PIN or telephone number is learned."""
    return [token for token in _TOKEN.findall(straighten(sentence)) if len(token) <= LONGEST_WORD]


def split_last_word(text: str) -> tuple[str, str]:
    """What comes before the word being typed, and that word so far."""
    start = len(text)
    while start and (text[start - 1].isalpha() or text[start - 1] == "'"):
        start -= 1
    word = text[start:].lstrip("'")
    return text[: len(text) - len(word)], word


def capitalised(word: str) -> str:
    first = word[:1].upper()
    return first + word[1:] if len(first) == 1 else word  # ß would become SS
