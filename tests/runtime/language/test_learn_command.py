import pytest

from facespell.runtime.cli.learn import LIMIT_BYTES
from tests.support import facespell


@pytest.fixture
def learn(tmp_path):
    return lambda *words: facespell("learn", "--state", tmp_path / "state", "--json", *words)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_learn_list_forget_and_erase(tmp_path, learn, encoding):
    (letter := tmp_path / "letter.txt").write_text("Dear Zoë,\r\nZoë’s here, dear.", encoding)
    assert learn(letter).json == {"read": 5, "kept": 5, "different": 4}
    assert learn("--list").json["words"] == {"dear": 2, "here": 1, "zoë": 1, "zoë's": 1}
    assert learn("--forget", "Zoë").json == {"forgotten": 2}
    assert learn("--list").json["words"] == {"dear": 2, "here": 1}
    assert learn("--erase").code == 0
    assert learn("--list").json["words"] == {}


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "Give either"),
        (["--list", "--erase"], "Give either"),
        (["--forget", "two words"], "not a single word"),
        (["--forget", "never"], "not among the learned words"),
    ],
)
def test_a_bad_request_is_explained(learn, words, complaint):
    assert complaint in learn(*words).json["error"]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(b"123", "no words"), (b"%PDF-1.7", "a PDF"), (b"a" * LIMIT_BYTES, "8 MiB")],
    ids=["numbers", "pdf", "large"],
)
def test_one_bad_file_teaches_nothing(tmp_path, learn, content, complaint):
    (good := tmp_path / "good.txt").write_text("Hello there.")
    (bad := tmp_path / "bad.txt").write_bytes(content)
    assert complaint in learn(good, bad).json["error"]
    assert learn("--list").json["words"] == {}
