"""What a closure is asked for, and what each method is given and gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.surface import Sex
from xlmort.tables.closure.ages import ClosureAges, usable
from xlmort.tables.survival.mortality import AgeTable


class ClosureMethod(StrEnum):
    KANNISTO = "kannisto"
    GOMPERTZ = "gompertz"
    MAKEHAM = "makeham"
    COALE_KISKER = "coale-kisker"
    CUBIC = "cubic"
    HELIGMAN_POLLARD = "heligman-pollard"
    PANJER = "panjer"
    RELATIONAL = "relational"
    THRESHOLD = "threshold"


class Estimator(StrEnum):
    LIKELIHOOD = "likelihood"
    WLS = "wls"


@dataclass(frozen=True)
class Closure(TakesChoices):
    """None stands for the method's own default."""

    method: ClosureMethod = ClosureMethod.KANNISTO
    fit_ages: Window | None = None
    from_age: int | None = None
    sex: Sex = Sex.TOTAL
    m110: float | None = None
    end_age: int | None = None
    standard: AgeTable | None = None
    thresholds: Window | None = None
    estimator: Estimator = Estimator.LIKELIHOOD
    blend: int | None = None


@dataclass(frozen=True, eq=False)
class OldestRates:
    """The top of a table: `given` is mx[columns, plan.rows]. `where` words the first of some marked columns."""

    given: Floats
    plan: ClosureAges
    where: Callable[[Bools], str]

    @cached_property
    def ages(self) -> Axis:
        return self.plan.ages.take(np.arange(len(self.plan.ages))[self.plan.rows])

    @cached_property
    def x(self) -> Floats:
        return self.ages.centres

    @cached_property
    def mx(self) -> Floats:
        """The rates, with a harmless stand-in wherever the weight is zero."""
        return np.where(usable(self.given), self.given, 0.5)

    @cached_property
    def weights(self) -> Floats:
        return self.plan.weights * usable(self.given)

    @cached_property
    def survivors(self) -> Floats:
        """lx from 1 at the first row, and 0 at an age that is not fitted. It stands in for the exposure."""
        hazards = np.nan_to_num(self.given).clip(0, 1) * self.ages.widths
        return np.exp(hazards - np.cumsum(hazards, axis=-1)) * (self.weights > 0)

    @cached_property
    def wanted(self) -> Floats:
        """The ages at which a method gives its curve: those of the closed table from the first row up."""
        return self.plan.closed.centres[self.plan.rows.start :]

    @cached_property
    def start(self) -> Ints:
        """The first age to replace in each column."""
        return self.plan.join(self.given)[0]

    @cached_property
    def last(self) -> Ints:
        """The position among the rows, and among `wanted`, of the last rate kept; -1 if there is none."""
        return self.plan.closed.locate(self.start) - self.plan.rows.start - 1

    def at(self, values: Floats, positions: Ints) -> Floats:
        """One value from each column of values[columns, ages], as (columns, 1)."""
        return np.take_along_axis(values, np.maximum(positions, 0)[:, None], axis=-1)

    def refuse(self, columns: Bools, fault: str, cure: str) -> None:
        if columns.any():
            raise InputError(f"mortality {fault}{self.where(columns)}. {cure}")


@dataclass(frozen=True, eq=False)
class ClosureCurve:
    """A method's curve, (columns, top.wanted), and its parameters by name, each (columns,)."""

    mx: Floats
    parameters: dict[str, Floats]
