"""Turn the states of a BCI2000 P3Speller run into flashes and selections."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.recordings.bci2000_file import (
    Bci2000File,
    Matrix,
    Parameters,
    read_bci2000_file,
)
from facespell.runtime.recordings.recording import FlashEvent, Recording, Selection

_FLASH_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "Flashing")
_STATES = (*_FLASH_STATES, "PhaseInSequence", "SpellerMenu", "SourceTime")
_FLASHING_PHASE = 2
_PAUSE_MS = 1000  # a longer step of the source's clock means that recording was suspended

_Groups = dict[int, frozenset[int]]  # the cells that each stimulus code lights


def read_bci2000(path: Path) -> Recording:
    file = read_bci2000_file(path, _STATES)
    try:
        menus = _menus(file.parameters)
        if not menus or "StimulusCode" not in file.states:
            raise UserError(f"{path} is a BCI2000 file, but not from P3Speller; use a speller run.")
        selections = _selections(path, file, menus)
        cell_count = max(cell for menu in menus for cells in menu.values() for cell in cells) + 1
        labels = [row[0] for row in _definitions(file.parameters)]
    except (ValueError, LookupError):
        raise UserError(
            f"{path} has flashes that are not the rows and columns of its matrix; "
            "use a run of the standard P3Speller."
        ) from None
    symbols = tuple(label for label in labels if isinstance(label, str))
    symbols = symbols if len(symbols) == cell_count else ()
    return Recording(
        path.stem, file.montage, file.eeg_uv, selections, cell_count, _pauses(file), symbols
    )


def _definitions(parameters: Parameters) -> Matrix:
    """A row for each cell or, where there are several menus, for each menu."""
    return parameters.matrix("TargetDefinitions") or parameters.matrix("TargetDefinitionMatrix")


def _menus(parameters: Parameters) -> list[_Groups]:
    rows, columns = parameters.values("NumMatrixRows"), parameters.values("NumMatrixColumns")
    # The speller of BCI2000 1, known by its OnTime, numbers the columns first; at first it was 6×6.
    early = "OnTime" in parameters and "TargetDefinitions" not in parameters
    if not (rows and columns):
        return [_groups(6, 6, early)] if early and "NumberOfSequences" in parameters else []
    nested = sum(isinstance(row[0], list) for row in _definitions(parameters))
    return [
        _groups(_for_menu(rows, menu), _for_menu(columns, menu), early)
        for menu in range(max(nested, 1))
    ]


def _for_menu(values: list[str], menu: int) -> int:
    return int(values[menu if menu < len(values) else 0])


def _groups(rows: int, columns: int, columns_first: bool) -> _Groups:
    if min(rows, columns) < 1 or rows * columns > limits.CELLS:
        raise ValueError("no such matrix")
    grid = np.arange(rows * columns).reshape(rows, columns)
    lines = [*grid.T, *grid] if columns_first else [*grid, *grid.T]
    return {code: frozenset(line.tolist()) for code, line in enumerate(lines, 1)}


def _selections(path: Path, file: Bci2000File, menus: list[_Groups]) -> tuple[Selection, ...]:
    codes = file.states["StimulusCode"]
    marked = file.states.get("StimulusType", np.zeros_like(codes))
    if "SpellerMenu" not in file.states and any(menu != menus[0] for menu in menus):
        raise UserError(f"{path} does not say which menu was shown; use a run with one menu.")
    shown = file.states.get("SpellerMenu", np.ones_like(codes))
    onsets, ends = _flash_times(file.states)
    selections = []
    for run in np.split(np.arange(len(onsets)), _first_flashes(file, onsets, len(menus[0]))):
        if len(run):
            groups = menus[max(int(shown[onsets[run[0]]]), 1) - 1]
            flashes = tuple(
                FlashEvent(onset, (end - onset) / file.montage.rate_hz, groups[int(codes[onset])])
                for onset, end in zip(onsets[run].tolist(), ends[run].tolist(), strict=True)
            )
            selections.append(Selection(flashes, _target(flashes, marked[onsets[run]] > 0)))
    return tuple(selections)


def _flash_times(
    states: dict[str, NDArray[np.uint16]],
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each flash starts and ends. With no dark between, one code may flash twice running."""
    codes = states["StimulusCode"]
    if "Flashing" in states and states["Flashing"].any():
        codes = np.where(states["Flashing"] > 0, codes, 0)
    changed = np.diff(codes, prepend=0) != 0
    if "StimulusBegin" in states:
        changed |= np.diff(states["StimulusBegin"].astype(np.int32), prepend=0) > 0
    edges = np.flatnonzero(changed)
    lit = codes[edges] > 0
    return edges[lit], np.append(edges, len(codes))[1:][lit]


def _first_flashes(file: Bci2000File, onsets: NDArray[np.intp], groups: int) -> NDArray[np.intp]:
    """The index of the first flash of each selection."""
    flashing = file.states.get("PhaseInSequence", np.zeros(1)) == _FLASHING_PHASE
    if flashing.any():
        return np.searchsorted(onsets, np.flatnonzero(flashing[1:] & ~flashing[:-1]) + 1)
    trials = int(file.parameters.values("NumberOfSequences")[0])
    return np.arange(0, len(onsets), max(trials, 1) * groups)


def _target(flashes: tuple[FlashEvent, ...], marked: NDArray[np.bool_]) -> int | None:
    """The one cell that every marked flash lit and no other did. Free spelling marks none."""
    hits = [flash.cells for flash, hit in zip(flashes, marked, strict=True) if hit]
    misses = [flash.cells for flash, hit in zip(flashes, marked, strict=True) if not hit]
    if not hits:
        return None
    candidates = frozenset.intersection(*hits).difference(*misses)
    if not candidates:
        raise ValueError("no cell explains the marks")
    return min(candidates) if len(candidates) == 1 else None  # several, if stopped early


def _pauses(file: Bci2000File) -> tuple[int, ...]:
    if "SourceTime" not in file.states:
        return ()
    steps_ms = np.diff(file.states["SourceTime"])  # wraps as the clock does
    paused = (steps_ms > _PAUSE_MS) & (steps_ms < 2**16 - _PAUSE_MS)
    return tuple((np.flatnonzero(paused) + 1).tolist())
