"""The phrases file: one whole message a line."""

from pathlib import Path

from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.keys import LONGEST_LABEL
from facespell.runtime.keyboard.layout import SHIPPED
from facespell.runtime.storage.text import KIB, read_text

LIMIT_BYTES = 64 * KIB
MOST_PHRASES = 120


def load_phrases(path: str | Path | None, language: str | None) -> tuple[str, ...]:
    """The file's phrases, or without one those that ship for the language."""
    if not (path or language):
        return ()
    path = Path(path or SHIPPED / f"phrases-{language}.txt")
    phrases = []
    for number, line in enumerate(read_text(path, LIMIT_BYTES).split("\n"), 1):
        phrase = "".join(filter(str.isprintable, " ".join(line.split()))).strip()
        if not phrase or phrase.startswith("#"):
            continue
        if len(phrase) > LONGEST_LABEL:
            raise UserError(
                f"{path}: line {number} is over {LONGEST_LABEL} characters; shorten it."
            )
        phrases.append(phrase)
    distinct = tuple(dict.fromkeys(phrases))
    if len(distinct) > MOST_PHRASES:
        raise UserError(f"{path} holds {len(distinct)} phrases; keep to {MOST_PHRASES}.")
    return distinct
