"""What a table of records suggests for a first study of it: its period, and its columns to group by."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmort.basis.experience.records.headers import find_roles
from xlmort.core.calendar_days import new_year, year_of
from xlmort.core.errors import InputError
from xlmort.data.cells import is_blank
from xlmort.data.dates import read_dates

_MOST_YEARS, _MOST_LEVELS = 10, 12


@dataclass(frozen=True)
class FirstLook:
    """`start` and `end` are days: up to ten calendar years that end at the last entry or exit."""

    start: float
    end: float
    groups: list[str]
    has_amounts: bool


def first_look(headers: Sequence[str], columns: Sequence[Sequence[Any]], latest: float) -> FirstLook:
    """Dates after the day `latest` are taken as planned, not seen."""
    roles = find_roles(headers, {}, by_status=False)
    dates = [read_dates(columns[roles[role]]).days for role in ("entry", "issue", "exit") if role in roles]
    seen = [days[days <= latest] for days in dates]
    if not seen or not len(seen[0]):
        raise InputError("records has no date of entry that can be read. Give dates such as 2019-03-31.")
    end = np.floor(np.concatenate(seen).max())
    start = max(np.floor(seen[0].min()), new_year(year_of(end) - _MOST_YEARS + 1))
    groups = [
        header
        for place, (header, cells) in enumerate(zip(headers, columns, strict=True))
        if header and place not in roles.values()
        if 1 < len({cell for cell in cells if not is_blank(cell)}) <= _MOST_LEVELS
    ]
    return FirstLook(float(start), float(end), groups, "amount" in roles)
