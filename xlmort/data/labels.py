"""Age and year labels read into axes."""

import datetime as dt
import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from xlmort.core.arrays import Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.data.cells import number_in, shown, text_of

MAX_AGE = 150
YEARS = range(1500, 2601)

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"_": " ", "\u00a0": " "})
_FILLER = re.compile(
    r"^'|^[xy] ?(?=\d|lt|ge)|(?<![a-z])(?:[aâ]ge[ds]?|from|years?|yrs?|y|old|of|ans?|jahren?|jahr|alter|von|jaar"
    r"|años?|ann[io]|de|da|ετών|έτουσ|έτη|έτοσ)\b"
)
_GROUP = re.compile(r"(\d{1,3}) ?(?:-|to|bis|à|a|t/m|έωσ) ?(\d{1,3})", re.ASCII)
_UP_TO = re.compile(r"(\d{1,3}) ?(?:bis unter|tot|to under) ?(\d{1,3})", re.ASCII)
_UNDER = re.compile(
    r"(?:<|lt|under|less than|below|unter|moins|menos|meno di|jonger dan|κάτω του|κάτω των) ?(\d{1,3})", re.ASCII
)
_AT_MOST = re.compile(r"(?:≤|<=|=<|up to) ?(\d{1,3})|(\d{1,3}) ?(?:and|or|&) (?:under|younger|below|less)", re.ASCII)
_OPEN = re.compile(
    r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more|up|upwards)|(?:et|ou) plus|και άνω"
    r"|(?:und|oder|u\.) (?:mehr|älter)|(?:en )?ouder|(?:o )?m[áa]s|e (?:più|piu|oltre))"
    r"|(?:>=|≥|ge) ?(\d{1,3})",
    re.ASCII,
)
_YEAR = re.compile(
    r"(?:'?[xy]?|(?:(?:calendar |birth )?year|born|yob|cohort|jahr|jahrgang|ann[ée]e|g[ée]n[ée]ration|jaar|año|anno"
    r"|έτοσ) ?|(?:[≤≥]|[<>]=) ?)(\d{4})(?: ?(?:-|to|/) ?(\d{4}|\d\d))? ?"
    r"(?:\*+|[pr+]|\([a-z ]+\)|\[\w+\]|(?:and|&|or) (?:later|after|beyond|over)|ff\.?)?",
    re.ASCII,
)
_TOTAL = re.compile(
    r"(?:grand |sub)?totals?(?:,? .*)?|all(?: ages| years| age groups)?|sum|average|mean|σύνολο|συνολο|insgesamt|totale"
    r"|totaal|ensemble|gesamt|zusammen"
)
_UNKNOWN = re.compile(r"unk|ns|(?:age )?(?:unknown|not stated|unspecified)(?: age)?")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GROUPS_LIKE_DATES = ((1, 4), (5, 9), (10, 14), (5, 14), (10, 19))
_SERIALS = range(36526, 73051)  # Excel's numbers for 2000 to 2099
_ISO_DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ t]00:00(?::00)?)?", re.ASCII)
_LOCAL_DATE = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", re.ASCII)
_NAMED_DATE = re.compile(r"(\d\d?)[- ]([a-z]{3})t?(?:[- ]\d{2,4})?|([a-z]{3})t?[- ](\d\d?)", re.ASCII)


@dataclass(frozen=True)
class Interval:
    """One label. `width` is None for a bare number, which may be a single age or a group's lower bound."""

    start: int
    width: int | None = None
    open: bool = False


def _plain(cell: object) -> str:
    return " ".join(html.unescape(text_of(cell)[:80]).casefold().translate(_DASHES).split())


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(_plain(cell).rstrip(":")) is not None


def is_unknown_age(cell: object) -> bool:
    return isinstance(cell, str) and _UNKNOWN.fullmatch(_plain(cell)) is not None


def is_open_class(cell: object) -> bool:
    """Eurostat's label for all ages after the last."""
    return isinstance(cell, str) and _plain(cell) in ("y open", "open-ended age class")


def _group_among(*pairs: tuple[int, int]) -> Interval | None:
    low, high = next((pair for pair in pairs if pair in _GROUPS_LIKE_DATES), (0, 0))
    return Interval(low, high - low + 1) if high else None


