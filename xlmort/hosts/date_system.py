"""Telling a function the workbook's date system. A date reaches it as a number, which is 1,462 less in that of 1904."""

import re
from collections.abc import Sequence
from typing import Any

from xlmort.data.cells import as_rows, is_blank
from xlmort.functions import REGISTRY

OPTION = "date_system"
_GIVEN = re.compile(r"date[ _-]system", re.IGNORECASE)


def in_date_system(system: str, name: str, arguments: Sequence[Any]) -> list[Any]:
    """A call's arguments with that option added, if its function reads dates and the formula does not give it."""
    given = list(arguments)
    if system == "1900" or name not in REGISTRY or OPTION not in REGISTRY[name].options:
        return given
    place = [parameter.name for parameter in REGISTRY[name].parameters].index("options")
    given += [None] * (place + 1 - len(given))
    rows = as_rows(given[place])
    filled = [(j, cell) for row in rows for j, cell in enumerate(row) if not is_blank(cell)]
    if not any(_GIVEN.search(cell) for _, cell in filled if isinstance(cell, str)):
        column = min((j for j, _ in filled), default=0)
        given[place] = [*rows, [f"{OPTION}={system}" if j == column else None for j in range(len(rows[0]))]]
    return given
