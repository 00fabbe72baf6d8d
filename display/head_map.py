"""The signal check: electrodes on a head, and beside it what to do about the bad ones."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import pygame
from pygame import Rect, Surface

from facespell.display import style
from facespell.display.lettering import fit
from facespell.display.scene import Electrode
from facespell.display.sites import site_position

_MOST_PARAGRAPHS = 7


def draw_head_map(screen: Surface, box: Rect, electrodes: Sequence[Electrode], unit: float) -> None:
    if box.width > box.height:
        side = min(box.height, box.width // 2)
        head = Rect(box.left, box.centery - side // 2, side, side)
        beside = Rect(head.right + 4 * unit, box.top, box.width - side - 4 * unit, box.height)
    else:
        side = min(box.width, round(0.6 * box.height))
        head = Rect(box.centerx - side // 2, box.top, side, side)
        beside = Rect(box.left, head.bottom, box.width, box.height - side)
    radius_px = side / 2.5
    _draw_outline(screen, head.center, radius_px)
    _draw_spots(screen, head.center, radius_px, electrodes)
    _draw_paragraphs(screen, beside, _paragraphs(electrodes), unit)


def _square(centre: tuple[float, float], radius_px: float) -> Rect:
    side = 2 * round(radius_px)
    return Rect(round(centre[0]) - side // 2, round(centre[1]) - side // 2, side, side)


def _draw_outline(screen: Surface, centre: tuple[int, int], radius_px: float) -> None:
    x, y = centre
    nose = [
        (x + dx * radius_px, y - dy * radius_px)
        for dx, dy in ((-0.15, 0.97), (0, 1.17), (0.15, 0.97))
    ]
    pygame.draw.polygon(screen, style.LINE, nose)
    pygame.draw.aalines(screen, style.LINE, False, nose)
    ears = Rect(0, 0, 2.18 * radius_px, 0.36 * radius_px)
    ears.center = centre
    style.draw_box(screen, ears, style.LINE, ears.height / 2)
    head = _square(centre, radius_px)
    style.draw_box(screen, head, style.CONTROL_TILE, head.width / 2)
    style.draw_box(screen, head, style.LINE, head.width / 2, max(2, 0.02 * radius_px))


def _draw_spots(
    screen: Surface, centre: tuple[int, int], radius_px: float, electrodes: Sequence[Electrode]
) -> None:
    placed = [(each, site) for each in electrodes if (site := site_position(each.name))]
    sites = {site for _, site in placed}
    nearest = min((math.dist(*pair) for pair in combinations(sites, 2)), default=1)
    spot_px = radius_px * min(max(0.48 * nearest, 0.07), 0.14)
    for electrode, (right, back) in sorted(placed, key=lambda pair: not pair[0].ok):
        spot = _square((centre[0] + right * radius_px, centre[1] + back * radius_px), spot_px)
        # Filled or hollow, so that the difference does not rest on colour alone.
        style.draw_box(screen, spot, style.BLACK if electrode.ok else style.WARNING, spot.width / 2)
        if electrode.ok:
            style.draw_box(screen, spot, style.GOOD, spot.width / 2, max(1.5, 0.1 * spot_px))
        room = spot.inflate(-0.35 * spot_px, 0)
        name = fit(electrode.name.strip(), room.size, 0.8 * spot_px, 0.4 * spot_px)
        name.draw(screen, room, style.GOOD if electrode.ok else style.BLACK, "centre")


def _paragraphs(electrodes: Sequence[Electrode]) -> list[tuple[str, style.Colour]]:
    """Electrodes that need the same remedy share a paragraph."""
    by_advice = defaultdict(list)
    for electrode in electrodes:
        if not electrode.ok:
            by_advice[electrode.advice or "check this electrode."].append(electrode.name)
    faults = [f"{', '.join(names)}: {advice}" for advice, names in by_advice.items()]
    if len(faults) > _MOST_PARAGRAPHS:
        others = [name for names in list(by_advice.values())[_MOST_PARAGRAPHS:] for name in names]
        faults[_MOST_PARAGRAPHS:] = [f"Then check {', '.join(others)}."]
    good = [each.name for each in electrodes if each.ok]
    paragraphs = [(f"{len(good)} of {len(electrodes)} electrodes are good.", style.TEXT)]
    paragraphs += [(fault, style.WARNING) for fault in faults]
    if unplaced := [name for name in good if not site_position(name)]:
        paragraphs.append((f"Good: {', '.join(unplaced)}", style.GOOD))
    return paragraphs


def _draw_paragraphs(
    screen: Surface, box: Rect, paragraphs: list[tuple[str, style.Colour]], unit: float
) -> None:
    for size_px in (4.2 * unit, 3.6 * unit, 3 * unit, 2.5 * unit):
        gap_px = round(0.6 * size_px)
        blocks = [fit(text, box.size, size_px, size_px) for text, _ in paragraphs]
        height_px = sum(block.height_px + gap_px for block in blocks)
        if height_px <= box.height:
            break
    top = box.top + max(0, box.height - height_px) // 2
    for block, (_, colour) in zip(blocks, paragraphs, strict=True):
        block.draw(screen, Rect(box.left, top, box.width, block.height_px + gap_px), colour, "left")
        top += block.height_px + gap_px
