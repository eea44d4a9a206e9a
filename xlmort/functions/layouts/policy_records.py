"""A table with a row for each policy or life, the options with which it is read, and a table of rating factors."""

from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.basis.experience.rating.policy_factors import RatingTable
from xlmort.basis.experience.rating.terms import BASE
from xlmort.basis.experience.records.headers import ROLES
from xlmort.basis.experience.records.settings import BadRows, IdenticalRows, RecordRules
from xlmort.core.arrays import Bools
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, number_in, shown, text_of
from xlmort.data.columns import read_columns
from xlmort.data.dates import DATE_ORDER_HELP, DATE_SYSTEM_HELP, DateOrder, DateSystem
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader


@dataclass(frozen=True, eq=False)
class RecordColumns:
    """An array of cells for each header. Blank rows keep their places, so that rows can be named."""

    headers: list[str]
    columns: list[Any]
    blank_rows: Bools


def _narrowed(cells: Any) -> Any:
    """A column of numbers and blanks as floats, which is far quicker to work on."""
    return cells.astype(float) if pd.api.types.infer_dtype(cells, skipna=True) == "floating" else cells


def _array_of(column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        return column.dt.tz_localize(None).to_numpy(copy=True)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return column.to_numpy(copy=True)
    return np.array(column.array, dtype=object)


def _arrays(rows: Rows) -> tuple[list[str], list[Any]]:
    """The header is the first row with two names in it, so that a title may stand above."""
    if isinstance(frame := rows[0][0], pd.DataFrame):
        return [text_of(name) for name in frame.columns], [_array_of(column) for _, column in frame.items()]
    filled = ([cell for cell in row if not is_blank(cell)] for row in rows[:50])
    top = next((i for i, cells in enumerate(filled) if len(cells) > 1 or (cells and len(rows[0]) == 1)), len(rows))
    if top + 1 >= len(rows):
        return [], []
    named, width = [j for j, cell in enumerate(rows[top]) if not is_blank(cell)], len(rows[0])
    cells = np.fromiter(chain.from_iterable(rows[top + 1 :]), object, (len(rows) - top - 1) * width)
    return [text_of(rows[top][j]) for j in named], [_narrowed(cells[j::width]) for j in named]


def _read_record_columns(rows: Rows) -> RecordColumns:
    headers, columns = _arrays(rows)
    if not columns:
        raise InputError("is not a table. Select a header row and the rows under it.")
    maybe = np.arange(len(columns[0]))
    for column in sorted(columns, key=lambda column: column.dtype == object):
        own = column[maybe]
        missing = pd.isna(own)
        if own.dtype == object:
            missing[~missing] = list(map(is_blank, own[~missing]))
        maybe = maybe[missing]
    blank_rows = np.zeros(len(columns[0]), dtype=bool)
    blank_rows[maybe] = True
    if blank_rows.all():
        raise InputError("has no rows under its header. Select the header row and the rows under it.")
    return RecordColumns(headers, columns, blank_rows)


def _read_texts(rows: Rows) -> tuple[str, ...]:
    cells = [cell for row in rows for cell in row if not is_blank(cell)]
    if error := next(filter(None, map(error_in, cells)), None):
        raise InputError(f"holds the error {error.code}. Correct that cell.")
    return tuple(map(text_of, cells))


def _read_rating(rows: Rows) -> RatingTable:
    columns = read_columns(rows)
    multipliers: dict[str, dict[str, float]] = {}
    for factor, level, cell in zip(*map(columns.cells, ("Factor", "Level", "multiplier")), strict=True):
        if (multiplier := number_in(cell)) is None or multiplier <= 0:
            raise InputError(f"has {shown(cell)} as the multiplier of {shown(level)}. Give a number above 0.")
        if text_of(level) in (levels := multipliers.setdefault(text_of(factor), {})):
            raise InputError(f"has the level {shown(level)} of {shown(factor)} twice. Give it once.")
        levels[text_of(level)] = multiplier
    base = multipliers.pop(BASE, {})
    if list(base) != ["standard"]:
        raise InputError('has no row "Base", "standard". Give the result of RATING_FACTORS against a standard table.')
    return RatingTable(base["standard"], multipliers)


RecordColumnsRange: TypeAlias = Annotated[
    RecordColumns, Reader(_read_record_columns, takes_range=True, takes_frame=True)
]
RatingRange: TypeAlias = Annotated[RatingTable, Reader(_read_rating, takes_range=True)]
ColumnNames: TypeAlias = Annotated[tuple[str, ...], Reader(_read_texts, takes_range=True)]
StudyLimit: TypeAlias = Annotated[object, Reader(lambda cell: cell)]  # a date or an age, as the records decide


def _header(holds: str) -> Any:
    return option(None, f"The header of the column that holds {holds}, if it has another name.")


@dataclass(frozen=True)
class RecordOptions:
    decrement: str | None = option(None, "The statuses that count, such as lapsed; those that mean death if left out.")
    ages: Window | None = option(None, "The ages to study, such as 60 to 95; all if left out.")
    life: str | None = option(None, "The column that names each policy's life, so that a life counts once.")
    exit_day: bool = option(True, "Count the day of exit as exposed. FALSE makes time the exit less the entry.")
    last_day_entrants: bool = option(True, "FALSE leaves out those who enter on the last day of the study.")
    bad_rows: BadRows = option(BadRows.REFUSE, "skip leaves out records that are at fault, with a warning.")
    identical: IdenticalRows = option(IdenticalRows.KEEP, "With no id, drop leaves out rows that repeat another.")
    date_system: DateSystem = option(DateSystem.FROM_1900, DATE_SYSTEM_HELP)
    date_order: DateOrder | None = option(None, DATE_ORDER_HELP)
    born: str | None = _header("the date of birth")
    entry: str | None = _header("the date when observation starts")
    exit: str | None = _header("the date of death or leaving")
    died: str | None = _header("1 for a death, or its date")
    status: str | None = _header("the cause of exit")
    issue: str | None = _header("the date from which durations run")
    amount: str | None = _header("the amount")
    id: str | None = _header("the policy's number")
    entry_age: str | None = _header("the exact age at entry, in records with no dates")
    exit_age: str | None = _header("the exact age at exit, in records with no dates")
    time: str | None = _header("the years observed, in place of exit_age")
    death_time: str | None = _header("the years from entry to death, where exit_age or time ignores it")

    def rules(self, start: object, end: object) -> RecordRules:
        return RecordRules(
            start, end, {role: header for role in ROLES if (header := getattr(self, role))}, self.decrement, self.ages,
            exit_day=self.exit_day, bad_rows=self.bad_rows, identical=self.identical, date_system=self.date_system,
            date_order=self.date_order, last_day_entrants=self.last_day_entrants,
        )  # fmt: skip
