"""Which of the typed text is learned, and when: only once a mistake in it would have been seen."""

from facespell.runtime.language.words import sentences

_SETTLED_CHARACTERS = 10  # typed after a sentence


class Settling:
    def __init__(self, text: str) -> None:
        self._sent = ""  # not learned yet, because Send itself may have been the mistake
        self._taught = set(sentences(text)[:-1])  # of the current message

    def send(self, text: str) -> list[str]:
        due = self._finish()
        self._sent = text
        return due

    def unsend(self, text: str) -> None:
        if self._sent != text:
            self._taught = set(sentences(text))
        self._sent = ""

    def review(self, text: str, *, resting: bool = False) -> list[str]:
        """The sentences that have settled since the last review."""
        settled = len(text) - (0 if resting else _SETTLED_CHARACTERS)
        if settled < 0:
            return []
        return self._finish() + self._new(sentences(text[:settled])[:-1])

    def _finish(self) -> list[str]:
        if not self._sent:
            return []
        due = self._new(sentences(self._sent))
        self._sent, self._taught = "", set()
        return due

    def _new(self, candidates: list[str]) -> list[str]:
        due = [each.strip() for each in candidates if each.strip() and each not in self._taught]
        self._taught.update(candidates)
        return due
