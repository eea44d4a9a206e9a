"""The `options` argument: "clip=3; link=logit", or a two-column range.

A function's options are a frozen dataclass whose fields are made by `option`. Sets of options combine by inheritance.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, TypeVar, get_type_hints

from xlmort.core.errors import InputError, about, suggest
from xlmort.core.options import option as option  # the catalogue takes it from here, with the rest
from xlmort.data.cells import Rows, error_in, is_blank, shown, text_of
from xlmort.functions.machinery.readers import Reader, read_flag, reader_for

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    default: Any
    reader: Reader


class KeywordOptions(dict[str, Rows]):
    """Options from Python, as the only cell of the argument. A value may be a whole range, and is never parsed."""


@cache
def options_of(options_class: type) -> dict[str, Option]:
    """By name. A field named after a Python keyword drops its trailing underscore: `lambda_`."""
    hints = get_type_hints(options_class, include_extras=True)
    return {
        each.name: Option(each.name.rstrip("_"), each.metadata["help"], each.default, reader_for(hints[each.name])[0])
        for each in fields(options_class)
    }


def _pairs(rows: Rows) -> list[tuple[str, Any]]:
    """Names and values; the value of a bare name is `...`."""
    if isinstance(rows[0][0], KeywordOptions):
        return list(rows[0][0].items())
    if len(rows) == 1 == len(rows[0]) and is_blank(rows[0][0]):
        return []
    filled = [j for j in range(len(rows[0])) if not all(is_blank(row[j]) for row in rows)]
    if len(filled) == 2:  # without blank columns beside them
        rows = [[row[j] for j in filled] for row in rows]
    pairs: list[tuple[str, Any]] = []
    for row in rows:
        if error := next(filter(None, map(error_in, row)), None):
            raise InputError(f"options holds the error {error.code}. Correct that cell.")
        if len(row) == 2 and not is_blank(row[0]) and "=" not in text_of(row[0]) + text_of(row[1]):
            if (text_of(row[0]).casefold(), text_of(row[1]).casefold()) != ("option", "value"):
                pairs.append((text_of(row[0]), row[1]))
            continue
        for piece in (piece for cell in row for piece in text_of(cell).split(";") if piece.strip()):
            name, equals, value = (part.strip() for part in piece.partition("="))
            if "=" in value:
                raise InputError(f'options has {shown(piece)}. Separate options with ";".')
            pairs.append((name, value if equals else ...))
    return pairs


def read_options(rows: Rows, known: Mapping[str, Option]) -> dict[str, Any]:
    """The options that were given a value, by name."""
    given: dict[str, Any] = {}
    seen = set()
    for typed, value in _pairs(rows):
        plain = typed.casefold().replace(" ", "_").replace("-", "_")
        name = plain if plain in known else next((name for name in known if name.casefold() == plain), None)
        if name is None:
            raise InputError(f"options has {shown(typed)}, which is not an option. {suggest(typed, known)}")
        if name in seen:
            raise InputError(f'options has "{name}" twice. Give it once.')
        seen.add(name)
        reader = known[name].reader
        if value is ...:
            if reader.read is not read_flag:
                raise InputError(f"option {name} has no value. Write {name}=...")
            given[name] = True
        elif not is_blank(value) and (cells := value if isinstance(value, list) else [[value]]) != [[None]]:
            with about(f"option {name}"):
                given[name] = reader.read(cells if reader.takes_range else _one_cell(cells))
    return given


def _one_cell(rows: Rows) -> Any:
    """Several values become the text that would be typed for them in a sheet."""
    cells = [cell for row in rows for cell in row]
    return cells[0] if len(cells) == 1 else " ".join(map(text_of, cells))


def build_options(options_class: type[T], given: Mapping[str, Any]) -> T:
    own = options_of(options_class)  # type: ignore[arg-type]
    return options_class(**{key: given[each.name] for key, each in own.items() if each.name in given})
