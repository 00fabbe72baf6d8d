import errno
import gc
import os
import shutil
import sys
import threading

import pytest

from facespell.firmware_bridge.links import outbox as outbox_module
from facespell.firmware_bridge.links import places, segments
from facespell.firmware_bridge.links.entries import Call, Edit, Finish, LinkError, Say
from facespell.firmware_bridge.links.journal import Place
from facespell.firmware_bridge.links.outbox import Outbox
from tests.firmware_bridge.links.conftest import until


@pytest.fixture(autouse=True)
def _small_files_and_no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT_BYTES", 1000)
    monkeypatch.setattr(os, "fdatasync", lambda _: None)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def take(outbox, link):
    """Deliver all that waits for a link."""
    while records := outbox.records_after(outbox.place(link).seq):
        outbox.advance(Place(link, records[-1].seq))
        yield from records


def messages(outbox, link):
    return [record.message for record in take(outbox, link) if record.message]


def test_the_draft_and_the_last_message_come_back(tmp_path):
    with Outbox(tmp_path) as outbox:
        for entry in (Edit(9, "Hi"), Finish(), Edit(0, "ab\n😀"), Say("Yes"), Call(), Edit(1, "c")):
            outbox.append(entry)
    with Outbox(tmp_path) as outbox:
        assert (outbox.draft, outbox.last_sent) == ("ab\nc", "Yes")
    assert {path.stat().st_mode & 0o777 for path in tmp_path.glob("*.log")} == {0o640}


def test_every_append_is_synced_after_it_is_written(outbox, monkeypatch):
    synced_sizes = []
    monkeypatch.setattr(os, "fdatasync", lambda fd: synced_sizes.append(os.fstat(fd).st_size))
    for _ in range(3):
        outbox.append(Edit(0, "a"))
    assert 0 < synced_sizes[0] < synced_sizes[1] < synced_sizes[2]


@pytest.mark.parametrize("entry", [Say("x" * 4097), Edit(0, "x" * 4096)])
def test_too_long_a_message_is_refused_and_changes_nothing(outbox, entry):
    outbox.append(Edit(0, "a"))
    with pytest.raises(LinkError, match="at most 4096"):
        outbox.append(entry)
    assert outbox.draft == "a"


def test_bytes_that_are_not_text_do_not_break_it(outbox):
    outbox.append(Say(os.fsdecode(b"caf\xe9")))
    assert outbox.last_sent == "caf\ufffd"


def test_a_newer_format_is_refused_by_name(tmp_path):
    (tmp_path / "00000001-1.log").write_text("facespell outbox 2\n")
    with pytest.raises(LinkError, match="newer format 2"):
        Outbox(tmp_path)


def test_threads_can_append_at_once(outbox):
    def type_letters():
        for _ in range(50):
            outbox.append(Edit(0, "a"))

    threads = [threading.Thread(target=type_letters) for _ in range(4)]
    outbox.enlist(["a"])
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [len(record.draft) for record in take(outbox, "a")] == list(range(1, 201))


def test_a_power_cut_at_any_byte_keeps_all_that_was_confirmed_before_it(tmp_path):
    whole, cut, ends = tmp_path / "whole", tmp_path / "cut", []
    with Outbox(whole) as outbox:
        outbox.enlist(["a"])
        for letter in "Grüße aus 中国":
            outbox.append(Edit(0, letter))
            ends.append((max(whole.iterdir()), max(whole.iterdir()).stat().st_size))
    files = sorted(whole.iterdir())
    assert len(files) > 1
    for index, file in enumerate(files):
        for size in range(file.stat().st_size + 1):
            shutil.rmtree(cut, ignore_errors=True)
            cut.mkdir()
            for earlier in files[:index]:
                shutil.copy(earlier, cut)
            (cut / file.name).write_bytes(file.read_bytes()[:size] + bytes(size % 3))
            confirmed = "Grüße aus 中国"[: sum(end <= (file, size) for end in ends)]
            with Outbox(cut) as outbox:
                kept = outbox.draft
                outbox.append(Edit(0, "!"))
            assert confirmed in (kept, kept[:-1])
            with Outbox(cut) as outbox:
                outbox.enlist(["a"])
                drafts = [record.draft for record in take(outbox, "a")]
            assert drafts == [(kept + "!")[: length + 1] for length in range(len(kept) + 1)]


def test_a_damaged_line_spoils_no_other(tmp_path):
    with Outbox(tmp_path) as outbox:
        for entry in (Say("one"), Edit(0, "t"), Edit(0, "w"), Edit(0, "o"), Finish()):
            outbox.append(entry)
    (file,) = tmp_path.glob("*.log")
    file.write_bytes(file.read_bytes().replace(b'"tw"', b'"tx"'))
    with Outbox(tmp_path) as outbox:
        outbox.enlist(["a"])
        assert [r.message or r.draft for r in take(outbox, "a")] == ["one", "t", "two", "two"]


