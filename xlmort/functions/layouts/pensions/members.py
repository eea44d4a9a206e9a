"""The `members` argument: a list with a row for each member, or for each tranche of a member's pension."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.calendar_days import date_after
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, identifier_in, is_blank, number_in, text_of
from xlmort.data.dates import DATE_ORDER_HELP, DATE_SYSTEM_HELP, DateOrder, DateSystem, read_dates, warn_of_whole_years
from xlmort.functions.layouts.pensions.member_cells import (
    DEFERRED,
    DEPENDANT,
    read_bounded,
    read_distinct,
    read_increase_rule,
    read_married,
    read_sexes,
    read_status,
)
from xlmort.functions.layouts.pensions.member_headers import MemberHeaders, is_header_row, read_member_headers
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.pricing.limits import PLAUSIBLE_RATE
from xlmort.pricing.pensions.increases import IncreaseRule
from xlmort.pricing.pensions.payment_days import LONG_AGO, NEVER
from xlmort.pricing.pensions.scheme import Scheme, Tranches

HEADER_WITHIN = 20  # filled rows
_YEAR = 365.25  # days, for checks that need no exact age
_YOUNGEST_ADULT, _OLDEST_CHILD, _WIDEST_GAP, _LONGEST_GUARANTEE = 14, 18, 50, 50
DATE_COLUMNS = ("born", "starts", "ends", "spouse_born", "guarantee_end")
_SHARE = (0.0, 1.0, "a fraction from 0 to 1, such as 50%")
_FACTOR = (0.01, 10.0, "a multiple of the table's rates from 0.01 to 10, such as 0.9")
_BOUND = (-PLAUSIBLE_RATE, PLAUSIBLE_RATE, "a rate such as 5%")
_PENSION = (0.0, 1e15, "the amount a year, from 0 up")
_BOUNDS = {
    "retirement_age": (18.0, 100.0, "an age from 18 to 100"),
    "guarantee": (0.0, _LONGEST_GUARANTEE, f"the years from the start, up to {_LONGEST_GUARANTEE}"),
    "age_gap": (-_WIDEST_GAP, _WIDEST_GAP, "the years by which the husband is older"),
    **dict.fromkeys(("spouse_share", "deferment_share"), _SHARE),
    **dict.fromkeys(("factor", "spouse_factor"), _FACTOR),
}


@dataclass(frozen=True)
class MemberDateOptions:
    date_system: DateSystem = option(DateSystem.FROM_1900, DATE_SYSTEM_HELP)
    date_order: DateOrder | None = option(None, DATE_ORDER_HELP)


@dataclass(frozen=True)
class MemberListOptions(MemberDateOptions):
    ignore: tuple[str, ...] = option((), "Columns of members that play no part in the value, with _ for a space.")


@dataclass(frozen=True, eq=False)
class MemberList:
    """The list as it was read, before any valuation date. `columns` has an entry for each row, NaN for a blank.

    `pensions` has the amounts and the places in `rules` of the increase and the revaluation: (3, tranches, rows).
    """

    names: Sequence[Any]
    places: Sequence[int]  # each row's number in the range
    labelled: bool
    columns: dict[str, Floats]
    pensions: Floats
    rules: tuple[IncreaseRule, ...]
    faults: dict[int, str]

    def describe(self, row: int, argument: str = "members") -> str:
        label = f" (member {text_of(self.names[row])[:40]})" if self.labelled and self.names[row] != "" else ""
        return f"row {self.places[row]} of {argument}{label}"

    def column(self, name: str, default: Any = np.nan) -> Floats:
        if name not in self.columns:
            return np.zeros(len(self.places)) + default
        return np.where(np.isnan(self.columns[name]), default, self.columns[name])

    @cached_property
    def _ids(self) -> Ints:
        """Equal for rows with one id. A row with none stands alone."""
        codes, distinct = pd.factorize(np.fromiter(self.names, dtype=object, count=len(self.names)))
        blank = codes == next((code for code, name in enumerate(distinct.tolist()) if name == ""), -1)
        return np.where(blank, len(codes) + np.arange(len(codes)), codes)

    @cached_property
    def members(self) -> Ints:
        """The first row of each row's member: one id, sex and date of birth."""
        return _first_alike(self._ids, self.columns["sex"], self.columns["born"])

    @cached_property
    def doubts(self) -> dict[int, str]:
        """Rows that are valued as they stand, but look like another's."""
        rows, life = np.arange(len(self.places)), (self.columns["sex"], self.columns["born"])
        terms = [values for name, values in self.columns.items() if name != "tranche"]
        twins = _first_alike(self.pensions[0].sum(axis=0), *life, *self.pensions.reshape(-1, len(rows)), *terms)
        labels, namesakes = self.column("tranche", -1), _first_alike(self._ids)
        doubts = {}
        for row in np.flatnonzero(self.members != namesakes).tolist():
            doubts[row] = f"has the id of row {self.places[namesakes[row]]}, but another sex or date of birth."
        for row in np.flatnonzero((twins != rows) & (labels[twins] == labels)).tolist():
            is_same = not self.labelled or self._ids[row] == self._ids[twins[row]]
            what = "repeats" if is_same else "differs only in its id from"
            doubts[row] = f"{what} row {self.places[twins[row]]}, and may be a duplicate."
        return {row: doubt for row, doubt in sorted(doubts.items()) if row not in self.faults}

    def scheme(self, valuation: float) -> Scheme:
        """The pensions at a valuation date. A status of pensioner or dependant overrides a retirement age."""
        column, faults = self.column, dict(self.faults)
        born, status = column("born"), column("status")
        by_age = date_after(born, column("retirement_age"))
        paid = ~np.isnan(status) & (status != DEFERRED)
        starts = column("starts", np.where(paid & (by_age > valuation), np.nan, by_age))
        guarantee = column("guarantee", 0.0)
        guarantee_end = column("guarantee_end", np.where(guarantee > 0, date_after(starts, guarantee), np.nan))
        ends = np.minimum(column("ends", NEVER), NEVER)
        share = column("spouse_share", 0.0) * (status != DEPENDANT)
        spouse_born = np.where(share + column("deferment_share", 0.0) > 0, column("spouse_born"), np.nan)
        adult = valuation - _YOUNGEST_ADULT * _YEAR
        rules = {
            "born is after the valuation date. Correct it.": born > valuation,
            f"born makes the member younger than {_YOUNGEST_ADULT}. Check the century, or give the status dependant.": (
                born > adult
            )
            & (status != DEPENDANT),
            f"the dependant is younger than {_OLDEST_CHILD}, and would be paid for life. Give ends, with 9999-12-31 "
            "if that is meant.": (status == DEPENDANT)
            & (born > valuation - _OLDEST_CHILD * _YEAR)
            & np.isnan(column("ends")),
            f"spouse_born makes the spouse younger than {_YOUNGEST_ADULT}. Check the century.": spouse_born > adult,
            "starts is before born. Correct one of them.": starts < born,
            "starts is after the 100th birthday. Correct it.": (starts > born + 100.1 * _YEAR) & (starts > valuation),
            "ends is not after the start. Correct one of them.": ends <= np.fmax(starts, born),
            "guarantee_end is before the start. Correct one of them.": guarantee_end < np.fmax(starts, born),
            f"guarantee_end is over {_LONGEST_GUARANTEE} years ahead. Correct it.": guarantee_end
            > np.fmax(starts, valuation) + (_LONGEST_GUARANTEE + 0.1) * _YEAR,
            "guarantee has no date to run from. Give starts, or guarantee_end.": (guarantee > 0)
            & np.isnan(guarantee_end),
            "status is deferred, but there is no start. Give starts or retirement_age.": (status == DEFERRED)
            & np.isnan(starts),
            "status is in payment, but starts is after the valuation date. Correct one of them.": paid
            & (starts > valuation),
            "spouse_born is given, but spouse_share is blank. Fill it in, with 0 for none.": np.isnan(
                column("spouse_share")
            )
            & ~np.isnan(column("spouse_born"))
            & (status != DEPENDANT),
        }
        for fault, wrong in rules.items():
            _note(wrong, fault, faults)
        sex = column("sex", 0.0).astype(np.int64)
        by_row: dict[str, Any] = {
            "member": self.members,
            "sex": sex,
            "born": born,
            "dependant": status == DEPENDANT,
            "factor": column("factor", 1.0),
            "starts": np.where(np.isnan(starts), LONG_AGO, starts),
            "ends": ends,
            "guarantee_end": np.where(np.isnan(guarantee_end), LONG_AGO, guarantee_end),
            "spouse_share": share,
            "deferment_share": column("deferment_share", share) * (status != DEPENDANT),
            "married": column("married"),
            "spouse_sex": column("spouse_sex", 1 - sex).astype(np.int64),
            "spouse_born": spouse_born,
            "age_gap": column("age_gap"),
            "spouse_factor": column("spouse_factor", 1.0),
        }
        given = ~np.isnan(self.pensions[0])
        given[:, list(faults)] = False
        rows = np.nonzero(given)[1]
        pension, increase, revaluation = (each[given] for each in self.pensions)
        tranches = Tranches(
            row=rows,
            pension=pension,
            increase=increase.astype(np.int64),
            revaluation=revaluation.astype(np.int64),
            **{name: values[rows] for name, values in by_row.items()},
        )
        return Scheme(tranches, self.rules, len(self.places), faults)