def _group_from_date(year: int, month: int, day: int) -> Interval | None:
    """Excel makes 1-4 into 4 January or 1 April, and 10-14 into 14 October or 1 October 2014."""
    return _group_among((month, day), (day, month), (month, year % 100 if day == 1 else 0))


def _group_from_date_text(text: str) -> Interval | None:
    if match := _ISO_DATE.fullmatch(text):
        return _group_from_date(*map(int, match.groups()))
    if match := _LOCAL_DATE.fullmatch(text):
        one, other, year = map(int, match.groups())
        return _group_from_date(year, one, other) or _group_from_date(year, other, one)
    if (match := _NAMED_DATE.fullmatch(text)) and (name := match[2] or match[3]) in _MONTHS:
        month, number = _MONTHS.index(name) + 1, int(match[1] or match[4])
        return _group_from_date(int(text[-2:]) if text[-2:].isdigit() else 0, month, number)
    return None


def is_age_or_younger(cell: object) -> bool:
    """Whether a label is such as "≤ 20". It is read as 20: the rate holds at that age, as at those before."""
    return isinstance(cell, str) and _AT_MOST.fullmatch(" ".join(_FILLER.sub(" ", _plain(cell)).split())) is not None


@lru_cache(maxsize=4096)
def _age_text(cell: str) -> Interval | None:
    whole = _plain(re.sub(r"(?<=\d)_(?=\d)", "-", cell))
    text = " ".join(_FILLER.sub(" ", whole).split())
    if text.isascii() and text.isdigit():
        return Interval(int(text))
    if (match := _GROUP.fullmatch(text)) and int(match[1]) <= int(match[2]):
        return Interval(int(match[1]), int(match[2]) - int(match[1]) + 1)
    if (match := _UP_TO.fullmatch(text)) and int(match[1]) < int(match[2]):
        return Interval(int(match[1]), int(match[2]) - int(match[1]))
    if match := _AT_MOST.fullmatch(text):
        return Interval(int(match[1] or match[2]))
    if (match := _UNDER.fullmatch(text)) and int(match[1]):
        return Interval(0, int(match[1]))
    if match := _OPEN.fullmatch(text):
        return Interval(int(match[1] or match[2]), 1, open=True)
    return _group_from_date_text(whole)


def age_in(cell: object) -> Interval | None:
    """60, "1-4", "0 to 4 years", "<1", "Y_LT1", "85 and over", or a group that Excel has turned into a date."""
    number = number_in(cell)
    if number is None:
        interval = _age_text(text_of(cell)[:200])
        return interval if interval and interval.start + (interval.width or 1) - 1 <= MAX_AGE else None
    if not number.is_integer():
        return None
    if int(number) in _SERIALS:
        date = dt.date(1899, 12, 30) + dt.timedelta(number)
        return _group_from_date(date.year, date.month, date.day)
    return Interval(int(number)) if 0 <= number <= MAX_AGE else None


def year_in(cell: object) -> Interval | None:
    """1961, "1960-1964", "1980-82", "X1961", "2020 (provisional)", or a date at the start or middle of a year."""
    number = number_in(cell)
    if number is not None:
        return Interval(int(number)) if number.is_integer() and int(number) in YEARS else None
    text = _plain(cell)
    if (match := _ISO_DATE.fullmatch(text)) and (int(match[2]), int(match[3])) in ((1, 1), (6, 30), (7, 1)):
        text = match[1]
    if not (match := _YEAR.fullmatch(text)) or (first := int(match[1])) not in YEARS:
        return None
    if not match[2]:
        return Interval(first)
    width = int(match[2]) - first + 1 if len(match[2]) == 4 else (int(match[2]) - first) % 100 + 1
    return Interval(first, width) if 1 <= width <= (200 if len(match[2]) == 4 else 20) else None


def run_of(cells: Sequence[object], allowed: range) -> Axis | None:
    """The quick way, for labels that are consecutive numbers."""
    first = cells[0] if cells else None
    if not isinstance(first, float | int) or not allowed.start <= first <= allowed.stop - len(cells):
        return None
    if not set(map(type, cells)) <= {float, int}:
        return None
    axis = Axis.span(int(first), int(first) + len(cells) - 1)
    return axis if tuple(cells) == axis.labels else None


