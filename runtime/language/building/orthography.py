"""How common words are in writing, and how they are written."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

import wordfreq
from simplemma.strategies.dictionaries import DefaultDictionaryFactory

from facespell.runtime.language.lexicon import Case
from facespell.runtime.language.vocabulary import encode
from facespell.runtime.language.words import LONGEST_WORD, WORD, capitalised


class Orthography:
    """simplemma's dictionary, which maps each form to its lemma, and our corrections to it."""

    def __init__(self, language: str) -> None:
        self._lemmas: Mapping[str, str] = DefaultDictionaryFactory().get_dictionary(language)
        lists = tomllib.loads(Path(__file__).with_name(f"{language}.toml").read_text("utf-8"))
        self._capitals = set(lists["capitals"].split())
        self._withheld = re.compile("|".join(lists["withheld"].split()))
        self._sharp_s = [re.compile(stem) for stem in lists.get("sharp_s", "").split()]

    def knows(self, word: str) -> bool:
        return word in self._lemmas or capitalised(word) in self._lemmas

    def case(self, word: str) -> Case:
        stem = word.removesuffix("'s")
        lemma = self._lemmas.get(stem) or self._lemmas.get(capitalised(stem), "")
        if len(word) > 1 and (lemma or self._lemmas.get(word.upper())) == word.upper():
            return Case.UPPER
        if stem in self._capitals or (lemma[:1].isupper() and lemma[0].lower() == word[0]):
            return Case.CAPITAL
        return Case.SMALL

    def is_withheld(self, word: str) -> bool:
        return bool(self._withheld.fullmatch(word.removesuffix("'s")))

    def respell(self, word: str) -> str:
        for double in re.finditer("ss", word):
            sharp = f"{word[: double.start()]}ß{word[double.end() :]}"
            if any(stem.search(sharp) for stem in self._sharp_s) and self.knows(sharp):
                return sharp
        return word


def written_frequencies(language: str, orthography: Orthography, most: int) -> dict[str, float]:
    """wordfreq's commonest words, less the stray letters and abbreviations of the web."""
    frequencies = {}
    for folded in wordfreq.top_n_list(language, most):
        word = orthography.respell(folded)
        if is_word(word) and (len(word) > 3 or (len(word) > 1 and orthography.knows(word))):
            frequencies[word] = wordfreq.word_frequency(folded, language)
    return frequencies


def is_word(text: str) -> bool:
    return bool(WORD.fullmatch(text)) and len(text) <= LONGEST_WORD and b"?" not in encode(text)