def _note(wrong: Bools, fault: str, faults: dict[int, str]) -> None:
    for row in np.flatnonzero(wrong).tolist():
        faults.setdefault(row, fault)


def _first_alike(*keys: np.ndarray) -> Ints:
    """For each row, the first with the same keys. Only rows that are still alike are compared on the next key."""
    first = np.arange(len(keys[0]))
    rows, groups = first.copy(), np.zeros(len(first), dtype=np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key[rows], use_na_sentinel=False)
        groups = pd.factorize(groups * len(distinct) + codes)[0]
        shared = np.bincount(groups)[groups] > 1
        rows, groups = rows[shared], groups[shared]
    _, firsts, places = np.unique(groups, return_index=True, return_inverse=True)
    first[rows] = rows[firsts][places]
    return first


def _as_fractions(cells: list[Any]) -> list[Any]:
    """Under a header that says percent, a number above 1 is a percentage."""
    numbers = {cell: number_in(cell) for cell in cells if type(cell) in (float, int, str) and "%" not in str(cell)}
    fractions = {cell: number / 100 for cell, number in numbers.items() if number is not None and number > 1}
    return [fractions.get(cell, cell) if type(cell) in (float, int, str) else cell for cell in cells]


class _ListReader:
    def __init__(self, body: Rows, headers: MemberHeaders, options: MemberListOptions) -> None:
        self._body, self._headers, self._options = body, headers, options
        self.faults: dict[int, str] = {}
        self.rules = {IncreaseRule(): 0}

    def cells(self, place: int) -> list[Any]:
        return list(map(itemgetter(place), self._body))

    def columns(self) -> dict[str, Floats]:
        places, faults = self._headers.places, self.faults
        found = self._dates()
        for name, place in places.items():
            if _BOUNDS.get(name) is _SHARE and name in self._headers.in_percent:
                found[name] = read_bounded(name, _as_fractions(self.cells(place)), _SHARE, faults)
            elif name in _BOUNDS:
                found[name] = read_bounded(name, self.cells(place), _BOUNDS[name], faults)
            elif name in ("sex", "spouse_sex"):
                found[name] = read_sexes(name, self.cells(place), faults)
            elif name in ("status", "married"):
                read = read_status if name == "status" else read_married
                found[name] = read_distinct(name, self.cells(place), read, faults)
            elif name == "tranche":
                found[name] = pd.factorize(np.array(list(map(text_of, self.cells(place)))))[0].astype(np.float64)
        for name in ("sex", "born"):
            _note(np.isnan(found[name]), f"{name} is blank. Fill it in.", faults)
        return found

    def _dates(self) -> dict[str, Floats]:
        """A column that does not settle the order of day and month takes the one order that the others show."""
        system, places = self._options.date_system, self._headers.places
        read = {
            name: read_dates(self.cells(places[name]), system, self._options.date_order)
            for name in DATE_COLUMNS
            if name in places
        }
        orders = {column.order for column in read.values()} - {None}
        for name, column in read.items():
            if column.faults and column.order is None and len(orders) == 1:
                column = read[name] = read_dates(self.cells(places[name]), system, *orders)
            for row, fault in column.faults.items():
                self.faults.setdefault(row, f"{name} is {fault}")
        warn_of_whole_years(read["born"])
        return {name: column.days for name, column in read.items()}

    def pensions(self) -> Floats:
        found = []
        for own in self._headers.tranches:
            places = self._headers.places | own
            amounts = read_bounded("pension", self.cells(places["pension"]), _PENSION, self.faults)
            found.append([amounts, *(self._rules(name, places, own) for name in ("increase", "revaluation"))])
        pensions = np.array(found).transpose(1, 0, 2)
        _note(np.isnan(pensions[0]).all(axis=0), "pension is blank. Fill it in.", self.faults)
        return pensions

    def _code(self, rule: IncreaseRule) -> float:
        return self.rules.setdefault(rule, len(self.rules))

    def _rules(self, name: str, places: dict[str, int], own: dict[str, int]) -> Floats:
        """Places in `rules`. A column of floors or caps belongs to the column of rules with its label."""
        codes = np.zeros(len(self._body))
        if name in places:
            cells = self.cells(places[name])
            codes = np.nan_to_num(
                read_distinct(name, cells, lambda cell: self._code(read_increase_rule(cell)), self.faults)
            )
        for bound in ("floor", "cap"):
            header = f"{name}_{bound}"
            if header in (own if name in own else places):
                values = read_bounded(header, self.cells(places[header]), _BOUND, self.faults)
                codes = self._bounded(codes, values, name, bound)
        return codes

    def _bounded(self, codes: Floats, values: Floats, name: str, bound: str) -> Floats:
        rules, given = list(self.rules), np.flatnonzero(~np.isnan(values))
        pairs, places = np.unique(codes[given] + 1j * values[given], return_inverse=True)
        for place, pair in enumerate(pairs.tolist()):
            rule, rows = rules[int(pair.real)], given[places == place]
            changed = replace(rule, **{bound: pair.imag})
            fault = ""
            if rule.index is None and not changed.floor <= rule.rate <= changed.cap:
                fault = f'{name}_{bound} is at odds with {name}, which is a fixed rate. Give "index", or no {bound}.'
            elif rule == IncreaseRule() and pair.imag:
                fault = f'{name}_{bound} is given, but {name} is not an index. Give "index", or no {bound}.'
            elif changed.floor > changed.cap:
                fault = f"{name} has a floor above its cap. Correct one of them."
            if fault:
                self.faults.update({row: fault for row in rows.tolist() if row not in self.faults})
            elif rule.index is not None:
                codes[rows] = self._code(changed)
        return codes


