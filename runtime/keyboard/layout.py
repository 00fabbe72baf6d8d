"""A layout file: pages of keys, checked so that none can trap the person."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from facespell.display.scene import Grid, Key, KeyKind
from facespell.runtime.errors import UserError, suggest
from facespell.runtime.keyboard.keys import (
    BACK,
    DELETE,
    LONGEST_LABEL,
    SPACE,
    Action,
    Binding,
    Labels,
)
from facespell.runtime.language.words import Language, straighten
from facespell.runtime.storage.schema import convert, read_toml

SHIPPED = Path(__file__).parent / "layouts"
MOST_PAGES = 20
MOST_ROWS = 10
MOST_COLUMNS = 12
MOST_KEYS = 64  # on one page

_KEY = re.compile(
    r"(?:\[(?P<name>[\w-]+)(?P<text> [^\[\]]*)?\]|(?P<symbol>\S))(?:\*(?P<span>\d\d?))?"
)
_TOKEN = re.compile(r"\[\w[^\[\]]*\]\S*|\S+")
_WITH_TEXT = {Action.SAY, Action.PAGE}
_MAY_BE_BLANK = {Action.WORD, Action.PHRASE, Action.MORE}
_NAMES = {*Action, "space", "gap"} - {Action.TYPE, Action.WAKE, Action.CONFIRM}
_KINDS: dict[Action, KeyKind] = {Action.WORD: "word", Action.PHRASE: "word"}


@dataclass(frozen=True)
class Sheet:
    """A page as the layout gives it, with its words and phrases still blank."""

    grid: Grid
    bindings: tuple[Binding, ...]  # one for each cell

    def count(self, action: Action) -> int:
        return sum(binding.action is action for binding in self.bindings)

    @property
    def links(self) -> list[str]:
        return [binding.text for binding in self.bindings if binding.action is Action.PAGE]


@dataclass(frozen=True)
class Layout:
    language: Language | None  # None types each symbol as it is, and predicts nothing
    labels: Labels
    sheets: Mapping[str, Sheet]

    @property
    def home(self) -> str:
        return next(iter(self.sheets))

    @property
    def grid(self) -> Grid:
        return self.sheets[self.home].grid

    @cached_property
    def bindings(self) -> frozenset[Binding]:
        return frozenset(binding for sheet in self.sheets.values() for binding in sheet.bindings)

    @cached_property
    def symbols(self) -> dict[str, Binding]:
        """The key that types each character, by its small form."""
        bindings = (each for sheet in self.sheets.values() for each in sheet.bindings)
        return {each.text.lower(): each for each in bindings if each.action is Action.TYPE}

    def routes(self, start: str) -> dict[str, tuple[Binding, ...]]:
        """The presses that lead from one page to each of the others, nearest first."""
        routes: dict[str, tuple[Binding, ...]] = {start: ()}
        reached = [start]
        for name in reached:
            exits = {link: Binding(Action.PAGE, link) for link in self.sheets[name].links}
            for link, binding in ({self.home: BACK} | exits).items():
                if link not in routes:
                    routes[link] = (*routes[name], binding)
                    reached.append(link)
        return routes


@dataclass(frozen=True)
class _PageTable:
    name: str
    rows: tuple[str, ...]


@dataclass(frozen=True)
class _LayoutFile:
    page: tuple[_PageTable, ...]
    language: Language | None = None
    labels: Labels = field(default_factory=Labels)


def load_layout(name_or_path: str | Path) -> Layout:
    path = _find(str(name_or_path))
    table = read_toml(path)
    if table.pop("version", 1) not in (1, "1"):
        raise UserError(f"{path} is not a layout of version 1; update facespell to use it.")
    file = convert(table, _LayoutFile, str(path))
    try:
        layout = Layout(file.language, file.labels, _sheets(file))
        _refuse_traps(layout)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
    return layout


def _find(given: str) -> Path:
    shipped = {path.stem: path for path in SHIPPED.glob("*.toml")}
    if path := shipped.get(given.strip().lower()):
        return path
    if "/" in given or "." in given or Path(given).is_file():
        return Path(given)
    raise UserError(f"There is no layout {given!r}; {suggest(given, shipped)}")


def _sheets(file: _LayoutFile) -> dict[str, Sheet]:
    if not 1 <= len(file.page) <= MOST_PAGES:
        raise UserError(f"it has {len(file.page)} pages; give it from 1 to {MOST_PAGES}.")
    sheets: dict[str, Sheet] = {}
    for page in file.page:
        if (name := straighten(page.name).strip()) in sheets:
            raise UserError(f"two pages are named {name!r}; rename one.")
        try:
            sheets[name] = _sheet(page.rows, file.labels)
        except UserError as error:
            raise UserError(f"on page {name!r}, {error}") from None
    return sheets


def _sheet(rows: tuple[str, ...], labels: Labels) -> Sheet:
    if len(rows) > MOST_ROWS:
        raise UserError(f"there are {len(rows)} rows; keep to {MOST_ROWS}.")
    keys, bindings = [], []
    for row, line in enumerate(rows):
        column = 0
        for token in _TOKEN.findall(straighten(line)):
            try:
                binding, span = _parse_key(token)
            except UserError as error:
                raise UserError(f"row {row + 1}, {error}") from None
            if binding:
                keys.append(Key(labels.of(binding), row, column, span, _kind(binding)))
                bindings.append(binding)
            column += span
            if column > MOST_COLUMNS:
                raise UserError(f"row {row + 1} is wider than {MOST_COLUMNS} places; split it.")
    if len(keys) > MOST_KEYS:
        raise UserError(f"there are {len(keys)} keys; keep to {MOST_KEYS}.")
    if all(binding.action in _MAY_BE_BLANK for binding in bindings):
        raise UserError("there is nothing to choose; add some keys.")
    columns = max(key.column + key.span for key in keys)
    return Sheet(Grid(len(rows), columns, tuple(keys)), tuple(bindings))


def _parse_key(token: str) -> tuple[Binding | None, int]:
    """What the key does (None for a gap), and its width."""
    match = _KEY.fullmatch(token)
    if not match or not token.isprintable() or not (span := int(match["span"] or 1)):
        raise UserError(f"{token[:40]!r} is no key; write one character, or a name in [brackets].")
    if match["symbol"]:
        return Binding(Action.TYPE, match["symbol"]), span
    name, text = match["name"].lower().replace("_", "-"), (match["text"] or "").strip()
    if name not in _NAMES:
        raise UserError(f"there is no key [{name}]; {suggest(name, map(str, _NAMES))}")
    if name in _WITH_TEXT and not 0 < len(text) <= LONGEST_LABEL:
        raise UserError(f"write [{name} TEXT], with a TEXT of 1 to {LONGEST_LABEL} characters.")
    if text and name not in _WITH_TEXT:
        raise UserError(f"[{name}] takes no text; remove {text[:40]!r}, or join it with a hyphen.")
    if name == "gap":
        return None, span
    return SPACE if name == "space" else Binding(Action(name), text), span


def _kind(binding: Binding) -> KeyKind:
    if binding.action is Action.TYPE and binding != SPACE:
        return "symbol"
    return _KINDS.get(binding.action, "control")


def _refuse_traps(layout: Layout) -> None:
    for name, sheet in layout.sheets.items():
        for link in sheet.links:
            if link not in layout.sheets:
                raise UserError(f"[page {link}] opens no page; {suggest(link, layout.sheets)}")
        if name != layout.home and BACK not in sheet.bindings:
            raise UserError(f"page {name!r} has no way back; add a [back] key to it.")
        if sheet.count(Action.PHRASE) and not sheet.count(Action.MORE):
            raise UserError(f"page {name!r} may not hold every phrase; add a [more] key to it.")
        if sheet.count(Action.WORD) and not layout.language:
            raise UserError('[word] keys need a language; add language = "en" at the top.')
    for name in layout.sheets:
        if name not in layout.routes(layout.home):
            raise UserError(f"no key opens page {name!r}; add [page {name}] to the first page.")
    if layout.language and DELETE not in layout.bindings:
        raise UserError("a mistake could never be put right; add a [delete] key.")
