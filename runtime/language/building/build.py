"""From the source packages to the arrays of a language file."""

from pathlib import Path
from typing import Any

import numpy as np
import pocketsphinx
from numpy.typing import NDArray

from facespell.runtime.language.building.orthography import (
    Orthography,
    is_word,
    written_frequencies,
)
from facespell.runtime.language.building.pruning import pack, prune, quantise, renumber
from facespell.runtime.language.building.sphinx import Grams, TrigramModel, read_trigram_model
from facespell.runtime.language.lexicon import VERSION
from facespell.runtime.language.vocabulary import BOUNDARY, RESERVED, SPELLING, encode

WORDS = 60_000  # numbers must fit in 16 bits
_SPEECH_WEIGHT = 2.0  # against 1 for writing
_SENTENCE_END = 0.1
_UNKNOWN = {"en": 0.02, "de": 0.05}  # German makes new compounds freely


def build(language: str) -> dict[str, NDArray[Any]]:
    orthography = Orthography(language)
    weights = written_frequencies(language, orthography, 2 * WORDS)
    speech = None
    if language == "en":
        speech = read_trigram_model(Path(pocketsphinx.get_model_path("en-us/en-us.lm.bin")))
        for word, chance in zip(speech.words, speech.frequencies.tolist(), strict=True):
            if is_word(word):
                weights[word] = weights.get(word, 0) + _SPEECH_WEIGHT * chance
    words = sorted(sorted(weights, key=lambda word: (-weights[word], word))[:WORDS])
    frequencies = np.array([_SENTENCE_END, _UNKNOWN[language], *map(weights.get, words)])
    listed = frequencies[len(RESERVED) :]
    listed *= (1 - _SENTENCE_END - _UNKNOWN[language]) / listed.sum()
    reserved = [False] * len(RESERVED)
    return {
        "version": np.array(VERSION),
        "spellings": np.array([*RESERVED, *map(encode, words)], SPELLING),
        "cases": np.array([*reserved, *map(orthography.case, words)], np.uint8),
        "withheld": np.array([*reserved, *map(orthography.is_withheld, words)]),
        "surprises": quantise(frequencies),
    } | pack(_grams(speech, words, frequencies) if speech else [])


def _grams(speech: TrigramModel, words: list[str], frequencies: NDArray[np.float64]) -> list[Grams]:
    ours = {word: number for number, word in enumerate(words, len(RESERVED))}
    ours |= {"<s>": BOUNDARY, "</s>": BOUNDARY}
    numbers = np.array([ours.get(word, -1) for word in speech.words])
    return prune(frequencies, renumber(speech.pairs, numbers), renumber(speech.triples, numbers))
