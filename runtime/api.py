"""The public Python interface, with `facespell.native`. Any other module may change."""

from facespell.runtime.decoding.examples import examples_of
from facespell.runtime.decoding.model import load_model, save_model
from facespell.runtime.decoding.replay import replay
from facespell.runtime.decoding.stopping import make_rule
from facespell.runtime.decoding.training import train
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.recordings.read import read_recording

__all__ = [
    "UserError",
    "examples_of",
    "load_model",
    "load_preset",
    "make_rule",
    "read_recording",
    "replay",
    "save_model",
    "train",
]
