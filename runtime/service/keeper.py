"""Keeps the model, the learned words and the person's place on disk, whenever the disk allows."""

import logging
from collections import deque

from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.shelf import ModelShelf
from facespell.runtime.errors import UserError
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.language.store import WordStore
from facespell.runtime.service.place import load_place, save_place
from facespell.runtime.storage.state import StateFolder

_RETRY_S = 30
_LOOK_S = 2
_MOST_UNSAVED_TEXTS = 10_000
_UNSAVED = "The memory card is full or read-only. Spelling works, but what it learns is not saved."
_log = logging.getLogger(__name__)


class Keeper:
    def __init__(self, state: StateFolder, preset: str, language: str | None) -> None:
        self.shelf = ModelShelf(state.models / preset)
        self._words = WordStore(state.words)
        self.place = self._saved_place = load_place(state.place)
        self.problem = ""
        self.unsaved_models: list[Model] = []
        self.unsaved_texts: deque[str] = deque(maxlen=_MOST_UNSAVED_TEXTS)
        self._state = state
        self._language = language
        self._retry_at_s = self._look_at_s = 0.0

    def load_predictor(self) -> Predictor | None:
        if self._language is None:
            return None
        try:
            learned = self._words.load()
        except (OSError, UserError) as error:
            _log.warning("Predicting without the learned words: %s", error)
            return Predictor(self._language)
        return Predictor(self._language, learned)

    def changed_predictor(self, now_s: float) -> Predictor | None:
        """A new one, if `learn` has changed the words."""
        if now_s < self._look_at_s:
            return None
        self._look_at_s = now_s + _LOOK_S
        return self.load_predictor() if self._words.changed() else None

    def save(self, now_s: float) -> None:
        if self.problem and now_s < self._retry_at_s:
            return
        try:
            self._save()
            self.problem = ""
        except (OSError, UserError) as error:
            _log.warning("Could not save: %s", error)
            self.problem = _UNSAVED if isinstance(error, OSError) else str(error)
            self._retry_at_s = now_s + _RETRY_S
            del self.unsaved_models[1:-1]  # the first may be a calibration; the rest build on it

    def _save(self) -> None:
        if self.place != self._saved_place:
            save_place(self._state.place, self.place)
            self._saved_place = self.place
        while self.unsaved_models:
            self.shelf.store(self.unsaved_models[0])
            del self.unsaved_models[0]
        while self.unsaved_texts:
            self._words.add(self.unsaved_texts[0])
            self.unsaved_texts.popleft()
