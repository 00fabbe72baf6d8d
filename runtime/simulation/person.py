"""A simulated person, who attends to one key and whose brain answers only the flashes shown."""

from collections.abc import Callable

from facespell.display.panel import Panel
from facespell.display.presenter import Presenter
from facespell.display.scene import Report, Scene, Shown
from facespell.runtime.simulation.brain import Brain


class Person:
    """They follow a cue. Without one, they attend to the cell that `intent` gives, if any."""

    def __init__(self, brain: Brain) -> None:
        self.brain = brain
        self.intent: Callable[[], int | None] = lambda: None

    def see(self, scene: Scene, shown: Shown) -> None:
        if shown.flash.cells:
            cell = self.intent() if scene.cue is None else scene.cue
            self.brain.see(shown.onset_s, attended=cell in shown.flash.cells)


class WatchedPresenter(Presenter):
    """A presenter with a person in front of it."""

    def __init__(self, panel: Panel, person: Person) -> None:
        super().__init__(panel)
        self._person = person
        self._seen = Scene()

    def show(self, scene: Scene) -> None:
        self._seen = scene
        super().show(scene)

    def drain(self) -> list[Report]:
        reports = super().drain()
        for report in reports:
            if isinstance(report, Shown):
                self._person.see(self._seen, report)
        return reports
