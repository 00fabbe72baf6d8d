"""The real screen, through SDL: the whole of it on KMSDRM, or a window on a desktop."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pygame
from pygame import Rect
from pygame._sdl2 import sdl2
from pygame._sdl2.video import Renderer, Texture

from facespell.display.connectors import ConnectorWatch
from facespell.display.inputs import Inputs
from facespell.display.painter import NO_PHOTOS, Painter
from facespell.display.panel import Lit, Panel
from facespell.display.scene import Button, Closed, DisplayError, Scene
from facespell.display.style import opaque
from facespell.display.virtual import RealClock

SMALLEST_SIDE_PX, LARGEST_SIDE_PX = 240, 4096

_HINTS = {
    "SDL_NO_SIGNAL_HANDLERS": "1",  # SIGTERM and SIGINT belong to the program
    "SDL_VIDEO_DOUBLE_BUFFER": "1",  # or KMSDRM's flip returns a refresh before its frame shows
    "SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS": "0",
}
_BLIND_DRIVERS = ("dummy", "offscreen", "evdev")
_SDL_ERRORS = (pygame.error, sdl2.error)
_REDRAWS = (pygame.WINDOWEXPOSED, pygame.WINDOWSIZECHANGED)


@dataclass(frozen=True)
class DisplaySettings:
    fullscreen: bool | None = None  # None: a window on a desktop, and otherwise the whole screen
    width: int = 1280  # of a window
    height: int = 720
    rotate: int = 0  # the picture, in degrees clockwise
    photodiode: bool = False

    def __post_init__(self) -> None:
        if self.rotate not in (0, 90, 180, 270):
            raise ValueError(f"rotate is {self.rotate}, but must be 0, 90, 180 or 270")
        for name, side in (("width", self.width), ("height", self.height)):
            if not SMALLEST_SIDE_PX <= side <= LARGEST_SIDE_PX:
                limits = f"from {SMALLEST_SIDE_PX} to {LARGEST_SIDE_PX}"
                raise ValueError(f"{name} is {side}, but must be {limits}")


def open_panel(
    settings: DisplaySettings, *, headless: bool = False, photos: Mapping[str, Path] = NO_PHOTOS
) -> Panel:
    """One at a time, and on the main thread. `headless` draws everything, but to no screen."""
    _start_video(headless=headless)
    try:
        return SdlPanel(settings, photos)
    except _SDL_ERRORS as error:
        pygame.display.quit()
        raise DisplayError(
            f"Cannot draw on the screen ({error}); without a desktop, install libegl1, libgles2 "
            "and libgl1-mesa-dri."
        ) from error


def _start_video(*, headless: bool) -> None:
    os.environ.update(_HINTS)
    pygame.display.quit()
    chosen = os.environ.get("SDL_VIDEODRIVER")
    os.environ["SDL_VIDEODRIVER"] = "dummy" if headless else chosen or _likely_drivers()
    try:
        pygame.display.init()
        if not headless and (driver := pygame.display.get_driver()) in _BLIND_DRIVERS:
            raise pygame.error(f"SDL found only its {driver} driver")
    except pygame.error as error:
        pygame.display.quit()
        raise DisplayError(
            f"There is no screen to draw on ({error}); connect one that no other program holds, "
            "as a user in the groups video and render, or use --headless."
        ) from error
    finally:
        if chosen is None:
            os.environ.pop("SDL_VIDEODRIVER", None)
        else:
            os.environ["SDL_VIDEODRIVER"] = chosen


def _likely_drivers() -> str:
    """Left to choose, SDL prints Wayland's complaints and ends up drawing offscreen."""
    desktops = {"x11": "DISPLAY", "wayland": "WAYLAND_DISPLAY"}
    running = [driver for driver, variable in desktops.items() if os.environ.get(variable)]
    return ",".join([*running, "cocoa" if sys.platform == "darwin" else "KMSDRM"])


class SdlPanel(RealClock):
    """Changed areas go to a texture ahead of time, which leaves a flip almost nothing to do."""

    def __init__(self, settings: DisplaySettings, photos: Mapping[str, Path]) -> None:
        self.driver = pygame.display.get_driver()
        bare = self.driver.upper() == "KMSDRM"
        self._fullscreen = bare or (bool(settings.fullscreen) and self.driver != "dummy")
        self.may_lock = self._fullscreen
        self.nominal_hz = float(pygame.display.get_desktop_refresh_rates()[0] or 60)
        size = (settings.width, settings.height)
        if self._fullscreen:
            size = pygame.display.get_desktop_sizes()[0]
        elif self.driver == "x11":
            # A window is paced by timer, and has no need of OpenGL's memory.
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
        if bare:
            # Where there is no libGL, SDL's first choice opens without an error and draws nothing.
            os.environ.setdefault("SDL_RENDER_DRIVER", "opengles2")
        pygame.display.set_allow_screensaver(False)
        self._window = pygame.Window("facespell", size, fullscreen_desktop=self._fullscreen)
        accelerated = -1 if self._fullscreen else 0  # the best there is, or software
        self._renderer = Renderer(self._window, accelerated=accelerated, vsync=self.may_lock)
        # In the painter's own format, so that no update has to convert its pixels.
        self._texture = Texture.from_surface(self._renderer, opaque(size))
        pygame.mouse.set_visible(not self._fullscreen)

        self._rotate = settings.rotate
        upright = size[::-1] if settings.rotate % 180 else size
        self._painter = Painter(upright, photos=photos, photodiode=settings.photodiode)
        self._unseen = False
        self._inputs = Inputs(escape_closes=not bare)
        self._connectors = ConnectorWatch() if bare else None

    def compose(self, scene: Scene) -> None:
        self._upload(self._painter.compose(scene))

    def light(self, cells: Lit) -> None:
        self._upload(self._painter.light(cells))

    def flip(self) -> None:
        try:
            self._texture.draw()
            self._renderer.present()
        except _SDL_ERRORS as error:
            raise _failure(error) from error
        self._unseen = False

    def poll(self) -> list[Button | Closed]:
        if self._connectors:
            self._connectors.check(self.now())
        events = pygame.event.get()
        if not self._unseen and any(event.type in _REDRAWS for event in events):
            self.flip()  # but never with a prepared flash, which would show early
        return self._inputs.read(events, self.now())

    def close(self) -> None:
        if hasattr(self, "_texture"):
            # In this order: each would otherwise be freed later, after what it belongs to.
            del self._texture, self._renderer
            self._window.destroy()
            pygame.display.quit()

    def _upload(self, areas: list[Rect]) -> None:
        surface = self._painter.surface
        for area in filter(None, (area.clip(surface.get_rect()) for area in areas)):
            part = surface.subsurface(area)
            if self._rotate:
                part = pygame.transform.rotate(part, -self._rotate)
            try:
                # As a tuple: given a Rect, pygame-ce 2.5 may draw at the origin instead.
                self._texture.update(part, tuple(_turned(area, surface.size, self._rotate)))
            except _SDL_ERRORS as error:
                raise _failure(error) from error
            self._unseen = True


def _failure(error: Exception) -> DisplayError:
    return DisplayError(f"The screen stopped working ({error}); check its cable and its power.")


def _turned(area: Rect, size: tuple[int, int], degrees: int) -> Rect:
    """Where an area of a picture goes when the picture is turned clockwise."""
    for _ in range(degrees // 90):
        area = Rect(size[1] - area.bottom, area.left, area.height, area.width)
        size = size[::-1]
    return area
