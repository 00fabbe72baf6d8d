import numpy as np
import pytest

from facespell.display.scene import Button
from facespell.firmware_bridge.amplifiers.signal import Block, Montage
from facespell.firmware_bridge.links.entries import Call, Edit
from facespell.runtime.decoding.jobs import Adapt, Trained
from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.keys import DELETE, Action, Binding
from facespell.runtime.keyboard.typist import cell_for, cell_towards, next_cell
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.speller.outputs import Adopted, SelectionEnded
from tests.emulators.scores import Bench, DrawnModel, gaussian
from tests.runtime.paradigms.test_schedule import shortest_four_s

CLEAR = gaussian(6)


def types(bench, text):
    bench.attend(lambda: next_cell(bench.keyboard, text))
    return bench.run(lambda: bench.keyboard.text.lower() == text, 60 * len(text))


def outputs_of(bench, kind):
    return [output for output in bench.outputs if isinstance(output, kind)]


def test_it_checks_the_signal_and_then_types_what_is_attended():
    bench = Bench(gaussian(2))
    bench.step()
    assert bench.speller.mode == "checking"
    assert types(bench, "yes")
    assert bench.speller.scene.text == "Yes"
    assert bench.speller.scene.grid.keys[bench.speller.scene.chosen].label.lower() == "s"


@pytest.mark.parametrize("preset", ["everyday", "classic", "self-face"])
def test_no_cell_flashes_four_times_in_a_second_across_selections(preset):
    bench = Bench(gaussian(3), load_preset(preset, {"flashing": {"soa_ms": 100, "on_ms": 50}}))
    assert types(bench, "aaaaaa")
    assert shortest_four_s((shown.onset_s, shown.flash.cells) for shown in bench.shown) > 1


def test_an_idle_person_types_nothing_falls_asleep_and_wakes_by_two_choices():
    bench = Bench(gaussian(2), sleep_after_s=120)
    assert bench.run(lambda: bench.speller.mode == "asleep", 200)
    assert bench.now_s > 120
    assert not bench.run(lambda: bench.speller.mode != "asleep", 300)
    assert bench.speller.scene.dim
    assert not outputs_of(bench, Edit)
    bench.attend(lambda: next_cell(bench.keyboard, "a"))
    assert bench.run(lambda: bench.keyboard.asking is Action.WAKE)
    assert bench.speller.mode == "asleep"
    assert types(bench, "a")
    assert not bench.speller.scene.dim


def test_a_call_goes_out_only_once_confirmed():
    bench = Bench(CLEAR)
    keyboard = bench.keyboard
    bench.attend(lambda: cell_towards(keyboard, Binding(Action.CALL)))
    assert bench.run(lambda: keyboard.asking)
    assert not outputs_of(bench, Call)
    assert bench.run(lambda: outputs_of(bench, Call))


def test_losing_the_amplifier_abandons_the_selection_and_keeps_the_text():
    bench = Bench(CLEAR)
    assert types(bench, "h")
    bench.attend(lambda: next_cell(bench.keyboard, "hi"))
    flashes = len(bench.shown)
    bench.run(lambda: len(bench.shown) == flashes + 2)
    bench.streaming = False
    assert bench.run(lambda: bench.speller.mode == "waiting", 2)
    flashes = len(bench.shown)
    bench.run(limit_s=30)
    assert (bench.speller.scene.text, len(bench.shown)) == ("H", flashes)
    bench.streaming = True
    assert bench.run(lambda: len(bench.shown) > flashes, 5)
    assert types(bench, "hi")


def test_the_switch_skips_the_check_pauses_resumes_and_calibrates():
    bench, modes = Bench(CLEAR), []
    bench.step()
    for held in (False, False, False, True, False, True):
        bench.speller.press(Button(held))
        bench.step()
        modes.append(bench.speller.mode)
    assert modes == ["spelling", "paused", "spelling", "checking", "calibrating", "spelling"]


def test_copy_spelling_scores_as_the_papers_do():
    bench = Bench(CLEAR, "red-face", copy="Hi 42")
    assert bench.run(lambda: bench.speller.copying.result)
    result = bench.speller.copying.result
    assert (result.typed, result.accuracy, result.mean_trials) == ("HI42", 1, 2)
    assert result.bit_rate == pytest.approx(5.17 * 60 / 6, abs=0.01)
    assert result.bit_rate_with_pauses == pytest.approx(5.17 * 60 / 8.5, abs=0.01)
    assert [end.selection.target for end in outputs_of(bench, SelectionEnded)][:2] == [7, 8]
    assert not outputs_of(bench, Edit)


def test_a_text_that_cannot_be_copied_is_refused():
    with pytest.raises(UserError, match="no '!'"):
        Bench(CLEAR, "red-face", copy="hi!")


def test_it_learns_only_from_choices_left_standing():
    bench = Bench(CLEAR, keep_learning=True)
    wrong = cell_for(bench.keyboard, Binding(Action.TYPE, "q"))
    assert types(bench, "aaaaaq")
    assert types(bench, "a" * 30)
    (job,) = outputs_of(bench, Adapt)
    assert wrong not in [example.target for example in job.examples]
    learned = DrawnModel(bench.model.features)
    learned.drawn = bench.model.drawn
    bench.speller.trained(Trained(learned, False, ""))
    assert types(bench, "a" * 32)
    assert outputs_of(bench, Adopted) == [Adopted(learned)]


def test_many_corrections_bring_the_advice_to_calibrate():
    bench = Bench(CLEAR)
    assert types(bench, "well")
    assert not bench.speller.scene.notices
    key = Binding(Action.TYPE, "x")
    bench.attend(lambda: cell_for(bench.keyboard, DELETE if "x" in bench.keyboard.text else key))
    assert bench.run(lambda: bench.speller.scene.notices)
    assert "calibrate again" in bench.speller.scene.notices[0]


def test_the_switch_wakes_a_sleeping_speller():
    bench = Bench(CLEAR)
    bench.keyboard.sleep()
    assert bench.run(lambda: bench.speller.mode == "asleep")
    bench.speller.press(Button(held=False))
    assert types(bench, "a")


def test_the_last_guard_holds_back_a_setting_that_is_too_fast():
    bench = Bench(CLEAR, "mismatch-face")
    assert types(bench, "ab")
    assert shortest_four_s((shown.onset_s, {"every key"}) for shown in bench.shown) > 1


def test_bad_electrodes_never_keep_a_person_with_a_model_from_the_keyboard():
    bench = Bench(CLEAR)
    bench.gain = 0
    assert bench.run(lambda: bench.speller.mode == "spelling", 15)
    assert "Poor signal at Cz" in bench.speller.scene.notices[0]
    bench.speller.press(Button(held=True))
    assert not bench.run(lambda: bench.speller.mode == "calibrating", 200)
    assert bench.speller.mode == "spelling"


def test_a_signal_that_the_kernel_cannot_take_is_named_on_the_screen():
    speller = Bench(CLEAR).speller
    montage = Montage(250, tuple(f"E{number}" for number in range(70)))
    speller.feed(Block(montage, np.zeros((10, 70)), 0, 0.004))
    speller.tick(0.04)
    assert speller.mode == "waiting"
    assert "64 channels" in speller.scene.notices[0]
