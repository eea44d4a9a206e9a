"""Columns of cells become spells: a table of numbers with a row for each sound record.

Its columns are `row`, `born`, `issue`, `entry` and `exit` (in ticks; exit is infinite for those still there), `died`,
`amount`, the keys `id` and `life` or `rest` (all that a row holds but its birth), and the code of each label.
"""

import difflib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlmort.basis.experience.records.clocks import Clock, DayClock, DecimalClock
from xlmort.basis.experience.records.headers import find_roles, names_in, plain_name, require
from xlmort.basis.experience.records.ledger import Ledger, Remark
from xlmort.basis.experience.records.settings import OLDEST, RecordRules
from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.calendar_days import decimal_years
from xlmort.core.errors import InputError, about, suggest
from xlmort.core.model_warnings import warn
from xlmort.data.cells import error_in, is_blank, number_in, shown, text_of
from xlmort.data.dates import DateColumn, read_date, read_dates, warn_of_whole_years
from xlmort.data.numerals import Notation, looks_numeric, read_numbers

BLANK_LABEL = "(blank)"
_DEATHS = frozenset({"death", "deaths", "dead", "died", "deceased"})
_SHORT_FOR_DEATH = frozenset({"d", "dth", "dec", "decd", "dcd"})
_IN_FORCE = frozenset({"", "a", "active", "alive", "if", "in_force", "inforce", "in_payment", "0"})
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "d", *_DEATHS), 1.0)
_FLAGS |= dict.fromkeys(("", "0", "false", "no", "n", "a", "alive"), 0.0)


def label_of(cell: object) -> Any:
    """A cell as it names a group."""
    if is_blank(cell):
        return BLANK_LABEL
    number = None if isinstance(cell, str | bool) else number_in(cell)
    return text_of(cell) if number is None else int(number) if number.is_integer() else number


def _distinct_cells(cells: Any) -> tuple[list[Any], Ints]:
    """The last of the distinct cells is a blank, so that the place -1 of a missing value finds it."""
    places, distinct = pd.factorize(cells)
    return [*distinct.tolist(), None], places


def _each(cells: Any, read: Callable[[Any], Any]) -> Any:
    distinct, places = _distinct_cells(cells)
    return np.array([read(cell) for cell in distinct])[places]


def _numbers(cells: list[Any], header: str, notation: Notation, blank: float) -> Floats:
    """NaN for what is no number. The whole column settles whether 6,337 has a decimal mark, or is refused."""
    try:
        return np.nan_to_num(read_numbers([cells], lambda *_: header, notation)[0], nan=blank)
    except InputError:
        sound = np.array([is_blank(cell) or looks_numeric(cell) for cell in cells])
        kept = [cell if is_sound else None for cell, is_sound in zip(cells, sound, strict=True)]
        values = read_numbers([kept], lambda *_: f"the column {header}", notation)[0]
        return np.where(sound, np.nan_to_num(values, nan=blank), np.nan)


def _keys(cells: Any) -> Any:
    """A 64-bit number for each cell that is the same for the same cell in any batch, and 0 for a blank."""
    values = np.asarray(cells)
    if values.dtype != object:
        return np.where(pd.isna(values), np.uint64(0), pd.util.hash_array(values) | np.uint64(1))
    hashes = np.fromiter(map(hash, values.tolist()), np.int64, len(values))
    blank = pd.isna(values)
    blank[~blank] = values[~blank] == ""
    return np.where(blank, np.uint64(0), pd.util.hash_array(hashes) | np.uint64(1))


