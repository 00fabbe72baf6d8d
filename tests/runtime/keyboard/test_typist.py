import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.firmware_bridge.links.entries import Edit, Finish
from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.keyboard.typist import next_cell, typable
from tests.runtime.keyboard.helpers import keyboard_for, press, type_out

SENTENCES = [
    "I'd like some tea, please.",
    "Is Zbigniew's well-known dog here?! Yes...",
    'Mail a.b@example.com (at 3:45) : "now"',
    "Das Frühstück ist süß, danke.",
    "a  b",
]


@given(
    layout=st.sampled_from(["english", "german"]),
    predicting=st.booleans(),
    sentence=st.sampled_from(SENTENCES) | st.text("ait .,?'1-", max_size=12),
    seed=st.integers(0, 1000),
)
def test_recovers_from_any_wrong_presses(layout, predicting, sentence, seed):
    keyboard, rng, far_end = keyboard_for(layout, predicting), random.Random(seed), ""
    wanted = " ".join(typable(keyboard.layout, word) for word in sentence.split(" "))
    for turn in range(600):
        page = keyboard.page
        assert page.prior.sum() == pytest.approx(1)
        assert [p > 0 for p in page.prior] == [bool(key.label) for key in page.grid.keys]
        if (cell := next_cell(keyboard, wanted)) is None:
            break
        if turn < 60 and rng.random() < 0.4:
            cell = rng.randrange(len(page.prior))
        for entry in keyboard.press(cell, rng.random()):
            if isinstance(entry, Edit):
                assert entry.erase <= len(far_end)
                far_end = far_end[: len(far_end) - entry.erase] + entry.insert
            elif isinstance(entry, Finish):
                far_end = ""
        assert far_end == keyboard.text
    assert cell is None
    assert keyboard.text.lower().rstrip() == wanted.lower().rstrip()


def test_no_single_wrong_press_costs_more_than_two_to_put_right():
    wanted = "we would like some water"
    for cell in range(len(load_layout("english").grid.keys)):
        keyboard = keyboard_for("english", predicting=False, text="We would li")
        keyboard.press(cell)
        assert type_out(keyboard, wanted) <= len("ke some water") + 2


def test_copy_spelling_leaves_a_mistake_and_goes_on():
    keyboard = Keyboard(load_layout("matrix"), None)
    press(keyboard, "X")
    type_out(keyboard, "p300")
    assert keyboard.text == "X300"


def test_text_that_has_no_keys_is_named_or_dropped():
    with pytest.raises(UserError, match="no key for 'ж'"):
        next_cell(keyboard_for("english", predicting=False), "aж")
    assert typable(load_layout("english"), " It’s ж  here\n") == "It's here"
    assert typable(load_layout("matrix"), "Hi there, 2!") == "Hithere2"
