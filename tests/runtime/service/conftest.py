import shutil

import pytest

from facespell.runtime.service.config import Config, RecordingSettings
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.demo import calibrate
from facespell.runtime.storage.state import StateFolder


@pytest.fixture(scope="session")
def _models(tmp_path_factory):
    state = StateFolder(tmp_path_factory.mktemp("calibrated"))
    calibrate(make_setup(Config(recording=RecordingSettings(enabled=False))), state, 0, None)
    return state.models


@pytest.fixture
def state(tmp_path):
    (tmp_path / "state").mkdir(0o750)
    return StateFolder(tmp_path / "state")


@pytest.fixture
def calibrated(state, _models):
    """A state folder with a model of the simulated person."""
    shutil.copytree(_models, state.models)
    return state
