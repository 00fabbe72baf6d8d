from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.keyboard.phrases import load_phrases
from facespell.runtime.keyboard.typist import next_cell
from facespell.runtime.language.predictor import Predictor


def keyboard_for(name="english", predicting=True, **state):
    layout = load_layout(name)
    predictor = Predictor(layout.language) if predicting else None
    return Keyboard(layout, predictor, load_phrases(None, layout.language), **state)


def labels(keyboard, kind=None):
    return [key.label for key in keyboard.page.grid.keys if kind in (None, key.kind)]


def chance(keyboard, label):
    return keyboard.page.prior[labels(keyboard).index(label)]


def press(keyboard, *keys, confidence=1.0):
    """Press keys by their labels, and return all the entries."""
    entries = []
    for label in keys:
        entries += keyboard.press(labels(keyboard).index(label), confidence)
    return entries


def type_out(keyboard, wanted):
    """Let the ideal typist finish, and count their presses."""
    for presses in range(4 * len(wanted) + 20):
        if (cell := next_cell(keyboard, wanted)) is None:
            return presses
        keyboard.press(cell)
    raise AssertionError("the typist went round in circles")
