import string
import unicodedata

import pytest

from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.layout import SHIPPED, load_layout
from facespell.runtime.keyboard.phrases import load_phrases


def page(name, *rows):
    return f'[[page]]\nname = "{name}"\nrows = {list(rows)}\n'


def test_the_papers_layouts():
    matrix, twelve = load_layout("matrix").grid, load_layout(" Twelve").grid
    assert (matrix.rows, matrix.columns, twelve.rows, twelve.columns) == (6, 6, 3, 4)
    assert "".join(key.label for key in matrix.keys) == string.ascii_uppercase + string.digits
    assert [(key.row, key.column) for key in matrix.keys] == [divmod(n, 6) for n in range(36)]


@pytest.mark.parametrize(("name", "own"), [("english", "'"), ("german", "äöüß")])
def test_every_letter_and_digit_has_a_key(name, own):
    layout = load_layout(name)
    assert set(string.ascii_lowercase + string.digits + own + " .,?!") <= set(layout.symbols)
    assert len(layout.grid.keys) <= 50


def test_widths_gaps_and_brackets_as_symbols(tmp_path):
    (path := tmp_path / "own.toml").write_text(page("A", "[ ] * [gap]*2 [Say Good night]*3 x*2"))
    places = [(key.label, key.column, key.span) for key in load_layout(path).grid.keys]
    assert places == [("[", 0, 1), ("]", 1, 1), ("*", 2, 1), ("Good night", 5, 3), ("x", 8, 2)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_layout_as_windows_saves_it(tmp_path, encoding):
    text = (SHIPPED / "german.toml").read_text("utf-8")
    (path := tmp_path / "own.toml").write_text(text, encoding, newline="\r\n")
    assert load_layout(path) == load_layout("german")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (page("A", "a [page B]") + page("B", "b"), "page 'B' has no way back"),
        (page("A", "a") + page("B", "[back]"), "no key opens page 'B'"),
        (page("A", "a [page C]"), r"\[page C\] opens no page"),
        (page("A", "a [sleep]") + '[labels]\nwake = " "', "wake must be one line"),
        (page("A", "a") + '[labels]\nwak = "Up"', "did you mean 'wake'"),
        ('language = "en"\n' + page("A", "a"), r"add a \[delete\] key"),
        ('language = "fr"\n' + page("A", "a"), "language cannot be 'fr'"),
        (page("A", "a [word]"), "need a language"),
        (page("A", "a [phrase]"), r"add a \[more\] key"),
        (page("A", "[phrase] [more]"), "nothing to choose"),
        (page("A", "a", "[delte]"), "on page 'A', row 2, .*did you mean 'delete'"),
        (page("A", "ab"), "'ab' is no key"),
        (page("A", "a*0"), "is no key"),
        (page("A", "[say]"), r"write \[say TEXT\]"),
        (page("A", "[delete word]"), "hyphen"),
        (page("A", "a*13"), "row 1 is wider"),
        (page("A", *"abcdefghijk"), "11 rows"),
        (page("A", *["a b c d e f g"] * 10), "70 keys"),
        (page("A"), "nothing to choose"),
        (page("A", "a") * 2, "two pages are named"),
        ("page = []", "0 pages"),
        ("version = 2\n" + page("A", "a"), "update facespell"),
        ("[[page]]\nname = “A”", "line 2.*straight quotes"),
    ],
)
def test_a_bad_layout_is_refused_with_its_place(tmp_path, content, complaint):
    (path := tmp_path / "own.toml").write_text(content)
    with pytest.raises(UserError, match=f"own.toml.*{complaint}"):
        load_layout(path)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(UserError, match="did you mean 'german'"):
        load_layout("germn")


def test_phrases_as_people_save_them(tmp_path):
    text = "# note\r\n  Mir ist   übel.\t\r\n\r\nDanke\u200b\r\nDanke"
    (path := tmp_path / "phrases.txt").write_text(unicodedata.normalize("NFD", text), "utf-16")
    assert load_phrases(path, "de") == ("Mir ist übel.", "Danke")
    assert load_phrases(None, None) == ()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [("Hi\n" + "x" * 81, "line 2"), ("\n".join(map(str, range(121))), "121 phrases")],
)
def test_too_much_in_a_phrases_file(tmp_path, content, complaint):
    (path := tmp_path / "phrases.txt").write_text(content)
    with pytest.raises(UserError, match=complaint):
        load_phrases(path, "en")
