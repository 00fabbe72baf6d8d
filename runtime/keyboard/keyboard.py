"""The keyboard as a state machine: presses go in, entries for the links come out."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase

from facespell.firmware_bridge.links.entries import Call, Entry, Finish, Say
from facespell.runtime.keyboard.draft import Draft, Editor, edits_between, split_overflow
from facespell.runtime.keyboard.keys import BACK, DELETE, UNDO, Action, Binding
from facespell.runtime.keyboard.layout import Layout
from facespell.runtime.keyboard.pages import Page, fill, question_page, sleeping_page
from facespell.runtime.keyboard.prior import (
    Doubt,
    control_odds,
    doubt_after,
    page_odds,
    text_odds,
    weigh,
)
from facespell.runtime.keyboard.settling import Settling
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.language.words import split_last_word

LONGEST_DRAFT = 500  # characters; a longer message is sent in parts
UNDO_STEPS = 50


@dataclass(frozen=True)
class _Step:
    before: Draft
    binding: Binding
    doubt: Doubt
    sent: bool


class Keyboard:
    def __init__(
        self,
        layout: Layout,
        predictor: Predictor | None,
        phrases: Sequence[str] = (),
        *,
        text: str = "",
        asleep: bool = False,
    ) -> None:
        self.layout = layout
        self.draft = Draft(text, soft_space=text.endswith(" "))
        self.asleep = asleep  # until waking is confirmed
        self.page_name = layout.home
        self.asking: Action | None = None  # what awaits confirmation
        self.corrected = False  # the last press took back the one before
        self._phrases = tuple(phrases)
        self._phrase_turn = 0
        self._steps: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._doubt = Doubt()
        self._last: Binding | None = None
        self._settling = Settling(text)
        self._learned: list[str] = []
        self._page: Page | None = None
        self.use_predictor(predictor)

    @property
    def text(self) -> str:
        return self.draft.text

    @property
    def page(self) -> Page:
        if self._page is None:
            self._page = self._lay_out()
        return self._page

    def use_predictor(self, predictor: Predictor | None) -> None:
        """Call between selections: the words on offer may change."""
        self._predictor = predictor if self.layout.language else None
        self._editor = Editor(bool(self.layout.language), predictor.cased if predictor else str)
        self._page = None

    def press(self, cell: int, confidence: float = 1.0) -> list[Entry]:
        bindings = self.page.bindings
        if not 0 <= cell < len(bindings) or (binding := bindings[cell]) is None:
            return []
        chance = 1 - min(1.0, max(0.0, confidence))
        self.corrected, self._doubt = False, Doubt()
        entries = self._answer(binding) if self.asking else self._act(binding, chance)
        self._last, self._page = binding, None
        self._learn(self._settling.review(self.text))
        return entries

    def preview(self, binding: Binding) -> Draft:
        """The draft as that key would leave it."""
        if binding == UNDO:
            return self._steps[-1].before if self._steps else self.draft
        return self._editor.apply(self.draft, binding)

    def sleep(self) -> None:
        self.asleep = True
        self._go_home()
        self.idle()

    def wake(self) -> None:
        self.asleep = False
        self._go_home()

    def idle(self) -> None:
        """Nothing was chosen: a confirmation lapses, and finished text stands as it is."""
        if self.asking:
            self._go_home()
        self._learn(self._settling.review(self.text, resting=True))

    def take_learned(self) -> list[str]:
        """Text to store, which the predictor already knows."""
        learned, self._learned = self._learned, []
        return learned

    def _act(self, binding: Binding, chance: float) -> list[Entry]:
        match binding.action:
            case Action.WAKE | Action.CALL | Action.CLEAR:
                self.asking = binding.action
            case Action.SLEEP:
                self.sleep()
            case Action.PAGE:
                self.page_name, self._phrase_turn = binding.text, 0
                self._doubt = Doubt(chance, BACK)
            case Action.MORE:
                self._phrase_turn += 1
            case Action.BACK:
                self.corrected = self._last == Binding(Action.PAGE, self.page_name)
                self._go_home()
            case Action.SAY | Action.PHRASE:
                self._go_home()
                return [Say(binding.text)]
            case _:
                return self._edit(binding, chance)
        return []

    def _answer(self, binding: Binding) -> list[Entry]:
        question = self.asking
        self._go_home()
        if binding == BACK:
            self.corrected = True
        elif question is Action.WAKE:
            self.wake()
        elif question is Action.CALL:
            return [Call()]
        else:
            return self._edit(Binding(Action.CLEAR), 0.0)
        return []

    def _edit(self, binding: Binding, chance: float) -> list[Entry]:
        offered = {each.text.lower() for each in self.page.bindings if each and _is_word(each)}
        old, new = self.draft, self.preview(binding)
        if not (binding.text.isdigit() or binding == DELETE):  # a number may go on
            self._go_home()
        if binding == UNDO or (binding == DELETE and self._deletes_last_step()):
            return self._take_back(chance)
        if new == old:
            return []
        if binding.action is Action.TYPE and split_last_word(new.text)[1]:
            new = replace(new, passed=new.passed | offered)
        entries: list[Entry] = [*edits_between(old.text, new.text)]
        sent = ""
        if binding.action is Action.SEND:
            sent, entries = old.text, [Finish()]
        elif len(new.text) > max(LONGEST_DRAFT, len(old.text)):
            sent, rest = split_overflow(new.text, LONGEST_DRAFT)
            new = replace(new, text=rest)
            entries = [*edits_between(old.text, sent), Finish(), *edits_between("", rest)]
        if sent:
            self._learn(self._settling.send(sent))
        self._doubt = doubt_after(binding, chance, old.text, new.text)
        self._steps.append(_Step(old, binding, self._doubt, bool(sent)))
        self.draft = new
        return entries

    def _deletes_last_step(self) -> bool:
        return bool(self._steps) and self._steps[-1].doubt.remedy == DELETE

    def _take_back(self, chance: float) -> list[Entry]:
        if not self._steps:
            return []
        step = self._steps.pop()
        if step.sent:
            self._settling.unsend(step.before.text)
        self.corrected = self._last == step.binding
        # Either this press was the mistake, or the step before that one may be wrong as well.
        earlier = self._steps[-1].doubt if self._steps else Doubt()
        likelier = Doubt(chance, step.binding) if chance > earlier.chance else earlier
        self._doubt = replace(likelier, rejected=step.binding)
        old, self.draft = self.draft, step.before
        return [*edits_between(old.text, self.text)]

    def _go_home(self) -> None:
        self.page_name, self.asking, self._page = self.layout.home, None, None

    def _learn(self, sentences: list[str]) -> None:
        if self._predictor:
            for sentence in sentences:
                self._predictor.learn(sentence)
            self._learned += sentences

    def _lay_out(self) -> Page:
        if self.asking:
            return question_page(self.layout.labels, self.asking)
        if self.asleep:
            return sleeping_page(self.layout.labels)
        sheet = self.layout.sheets[self.page_name]
        odds = self._text_odds(sheet.count(Action.WORD))
        words = [binding.text for binding in odds if _is_word(binding)]
        grid, bindings = fill(sheet, words, self._phrases, self._phrase_turn)
        if self.layout.language and self.page_name == self.layout.home:
            odds |= control_odds(bindings, self.draft)
            odds |= page_odds(self.layout, odds)
            return Page(grid, bindings, weigh(bindings, odds, self._doubt))
        return Page(grid, bindings, weigh(bindings, None, self._doubt))

    def _text_odds(self, offers: int) -> dict[Binding, float]:
        if not self._predictor:
            letters = dict.fromkeys(ascii_lowercase, 0.8 / len(ascii_lowercase))
            return text_odds(self.draft, letters | {" ": 0.2}, {}, None)
        forecast = self._predictor.predict(self.text, offers, self.draft.passed)
        words = {self._editor.offer(self.text, word): p for word, p in forecast.words.items()}
        return text_odds(self.draft, forecast.letters, words, self._predictor.marks(self.text))


def _is_word(binding: Binding) -> bool:
    return binding.action is Action.WORD