def read_members(rows: Rows, options: MemberListOptions) -> MemberList:
    """Rows above the header are a title. Below it no row is passed over unless it is blank."""
    places = [
        place
        for place, row in enumerate(rows, 1)
        if (type(row[0]) is str and row[0].strip()) or not all(map(is_blank, row))
    ]
    top = next((i for i, place in enumerate(places[:HEADER_WITHIN]) if is_header_row(rows[place - 1])), None)
    if top is None or top == len(places) - 1:
        raise InputError("is not a member list. Select a header row with sex, born and pension, and the rows under it.")
    header, places = rows[places[top] - 1], places[top + 1 :]
    body = [rows[place - 1] for place in places]
    filled = [not (is_blank(cell) and all(is_blank(row[j]) for row in body)) for j, cell in enumerate(header)]
    headers = read_member_headers(header, filled, options.ignore)
    reader = _ListReader(body, headers, options)
    columns, pensions = reader.columns(), reader.pensions()
    names: Sequence[Any] = range(1, len(body) + 1)
    if labelled := "id" in headers.places:
        cells = reader.cells(headers.places["id"])
        names = [
            name.strip() if type(name) is str else name if type(name) is int else identifier_in(name) for name in cells
        ]
    return MemberList(names, places, labelled, columns, pensions, tuple(reader.rules), reader.faults)


Members: TypeAlias = Annotated[MemberList, Reader(read_members, takes_range=True, options=MemberListOptions)]
