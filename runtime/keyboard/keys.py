"""What a key can do, and the words that the keyboard shows for it."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import NamedTuple

LONGEST_LABEL = 80


class Action(StrEnum):
    """Each value is the name that a layout file puts in [brackets]."""

    TYPE = "type"
    WORD = "word"
    DELETE = "delete"
    DELETE_WORD = "delete-word"
    UNDO = "undo"
    CAPITAL = "capital"
    CLEAR = "clear"
    SEND = "send"
    SAY = "say"
    PHRASE = "phrase"
    MORE = "more"
    PAGE = "page"
    BACK = "back"
    CALL = "call"
    SLEEP = "sleep"
    WAKE = "wake"
    CONFIRM = "confirm"


class Binding(NamedTuple):
    action: Action
    text: str = ""  # the symbol, word, phrase or page that it acts on


SPACE = Binding(Action.TYPE, " ")
DELETE = Binding(Action.DELETE)
UNDO = Binding(Action.UNDO)
BACK = Binding(Action.BACK)
WAKE = Binding(Action.WAKE)
CONFIRM = Binding(Action.CONFIRM)


@dataclass(frozen=True)
class Labels:
    space: str = "Space"
    delete: str = "Delete"
    delete_word: str = "Delete word"
    undo: str = "Undo"
    capital: str = "Capital"
    clear: str = "Clear"
    send: str = "Send"
    more: str = "More"
    back: str = "Back"
    call: str = "Call"
    sleep: str = "Sleep"
    wake: str = "Wake"
    yes: str = "Yes"
    no: str = "No"
    ask_call: str = "Call the carer?"
    ask_clear: str = "Clear the message?"
    ask_wake: str = "Wake up?"
    calibration: str = "Calibration"
    instruction: str = "Look at the marked key, and count in your head each time it flashes."
    count: str = "Count the flashes on"
    rest: str = "Rest your eyes. We go on in"

    def __post_init__(self) -> None:
        # A key without a label is never flashed: a blank `wake` would be sleep without end.
        for name, label in asdict(self).items():
            if not (label.strip() and label.isprintable() and len(label) <= LONGEST_LABEL):
                raise ValueError(f"{name} must be one line of 1 to {LONGEST_LABEL} characters")

    def of(self, binding: Binding) -> str:
        if binding == SPACE:
            return self.space
        return binding.text or getattr(self, binding.action.name.lower(), "")
