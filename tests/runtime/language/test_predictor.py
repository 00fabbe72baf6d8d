import itertools
import string
import weakref
from argparse import Namespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.runtime.errors import UserError
from facespell.runtime.language import lexicon
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.language.vocabulary import MOST_ADDED
from facespell.runtime.language.words import plain_sentences
from tests.benchmarks import language as benchmark
from tests.support import shared


@pytest.fixture(scope="module")
def predictors():
    return {code: Predictor(code, ["Ask José about Łódź."]) for code in ("en", "de")}


@given(
    code=st.sampled_from(["en", "de"]),
    text=st.text(max_size=30) | st.text("theai 'ÿé.", max_size=12) | st.just("q" * 500),
    offers=st.integers(0, 8),
)
def test_a_forecast_sums_to_one_and_rules_out_no_letter(predictors, code, text, offers):
    forecast = predictors[code].predict(text, offers, {"the", "and"})
    assert sum(forecast.letters.values()) + sum(forecast.words.values()) == pytest.approx(1)
    assert min(forecast.letters.values()) > 0
    assert len(forecast.words) <= offers
    assert 0 <= sum(predictors[code].marks(text).values()) < 1


def test_offers_take_their_chance_from_their_next_letter(predictors):
    plain, offering = (predictors["en"].predict("I need some h", offers) for offers in (0, 6))
    letters = dict(offering.letters)
    for word, chance in offering.words.items():
        letters[word[1]] += chance
    assert letters == pytest.approx(plain.letters)


@pytest.mark.parametrize(
    ("code", "text", "word"),
    [
        ("en", "As soon as ", "possible"),
        ("en", "Bye. The United ", "states"),
        ("de", "Zum Frühs", "frühstück"),
        ("de", "Voraus", "voraussetzung"),
    ],
)
def test_the_obvious_word_is_offered(predictors, code, text, word):
    assert word in predictors[code].predict(text, 3).words


@pytest.mark.parametrize(("code", "word"), [("en", "fuck"), ("de", "scheiße")])
def test_an_offensive_word_is_offered_only_once_used(code, word):
    predictor = Predictor(code)
    assert word not in predictor.predict(word[:-1], 6).words
    predictor.learn(f"Oh {word}!")
    assert word in predictor.predict(word[:-1], 6).words


def test_learning_as_you_go_equals_learning_at_the_start():
    text = "Ask Zbigniew for the hoist. Is Zbigniew here? The hoist is stuck."
    gradual, at_once = Predictor("en"), Predictor("en", plain_sentences(text))
    gradual.predict("Ask ", 6)
    for sentence in plain_sentences(text):
        gradual.learn(sentence)
    one, other = gradual.predict("Ask ", 6), at_once.predict("Ask ", 6)
    assert "zbigniew" in one.words
    assert one.words == pytest.approx(other.words)
    assert one.letters == pytest.approx(other.letters)


def test_capitals_are_learned_from_names_but_not_from_shouting_or_haste():
    lines = ["Ask Zbigniew", "so VERY VERY good", "Hoist me", "for Rose", "see Dawn and Dawn"]
    predictor = Predictor("en", [*lines, *["so i said"] * 100])
    words = "zbigniew very hoist rose dawn i"
    assert " ".join(map(predictor.cased, words.split())) == "Zbigniew very hoist rose Dawn I"


def test_the_newest_words_are_kept_when_there_are_too_many():
    endings = itertools.product(string.ascii_lowercase, repeat=4)
    words = ["qx" + "".join(each) for each in itertools.islice(endings, MOST_ADDED + 100)]
    predictor = Predictor("en", ["zzoldest", *words, "zznewest"])
    assert [word for word in predictor.predict("zz", 6).words if "est" in word] == ["zznewest"]


def test_plain_sentences_keep_words_and_closing_marks_only():
    text = 'My PIN is 1234, or x9y.  "Isn’t it?" 42\n\nwell-known... ok'
    assert plain_sentences(text) == ["My PIN is or.", "Isn't it?", "well known.", "ok"]


def test_a_damaged_language_file_is_named(tmp_path, monkeypatch):
    (tmp_path / "de.npz").write_bytes((lexicon.DATA / "de.npz").read_bytes()[:9000])
    monkeypatch.setattr(lexicon, "DATA", tmp_path)
    with pytest.raises(UserError, match=r"de\.npz is missing or damaged"):
        Predictor("de")


@pytest.mark.parametrize(("history", "most_bits"), [(None, 1.85), ("text/aac-train.txt", 1.45)])
def test_the_targets_hold_on_a_sample_of_real_sentences(tmp_path, history, most_bits):
    lines = shared("text/aac-dev.txt").read_text("utf-8").split("\n")[::8]
    (text := tmp_path / "sample.txt").write_text("\n".join(lines))
    results = benchmark.run(
        Namespace(text=text, learn=history and shared(history), layout="english")
    )
    assert results["bits_per_char"] <= most_bits
    assert results["selections_per_char"] < 0.5
    assert results["peak_memory_mb"] < 20


def test_a_predictor_that_is_replaced_is_freed_without_the_garbage_collector():
    predictor = Predictor("de")
    predictor.predict("Ich m", 6)
    parts = weakref.ref(predictor), weakref.ref(predictor._spelling)
    del predictor
    assert [part() for part in parts] == [None, None]
