"""A range of cells read as a table whose columns are found by header."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, as_rows, text_of, trimmed
from xlmort.data.ranges import read_numbers


@dataclass(frozen=True)
class Columns:
    """A header row and the rows under it. Headers match in any case and order."""

    headers: tuple[str, ...]
    rows: Rows

    def has(self, header: str) -> bool:
        return header.casefold() in map(str.casefold, self.headers)

    def cells(self, header: str) -> list[Any]:
        found = [i for i, name in enumerate(self.headers) if name.casefold() == header.casefold()]
        if len(found) > 1:
            found = [i for i in found if self.headers[i] == header] or found
        if not found:
            raise InputError(f'has no column headed "{header}". Select the table with its header row.')
        if len(found) > 1:
            raise InputError(f'has {len(found)} columns headed "{header}". Select just one of them.')
        return [row[found[0]] for row in self.rows]

    def numbers(self, header: str, by: str) -> Floats:
        """A column with NaN for blanks. A refusal names the row by its cell in the column `by`."""
        if not self.rows:
            return np.empty(0)
        column = [[cell] for cell in self.cells(header)]
        return read_numbers(column, lambda i, _: f"{by.lower()} {text_of(self.cells(by)[i])} under {header}")[:, 0]


def read_columns(value: object) -> Columns:
    rows = trimmed(as_rows(value))
    if len(rows) < 2:
        raise InputError("is not a table. Select a header row and the rows under it.")
    return Columns(tuple(map(text_of, rows[0])), rows[1:])
