"""What counts as a word and as a sentence."""

import re
from typing import Literal

Language = Literal["en", "de"]

LONGEST_WORD = 24
ENDINGS = ".?!"
WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")

_LONGEST_SENTENCE = 100  # words

# A full stop inside "3.5" or "example.com" ends nothing.
_SENTENCE_END = re.compile(r"""(?:(?<=[.?!])|(?<=[.?!]["')]))\s+|\n""")
_WHOLE_WORD = re.compile(rf"(?<!\w)(?>{WORD.pattern})(?!\w)")
_APOSTROPHES = str.maketrans("’‘\N{MODIFIER LETTER APOSTROPHE}", "'''")


def straighten(text: str) -> str:
    """Word processors curl their apostrophes; the keyboard has only the straight one."""
    return text.translate(_APOSTROPHES)


def sentences(text: str) -> list[str]:
    """The last item is the sentence still being typed, which may be empty."""
    return _SENTENCE_END.split(text)


def words_of(sentence: str) -> list[str]:
    """Whatever holds a digit is left out, so that no PIN or telephone number is learned."""
    return [word for word in _WHOLE_WORD.findall(straighten(sentence)) if len(word) <= LONGEST_WORD]


def plain_sentences(text: str) -> list[str]:
    """The form in which text is learned: words between single spaces, and the closing mark."""
    plain = []
    for sentence in sentences(text):
        words, mark = words_of(sentence), sentence.rstrip("\"') \t")[-1:]
        for start in range(0, len(words), _LONGEST_SENTENCE):
            plain.append(" ".join(words[start : start + _LONGEST_SENTENCE]))
        if words and mark in ENDINGS:
            plain[-1] += mark
    return plain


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


def shared_length(one: str, other: str) -> int:
    """How many characters the two begin with alike."""
    differences = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))
