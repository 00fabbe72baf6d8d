import json
import string
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.firmware_bridge.links import hid
from facespell.firmware_bridge.links.alphabet import Alphabet
from facespell.firmware_bridge.links.entries import Call, Edit, Finish, Say
from facespell.firmware_bridge.links.journal import Record
from facespell.firmware_bridge.links.protocols import JsonLines, Keystrokes, Utterances
from facespell.firmware_bridge.links.settings import LinkSettings
from tests.emulators.receivers import JsonReceiver, KeyboardHost, SerialKeys, Terminal

AWKWARD = "ab  Z.,'\"\\^`@äßé€…中😀\u0301\u200d\x1b\x00\x08\x11\x13\x7f\x9b\r\n\t"
texts = st.text(AWKWARD, max_size=6) | st.text(max_size=3)
edits = st.builds(Edit, st.integers(0, 5), texts)
entries = st.lists(edits | edits | st.builds(Say, texts) | st.just(Finish()), max_size=25)
keyboard_host = cache(KeyboardHost)  # compiling a layout takes a while


class Rig:
    """One protocol with its model receiver, and the screen to compare it with."""

    def __init__(self, name, unit="letter"):
        self.keyboard = name in ("us", "uk", "de")
        if self.keyboard:
            self.encoder = hid.keyboard_encoder(LinkSettings(unit=unit, host_layout=name))
            self.model = keyboard_host(name)
            self.model.messages, self.model.line = [], ""
        elif name == "json":
            self.encoder, self.model = JsonLines(unit), JsonReceiver()
        elif name == "gidei":
            self.encoder, self.model = Keystrokes.gidei(LinkSettings(unit=unit)), SerialKeys()
        else:
            self.encoder = Keystrokes.plain(LinkSettings(unit=unit, encoding=name))
            self.model = Terminal(name)
        self.spell = getattr(self.encoder, "alphabet", Alphabet.of_encoding("utf-8")).spell
        self.draft, self.sent, self.line, self.seq = "", [], "", 0

    def enter(self, entry, age_s=0):
        message = ""
        match entry:
            case Edit(erase, insert):
                self.draft = self.draft[: max(0, len(self.draft) - erase)] + insert
            case Finish():
                message, self.draft = self.draft, ""
            case Say(text):
                message = text
        self.sent += [message] if message else []
        self.seq += 1
        record = Record(self.seq, type(entry).__name__.lower(), "run", 0, self.draft, message)
        delivery = self.encoder.plan(record, self.line, age_s)
        self.line = delivery.line
        for piece in delivery.pieces:
            keys = [press + hid.RELEASE for press in hid.presses(piece)]
            self.model.feed(b"".join(keys) if self.keyboard else piece)
        return delivery


@pytest.mark.parametrize("unit", ["letter", "word", "message"])
@pytest.mark.parametrize("name", ["utf-8", "ascii", "cp437", "gidei", "json", "us", "uk", "de"])
@given(entries=entries)
def test_the_receiver_shows_what_the_screen_shows(name, unit, entries):
    rig = Rig(name, unit)
    for entry in entries:
        rig.enter(entry)
        screen, line = rig.spell(rig.draft), rig.model.line
        assert rig.model.messages == [rig.spell(message) for message in rig.sent]
        assert screen.startswith(line)
        held_back = screen[len(line) :]
        assert {"letter": not held_back, "word": " " not in held_back, "message": not line}[unit]


@pytest.mark.parametrize(
    ("name", "extra"),
    [("us", ""), ("uk", "£€¬"), ("de", "äöüÄÖÜß§°€µ²³"), ("gidei", ""), ("utf-8", "ñ中😀")],
)
def test_all_that_a_link_can_carry_arrives_unchanged(name, extra):
    text = string.ascii_letters + string.digits + string.punctuation + " " + extra
    rig = Rig(name)
    assert rig.enter(Say(text)).replaced == 0
    assert rig.model.messages == [text]


def test_the_rest_is_transliterated_or_replaced_and_counted():
    rig = Rig("gidei")
    assert rig.enter(Say("Grüße, cafe\u0301… “ok”\n\x1b,lock,ctrl.\ue000")).replaced == 2
    assert rig.model.messages == ['Gruesse, cafe... "ok" ?,lock,ctrl.?']


def test_one_erase_takes_back_a_whole_transliteration():
    rig = Rig("ascii")
    rig.enter(Edit(0, "Maß"))
    assert rig.enter(Edit(1, "")).pieces == [b"\b", b"\b"]


def test_a_say_in_the_middle_of_a_draft_stands_alone():
    rig = Rig("utf-8")
    for entry in (Edit(0, "I wanr"), Say("Yes"), Edit(1, "t"), Finish()):
        rig.enter(entry)
    assert rig.model.messages == ["Yes", "I want"]


def test_by_word_a_word_is_not_taken_back_with_its_space():
    rig = Rig("utf-8", "word")
    rig.enter(Edit(0, "hello wor"))
    assert rig.model.line == "hello "
    rig.enter(Edit(4, ""))
    assert rig.model.line == "hello"


def test_a_call_is_typed_only_while_it_is_fresh():
    rig = Rig("utf-8")
    rig.enter(Edit(0, "so"))
    assert rig.enter(Call(), age_s=601).pieces == []
    rig.enter(Call(), age_s=599)
    assert rig.model.messages == ["Please come, I need help."]
    assert (rig.model.bells, rig.model.line) == (1, "so")


def test_json_carries_a_stale_call_with_its_age():
    (frame,) = Rig("json").enter(Call(), age_s=4000).pieces
    assert json.loads(frame) == {"v": 1, "type": "call", "run": "run", "seq": 1, "age_s": 4000}


def test_seven_data_bits_mean_ascii():
    encoder = Keystrokes.plain(LinkSettings(data_bits=7, line_ending="cr"))
    assert b"".join(encoder.plan(Record(1, "say", "", 0, "", "é"), "", 0).pieces) == b"e\r"


@pytest.mark.parametrize(
    ("unit", "spoken"),
    [
        ("message", [b"no w"]),
        ("word", [b"no ", b"no w"]),
        ("letter", [b"n", b"o", b"w", b"no w"]),
    ],
)
def test_speech_follows_its_unit(unit, spoken):
    records = [Record(1, "edit", "", 0, "no w"[:length]) for length in range(1, 5)]
    line, pieces = "", []
    for record in [*records, Record(5, "finish", "", 0, "", "no w")]:
        delivery = Utterances(unit).plan(record, line, 0)
        line, pieces = delivery.line, pieces + delivery.pieces
    assert pieces == spoken


@pytest.mark.parametrize("report_id", [None, 1])
def test_the_report_descriptor_describes_eight_bytes_in_and_one_out(report_id):
    items, values, bits = iter(hid.report_descriptor(report_id)), {}, {0x80: 0, 0x90: 0}
    for prefix in items:
        tag = prefix & 0xFC
        values[tag] = next(items) if prefix & 3 else None
        if tag in bits:
            bits[tag] += values[0x74] * values[0x94]
    assert (bits, values.get(0x84)) == ({0x80: 64, 0x90: 8}, report_id)
