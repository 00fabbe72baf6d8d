"""How well the keyboard's language model predicts a text, and what it costs to run."""

import math
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from facespell.runtime.keyboard.keyboard import LONGEST_DRAFT, Keyboard
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.keyboard.typist import next_cell, typable
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.language.store import WordStore
from facespell.runtime.language.words import straighten
from facespell.runtime.storage.text import MIB, read_text
from tests.support import SHARED

OTHER_LETTERS = 1 << 18  # more than Unicode has: they share the model's "any other letter"


def configure(parser):
    parser.add_argument("--text", type=Path, default=SHARED / "text/aac-dev.txt")
    parser.add_argument("--learn", type=Path, help="the person's history")
    parser.add_argument("--layout", default="english")


def normalise(line):
    """Lower-cased words of letters and apostrophes, each followed by one space."""
    kept = "".join(c if c.isalpha() or c == "'" else " " for c in straighten(line).lower())
    return "".join(f"{word} " for word in kept.split())


def surprises(predictor, line):
    """Bits for each character, from the call that gives the keyboard its prior."""
    for at, character in enumerate(line):
        letters = predictor.predict(line[:at]).letters
        if not math.isclose(sum(letters.values()), 1):
            raise AssertionError("the distribution is not normalised")
        yield -math.log2(letters.get(character, letters["?"] / OTHER_LETTERS))


def ideal_typing(layout, predictor, lines):
    """Each line as written, punctuation included, by a typist who makes no mistakes."""
    characters, bits, page_ms = 0, [], []
    for line in lines:
        wanted = typable(layout, line)[: LONGEST_DRAFT - 1]
        keyboard = Keyboard(layout, predictor)
        characters += len(wanted)
        while True:
            start = time.process_time()
            prior = keyboard.page.prior
            page_ms.append(1000 * (time.process_time() - start))
            if (cell := next_cell(keyboard, wanted)) is None:
                break
            bits.append(-math.log2(prior[cell]))
            keyboard.press(cell)
    return {
        "selections_per_char": len(bits) / characters,
        "bits_per_selection": float(np.mean(bits)),
        "query_ms": float(np.mean(page_ms)),
        "query_p99_ms": float(np.percentile(page_ms, 99)),
    }


class Unteachable(Predictor):
    def learn(self, text):
        """The keyboard teaches what is typed, but nothing may be learned from the test text."""


def load(language, store):
    start = time.process_time()
    Predictor(language, store.load())
    load_ms = 1000 * (time.process_time() - start)
    tracemalloc.start()
    predictor = Unteachable(language, store.load())
    for text in ("", "a ", "a a ", "a a a "):
        predictor.predict(text, 6)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return predictor, {"load_ms": load_ms, "memory_mb": held / 1e6, "peak_memory_mb": peak / 1e6}


def run(arguments):
    layout = load_layout(arguments.layout)
    lines = [line for line in read_text(arguments.text, MIB).split("\n") if normalise(line)]
    if not lines:
        raise SystemExit(f"{arguments.text} holds no words; give a file of sentences.")
    with tempfile.TemporaryDirectory() as folder:
        store = WordStore(Path(folder) / "words")
        if arguments.learn:
            store.add(read_text(arguments.learn, 8 * MIB))
        predictor, costs = load(layout.language, store)
    bits = [each for line in lines for each in surprises(predictor, normalise(line))]
    quality = {"bits_per_char": sum(bits) / len(bits), "characters": len(bits)}
    return quality | ideal_typing(layout, predictor, lines) | costs
