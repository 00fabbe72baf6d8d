"""The daemon's models on disk: the one in use, and those that it can go back to."""

from pathlib import Path

from facespell.runtime.decoding.container import pack
from facespell.runtime.decoding.model import Model, load_model, save_model
from facespell.runtime.errors import UserError
from facespell.runtime.storage.atomic import PRIVATE_FOLDER, sync_folder


class ModelShelf:
    """The first that loads, of the adapted, the calibrated and the previous model, is in use."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._adapted = folder / "adapted.model"
        self._calibrated = folder / "calibrated.model"
        self._previous = folder / "previous.model"  # in use until the latest calibration

    def load(self) -> tuple[Model | None, str]:
        """The model, and a notice for the carer if one had to be passed over."""
        problem = ""
        for path in (self._adapted, self._calibrated, self._previous):
            try:
                if path.exists():
                    return load_model(path), problem and f"{problem} An earlier model is in use."
            except UserError as error:
                problem = problem or str(error)
            except OSError as error:
                problem = problem or f"{path} cannot be read ({error.strerror})."
        return None, problem

    def store(self, model: Model) -> None:
        """A power cut at any step leaves the old model in use, or its calibration, or the new."""
        self._folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        if model.adapted:
            save_model(self._adapted, model)
            return
        if self._calibrated.exists() and self._calibrated.read_bytes() == pack(model):
            return  # or it would push the previous model off the shelf
        if in_use := self.load()[0]:
            save_model(self._previous, in_use)
        self._adapted.unlink(missing_ok=True)
        save_model(self._calibrated, model)

    def roll_back(self) -> Model | None:
        """Forget what was learnt since calibration. None if there is nothing to go back to."""
        if not self._adapted.exists():
            return None
        try:
            calibrated = load_model(self._calibrated)
        except UserError:
            return None
        self._adapted.unlink()
        sync_folder(self._folder)
        return calibrated
