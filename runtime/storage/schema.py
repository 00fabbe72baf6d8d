"""TOML files into frozen dataclasses, with errors that name the key and the nearest valid one."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from facespell.runtime.errors import UserError, suggest
from facespell.runtime.storage.text import KIB, read_text

T = TypeVar("T")

TOML_LIMIT_BYTES = 256 * KIB
_TYPE_WORDS = {
    "`str`": "text in quotes",
    "`int`": "a whole number",
    "`float`": "a number",
    "`bool`": "true or false",
    "`array`": "a list in [brackets]",
    "`object`": "a [section]",
}


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path, TOML_LIMIT_BYTES), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        curly = any(quote in line for quote in "“”„‘’")
        remedy = 'use straight quotes (")' if curly else 'write lines as name = "value"'
        raise UserError(f"{source}: {error}; {remedy}.") from None
    except (RecursionError, ValueError):
        raise UserError(f"{source} holds endless brackets or digits; remove them.") from None


def convert(table: dict[str, Any], kind: type[T], source: str) -> T:
    """Build the dataclass `kind`. Its `__post_init__` reports a bad value as a ValueError."""
    try:
        return msgspec.convert(_tidy(table, inspect.type_info(kind), ""), kind, strict=False)
    except msgspec.ValidationError as error:
        raise UserError(f"{source}: {_plain(str(error))}") from None
    except UserError as error:
        raise UserError(f"{source}: {error}") from None


def _tidy(value: object, kind: inspect.Type, key: str) -> object:
    """Forgive letter case in keys and choices, and refuse the ones that do not exist."""
    match kind, value:
        case inspect.UnionType(types=options), _:
            for option in options:
                value = _tidy(value, option, key)
        case inspect.DataclassType(fields=fields), dict() as table:
            return _tidy_table(table, {field.name: field.type for field in fields}, key)
        case inspect.VarTupleType(item_type=item), list() as items:
            return [_tidy(each, item, key) for each in items]
        case inspect.LiteralType(values=choices), _:
            named = {str(choice).lower(): choice for choice in choices}
            if (given := str(value).strip().lower()) not in named:
                raise UserError(f"{key} cannot be {value!r}; {suggest(given, named)}")
            return named[given]
    return value


def _tidy_table(
    table: dict[str, object], fields: dict[str, inspect.Type], section: str
) -> dict[str, object]:
    tidy: dict[str, object] = {}
    for given, value in table.items():
        name = given.strip().lower().replace("-", "_")
        key = f"{section}.{name}".lstrip(".")
        if name not in fields:
            raise UserError(f"there is no setting {key!r}; {suggest(name, fields)}")
        if name in tidy:
            raise UserError(f"{key} is set twice; remove one.")
        tidy[name] = _tidy(value, fields[name], key)
    return tidy


def _plain(message: str) -> str:
    problem, _, place = message.partition(" - at `$.")
    problem = problem.replace(" | null", "").replace("Object missing required field", "missing")
    for jargon, words in _TYPE_WORDS.items():
        problem = problem.replace(jargon, words)
    problem = problem.replace("Expected", "expected")
    problem += "" if problem.endswith((".", "?")) else "."
    return f"in {place.rstrip('`')}, {problem}" if place else problem
