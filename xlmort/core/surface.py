"""Values by age and year."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints, read_only
from xlmort.core.axes import Axis, NamedAxis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

CERTAIN_DEATH = 40.0  # how an mx matrix writes q = 1


class Measure(StrEnum):
    """What a surface holds. The value is the text of a matrix's corner cell."""

    MX = "mx"
    QX = "qx"
    LX = "lx"
    DEATHS = "deaths"
    EXPOSURE = "exposure"
    POPULATION = "population"
    BIRTHS = "births"
    EX = "ex"
    IMPROVEMENT = "improvement"
    RESIDUAL = "residual"
    UNKNOWN = "value"


NOT_COUNTS = (Measure.MX, Measure.QX, Measure.LX, Measure.EX, Measure.IMPROVEMENT, Measure.RESIDUAL)


class Sex(StrEnum):
    MALE = "male"
    FEMALE = "female"
    TOTAL = "total"


@dataclass(frozen=True)
class Origin:
    """What a surface's titles and headers said of it.

    `by_birth` marks one that was given by year of birth, and `bare_groups` one whose age groups were lone numbers.
    """

    country: str = ""
    sex: Sex | None = None
    by_birth: bool = False
    bare_groups: bool = False


@dataclass(frozen=True, eq=False)
class Surface(TakesChoices):
    """`values` has shape (ages, years), with NaN where a value is missing."""

    values: Floats
    ages: Axis
    years: Axis
    measure: Measure
    origin: Origin = Origin()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "values", read_only(self.values))
        if self.values.shape != (len(self.ages), len(self.years)):
            raise ValueError(f"{self.values.shape} values for {len(self.ages)} ages and {len(self.years)} years")

    def with_values(self, values: Floats, measure: Measure | None = None) -> "Surface":
        if values is self.values and measure in (None, self.measure):
            return self
        return Surface(values, self.ages, self.years, measure or self.measure, self.origin)

    def take(self, rows: Ints, columns: Ints) -> "Surface":
        values = self.values.take(rows, axis=0).take(columns, axis=1)
        return Surface(values, self.ages.take(rows), self.years.take(columns), self.measure, self.origin)

    def select(self, ages: Window | None = None, years: Window | None = None) -> "Surface":
        if ages is None and years is None:
            return self
        (rows, own_ages), (columns, own_years) = self.ages.cut(ages, "ages"), self.years.cut(years, "years")
        return Surface(self.values[rows][:, columns], own_ages, own_years, self.measure, self.origin)

    def place(self, cells: Bools) -> str:
        """The first marked cell in words, such as "age 9 in 2004"."""
        row, column = np.argwhere(cells)[0]
        age, year = self.ages.labels[row], self.years.labels[column]
        if isinstance(self.years, NamedAxis):
            return f"age {age} under {year}" if len(self.years) > 1 else f"age {age}"
        return f"year {year} under {age}" if isinstance(self.ages, NamedAxis) else f"age {age} in {year}"

    def to_frame(self) -> "pd.DataFrame":
        """Ages down and years across; the index is named after the measure."""
        import pandas as pd

        index = pd.Index(self.ages.labels, name=self.measure.value)
        return pd.DataFrame(self.values, index=index, columns=list(self.years.labels), copy=True)


def align(first: Surface, second: Surface, names: tuple[str, str]) -> tuple[Surface, Surface]:
    """Both surfaces on the ages and years that they share. `names` are their arguments, for refusals."""
    if first.ages == second.ages and first.years == second.years:
        return first, second
    if isinstance(first.years, NamedAxis) or isinstance(second.years, NamedAxis):
        second = _under_the_same_columns(first, second, names)
    rows = _shared(first.ages, second.ages, "ages", names)
    columns = _shared(first.years, second.years, "years", names)
    return first.take(rows[0], columns[0]), second.take(rows[1], columns[1])


def _under_the_same_columns(first: Surface, second: Surface, names: tuple[str, str]) -> Surface:
    """The second table's columns by the first's names. A lone column serves for all, as one population for causes."""
    if not (isinstance(first.years, NamedAxis) and isinstance(second.years, NamedAxis)):
        raise InputError(f"only one of {names[0]} and {names[1]} has years. Give two matrices, or two tables by age.")
    own = [name.casefold() for name in second.years.names]
    for name in (name for name in first.years.names if name.casefold() not in own and len(own) > 1):
        raise InputError(f'{names[1]} has no column headed "{name}". Head both tables in the same way.')
    columns = [own.index(name.casefold()) if len(own) > 1 else 0 for name in first.years.names]
    return replace(second, values=second.values[:, columns], years=first.years)


def _shared(first: Axis, second: Axis, what: str, names: tuple[str, str]) -> tuple[Ints, Ints]:
    _, here, there = np.intersect1d(first.starts, second.starts, return_indices=True)
    if not len(here):
        raise InputError(
            f"{names[0]} has {what} {first} and {names[1]} has {what} {second}, which do not overlap. "
            "Select ranges for the same population and period."
        )
    for one, other in zip(here, there, strict=True):
        if first.labels[one] != second.labels[other]:
            raise InputError(
                f"{names[0]} has {first.labels[one]} where {names[1]} has {second.labels[other]}. "
                f"Group the {what} of both in the same way."
            )
    return here, there


def fingerprint(*surfaces: Surface) -> str:
    """Twelve hex digits that change with any label or value.

    Values count to single precision, so that saving a workbook, which keeps 15 digits, leaves it unchanged.
    """
    return fingerprint_of((surface.ages, surface.years, [surface.values]) for surface in surfaces)


def fingerprint_of(parts: Iterable[tuple[Axis, Axis, Sequence[Floats]]]) -> str:
    """The `fingerprint` of the surfaces that have these ages, years and values."""
    digest = hashlib.sha256()
    for ages, years, matrices in parts:
        labels = repr((ages.labels, years.labels)).encode()
        for values in matrices:
            if not np.vdot(values, values) <= 1e75:  # only then can one be blank, or too large
                values = np.where(np.isnan(values), -1.0, values).clip(-1e38, 1e38)
            digest.update(labels + (values + 0.0).astype("<f4").tobytes())
    return digest.hexdigest()[:12]
