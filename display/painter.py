"""Paint scenes on a surface, repainting only what changed. A flash only copies pixels."""

from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType

from pygame import Rect

from facespell.display import style
from facespell.display.head_map import draw_head_map
from facespell.display.keys import DIM, KeyArtist, KeyState, Patch
from facespell.display.lettering import fit
from facespell.display.panel import Lit
from facespell.display.regions import Regions
from facespell.display.scene import Grid, Scene

NO_PHOTOS: Mapping[str, Path] = MappingProxyType({})


class Painter:
    """`compose` and `light` return the areas of `surface` that they changed."""

    def __init__(
        self,
        size: tuple[int, int],
        *,
        photos: Mapping[str, Path] = NO_PHOTOS,
        photodiode: bool = False,
    ) -> None:
        self.surface = style.opaque(size)
        self.regions = Regions.of(size, photodiode=photodiode)
        self._photos = photos
        self._unit = self.regions.unit_px
        self._contents: dict[str, object] = {}  # what each region shows now
        self._artist: KeyArtist | None = None
        self._states: dict[int, KeyState] = {}
        self._patches: dict[int, Patch] = {}
        self._covered: list[Patch] = []

    def compose(self, scene: Scene) -> list[Rect]:
        """Paint the scene with nothing lit, and make ready every patch that a flash may need."""
        changed = self.light(None)
        regions = self.regions
        parts: tuple[tuple[Callable[[Scene], None], Rect, object], ...] = (
            (self._draw_text, regions.text, (scene.text, scene.sent)),
            (self._draw_prompt, regions.prompt, scene.prompt),
            (self._draw_middle, regions.middle, _middle_contents(scene)),
            (self._draw_progress, regions.progress, scene.progress),
            (self._draw_notices, regions.notices, scene.notices),
        )
        for draw, area, contents in parts:
            if self._contents.get(draw.__name__) != (contents, scene.dim):
                self._contents[draw.__name__] = (contents, scene.dim)
                self.surface.set_clip(area)
                self.surface.fill(style.BLACK)
                draw(scene)
                if scene.dim:
                    style.darken(self.surface, DIM, area)
                self.surface.set_clip(None)
                changed.append(area)
        return changed + (self._draw_keys(scene, scene.grid) if scene.grid else [])

    def light(self, cells: Lit) -> list[Rect]:
        """Show a flash of `cells`, or with None the scene at rest."""
        changed = [self.surface.blit(patch.rest, patch.area) for patch in self._covered]
        self._covered = []
        if cells is not None:
            for cell, patch in self._patches.items():
                if picture := patch.lit if cell in cells else patch.standard:
                    changed.append(self.surface.blit(picture, patch.area))
                    self._covered.append(patch)
        if self.regions.patch:
            colour = style.BLACK if cells is None else style.WHITE
            changed.append(self.surface.fill(colour, self.regions.patch))
        return changed

    def _draw_keys(self, scene: Scene, grid: Grid) -> list[Rect]:
        changed = []
        boxes = self.regions.key_boxes(grid)
        for cell, (key, box) in enumerate(zip(grid.keys, boxes, strict=True)):
            state = KeyState(key, cued=cell == scene.cue, chosen=cell == scene.chosen)
            if self._states.get(cell) == state:
                continue
            if self._artist is None:
                size = (box.width // key.span, box.height)
                self._artist = KeyArtist(size, scene.stimulus, self._photos, dim=scene.dim)
            self._states[cell] = state
            self._patches.pop(cell, None)
            if patch := self._artist.draw(self.surface, box, state):
                self._patches[cell] = patch
            changed.append(box)
        return changed

    def _draw_middle(self, scene: Scene) -> None:
        self._artist, self._states, self._patches = None, {}, {}
        box = self.regions.middle
        if scene.grid:
            return
        if scene.electrodes:
            draw_head_map(self.surface, box, scene.electrodes, self._unit)
        else:
            box = box.inflate(-10 * self._unit, -10 * self._unit)
            banner = fit(scene.banner, box.size, 8 * self._unit, 4 * self._unit)
            banner.draw(self.surface, box, style.LABEL, "centre")

    def _draw_text(self, scene: Scene) -> None:
        area, unit = self.regions.text, self._unit
        rule = Rect(area.left, area.bottom - max(1, unit // 5), area.width, unit)
        self.surface.fill(style.LINE, rule)
        box = Rect(area.topleft, (area.width - 1.5 * unit, rule.top - area.top))
        block = fit(scene.text or scene.sent, box.size, 7.5 * unit, 4.8 * unit, keep="end")
        end = block.draw(self.surface, box, style.TEXT if scene.text else style.QUIET, "left")
        if scene.text:
            # The caret shows a typed space. It does not blink: only the flashes may move.
            caret = Rect(end.right + 0.4 * unit, end.top, max(2, 0.4 * unit), end.height)
            self.surface.fill(style.CUE, caret.inflate(0, -0.15 * end.height))

    def _draw_prompt(self, scene: Scene) -> None:
        box = self.regions.prompt
        prompt = fit(scene.prompt, box.size, 4.4 * self._unit, 2.7 * self._unit)
        prompt.draw(self.surface, box, style.WORD, "centre")

    def _draw_progress(self, scene: Scene) -> None:
        if scene.progress is not None:
            track = self.regions.progress
            done = min(scene.progress, 1) if scene.progress > 0 else 0
            self.surface.fill(style.LINE, track)
            self.surface.fill(style.CUE, (track.topleft, (done * track.width, track.height)))

    def _draw_notices(self, scene: Scene) -> None:
        box = self.regions.notices
        notices = fit("  •  ".join(scene.notices), box.size, 3.4 * self._unit, 3 * self._unit)
        notices.draw(self.surface, box, style.WARNING, "left")


def _middle_contents(scene: Scene) -> object:
    """What cannot change without painting the whole middle again. Keys are painted one by one."""
    if grid := scene.grid:
        places = [(key.row, key.column, key.span) for key in grid.keys]
        return grid.rows, grid.columns, places, scene.stimulus
    return scene.electrodes, scene.banner