class RecordReader:
    """Reads batch after batch of one table. The first batch settles how its dates are written."""

    def __init__(self, headers: Sequence[str], labelled: Sequence[int], rules: RecordRules, ledger: Ledger) -> None:
        self.headers, self.rules, self.ledger = headers, rules, ledger
        self.roles = find_roles(headers, rules.headers, rules.decrement is not None)
        self.by_age = "entry_age" in self.roles
        self.has_ages = self.by_age or "born" in self.roles
        self.clock: Clock = DecimalClock()
        self.start = self.end = np.nan
        self.labels: dict[int, dict[Any, int]] = {place: {} for place in labelled}
        self._order = rules.date_order
        self._decimal: dict[str, bool] = {}
        self._died_holds_dates = False
        self._exits_without_status = 0
        if "id" in self.roles:
            ledger.id_header = headers[self.roles["id"]]
        self._rows_read = 1  # the header
        self._columns: Sequence[Any] = ()
        self._unreadable: dict[int, str] = {}
        if rules.ages and not self.has_ages:
            require(self.roles, "born", "for option ages")

    def read(self, columns: Sequence[Any], blank_rows: Bools | None = None) -> pd.DataFrame:
        """`columns` holds an array or Series for each header. Rows marked blank are passed over, but numbered."""
        count = len(columns[0])
        rows = np.arange(self._rows_read + 1, self._rows_read + count + 1)
        self._rows_read += count
        if blank_rows is not None and blank_rows.any():
            columns, rows = [column[~blank_rows] for column in columns], rows[~blank_rows]
        self._columns, self._unreadable = columns, {}
        spells = {"row": rows, **(self._from_ages() if self.by_age else self._from_dates())}
        spells["amount"] = self._figures("amount", 1e15) if "amount" in self.roles else np.ones(len(rows))
        spells |= self._identities(rows)
        for place, codes in self.labels.items():
            spells[label_column(place)] = self._codes(place, codes)
        return self._sound(pd.DataFrame(spells, copy=False))

    def _cells(self, role: str) -> Any:
        return self._columns[self.roles[role]]

    def _mark(self, place: int, marked: Bools, cure: str) -> None:
        cells = np.asarray(self._columns[place][marked]).tolist() if marked.any() else []
        for i, cell in zip(np.flatnonzero(marked).tolist(), cells, strict=True):
            self._unreadable.setdefault(i, f"has under {self.headers[place]} {shown(cell)}. {cure}")

    def _figures(self, role: str, largest: float, blank: float = np.nan) -> Floats:
        cells = self._cells(role)
        if cells.dtype.kind in "fiu":
            values = np.where(np.isnan(cells), blank, np.asarray(cells, dtype=float))
        else:
            distinct, places = _distinct_cells(cells)
            with about("records"):
                values = _numbers(distinct, self.headers[self.roles[role]], Notation(rates=role != "amount"), blank)[
                    places
                ]
        bad = ~((values >= 0) & (values < largest))
        self._mark(self.roles[role], bad, "Give a number of 0 or more.")
        return np.where(bad, 0.0, values)

    def _dates(self, role: str, required: bool) -> DateColumn:
        dates = read_dates(
            self._cells(role), self.rules.date_system, self._order, decimal=self._decimal.get(role, True)
        )
        self._order = self._order or dates.order
        if role not in self._decimal and not np.isnan(dates.days).all():
            self._decimal[role] = dates.given_years is not None
            if role == "born":
                warn_of_whole_years(dates, self.headers[self.roles[role]])
        for i, fault in dates.faults.items():
            self._unreadable.setdefault(i, f"has under {self.headers[self.roles[role]]} {fault}")
        if required:
            self._mark(self.roles[role], dates.blank, "Give a date.")
        return dates

    def _from_dates(self) -> dict[str, Any]:
        first = "entry" if "entry" in self.roles else "issue"
        entry = self._dates(first, True)
        if np.isnan(self.start):
            self._set_period(entry.given_years is not None)
        clock, entered = self.clock, self.clock.ticks(entry)
        born = clock.ticks(self._dates("born", True)) if "born" in self.roles else entered
        issue = clock.ticks(self._dates("issue", True)) if "issue" in self.roles and first != "issue" else entered
        left = clock.ticks(self._dates("exit", False)) if "exit" in self.roles else np.full(len(born), np.nan)
        if "died" in self.roles and self._holds_dates():
            death = clock.ticks(self._dates("died", False))
            died = ~np.isnan(death) & ~(left < death)
            left, undated = np.fmin(left, death), np.zeros_like(died)
        else:
            if "exit" not in self.roles and ("status" in self.roles or self._flags().any()):
                require(self.roles, "exit", "for the date of death or leaving")
            died, undated = self._decrements(~np.isnan(left))
        left = np.nan_to_num(left, nan=np.inf)
        backwards = left < entered
        left = left + clock.day * self.rules.exit_day
        return {
            "born": born, "issue": issue, "entry": entered, "exit": left, "died": died,
            "backwards": backwards, "undated": undated,
        }  # fmt: skip

    def _from_ages(self) -> dict[str, Any]:
        clock = DecimalClock()
        if np.isnan(self.start):
            ages = [number_in(cell) for cell in (self.rules.start, self.rules.end)]
            if ages[0] is None or ages[1] is None or not 0 <= ages[0] < ages[1] <= 150:
                raise InputError("records has ages and no dates, so start and end are exact ages. Give 0 and 120, say.")
            self.start, self.end = clock.from_years([ages[0], ages[1]]).tolist()
        entered = clock.from_years(self._figures("entry_age", 1e4))
        if "time" in self.roles:
            left = entered + clock.from_years(self._figures("time", 1e4))
        else:
            left = clock.from_years(self._figures("exit_age", 1e4))
        death = self._figures("death_time", 1e4, blank=0) if "death_time" in self.roles else np.zeros(len(left))
        died = self._decrements(left >= 0)[0] if {"died", "status"} & set(self.roles) else death > 0
        if "death_time" in self.roles:
            self._mark(self.roles["death_time"], ~died & (death > 0), "Give 0 or a blank for a life that did not die.")
            left = np.where(died, entered + clock.from_years(death), left)
        return {
            "born": 0 * entered, "issue": entered, "entry": entered, "exit": left, "died": died,
            "backwards": left < entered, "undated": np.zeros_like(died),
        }  # fmt: skip

    def _set_period(self, decimal: bool) -> None:
        """A date covers its whole day, and a decimal year is an instant."""
        self.clock = clock = DecimalClock() if decimal else DayClock()
        bounds = []
        for name, cell, after in (("start", self.rules.start, 0), ("end", self.rules.end, 1)):
            with about(name):
                day = read_date(cell, self.rules.date_system, self._order, decimal=decimal)
                if decimal_years(day) > 9000:
                    raise InputError(f"is {shown(cell)}. Give a date up to which deaths are known.")
            dates = read_dates([cell], self.rules.date_system, self._order, decimal=decimal)
            bounds.append(clock.ticks(DateColumn(dates.days + after) if dates.given_years is None else dates)[0])
        self.start, self.end = bounds
        if self.end <= self.start:
            raise InputError(f"end is {shown(self.rules.end)}, which is not after start. Give the earlier date first.")

    def _flags(self) -> Bools:
        flags = _each(self._cells("died"), lambda cell: _FLAGS.get(text_of(cell).casefold(), np.nan))
        self._mark(self.roles["died"], np.isnan(flags), "Give 1 for a death, and 0 or a blank for none.")
        return flags == 1

    def _holds_dates(self) -> bool:
        """Whether `died` holds dates of death, and not 1 or 0."""
        if not self._died_holds_dates:
            distinct = _distinct_cells(self._cells("died"))[0]
            if not any(_FLAGS.get(text_of(cell).casefold()) for cell in distinct):
                self._died_holds_dates = any(text_of(cell).casefold() not in _FLAGS for cell in distinct)
        return self._died_holds_dates

    def _decrements(self, dated: Bools) -> tuple[Bools, Bools]:
        """Those who left by the studied cause, and those who lack the date that most others of their status have."""
        if "died" in self.roles:
            return self._flags(), np.zeros_like(dated)
        distinct, places = _distinct_cells(self._cells("status"))
        places = places % len(distinct)
        names = [plain_name(text_of(cell)) for cell in distinct]
        counts = np.bincount(places, minlength=len(names))
        for cell, count in zip(distinct, counts.tolist(), strict=True):
            if count:
                self.ledger.statuses[text_of(cell) or BLANK_LABEL] += count
        self._mark(self.roles["status"], np.array([bool(error_in(cell)) for cell in distinct])[places], "Correct it.")
        self._exits_without_status += int((np.isin(names, [""])[places] & dated).sum())
        leaving = (2 * np.bincount(places, dated, len(names)) > counts) & ~np.isin(names, list(_IN_FORCE))
        return np.isin(names, self._studied())[places], leaving[places] & ~dated

    def _studied(self) -> list[str]:
        """The statuses that count as the decrement. D is death only where no word says so, as it may be disability."""
        seen = set(map(plain_name, self.ledger.statuses))
        if self.rules.decrement is None:
            return sorted(_DEATHS & seen) or ["d"]
        return [plain_name(name) for name in names_in([self.rules.decrement], list(seen))]

    def check_decrement(self) -> None:
        """After the last batch: a status that no record has is a slip, and would give a rate of zero."""
        seen = set(map(plain_name, self.ledger.statuses))
        missing = next((name for name in self._studied() if name not in seen), None) if seen else None
        if missing and self.rules.decrement:
            cure = suggest(missing, self.ledger.statuses)
            raise InputError(f'option decrement has "{missing}", which is the status of no record. {cure}')
        if missing:
            statuses = ", ".join(sorted(self.ledger.statuses)[:20])
            raise InputError(f"records has no status that means death, only {statuses}. Name one in option decrement.")
        studied = self._studied() if seen else []
        akin = [name for name in (_DEATHS if _DEATHS & set(studied) else studied) if len(name) > 3]
        short = _SHORT_FOR_DEATH if self.rules.decrement is None else ()
        if self._exits_without_status and seen & _IN_FORCE and not self.by_age:
            warn(
                f"{self._exits_without_status:,} of the records have a date of exit and a blank status. They are not "
                "counted, so the rates may be too low. Give each its status."
            )
        for status, count in self.ledger.statuses.items():
            name = plain_name(status)
            if name not in studied and (
                name in short or any(each in name for each in akin) or difflib.get_close_matches(name, akin, 1, 0.8)
            ):
                warn(
                    f'The status "{status}", of {count:,} of the records, is like the one studied but is not counted, '
                    "so the rates may be too low. Correct it, or list it in option decrement."
                )

    def _identities(self, rows: Ints) -> dict[str, Any]:
        """A blank id or life is like no other."""
        keys: dict[str, Any] = {role: _keys(self._cells(role)) for role in ("id", "life") if role in self.roles}
        keys = {role: np.where(key == 0, 2 * rows.astype(np.uint64), key) for role, key in keys.items()}
        if "id" not in keys:
            keys["rest"] = np.zeros(len(rows), dtype=np.uint64)
            first = self.roles[next(role for role in ("born", "entry_age", "entry", "issue") if role in self.roles)]
            for place, cells in enumerate(self._columns):
                if place != first:
                    keys["rest"] = pd.util.hash_array(keys["rest"] + _keys(cells))
        return keys

    def _codes(self, place: int, codes: dict[Any, int]) -> Ints:
        distinct, places = _distinct_cells(self._columns[place])
        self._mark(place, np.array([bool(error_in(cell)) for cell in distinct])[places], "Correct it.")
        return np.array([codes.setdefault(label_of(cell), len(codes)) for cell in distinct])[places]

    def _sound(self, spells: pd.DataFrame) -> pd.DataFrame:
        """Without the records that are at fault in themselves, each entered under its first fault."""
        born, issue, entry, left, died, backwards, undated = (
            spells[name].to_numpy() for name in ("born", "issue", "entry", "exit", "died", "backwards", "undated")
        )
        self.ledger.records_in += len(spells)
        self.ledger.deaths_in += int(died.sum())
        unreadable = np.zeros(len(spells), dtype=bool)
        unreadable[list(self._unreadable)] = True
        rows = spells["row"].to_numpy()
        details = {int(rows[i]): detail for i, detail in self._unreadable.items()}
        lifetime = float(self.clock.new_year(2000) - self.clock.new_year(2000 - OLDEST))
        impossible = (np.minimum(entry, issue) < born) | (
            np.maximum(np.minimum(left, self.end), entry) - born > lifetime
        )
        faults = {
            Remark.UNREADABLE: unreadable,
            Remark.EXIT_BEFORE_ENTRY: backwards,
            Remark.UNDATED_DEATH: died & (left > self.clock.new_year(9000)),
            Remark.UNDATED_EXIT: undated,
            Remark.IMPOSSIBLE_AGE: impossible & self.has_ages,
            Remark.LATE_ISSUE: issue > entry,
        }
        bad = np.zeros_like(unreadable)
        for remark, marked in faults.items():
            self.ledger.note(spells, marked & ~bad, remark, details if remark is Remark.UNREADABLE else {})
            bad |= marked
        spells = spells.drop(columns=["backwards", "undated"])
        return spells[~bad] if bad.any() else spells


def label_column(place: int) -> str:
    """The column of spells that holds the codes of one column of the records."""
    return f"label{place}"
