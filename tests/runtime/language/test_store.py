from concurrent.futures import ThreadPoolExecutor

import pytest

from facespell.runtime.errors import UserError
from facespell.runtime.language.store import FULL_BYTES, WordStore


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "words"


def test_sentences_come_back_in_order_from_a_private_file(folder):
    assert WordStore(folder).load() == []
    WordStore(folder).add("Grüß dich, Jörg! Call 555 1234.")
    WordStore(folder).add("Bye")
    assert WordStore(folder).load() == ["Grüß dich Jörg!", "Call.", "Bye"]
    assert (folder / "sentences.txt").stat().st_mode & 0o777 == 0o640


def test_only_another_writer_counts_as_a_change(folder):
    daemon, command = WordStore(folder), WordStore(folder)
    daemon.add("one")
    assert not daemon.changed()
    command.add("two")
    daemon.add("three")
    assert daemon.changed()
    daemon.load()
    assert not daemon.changed()
    command.erase()
    assert daemon.changed()


def test_nothing_is_lost_while_another_writer_rewrites_the_file(folder):
    def write(name):
        store = WordStore(folder)
        for _ in range(15):
            store.add(f"{name} secret")
            store.forget("secret")

    with ThreadPoolExecutor() as pool:
        list(pool.map(write, ["one", "two", "three"]))
    assert WordStore(folder).counts() == {"one": 15, "two": 15, "three": 15}


def test_damage_costs_only_the_words_that_were_hit(folder):
    store, path = WordStore(folder), folder / "sentences.txt"
    store.add("Good morning dear. How are you? See you tomorrow")
    damaged = path.read_bytes().replace(b"orni", b"\xff\0\0\0").replace(b"version", b"\0" * 7)
    path.write_bytes(damaged[:-4])
    store.add("Bye.")
    assert store.load() == ["Good dear.", "How are you?", "See you", "Bye."]


def test_forgetting_leaves_no_trace_in_the_folder(folder):
    store = WordStore(folder)
    store.add("Zbigniew! Is that zbigniew’s hat?")
    (folder / ".sentences.txt.cut.tmp").write_text("Zbigniew")
    assert store.forget("ZBIGNIEW") == 2
    assert store.load() == ["Is that hat?"]
    assert not any(b"bigniew" in path.read_bytes() for path in folder.iterdir())


def test_a_full_store_keeps_new_text_and_old_rare_words(folder):
    store = WordStore(folder)
    store.add("Ask Zbigniew.")
    store.add("the same old words again and again " * 40_000)
    store.add("The end.")
    assert (folder / "sentences.txt").stat().st_size <= FULL_BYTES
    sentences = store.load()
    assert (sentences[0], sentences[-1]) == ("Ask Zbigniew.", "The end.")


def test_a_newer_format_is_refused_and_left_alone(folder):
    folder.mkdir()
    (path := folder / "sentences.txt").write_text(content := "# facespell words, version 2\nhi\n")
    store = WordStore(folder)
    for action in (store.load, lambda: store.add("hello"), lambda: store.forget("hi")):
        with pytest.raises(UserError, match="version 2"):
            action()
    assert path.read_text() == content
