"""The daemon's models on disk: the one in use, and those that it can go back to."""

from pathlib import Path

from facespell.runtime.decoding.model import Model, load_model, save_model
from facespell.runtime.errors import UserError
from facespell.runtime.storage.atomic import PRIVATE_FOLDER


class ModelShelf:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "calibrated.model"

    def load(self) -> tuple[Model | None, str]:
        try:
            return (load_model(self._path) if self._path.exists() else None), ""
        except UserError as error:
            return None, str(error)

    def store(self, model: Model) -> None:
        self._path.parent.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        save_model(self._path, model)

    def roll_back(self) -> Model | None:
        return None