def _are_lower_bounds(intervals: list[Interval]) -> bool:
    """Whether bare numbers such as 0, 1, 5, 10 stand for groups."""
    starts = [interval.start for interval in intervals]
    if len(starts) < 3 or any(interval.width for interval in intervals[:-1]):
        return False
    young = [start for start in starts if start < 5]
    older = starts[len(young) :]
    if young not in ([], [0], [1], [0, 1], [0, 1, 2, 3, 4]) or not older or older[0] % 5:
        return False
    if young and (older[0] > 10 or (len(young) == 5 and len(older) == 1)):
        return False
    return all(after - before in (5, 10) for before, after in pairwise(older))


def _share_their_ends(intervals: list[Interval]) -> bool:
    """Whether groups run 0-1, 1-5, 5-10: to an exact age, where the next one starts."""
    return len(intervals) > 2 and all(
        one.width and not one.open and one.start + one.width - 1 == after.start for one, after in pairwise(intervals)
    )


def read_ages(cells: Sequence[object]) -> tuple[Axis, Ints]:
    """The axis of these labels, and the order that sorts the cells into it."""
    if run := run_of(cells, range(MAX_AGE + 1)):
        return run, np.arange(len(cells))
    intervals, order = _sorted([age_in(cell) for cell in cells], cells, "age")
    starts = np.array([interval.start for interval in intervals])
    steps = np.diff(starts)
    last = intervals[-1]
    if _are_lower_bounds(intervals):
        _refuse_a_skipped_bound(starts)
        return Axis(starts, np.append(steps, last.width or 1), last.open or last.width is None), order
    if _share_their_ends(intervals):
        intervals = [replace(each, width=max((each.width or 1) - 1, 1)) for each in intervals]
    ages = Axis(starts, np.array([interval.width or 1 for interval in intervals]), last.open)
    for position, step in enumerate(steps.tolist()):
        one, after = shown(cells[order[position]]), shown(cells[order[position + 1]])
        if intervals[position].open or step < ages.widths[position]:
            raise InputError(f"has the ages {one} and {after}, which overlap. Give every age once.")
        if step > ages.widths[position]:
            raise InputError(
                f"skips age {starts[position] + ages.widths[position]}: it goes from age {one} to age {after}. "
                "Give every age, with a blank for a missing value."
            )
    return ages, order


def _refuse_a_skipped_bound(starts: Ints) -> None:
    """One step of ten among steps of five is a lost row, not a wider group."""
    older = starts[starts >= 5]
    steps = np.diff(older)
    if (steps == 10).sum() == 1 and len(steps) > 2:
        raise InputError(
            f"skips age {older[steps.argmax()] + 5} among its five-year groups. "
            'Give every group, or label them in full, such as "60-69".'
        )


def read_years(cells: Sequence[object]) -> tuple[Axis, Ints]:
    """The axis of these labels, and the order that sorts the cells into it. Years may be skipped."""
    if run := run_of(cells, YEARS):
        return run, np.arange(len(cells))
    intervals, order = _sorted([year_in(cell) for cell in cells], cells, "year")
    years = Axis(np.array([year.start for year in intervals]), np.array([year.width or 1 for year in intervals]))
    for position in np.flatnonzero(np.diff(years.starts) < years.widths[:-1]):
        raise InputError(
            f"has the periods {years.labels[position]} and {years.labels[position + 1]}, which overlap. "
            "Give every year once."
        )
    return years, order


def _sorted(read: list[Interval | None], cells: Sequence[object], what: str) -> tuple[list[Interval], Ints]:
    intervals: dict[int, Interval] = {}
    for position, (interval, cell) in enumerate(zip(read, cells, strict=True)):
        if interval is None:
            where = f", after {text_of(cells[position - 1])}" if position else ""
            raise InputError(f"has {shown(cell)} among its {what}s{where}. Select only the table, with its labels.")
        if interval.start in intervals:
            raise InputError(f"has {what} {text_of(cell)} twice. Give each {what} once.")
        intervals[interval.start] = interval
    if not intervals:
        raise InputError(f"has no {what}s. Select the table with its labels.")
    return [intervals[start] for start in sorted(intervals)], np.argsort(list(intervals))
