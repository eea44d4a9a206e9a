"""Any mortality as columns of yearly q, one for each run of rates that a life can meet, as the engine reads them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.functions.layouts.pricing.contracts import SurvivalOptions
from xlmort.pricing.life import Life
from xlmort.tables.lives import Basis
from xlmort.tables.survival.mortality import Mortality, SelectTable

_COLUMNS_TRIED = 12  # to learn how a factor acts, which is the same in all that span the same ages


class NotLiveError(Exception):
    """Why a formula cannot be written in ordinary formulas, as a sentence."""


class GenerationKey(Enum):
    """What tells the columns apart."""

    NOTHING = "Column"
    YEAR = "Year"
    BIRTH = "Year of birth"
    ISSUE_AGE = "Age at issue"


class Scaling(Enum):
    """What `factor` multiplies."""

    FORCE = auto()
    PROBABILITY = auto()

    def applied(self, qx: Floats, factor: float) -> Floats:
        return 1 - (1 - qx) ** factor if self is Scaling.FORCE else np.where(qx == 1, 1, np.minimum(factor * qx, 1))


@dataclass(frozen=True, eq=False)
class Generation:
    """q from the age `first`; if `open`, the last one goes on for ever."""

    first: int
    qx: Floats
    open: bool

    @classmethod
    def of(cls, first: int, life: Life) -> "Generation":
        if life.tail_force is None:
            return cls(first, life.qx, False)
        return cls(first, np.append(life.qx, -math.expm1(-float(life.tail_force))), True)

    @property
    def end(self) -> int:
        """The age at which the closed years stop."""
        return self.first + len(self.qx) - self.open


@dataclass(frozen=True, eq=False)
class Generations:
    """A scaling is None where no simple rule gives what the engine does with a factor."""

    key: GenerationKey
    columns: dict[int, Generation]
    scaling: Scaling | None
    open_scaling: Scaling | None
    scales_from: int  # the first age that follows `scaling`


def generations(mortality: Mortality, options: SurvivalOptions, has_year: bool) -> Generations:
    key, keys = _keys(mortality, options, has_year)

    def column(value: int, ages: Iterable[int], factor: float = 1.0) -> Generation | None:
        """From the first of the ages at which the table can be read."""
        for age in ages:
            year = {GenerationKey.YEAR: value, GenerationKey.BIRTH: value + age}.get(key)
            try:
                return Generation.of(age, options.life(mortality, age, year, factor))
            except InputError:
                continue
        return None

    columns = {value: found for value, ages in keys.items() if (found := column(value, ages))}
    if not columns:
        raise NotLiveError("Its mortality gives no life a value.")
    tried = list(columns.items())
    pairs = [
        (plain, scaled, factor)
        for value, plain in (*tried[:: max(len(tried) // _COLUMNS_TRIED, 1)], tried[-1])
        for factor in (0.75, 1.2)
        if (scaled := column(value, [plain.first], factor))
    ]

    def rule(part: Callable[[Generation, Generation], slice]) -> Scaling | None:
        def holds(scaling: Scaling) -> bool:
            return all(
                np.allclose(scaling.applied(plain.qx[rows], factor), scaled.qx[rows], rtol=0, atol=1e-14)
                for plain, scaled, factor in pairs
                for rows in [part(plain, scaled)]
            )

        return next(filter(holds, Scaling), None)

    def closed_from(age: int) -> Scaling | None:
        return rule(lambda plain, scaled: slice(max(age - plain.first, 0), min(plain.end, scaled.end) - plain.first))

    open_scaling = rule(lambda plain, scaled: slice(-1, None) if plain.open and scaled.open else slice(0))
    return Generations(key, columns, closed_from(1), open_scaling, 0 if closed_from(0) else 1)


def _keys(mortality: Mortality, options: SurvivalOptions, has_year: bool) -> tuple[GenerationKey, dict[int, range]]:
    """Each column's key, and the ages at which it might start."""
    if isinstance(mortality, SelectTable):
        return GenerationKey.ISSUE_AGE, {age: range(age, age + 1) for age in mortality.issue_ages.starts.tolist()}
    ages = range(mortality.ages.first, mortality.ages.last + 1)
    if not isinstance(mortality, Surface):
        return GenerationKey.NOTHING, {0: ages}
    if not has_year:
        if options.basis is (Basis.COHORT if options.born is None else Basis.PERIOD):
            raise NotLiveError("Its year depends on its age. Give the argument year.")
        return GenerationKey.NOTHING, {0: ages}
    first, last = mortality.years.first, mortality.years.last
    if options.basis is Basis.PERIOD:
        return GenerationKey.YEAR, dict.fromkeys(range(first, last + 1), ages)
    births = range(first - ages[-1], last - ages[0] + 1)
    return GenerationKey.BIRTH, {
        born: range(max(ages[0], first - born), min(ages[-1], last - born) + 1) for born in births
    }