@pytest.mark.parametrize("room", [0, 1, 40, 150, 700])
def test_a_disk_that_fills_mid_line_catches_up_by_itself(tmp_path, monkeypatch, room):
    real_write = os.write

    def write(descriptor, content):
        nonlocal room
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        written = real_write(descriptor, content[:room])
        room -= written
        return written

    monkeypatch.setattr(outbox_module, "RETRY_S", 0.01)
    said = [str(number) for number in range(100)]
    with Outbox(tmp_path) as outbox:
        outbox.enlist(["present", "absent"])
        monkeypatch.setattr(os, "write", write)
        for text in said:
            outbox.append(Say(text))
        assert "No space left" in outbox.problem
        assert messages(outbox, "present") == said
        room = 10**9
        until(lambda: not outbox.problem)
    with Outbox(tmp_path) as outbox:
        assert (messages(outbox, "present"), messages(outbox, "absent")) == ([], said)


def test_months_of_typing_leave_memory_and_files_flat_and_drop_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT_BYTES", 16_000)

    def type_messages(numbers, *links):
        for number in numbers:
            outbox.append(Say(str(number)))
            for link in links:
                assert messages(outbox, link) == [str(number)]
        gc.collect()
        return sys.getallocatedblocks()

    with Outbox(tmp_path) as outbox:
        outbox.enlist(["a", "b"])
        type_messages(range(1000), "a", "b")
        assert len(list(tmp_path.glob("*.log"))) == 2
        before = type_messages(range(200), "a")
        growth = type_messages(range(200, 3000), "a") - before
    assert growth < 500  # keeping the records would take over 10,000 blocks
    with Outbox(tmp_path) as outbox:
        assert messages(outbox, "b") == [str(number) for number in range(3000)]
        type_messages(range(100), "a", "b")
    assert len(list(tmp_path.glob("*.log"))) == 2


def run(folder, links, *, say=(), deliver=()):
    """One life of the daemon or, with `links` None, a `say` without one."""
    with Outbox(folder) as outbox:
        if links is not None:
            outbox.enlist(links)
        for text in say:
            outbox.append(Say(text))
        return {link: messages(outbox, link) for link in deliver}


def test_a_new_link_gets_what_was_queued_for_it_and_no_history(tmp_path):
    run(tmp_path, None, say=["first"])
    assert run(tmp_path, ["a"], say=["private"], deliver="a") == {"a": ["first", "private"]}
    queued = [str(number) for number in range(50)]
    run(tmp_path, None, say=queued)
    assert run(tmp_path, ["a", "b"], deliver="ab") == {"a": queued, "b": queued}


def test_what_was_typed_for_the_screen_alone_is_not_replayed(tmp_path):
    run(tmp_path, [], say=["private"])
    assert run(tmp_path, ["a"], deliver="a") == {"a": []}


def test_a_link_on_another_port_takes_over_the_waiting_text(tmp_path):
    run(tmp_path, ["serial:0", "speech"], say=["waiting"], deliver=["speech"])
    assert run(tmp_path, ["serial:1", "speech"], deliver=["serial:1"]) == {"serial:1": ["waiting"]}


def test_text_that_no_link_received_goes_to_a_new_one(tmp_path):
    run(tmp_path, ["a"], say=["heard"], deliver="a")
    run(tmp_path, ["a"], say=["unheard"])
    assert run(tmp_path, ["b"], deliver="b") == {"b": ["unheard"]}


def test_a_removed_link_is_remembered_but_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(places, "REMEMBERED_RECORDS", 30)
    run(tmp_path, ["a"], say=["waiting"])
    run(tmp_path, [], say=["x"] * 30)
    assert run(tmp_path, ["a"], deliver="a") == {"a": ["waiting", *["x"] * 30]}
    run(tmp_path, [], say=["x"] * 100)
    assert len(list(tmp_path.glob("*.log"))) == 2
    assert run(tmp_path, ["a"], deliver="a") == {"a": []}


def test_another_users_file_is_left_alone_and_followed_by_a_new_one(tmp_path, monkeypatch):
    with Outbox(tmp_path) as service:
        service.enlist(["serial"])
        service.append(Edit(0, "Hel"))
    (theirs,) = tmp_path.glob("*.log")
    content, access = theirs.read_bytes(), os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path != theirs and access(path, mode))
    with Outbox(tmp_path) as carer:
        carer.append(Say("Test"))
    assert theirs.read_bytes() == content
    with Outbox(tmp_path) as service:
        assert service.draft == "Hel"
        assert [record.kind for record in take(service, "serial")] == ["edit", "say"]
