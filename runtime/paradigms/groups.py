"""The fixed ways of dividing a grid into groups that flash together."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, count

from facespell.display.scene import Grid
from facespell.runtime.paradigms.preset import Groups

Group = frozenset[int]

# The response needs a rare target, so a small page flashes key by key, with blanks between.
_FEWEST_FLASHES = 6
_REST_FLASHES = 2

# Jin's C(12,2) code as Cheng et al. 2017 lay it out: the two flashes that light each cell.
_CODE_36 = (
    *((1, 4), (1, 5), (1, 6), (1, 7), (1, 8), (1, 9)),
    *((2, 10), (2, 5), (2, 6), (2, 7), (2, 8), (2, 9)),
    *((3, 10), (3, 11), (3, 6), (3, 7), (3, 8), (3, 9)),
    *((4, 10), (4, 11), (4, 12), (4, 7), (4, 8), (4, 9)),
    *((5, 10), (5, 11), (5, 12), (1, 10), (5, 8), (5, 9)),
    *((6, 10), (6, 11), (6, 12), (3, 12), (2, 11), (6, 9)),
)


def live_cells(grid: Grid) -> list[int]:
    return [cell for cell, key in enumerate(grid.keys) if key.label]


def fixed_groups(kind: Groups, grid: Grid) -> list[Group]:
    """One trial's groups. Adaptive flashing has none of its own, and gives the binomial ones."""
    cells = live_cells(grid)
    if kind == "single" or len(cells) <= _FEWEST_FLASHES:
        blanks = [Group()] * (_FEWEST_FLASHES - len(cells))
        return [Group({cell}) for cell in cells] + blanks
    if kind in ("binomial", "adaptive"):
        return _invert(cells, _CODE_36 if len(cells) == len(_CODE_36) else _pairs(len(cells)))
    side = max(grid.rows, grid.columns, 5)
    places = [(grid.keys[cell].row, grid.keys[cell].column) for cell in cells]
    if kind == "scattered":
        # A shear with determinant 1: cells stay distinct, and no two that touch share a group.
        places = [((row + 2 * column) % side, (row + 3 * column) % side) for row, column in places]
    return _invert(cells, [(row, side + column) for row, column in places])


def _pairs(cells: int) -> list[tuple[int, int]]:
    """A pair of flashes for each cell, far enough apart for it to rest when trials repeat."""
    flashes = next(
        n for n in count(_FEWEST_FLASHES) if n * (n - 2 * _REST_FLASHES - 1) >= 2 * cells
    )

    def distance(pair: tuple[int, int]) -> int:
        return min(pair[1] - pair[0], flashes - pair[1] + pair[0])

    return sorted(combinations(range(flashes), 2), key=distance, reverse=True)[:cells]


def _invert(cells: list[int], codes: Iterable[tuple[int, int]]) -> list[Group]:
    members: defaultdict[int, set[int]] = defaultdict(set)
    for cell, code in zip(cells, codes, strict=True):
        for flash in code:
            members[flash].add(cell)
    return [Group(members[flash]) for flash in sorted(members)]
