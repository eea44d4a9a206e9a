"""The `policies` argument: a table with a row for each policy."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import Rows, error_in, identifier_in, is_blank, shown, text_of
from xlmort.data.columns import MOST_TITLE_ROWS
from xlmort.data.dates import read_dates, warn_of_whole_years
from xlmort.functions.layouts.lives import Term
from xlmort.functions.layouts.pricing.contracts import read_frequency, read_share, read_size, read_years
from xlmort.functions.layouts.pricing.interest import InterestOptions, check_rate
from xlmort.functions.layouts.pricing.policy_dates import DATE_ALIASES, DATE_COLUMNS
from xlmort.functions.layouts.pricing.valuation_date import PriceDateOptions
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, read_choice, read_number, reader_for
from xlmort.functions.machinery.results import to_cells
from xlmort.pricing.limits import LONGEST_TERM
from xlmort.pricing.portfolio.book import BENEFITS, DEFAULTS, FEMALE, MALE, PRODUCTS, STEPS, PolicyBook
from xlmort.pricing.portfolio.results import PortfolioValues

_NAMES = ("policy", "id")
_REQUIRED = ("product", "age", "amount")
_YEARS = ("term", "premium_term", "deferral", "guarantee")
_SEXES = {"m": MALE, "male": MALE, "f": FEMALE, "female": FEMALE}


@dataclass(frozen=True)
class PolicyTableOptions(InterestOptions):
    ignore: tuple[str, ...] = option((), "Columns of policies that play no part in the value, such as name or notes.")


@dataclass(frozen=True)
class LapsingPolicyOptions(PolicyTableOptions):
    """With these options a table may have the columns that belong to lapses."""


@dataclass(frozen=True)
class DatedPolicyOptions(PriceDateOptions, LapsingPolicyOptions):
    """With these options a table may have dates too."""


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """`names` has each policy's own label, or else its number; `places` has its row in the range.

    `dates` has any columns of dates, as days since 1970, for `as_at` to turn into ages and times.
    """

    book: PolicyBook
    names: Sequence[Any]
    places: Sequence[int]
    labelled: bool
    dates: dict[str, Floats] = field(default_factory=dict)

    def describe(self, policy: int) -> str:
        label = f" (policy {text_of(self.names[policy])[:40]})" if self.labelled else ""
        return f"row {self.places[policy]} of policies{label}"


@dataclass(frozen=True, eq=False)
class PolicyValues:
    policies: PolicyTable
    valuation: PortfolioValues


def _read_sex(cell: object) -> float:
    if (sex := _SEXES.get(text_of(cell).casefold())) is None:
        raise InputError(f"is {shown(cell)}. Give M or F.")
    return sex


def _position(choices: list[Any], cell: object) -> float:
    return choices.index(read_choice(type(choices[0]), cell))


def _readers(options: PolicyTableOptions) -> dict[str, Callable[[object], float]]:
    """For the columns that do not hold just any number from 0 up."""
    return {
        "product": partial(_position, PRODUCTS),
        "benefit": partial(_position, BENEFITS),
        "step": partial(_position, STEPS),
        "growth": lambda cell: check_rate(read_number(cell), options.any_rate),
        "spouse_share": read_share,
        **dict.fromkeys(("sex", "spouse_sex"), _read_sex),
        **dict.fromkeys(("term", "premium_term"), reader_for(Term)[0].read),
        **dict.fromkeys(("deferral", "guarantee"), read_years),
        **dict.fromkeys(("frequency", "premium_frequency"), read_frequency),
    }


def _read_column(
    name: str, cells: list[Any], read: Callable[[object], float], faults: dict[int, str], needed: bool
) -> Floats:
    """Each distinct cell is read once. A cell that cannot be read is NaN, and its row is noted in `faults`."""
    kinds = set(map(type, cells))
    most = 1e18 if read is read_size else LONGEST_TERM if name in _YEARS else -1
    if kinds <= {float, int, type(None)} and most > 0:
        with suppress(OverflowError):  # a column of plain numbers needs no reading
            numbers = np.array(cells, dtype=float)
            blank = np.isnan(numbers)
            if ((numbers >= 0) & (numbers <= most) | blank).all() and not (needed and blank.any()):
                return np.where(blank, DEFAULTS[name], numbers)
    if not kinds <= {float, int, str, type(None)}:  # TRUE would pass for 1
        cells = [cell if type(cell) in (float, int, str) else text_of(cell) for cell in cells]
    codes, distinct = pd.factorize(np.array(cells, dtype=object), use_na_sentinel=False)
    values, refusals = np.full(len(distinct), np.nan), {}
    for code, cell in enumerate(distinct.tolist()):
        try:
            if error_in(cell):
                raise InputError(f"is the error {cell}. Correct that cell.")
            if is_blank(cell) and needed:
                raise InputError("is blank. Fill it in.")
            values[code] = DEFAULTS[name] if is_blank(cell) else read(cell)
        except InputError as error:
            refusals[code] = f"{name} {error}"
    for row in np.flatnonzero(np.isin(codes, list(refusals))).tolist():
        faults.setdefault(row, refusals[codes[row]])
    return values[codes]


def _read_dates(name: str, cells: list[Any], options: DatedPolicyOptions, faults: dict[int, str]) -> Floats:
    column = read_dates(cells, options.date_system, options.date_order)
    if name.endswith("born") and not column.blank.all():
        warn_of_whole_years(column, name)
    for row, fault in column.faults.items():
        faults.setdefault(row, f"{name} is {fault}")
    return column.days


def _plain(header: object) -> str:
    return text_of(header).casefold().replace(" ", "_").replace("-", "_")


def _columns(header: list[Any], rows: Rows, options: PolicyTableOptions) -> dict[str, int]:
    """The place of each column. None is passed over in silence, as it may hold a term of the policy."""
    found: dict[str, int] = {}
    ignored = set(map(_plain, options.ignore))
    known = [*_NAMES, *DEFAULTS, *DATE_COLUMNS]
    for place, name in enumerate(map(_plain, header)):
        if name in ignored or (not name and all(is_blank(row[place]) for row in rows)):
            continue
        name = DATE_ALIASES.get(name, name)
        needs = DatedPolicyOptions if name in DATE_COLUMNS else LapsingPolicyOptions
        if name in (*DATE_COLUMNS, "surrender_factor") and not isinstance(options, needs):
            cure = f'Give ages and terms in years, and add option "ignore={_plain(header[place])}".'
            raise InputError(f"has a column {shown(header[place])}, which only PORTFOLIO_VALUE reads. {cure}")
        if name not in known:
            if not name or not set(_REQUIRED) & set(map(_plain, header)):
                raise InputError(f"has no header over its column {place + 1}. Select the table with its header row.")
            cure = f'If it plays no part in the value, add option "ignore={name}".'
            raise InputError(f"has a column {shown(header[place])}. {cure} {suggest(name, known)}")
        if name in found:
            raise InputError(f'has two columns headed "{name}". Keep one of them.')
        found[name] = place
    for name in _REQUIRED:
        if name not in found and not (name == "age" and "born" in found):
            raise InputError(f'has no column headed "{name}". It needs product, age (or born) and amount.')
    return found


def _check_pairs(book: PolicyBook, dates: dict[str, Floats], faults: dict[int, str]) -> None:
    """Cells that make sense only with another."""
    shared, aged = book["spouse_share"] > 0, ~np.isnan(np.fmin(book["spouse_age"], dates.get("spouse_born", np.nan)))
    annuity = book.holds(lambda product: product.is_annuity)
    age = "spouse_born" if "spouse_born" in dates else "spouse_age"
    rules = [
        (shared & ~aged, f"spouse_share is given, but {age} is blank. Fill it in."),
        (aged & np.isnan(book["spouse_share"]), f"{age} is given, but spouse_share is blank. Fill it in."),
        (shared & ~annuity, "spouse_share is for annuities. Leave it blank."),
    ]
    for rows, fault in rules:
        for row in np.flatnonzero(rows).tolist():
            faults.setdefault(row, fault)


def read_policies(rows: Rows, options: PolicyTableOptions) -> PolicyTable:
    places = [
        place
        for place, row in enumerate(rows, 1)
        if (type(row[0]) is str and row[0].strip()) or not all(map(is_blank, row))
    ]
    for _ in range(MOST_TITLE_ROWS):
        if len(places) < 3 or sum(not is_blank(cell) for cell in rows[places[0] - 1]) > 1:
            break
        places = places[1:]  # a title. Below the header no row is passed over, as it may be a policy.
    if len(places) < 2:
        raise InputError("is not a table. Select a header row and a row for each policy.")
    header, body = rows[places[0] - 1], [rows[place - 1] for place in places[1:]]
    columns, readers, faults = _columns(header, body, options), _readers(options), dict[int, str]()
    needed = {*_REQUIRED, "sex"} - ({"age"} if "born" in columns else set())
    table = {
        name: _read_column(
            name, list(map(itemgetter(place), body)), readers.get(name, read_size), faults, name in needed
        )
        for name, place in columns.items()
        if name in DEFAULTS
    }
    book = PolicyBook(pd.DataFrame(table, copy=False), faults)
    dates = {
        name: _read_dates(name, list(map(itemgetter(columns[name]), body)), options, faults)
        for name in DATE_COLUMNS
        if name in columns and isinstance(options, DatedPolicyOptions)
    }
    _check_pairs(book, dates, faults)
    label = next((columns[name] for name in _NAMES if name in columns), None)
    if label is None:
        return PolicyTable(book, range(1, len(body) + 1), places[1:], labelled=False, dates=dates)
    names = [name if type(name) in (str, int) else identifier_in(name) for name in map(itemgetter(label), body)]
    return PolicyTable(book, names, places[1:], labelled=True, dates=dates)


@to_cells.register
def _policy_rows(result: PolicyValues) -> Rows:
    """Policy, Value, Note. A policy that could not be valued is an error, so that no sum skips it."""
    policies, valuation = result.policies, result.valuation
    rows: Rows = [[name, value, ""] for name, value in zip(policies.names, valuation.values.tolist(), strict=True)]
    for policy, fault in valuation.faults.items():
        note = f"{policies.describe(policy)}: {fault}"
        rows[policy][1:] = InputError(f"PORTFOLIO_VALUE: {note}"), note
    return [["Policy", "Value", "Note"], *rows]


Policies: TypeAlias = Annotated[PolicyTable, Reader(read_policies, takes_range=True, options=PolicyTableOptions)]
DatedPolicies: TypeAlias = Annotated[PolicyTable, Reader(read_policies, takes_range=True, options=DatedPolicyOptions)]
LapsingPolicies: TypeAlias = Annotated[
    PolicyTable, Reader(read_policies, takes_range=True, options=LapsingPolicyOptions)
]
