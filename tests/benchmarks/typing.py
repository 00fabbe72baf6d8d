"""Correct characters a minute, simulated: a typist drives the real speller and mends every mistake.

Each sentence is typed and sent, and its line end counts as one character. Nothing is learned.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from facespell.firmware_bridge.links.entries import Finish
from facespell.runtime.keyboard.keyboard import LONGEST_DRAFT, Keyboard
from facespell.runtime.keyboard.keys import Action, Binding
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.keyboard.typist import cell_for, next_cell, typable
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.storage.text import MIB, read_text
from tests.emulators.scores import Bench, gaussian
from tests.runtime.decoding import reference
from tests.support import SHARED

PAPERS_KEYBOARD = str(Path(__file__).with_name("papers-keyboard.toml"))
SPELLERS = {
    "everyday": ("everyday", {}),
    "paper": ("red-face", {"layout": PAPERS_KEYBOARD}),
    "fixed_groups": ("everyday", {"flashing": {"groups": "binomial"}}),
}
REAL_PAIRS = [
    (reference.run_name(person, 1), reference.run_name(person, 2)) for person in range(1, 8)
]
GIVE_UP_S = 60  # for each character: past this the sentence counts for nothing but its time


class Unteachable(Predictor):
    def learn(self, text):
        pass


def configure(parser):
    parser.add_argument("--text", type=Path, default=SHARED / "text/aac-dev.txt")
    parser.add_argument("--sentences", type=int, default=80, help="how many to sample at d′ = 2")


def type_sentence(sentence, preset, draw, predictor, seed):
    """The characters that arrived right, and the seconds that they took."""
    bench = Bench(draw, preset, keyboard=Keyboard(load_layout(preset.layout), predictor), seed=seed)
    keyboard = bench.keyboard

    def intent():
        cell = next_cell(keyboard, sentence)
        return cell_for(keyboard, Binding(Action.SEND)) if cell is None else cell

    def sent():
        finished = any(isinstance(output, Finish) for output in bench.outputs)
        bench.outputs.clear()
        draft[:] = draft[-1], keyboard.text
        return finished and draft[0].rstrip().lower() == sentence.lower()

    draft = [""]
    bench.attend(intent)
    bench.run(lambda: bench.speller.mode == "spelling")
    bench.speller.bedside.rule.rouse()  # they have just sent the sentence before
    start_s = bench.now_s
    arrived = bench.run(sent, GIVE_UP_S * (len(sentence) + 1))
    return arrived * (len(sentence) + 1), bench.now_s - start_s


def measure(speller, d_prime, sentences):
    """Without a d′, each sentence takes its scores from another of the real recordings."""
    preset = load_preset(*SPELLERS[speller])
    predictor = None if speller == "paper" else Unteachable("en")
    characters = seconds = 0
    for seed, sentence in enumerate(sentences):
        draw = gaussian(d_prime, seed) if d_prime else real_scores(preset.name, seed)
        typed, took_s = type_sentence(sentence, preset, draw, predictor, seed)
        characters, seconds = characters + typed, seconds + took_s
    return 60 * characters / seconds


def real_scores(preset, seed):
    """Drawn from the attended selections of one run, as scored by a model of another."""
    source, name = REAL_PAIRS[seed % len(REAL_PAIRS)]
    test, pools = reference.recording(name), {True: [], False: []}
    results = reference.blind_replay(test, reference.model(source, preset))
    for selection, result in zip(test.selections, results, strict=True):
        for flash, evidence in zip(selection.flashes, result.evidence, strict=True):
            if selection.target != "idle":
                pools[selection.target in flash.cells].append(
                    evidence and replace(evidence, echo=None)
                )
    rng = random.Random(seed)
    return lambda attended: rng.choice(pools[attended])


def run(arguments):
    layout = load_layout(PAPERS_KEYBOARD)
    lines = (typable(layout, line) for line in read_text(arguments.text, 16 * MIB).split("\n"))
    sentences = [line for line in lines if 0 < len(line) < LONGEST_DRAFT]
    if not sentences:
        raise SystemExit(f"{arguments.text} holds no sentence that can be typed.")
    random.Random(0).shuffle(sentences)
    many, few = sample(sentences, arguments.sentences), sample(sentences, arguments.sentences // 10)
    both = ("everyday", "paper")
    with ProcessPoolExecutor(2) as pool:
        jobs = {
            ("everyday_cpm",): pool.submit(measure, "everyday", 2, many),
            ("paper_cpm",): pool.submit(measure, "paper", 2, many[: len(many) // 3 + 1]),
            ("fixed_groups_cpm",): pool.submit(
                measure, "fixed_groups", 2, many[: len(many) // 3 + 1]
            ),
        }
        for speller in both:
            if (SHARED / "recordings").exists():
                jobs["real_scores", f"{speller}_cpm"] = pool.submit(
                    measure, speller, None, many[: len(REAL_PAIRS)]
                )
            for d_prime in (1.2, 3):
                job = pool.submit(measure, speller, d_prime, few)
                jobs[f"d_prime_{d_prime}", f"{speller}_cpm"] = job
    results = {"simulated": True, "sentences": len(many)}
    for (*group, name), job in jobs.items():
        (results.setdefault(group[0], {}) if group else results)[name] = job.result()
    return results | {"everyday_vs_paper": results["everyday_cpm"] / (results["paper_cpm"] or 1)}


def sample(sentences, count):
    """Up to `count` sentences, and fewer of long ones, to keep within the time."""
    chosen, characters = [], 0
    for sentence in sentences[: max(count, 1)]:
        if characters < 30 * max(count, 1):
            chosen.append(sentence)
            characters += len(sentence)
    return chosen
