import os
import resource

import pytest

from facespell.runtime.errors import UserError
from facespell.runtime.storage.atomic import replace_file
from facespell.runtime.storage.text import KIB, read_text

TEXT = "Grüße für café\nzweite Zeile\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (path := tmp_path / "file").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(path, KIB) == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04 zipped", "office document"),
        (b"{\\rtf1 hello}", "rich text"),
        (b"some\x00 binary content", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (TEXT.encode() + b"caf\xe9", "mixed encodings at line 3"),
        ("спасибо".encode("cp1251"), "code page"),
        (b"x" * 2000, "limit of 1 KiB"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, content, message):
    (path := tmp_path / "file").write_bytes(content)
    with pytest.raises(UserError, match=message):
        read_text(path, KIB)


def test_a_pipe_is_refused_instead_of_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(UserError, match="not an ordinary file"):
        read_text(tmp_path / "pipe", KIB)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    replace_file(path := tmp_path / "file", b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            replace_file(path, bytes(2 * 10**7))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(each.read_bytes(), each.stat().st_mode & 0o777) for each in tmp_path.iterdir()] == [
        (b"old", 0o640)
    ]
