import pytest

from facespell.firmware_bridge.links.entries import Call, Edit, Finish, Say
from facespell.runtime.keyboard.keyboard import LONGEST_DRAFT, Keyboard
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.keyboard.phrases import load_phrases
from facespell.runtime.keyboard.prior import FLOOR
from tests.runtime.keyboard.helpers import chance, keyboard_for, labels, press, type_out


def guarded(keyboard):
    return [labels(keyboard)[cell] for cell in keyboard.page.guarded]


@pytest.mark.parametrize(
    ("layout", "written"),
    [
        ("english", "Yes, I'm in London on Monday. Is the TV on? I think so!"),
        ("english", "It costs 3.50 at 10:30"),
        ("german", "Ich weiß, dass die Straße groß ist. Hat sie Zeit?"),
    ],
)
def test_capitals_and_spaces_come_by_themselves(layout, written):
    keyboard = keyboard_for(layout)
    type_out(keyboard, written.lower())
    assert keyboard.text.rstrip() == written


def test_a_word_spelled_out_gets_its_capital_too():
    keyboard = keyboard_for(text="So ")
    press(keyboard, "i", "Space", *"paris", ".")
    assert keyboard.text == "So I Paris. "


def test_a_completion_sends_only_what_is_new_and_can_be_undone():
    keyboard = keyboard_for(text="Thank y")
    assert press(keyboard, "you") == [Edit(0, "ou ")]
    assert press(keyboard, "Undo") == [Edit(3, "")]
    assert keyboard.corrected


def test_punctuation_closes_up_and_a_space_is_not_doubled():
    keyboard = keyboard_for(text="Thank y")
    assert press(keyboard, "you", "!", "Space") == [Edit(0, "ou "), Edit(1, "! ")]


def test_deleting_and_changing_a_capital():
    keyboard = keyboard_for(predicting=False, text="Ask will today")
    press(keyboard, "Delete word", "123", "Capital")
    assert keyboard.text == "Ask Will "
    press(keyboard, "Delete", "Delete")
    assert keyboard.text == "Ask Wil"
    assert not keyboard.corrected


def test_answers_and_phrases_leave_the_draft_alone():
    keyboard, phrases = keyboard_for(predicting=False, text="I wan"), load_phrases(None, "en")
    entries = press(keyboard, "Yes", "Phrases", "More", phrases[-1], "No")
    assert entries == [Say("Yes"), Say(phrases[-1]), Say("No")]
    assert keyboard.text == "I wan"


def test_more_is_blank_when_every_phrase_fits():
    keyboard = Keyboard(load_layout("english"), None, ["Hello."])
    press(keyboard, "Phrases")
    assert list(filter(None, labels(keyboard))) == ["Hello.", "Back"]
    assert keyboard.press(1) == []


def test_a_message_sent_too_soon_comes_back():
    keyboard = keyboard_for(predicting=False, text="I wan")
    assert press(keyboard, "Send", "Send", "Undo") == [Finish(), Edit(0, "I wan")]


@pytest.mark.parametrize(
    ("keys", "prompt", "entry"),
    [(["Call"], "Call the carer?", Call()), (["123", "Clear"], "Clear the message?", Edit(2, ""))],
)
def test_keys_with_consequences_are_confirmed(keys, prompt, entry):
    keyboard = keyboard_for(predicting=False, text="Hi")
    assert press(keyboard, *keys, "No", *keys) == []
    assert (keyboard.page.prompt, guarded(keyboard)) == (prompt, ["Yes"])
    keyboard.idle()
    assert press(keyboard, "Yes") == [Say("Yes")]
    assert press(keyboard, *keys, "Yes") == [entry]


def test_waking_takes_two_guarded_choices_in_different_places():
    keyboard = keyboard_for("german", predicting=False, text="Hallo")
    press(keyboard, "Schlafen")
    assert labels(keyboard) == guarded(keyboard) == ["Aufwachen"]
    wake = keyboard.page.grid.keys[0]
    press(keyboard, "Aufwachen")
    assert keyboard.asleep
    assert guarded(keyboard) == ["Ja"]
    assert keyboard.page.grid.keys[0].column != wake.column
    keyboard.idle()
    press(keyboard, "Aufwachen", "Nein")
    assert keyboard.asleep
    press(keyboard, "Aufwachen", "Ja")
    assert (keyboard.asleep, keyboard.text) == (False, "Hallo")


