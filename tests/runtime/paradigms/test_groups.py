from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.display.scene import Grid, Key
from facespell.runtime.paradigms.groups import fixed_groups


def grid_of(rows, columns):
    keys = (Key("x", row, column) for row in range(rows) for column in range(columns))
    return Grid(rows, columns, tuple(keys))


def flashes_of(groups, cell):
    return tuple(number for number, group in enumerate(groups, 1) if cell in group)


def test_the_matrix_uses_the_published_code():
    groups = fixed_groups("binomial", grid_of(6, 6))
    assert (len(groups), sum(map(len, groups))) == (12, 72)
    assert [flashes_of(groups, cell) for cell in (0, 6, 27, 35)] == [
        (1, 4),
        (2, 10),
        (1, 10),
        (6, 9),
    ]


@pytest.mark.parametrize("kind", ["rows-columns", "scattered", "binomial", "single"])
@given(rows=st.integers(1, 8), columns=st.integers(1, 8))
def test_every_cell_flashes_in_a_pattern_of_its_own(kind, rows, columns):
    groups = fixed_groups(kind, grid_of(rows, columns))
    patterns = {flashes_of(groups, cell) for cell in range(rows * columns)}
    assert len(patterns - {()}) == rows * columns


@given(rows=st.integers(3, 8), columns=st.integers(3, 8))
def test_a_binomial_cell_rests_for_two_flashes(rows, columns):
    groups = fixed_groups("binomial", grid_of(rows, columns))
    for first, second, third in zip(groups, (groups * 2)[1:], (groups * 2)[2:], strict=False):
        assert not first & (second | third)


@given(rows=st.integers(3, 8), columns=st.integers(3, 8))
def test_scattered_neighbours_never_flash_together(rows, columns):
    grid = grid_of(rows, columns)
    for group in fixed_groups("scattered", grid):
        for a, b in combinations((grid.keys[cell] for cell in group), 2):
            assert max(abs(a.row - b.row), abs(a.column - b.column)) > 1


def test_an_empty_place_never_flashes():
    grid = grid_of(4, 4)
    grid = Grid(4, 4, (Key("", 0, 0), *grid.keys[1:]))
    assert frozenset().union(*fixed_groups("binomial", grid)) == set(range(1, 16))
