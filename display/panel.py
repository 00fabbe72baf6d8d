"""What the presenter needs of a screen, real or simulated."""

from typing import Protocol

from facespell.display.scene import Button, Closed, Scene

Lit = frozenset[int] | None  # the cells of a flash, which may be empty; None between flashes


class Panel(Protocol):
    driver: str
    nominal_hz: float  # as the screen reports it, perhaps cut to a whole number
    may_lock: bool  # flips were asked to wait for the refresh; only measuring shows if they do

    def now(self) -> float: ...

    def sleep(self, duration_s: float) -> None: ...

    def compose(self, scene: Scene) -> None:
        """Lay out a scene and all that its flashes need. This may be slow."""

    def light(self, cells: Lit) -> None:
        """Prepare the next frame, out of sight. This is quick."""

    def flip(self) -> None:
        """Show the prepared frame."""

    def poll(self) -> list[Button | Closed]:
        """The carer's input. Raises DisplayError if the screen has gone."""

    def close(self) -> None: ...
