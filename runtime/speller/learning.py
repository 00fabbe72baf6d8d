"""What the person's corrections tell: which choices to learn from, and when to calibrate again."""

from collections import deque

from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.jobs import Adapt
from facespell.runtime.speller.bedside import Bedside, Ticket

_STANDING_AFTER = 3  # later choices, none of them a correction
_BATCH = 20
_RECENT = 30
_TOO_MANY_CORRECTIONS = 8  # among the recent choices


class Learning:
    def __init__(self, bedside: Bedside) -> None:
        self._bedside = bedside
        self._unconfirmed: deque[Example] = deque()
        self._standing: list[Example] = []
        self._corrections: deque[bool] = deque(maxlen=_RECENT)
        self._ticket = Ticket()

    @property
    def accuracy_has_fallen(self) -> bool:
        return self._bedside.rule.struggling or sum(self._corrections) >= _TOO_MANY_CORRECTIONS

    def note(self, example: Example, *, corrected: bool) -> None:
        bedside = self._bedside
        self._corrections.append(corrected)
        # The papers' presets stay as they were published, and so frozen.
        if not bedside.options.keep_learning or bedside.preset.features.classifier == "blda":
            return
        if corrected:
            self._unconfirmed.clear()
            return
        self._unconfirmed.append(example)
        if len(self._unconfirmed) > _STANDING_AFTER:
            self._standing.append(self._unconfirmed.popleft())
        if len(self._standing) >= _BATCH and bedside.model:
            self._ticket = bedside.submit(Adapt(bedside.model, tuple(self._standing)))
            self._standing = []

    def collect(self) -> None:
        """Between selections, take up the model that learning has made."""
        if (trained := self._ticket.result) is not None:
            self._ticket = Ticket()
            if trained.model:
                self._bedside.adopt(trained.model)
