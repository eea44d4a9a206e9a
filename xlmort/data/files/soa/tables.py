"""One of the tables in a file of the SOA's site: its numbers, and what they are."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, number_in, text_of, transposed
from xlmort.data.evidence import fall_like_survivors
from xlmort.data.labels import YEARS
from xlmort.data.numerals import Notation, read_numbers
from xlmort.data.plausible import unlike_mortality

_MORTALITY = re.compile(r"mortality|cso|group life|life table")
_CONTENT_TYPES = {
    "projection": "improvement",
    "voluntary": "lapse",
    "persistency": "lapse",
    "claim cost": "claim cost",
    "incidence": "incidence",
    "termination": "termination",
    "recovery": "recovery",
    "remarriage": "remarriage",
    "factors": "factor",
    "adb": "accidental death",
}
# Tables that are filed under mortality, and that their own descriptions show to be something else.
_DESCRIBED = {
    r"remarriage": "remarriage",
    r"incidence rates": "incidence",
    r"(?:monthly|quarter(?:ly)?) (?:mortality|death) rates": "monthly rate",
    r"adjustment factors|out factors|multipliers": "factor",
}
_BOUNDS = re.compile(
    r"[.,]?\s*(?:select |ultimate )?(?:minimum|maximum)\b[a-z ]*:?\s*[\d-]+(?: and over)?", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class SiteTable:
    """`rows` start with a header of the second axis's labels, and each starts with its label on the first axis."""

    description: str
    axes: tuple[str, ...]
    scaling: str
    rows: Rows
    notation: Notation

    @property
    def name(self) -> str:
        """The description without its lists of first and last ages."""
        return _BOUNDS.sub("", self.description).strip(" .,")

    @cached_property
    def down(self) -> Ints:
        return _whole_numbers([row[0] for row in self.rows[1:]])

    @cached_property
    def across(self) -> Ints:
        return _whole_numbers(self.rows[0][1:])

    @cached_property
    def values(self) -> Floats:
        if number_in(self.scaling or 0) != 0:
            raise InputError(f"has the scaling factor {self.scaling[:20]}, which is not applied. Save it as CSV.")
        header, *body = self.rows
        return read_numbers(
            [row[1:] for row in body],
            lambda i, j: f"{self.axes[0]} {text_of(body[i][0])}, column {text_of(header[j + 1])}",
            self.notation,
        )

    def cells(self, values: Floats | None = None) -> Rows:
        values = self.values if values is None else values
        cells: Rows = np.where(np.isnan(values), "", values.astype(object)).tolist()
        return cells


def _whole_numbers(labels: list[object]) -> Ints:
    numbers = [number_in(label) for label in labels]
    if any(number is None or number % 1 or abs(number) > 1e6 for number in numbers) or len(set(numbers)) < len(numbers):
        raise InputError("has a table whose labels are not distinct whole numbers. Download it again.")
    return np.array(numbers, dtype=np.int64)


def site_table(description: str, axes: list[str], scaling: str, rows: Rows, notation: Notation) -> SiteTable:
    """With its rows in order, and its axes named for what they hold, which the files sometimes misspell or swap."""
    if len(rows) < 2 or len(rows[0]) < 2 or not 1 <= len(axes) <= 2:
        raise InputError("has a table with no values, or with more than two axes. Download it again.")
    names = ["duration" if name.startswith("du") else name.rstrip("s") for name in (a.strip().casefold() for a in axes)]
    if sorted(names) == ["age", "year"]:
        if number_in(rows[1][0]) in YEARS:
            rows = transposed(rows)
        if number_in(rows[0][1]) in YEARS:
            names = ["age", "calendar year"]
    rows = [rows[0], *sorted(rows[1:], key=lambda row: number_in(row[0]) or 0)]
    return SiteTable(" ".join(description.split()), tuple(names), scaling, rows, notation)


def kind_of(table: SiteTable, name: str, content_type: str) -> str:
    """qx, lx, improvement or one of OTHER_KINDS, by the file's type, the table's description and its numbers."""
    content_type = content_type.casefold()
    if kind := next((kind for word, kind in _CONTENT_TYPES.items() if word in content_type), None):
        return kind
    if not _MORTALITY.search(content_type):
        return "other rate" if content_type else "value"
    for pattern, kind in _DESCRIBED.items():
        if re.search(pattern, table.description or name, re.IGNORECASE):
            return kind
    if table.axes[0] != "age":
        return "other rate"
    largest = np.nan_to_num(table.values).max()
    by_duration = table.axes[-1] == "duration"
    if largest >= 1 and not by_duration and fall_like_survivors(table.values, table.down, from_radix=largest == 1):
        return "lx"
    if largest > 100 and len(table.down) > 20 and (np.diff(table.values[:, 0]) <= 0).mean() > 0.95:
        return "lx"  # with a misprint, which pricing refuses by its age
    if np.all(np.diff(table.down) == 1) and unlike_mortality(table.values, table.down) and largest < 10:
        return "factor"
    return "qx" if largest <= 1 else "value"
