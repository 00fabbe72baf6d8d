"""The one place where a file that a person saved becomes text."""

import codecs
import re
import stat
import unicodedata
from pathlib import Path

from facespell.runtime.errors import UserError

KIB = 1024
MIB = 1024 * KIB

# UTF-32 comes first because its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_ALPHABET = re.compile(rb"[\xb0-\xff]{4}")  # no Western word has four accents in a row
_DOCUMENTS = {
    b"PK\x03\x04": "an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
    b"\xff\xd8\xff": "a picture",
    b"\x89PNG": "a picture",
}


def check_file(path: Path, limit_bytes: int) -> int:
    """The size of a regular file, refusing one that is missing or past the limit."""
    try:
        status = path.stat()
    except (FileNotFoundError, ValueError):
        raise UserError(f"{path} does not exist; check the name.") from None
    if not stat.S_ISREG(status.st_mode):
        raise UserError(f"{path} is not an ordinary file; name a file.")
    if status.st_size > limit_bytes:
        limit = f"{limit_bytes // MIB} MiB" if limit_bytes >= MIB else f"{limit_bytes // KIB} KiB"
        raise UserError(f"{path} is larger than the limit of {limit}; use a smaller file.")
    return status.st_size


def read_text(path: Path, limit_bytes: int) -> str:
    """The file's text, with Unix line ends and composed accents, however it was saved."""
    check_file(path, limit_bytes)
    content = path.read_bytes()
    for magic, kind in _DOCUMENTS.items():
        if content.startswith(magic):
            raise UserError(f"{path} is {kind}; use a plain text file.")
    if (encoding := _encoding(content)) == "cp1252" and _OTHER_ALPHABET.search(content):
        raise UserError(f"{path} is in a code page that it does not name; save it as UTF-8.")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(
            f"{path} is cut short, damaged or in mixed encodings at line {line}; save it as UTF-8."
        ) from None
    if "\0" in text:
        raise UserError(f"{path} is not a text file; save it as UTF-8 text.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    return unicodedata.normalize("NFC", text)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:KIB]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    # A code page forms UTF-8's sequences only by rare chance, so a file that has them is UTF-8.
    valid = content.decode("utf-8", "ignore")
    stray = len(content) - len(valid.encode())
    formed = len(valid) - len(valid.encode("ascii", "ignore"))
    return "cp1252" if stray > formed else "utf-8"
