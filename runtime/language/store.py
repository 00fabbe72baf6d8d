"""The person's sentences on disk: a text file that is appended to, and thinned when it is full."""

import fcntl
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from facespell.runtime.errors import UserError
from facespell.runtime.language.words import ENDINGS, WORD, plain_sentences, straighten, words_of
from facespell.runtime.storage.atomic import PRIVATE_FOLDER, replace_file
from facespell.runtime.storage.text import KIB

VERSION = 1
FULL_BYTES = 768 * KIB
_RECENT_BYTES = 512 * KIB  # thinning keeps this much of the newest text,
_OLDER_BYTES = 128 * KIB  # and this much of what holds a word that would otherwise be lost

_HEADER = f"# facespell words, version {VERSION}"
_ANY_HEADER = re.compile(rb"# facespell words, version (\d{1,9})\b")
_SENTENCE = re.compile(rf"{WORD.pattern}(?: {WORD.pattern})*+[{ENDINGS}]?")


class WordStore:
    """Writers take turns by a lock on the folder. A disk that refuses raises OSError."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path = folder / "sentences.txt"
        self._seen = self._stamp()

    def load(self) -> list[str]:
        """Plain sentences, oldest first."""
        self._seen = self._stamp()
        return self._read()

    def changed(self) -> bool:
        """Whether someone else has written since the last `load`."""
        return self._stamp() != self._seen

    def add(self, text: str) -> None:
        """Learn `text`, which is on disk when this returns."""
        if not (sentences := plain_sentences(text)):
            return
        lines = _lines(sentences)
        with self._writing():
            if not self._append(lines):
                kept = self._read() + sentences
                self._replace(_thin(kept) if len(_lines([_HEADER, *kept])) > FULL_BYTES else kept)

    def counts(self) -> Counter[str]:
        return Counter(word.lower() for line in self._read() for word in _words(line))

    def forget(self, word: str) -> int:
        """Remove every use of `word` and of its possessive, and count them."""
        word, uses, kept = straighten(word).lower(), 0, []
        with self._writing():
            for sentence in self._read():
                words = _words(sentence)
                others = [each for each in words if each.lower() not in (word, f"{word}'s")]
                uses += len(words) - len(others)
                if others:
                    kept.append(" ".join(others) + sentence[len(sentence.rstrip(ENDINGS)) :])
            self._replace(kept)
        return uses

    def erase(self) -> None:
        with self._writing():
            self._replace([])

    def _read(self) -> list[str]:
        """A damaged line costs only the word that was hit; an unfinished one, its last word."""
        try:
            with self._path.open("rb") as file:
                self._check_version(file.readline(80))
                file.seek(max(0, self._path.stat().st_size - FULL_BYTES))
                *lines, torn = file.read(FULL_BYTES).decode(errors="replace").split("\n")
        except FileNotFoundError:
            return []
        sentences = []
        for line in [*lines, torn.rpartition(" ")[0]]:
            if _SENTENCE.fullmatch(line):
                sentences.append(line)
            elif not line.startswith("#"):
                sentences += plain_sentences(" ".join(filter(_is_whole, line.split())))
        return sentences

    def _check_version(self, first_line: bytes) -> None:
        if (header := _ANY_HEADER.match(first_line)) and int(header[1]) > VERSION:
            raise UserError(
                f"{self._path} is of version {int(header[1])}, from a newer facespell; "
                "update facespell, or erase it with `facespell learn --erase`."
            )

    def _append(self, lines: bytes) -> bool:
        """False if the file must be replaced: it is missing, full, torn or another user's."""
        if not os.access(self._path, os.W_OK):
            return False
        with self._path.open("r+b") as file:
            self._check_version(file.readline(80))
            size = file.seek(0, os.SEEK_END)
            if not 0 < size <= FULL_BYTES - len(lines):
                return False
            if os.pread(file.fileno(), 1, size - 1) != b"\n":
                return False
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())
        return True

    def _replace(self, sentences: list[str]) -> None:
        # What a power cut left half written may hold words that are now to be forgotten.
        for leftover in self._folder.glob(f".{self._path.name}.*.tmp"):
            leftover.unlink()
        replace_file(self._path, _lines([_HEADER, *sentences]))
        if os.geteuid() == 0:  # `sudo facespell learn` must not lock the daemon out
            owner = self._folder.parent.stat()
            for path in (self._folder, self._path):
                os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        lock = os.open(self._folder, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            up_to_date = not self.changed()
            yield
            if up_to_date:
                self._seen = self._stamp()
        finally:
            os.close(lock)

    def _stamp(self) -> tuple[int, ...]:
        try:
            status = self._path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns


def _lines(sentences: list[str]) -> bytes:
    return "".join(f"{sentence}\n" for sentence in sentences).encode()


def _words(sentence: str) -> list[str]:
    return sentence.rstrip(ENDINGS).split()


def _is_whole(word: str) -> bool:
    return words_of(word) == _words(word)


def _thin(sentences: list[str]) -> list[str]:
    kept: list[str] = []
    known: set[str] = set()
    size = 0
    for sentence in reversed(sentences):
        words = _words(sentence.lower())
        if size < _RECENT_BYTES or not known.issuperset(words):
            size += len(sentence.encode()) + 1
            if size > _RECENT_BYTES + _OLDER_BYTES:
                break
            kept.append(sentence)
            known.update(words)
    return kept[::-1]