def test_a_full_draft_is_sent_and_its_last_word_carries_over():
    start = "a " * (LONGEST_DRAFT // 2 - 2)
    keyboard = keyboard_for(predicting=False, text=start + "wate")
    assert press(keyboard, "r") == [Edit(4, ""), Finish(), Edit(0, "water")]


def test_the_matrix_types_its_symbols_all_equally_likely():
    keyboard = Keyboard(load_layout("matrix"), None, text="A" * LONGEST_DRAFT)
    assert press(keyboard, "B", "7", confidence=0.5) == [Finish(), Edit(0, "B"), Edit(0, "7")]
    assert keyboard.page.prior == pytest.approx([1 / 36] * 36)


def test_keys_keep_their_places_and_a_floor_of_prior():
    keyboard = keyboard_for()
    for key in "qzxqj":
        press(keyboard, key)
        for shown, laid in zip(keyboard.page.grid.keys, keyboard.layout.grid.keys, strict=True):
            assert shown == laid or shown.kind == "word"
        assert min(p for p in keyboard.page.prior if p) >= FLOOR


def test_a_word_passed_over_is_offered_again_only_after_a_correction():
    keyboard = keyboard_for(text="I want ")
    offers = labels(keyboard, "word")
    assert "to" in offers
    assert chance(keyboard, "t") < chance(keyboard, "to") / 4
    press(keyboard, "t")
    assert not set(offers) & set(labels(keyboard, "word"))
    press(keyboard, "Delete")
    assert labels(keyboard, "word") == offers


@pytest.mark.parametrize(("key", "remedy"), [("x", "Delete"), ("to", "Undo"), ("123", "Back")])
def test_doubt_makes_the_remedy_likelier(key, remedy):
    sure, unsure = keyboard_for(text="I want "), keyboard_for(text="I want ")
    press(sure, key)
    press(unsure, key, confidence=0.7)
    assert chance(sure, remedy) < 0.05
    assert chance(unsure, remedy) > 0.29


@pytest.mark.parametrize(("key", "remedy"), [("s", "Delete"), ("to", "Undo")])
def test_what_was_taken_back_is_less_likely(key, remedy):
    keyboard = keyboard_for(text="I want ")
    before = chance(keyboard, key)
    press(keyboard, key, remedy)
    assert chance(keyboard, key) < before / 2


def test_a_question_is_expected_to_end_in_its_mark():
    question, statement = keyboard_for(text="Can you help me "), keyboard_for(text="I love you ")
    assert chance(question, "?") > 3 * chance(question, ".")
    assert chance(statement, ".") > 3 * chance(statement, "?")


def test_a_new_name_is_learned_without_its_corrected_typo():
    keyboard = keyboard_for(text="Ask Zbigq")
    type_out(keyboard, "ask zbigniew")
    press(keyboard, "Send")
    keyboard.idle()
    assert keyboard.take_learned() == ["Ask Zbigniew"]
    press(keyboard, "z")
    assert "Zbigniew" in labels(keyboard, "word")


def test_a_message_sent_by_mistake_is_not_learned():
    keyboard = keyboard_for(text="I wan")
    press(keyboard, "Send", "Undo")
    keyboard.idle()
    assert keyboard.take_learned() == []


def test_each_sentence_is_learned_once_whether_or_not_it_is_sent():
    keyboard = keyboard_for(text="Known before. ")
    type_out(keyboard, "known before. good morning. how was the night?")
    assert keyboard.take_learned() == ["Good morning."]
    press(keyboard, "Send", "Sleep")
    assert keyboard.take_learned() == ["How was the night?"]
    press(keyboard, "Wake", "Yes", "Undo", "Send", "Sleep")
    assert keyboard.take_learned() == []
