import pytest

from facespell.runtime.errors import PLAIN_ERRORS
from facespell.runtime.keyboard.layout import SHIPPED
from facespell.runtime.service.setup import make_setup, read_or_recall_setup, read_setup

CONFIG = """
Preset = "Everyday"
pace = "Careful"
phrases = "sätze.txt"
layout = "keys.toml"
[stimulus]
tint = "blue"
[[link]]
to = "serial:/dev/ttyAMA0"
baud = 1200
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "sätze.txt").write_text("Danke schön\n", "utf-8")
    (tmp_path / "keys.toml").write_bytes((SHIPPED / "german.toml").read_bytes())
    (tmp_path / "config.toml").write_text(CONFIG, "utf-8")
    return tmp_path / "config.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows_reads_the_same(config, encoding):
    config.write_text(CONFIG, encoding, newline="\r\n")
    setup = read_setup(config)
    assert (setup.preset.stop.pace, setup.preset.stimulus.tint) == ("careful", "blue")
    assert (setup.layout.language, setup.phrases) == ("de", ("Danke schön",))
    assert setup.config.link[0].baud == 1200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("paec = 'fast'", "no setting 'paec'; did you mean 'pace'"),
        ("pace = 'carefull'", "did you mean 'careful'"),
        ("[[link]]\nboud = 9600", "'link.boud'; did you mean 'baud'"),
        ("[flashing]\nsoa = 200", "did you mean 'soa_ms'"),
        ("[amplifier]\nsource = 'cytn'", "did you mean 'cyton'"),
        ("sleep_after_min = 'soon'", "sleep_after_min, expected a number"),
        ("sleep_after_min = 0", "must be from 1 to 1440"),
        ('phrases = "~nobody\\u0000.txt"', "does not exist"),
        ("recording.cap_mb = " + "9" * 400, "cap_mb"),
        ("recording.cap_mb = " + "9" * 5000, "endless"),
        ("stop.max_trials = 2", "must be from 5 to 50"),
        ("mains_hz = 55", "choose from 50, 60"),
        ("\npace = “fast”", "line 2.*straight quotes"),
        ("[[link]]\nto = 'speech'\n[[link]]\nto = 'speech'", "twice"),
        ("#" * 300_000, "limit of 256 KiB"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_named(config, text, message):
    config.write_text(text, "utf-8")
    with pytest.raises(PLAIN_ERRORS, match=message):
        read_setup(config)


@pytest.mark.parametrize("broken", ["config.toml", "keys.toml", "sätze.txt"])
def test_any_broken_file_falls_back_to_the_last_good_ones(config, state, broken):
    good = read_or_recall_setup(config, state.last_good, make_setup)
    (config.parent / broken).write_bytes(b"PK\x03\x04")
    for _ in range(2):  # the broken file must not become the last good one
        recalled = read_or_recall_setup(config, state.last_good, make_setup)
        assert (recalled.layout, recalled.phrases) == (good.layout, good.phrases)
        assert recalled.config.link == good.config.link
        assert broken in recalled.notice


def test_a_config_emptied_by_a_failed_save_does_not_lose_the_links(config, state):
    good = read_or_recall_setup(config, state.last_good, make_setup)
    config.write_bytes(b"")
    recalled = read_or_recall_setup(config, state.last_good, make_setup)
    assert recalled.config.link == good.config.link
    assert "is empty" in recalled.notice
