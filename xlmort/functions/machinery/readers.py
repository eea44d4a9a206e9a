"""From an annotation to the reader that turns cells into that type.

A reader's refusal reads on from the argument's name: "is blank. Give ...", "has a negative value at ...".
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Any, TypeAlias, TypeVar, Union, get_args, get_origin

from xlmort.core.axes import Window
from xlmort.core.choices import choice_of
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, number_in, shown, text_of

T = TypeVar("T")
LONGEST_LIST = 10_000
_SPAN = re.compile(r"(\d{1,9})-(\d{1,9})", re.ASCII)
_PLAIN_WINDOW = re.compile(r"(\d{1,4}) to (\d{1,4})", re.ASCII)
_LATEST_YEAR = 3000


@dataclass(frozen=True)
class Reader:
    """How to read one type. Attach it with `Annotated[TheType, Reader(...)]`.

    `read` gets one cell, or the rows of the range if `takes_range`. If `options` names an options class, `read` gets
    an instance of it too, and every function that takes this type accepts those options. In a grid, a range for which
    `is_one_value` holds (a spot curve) is passed to `read` whole.
    """

    read: Callable[..., Any]
    takes_range: bool = False
    options: type | None = None
    is_one_value: Callable[[Rows], bool] | None = None
    choices: tuple[str, ...] = ()
    takes_anything: bool = False  # blanks and errors too
    takes_frame: bool = False  # a DataFrame comes whole, as the one cell of its range: rows of a million are slow
    is_quick: bool = False  # its range is read in less time than a cache would take to find it


class Spread(Enum):
    """Whether an argument broadcasts over a grid."""

    NONE = auto()
    EACH = auto()  # the function is called for each value
    TOGETHER = auto()  # the function gets a list of values and returns one result for each: at most one argument


@dataclass(frozen=True)
class Repeat:
    """On `*args`: a group of arguments, numbered from 1. The function gets a tuple for each group that is filled in."""

    group: tuple[tuple[str, Any], ...]
    times: int
    required: int


Each: TypeAlias = Annotated[T, Spread.EACH]


def read_number(cell: object) -> float:
    number = number_in(cell)
    if number is None:
        raise InputError(f"is {shown(cell)}. Give a number.")
    return number


def read_whole_number(cell: object) -> int:
    if isinstance(cell, str) and re.search(r"[.,]\d{3}\s*$", cell):
        raise InputError(f"is {shown(cell)}. Give a whole number, with no thousands separator.")
    number = read_number(cell)
    if not number.is_integer() or abs(number) > 2**53:
        raise InputError(f"is {shown(cell)}. Give a whole number.")
    return int(number)


def read_flag(cell: object) -> bool:
    text = text_of(cell).casefold()
    if text not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"is {shown(cell)}. Give TRUE or FALSE.")
    return text in ("true", "yes", "1")


def read_choice(choices: type[Enum], cell: object) -> Enum:
    return choice_of(choices, text_of(cell))


def read_list(item: Reader, rows: Rows) -> tuple[Any, ...]:
    """Cells, or text in which spaces separate items. Among whole numbers `-` or "to" marks a span."""
    items: list[Any] = []
    for cell in (cell for row in rows for cell in row if not is_blank(cell)):
        if error_in(cell):
            raise InputError(f"holds the error {shown(cell)}. Correct that cell.")
        if not isinstance(cell, str):
            items.append(item.read(cell))
            continue
        if item.read is read_whole_number:
            cell = re.sub(r"(?<=\d)(\s+to\s+|\s+-\s+|\s*\u2013\s*)(?=\d)", "-", cell, flags=re.IGNORECASE)
        for word in cell.split():
            if item.read is read_whole_number and (span := _SPAN.fullmatch(word)):
                if not 0 <= int(span[2]) - int(span[1]) < LONGEST_LIST:
                    raise InputError(f'has the span "{word}". Give both ends in full, the lower first: 2020-2021.')
                items.extend(range(int(span[1]), int(span[2]) + 1))
            else:
                items.append(item.read(word))
        if len(items) > LONGEST_LIST:
            raise InputError(f"lists more than {LONGEST_LIST:,} items. Give fewer.")
    return tuple(items)


def read_window(rows: Rows) -> Window:
    """ "60 to 89", "60-89", two numbers as inclusive bounds, or a longer list."""
    span = _PLAIN_WINDOW.fullmatch(rows[0][0]) if len(rows) == 1 == len(rows[0]) and type(rows[0][0]) is str else None
    if span and int(span[1]) <= int(span[2]) <= _LATEST_YEAR:
        return Window(int(span[1]), int(span[2]))
    cure = 'Give the first and the last as text, such as "60 to 89".'
    cells = [cell.replace("+", "") if isinstance(cell, str) else cell for row in rows for cell in row]
    try:
        points = read_list(Reader(read_whole_number), [cells])
    except InputError:
        given = " ".join(text_of(cell) for cell in cells if not is_blank(cell))
        raise InputError(f"is {shown(given)}, which is not a window. {cure}") from None
    if not points:
        raise InputError(f"is blank. {cure}")
    if min(points) < 0:
        raise InputError(f"is {min(points)}: without quotes, 60-89 is a subtraction. {cure}")
    if max(points) > _LATEST_YEAR:
        raise InputError(f"is {max(points)}, which looks like a date: Excel turns 5-95 into one. {cure}")
    if len(points) == 2 and points[0] > points[1]:
        raise InputError(f"runs backwards, from {points[0]} to {points[1]}. {cure}")
    ordered = tuple(sorted(set(points)))
    is_span = len(points) <= 2 or len(ordered) == ordered[-1] - ordered[0] + 1
    return Window(ordered[0], ordered[-1], () if is_span else ordered)


_PLAIN_READERS: dict[Any, Reader] = {
    float: Reader(read_number),
    int: Reader(read_whole_number),
    bool: Reader(read_flag, choices=("TRUE", "FALSE")),
    str: Reader(text_of),
    Window: Reader(read_window, takes_range=True, is_quick=True),
}


def reader_for(annotation: Any) -> tuple[Reader, Spread]:
    """Handles float, int, bool, str, Window, enums, `tuple[X, ...]`, `X | None` and `Annotated` readers."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        own = next((part for part in reversed(parts) if isinstance(part, Reader)), None)
        reader, spread = (own, Spread.NONE) if own else reader_for(parts[0])
        return reader, next((part for part in parts if isinstance(part, Spread)), spread)
    if origin in (Union, UnionType) and len(parts) == 2 and NoneType in parts:
        return reader_for(parts[1] if parts[0] is NoneType else parts[0])
    if origin is tuple and parts[1:] == (...,):
        item = reader_for(parts[0])[0]
        return replace(item, read=partial(read_list, item), takes_range=True), Spread.NONE
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return Reader(partial(read_choice, annotation), choices=tuple(c.value for c in annotation)), Spread.NONE
    if annotation not in _PLAIN_READERS:
        raise TypeError(f"no reader for {annotation}")
    return _PLAIN_READERS[annotation], Spread.NONE
