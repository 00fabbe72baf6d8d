import math
from dataclasses import fields
from pathlib import Path

import numpy as np
import pocketsphinx
import pytest

from facespell.runtime.language.building.build import build
from facespell.runtime.language.building.sphinx import read_trigram_model
from facespell.runtime.language.lexicon import load_lexicon


def test_the_trie_is_read_as_pocketsphinx_reads_it():
    path = pocketsphinx.get_model_path("en-us/en-us.lm.bin")
    ours, theirs = read_trigram_model(Path(path)), pocketsphinx.NGramModel.readfile(path)
    for grams in (ours.pairs, ours.triples):
        for numbers, chance in zip(grams.words[::4999], grams.chances[::4999], strict=True):
            expected = theirs.prob([ours.words[number] for number in reversed(numbers)])
            assert math.log(chance, 1.0001) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_shipped_file_is_what_the_sources_give(language):
    built, shipped = build(language), load_lexicon(language)
    for field in fields(shipped):
        assert np.array_equal(built[field.name], getattr(shipped, field.name)), field.name
