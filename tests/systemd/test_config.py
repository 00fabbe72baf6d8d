import re
import tomllib
from dataclasses import fields, replace

import pytest

from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.paradigms.preset import DEFAULT_PRESET, load_preset
from facespell.runtime.service.config import Config
from facespell.runtime.service.setup import read_setup
from tests.support import ROOT

SHIPPED = ROOT / "systemd/config.toml"
UNCOMMENTED = re.sub(r"^#(?=[a-z\[])", "", SHIPPED.read_text(), flags=re.MULTILINE)
PRESET = load_preset(DEFAULT_PRESET)


def names(settings):
    return {field.name for field in fields(settings)}


@pytest.fixture
def examples(tmp_path):
    (tmp_path / "config.toml").write_text(UNCOMMENTED)
    (tmp_path / "phrases.txt").write_text("I am thirsty.\n")
    return read_setup(tmp_path / "config.toml")


def test_as_shipped_it_only_adds_the_serial_link():
    assert read_setup(SHIPPED).config == Config(link=(LinkSettings("serial:/dev/serial0"),))


def test_the_examples_load_and_show_the_usual_values(examples):
    config, usual = examples.config, Config()
    assert examples.preset == PRESET
    assert examples.phrases == ("I am thirsty.",)
    assert config.recording == usual.recording
    assert replace(config.display, fullscreen=None) == usual.display
    assert replace(config.amplifier, channels=(), use=()) == usual.amplifier
    assert [replace(link, unit=None) for link in config.link] == [
        LinkSettings(to) for to in ("serial:/dev/serial0", "ble-keyboard", "speech")
    ]


def test_every_key_has_an_example():
    given, usual = tomllib.loads(UNCOMMENTED), Config()
    assert given.keys() == names(Config)
    assert {key for link in given["link"] for key in link} == names(LinkSettings)
    for section in ("amplifier", "display", "recording"):
        assert given[section].keys() == names(getattr(usual, section))
    for section in usual.preset_changes:
        assert given[section].keys() == names(getattr(PRESET, section)) - {"pace"}  # it is on top
