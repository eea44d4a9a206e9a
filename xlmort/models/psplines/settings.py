"""What decides a P-spline fit."""

from dataclasses import dataclass

from xlmort.core.axes import Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.splines import Splines
from xlmort.models.psplines.search import SmoothingCriterion

MOST_DEFAULT_INTERVALS = 30
LONGEST_HORIZON = 300


@dataclass(frozen=True)
class SplineSettings(TakesChoices):
    """A lambda of None is chosen by the criterion. A horizon of None runs until the youngest age is 120."""

    lambda_age: float | None = None
    lambda_year: float | None = None
    criterion: SmoothingCriterion | None = None
    order: tuple[int, ...] = (2,)  # for both directions, or for age and then year
    degree: int = 3
    age_intervals: int | None = None
    year_intervals: int | None = None
    exclude: tuple[int, ...] = ()
    overdispersion: bool = False
    horizon: int | None = None

    def check(self, ages: Axis, years: Axis, has_exposures: bool) -> None:
        if len(ages) == len(years) == 1:
            raise InputError("data has one age and one year, so there is nothing to smooth. Widen ages or years.")
        if not 1 <= len(self.order) <= 2 or not all(1 <= order <= 4 for order in self.order):
            raise InputError("option order must be 1, 2, 3 or 4. Give one number, or one for age and one for year.")
        if not 1 <= self.degree <= 5:
            raise InputError(f"option degree is {self.degree}. Give a number from 1 to 5; 3 is cubic.")
        self._check_direction("age", ages, self.lambda_age, self.age_intervals, self.order[0])
        self._check_direction("year", years, self.lambda_year, self.year_intervals, self.order[-1])
        if self.criterion and None not in self.lambdas(ages, years):
            raise InputError("option criterion chooses the lambdas, but they are given. Leave out one or the other.")
        if self.overdispersion and not has_exposures:
            raise InputError("option overdispersion needs numbers of deaths. Give exposures, or leave it out.")
        if self.horizon is not None and not 0 <= self.horizon <= LONGEST_HORIZON:
            raise InputError(f"option horizon is {self.horizon}. Give a number of years up to {LONGEST_HORIZON}.")
        if self.horizon and len(years) == 1:
            raise InputError("option horizon needs a trend, but there is one year of data. Widen years.")

    def _check_direction(self, name: str, axis: Axis, weight: float | None, intervals: int | None, order: int) -> None:
        if len(axis) == 1:
            if weight is not None or intervals is not None:
                unused = f"{name}_intervals" if weight is None else f"lambda_{name}"
                raise InputError(f"option {unused} is given, but there is one {name}. Leave it out.")
            return
        if len(axis) <= order:
            raise InputError(f"a penalty of order {order} needs over {order} {name}s. Widen {name}s, or give just one.")
        if weight is not None and not 1e-8 <= weight <= 1e12:
            raise InputError(f"option lambda_{name} is {weight:g}. Give a number from 1e-8 to 1e12.")
        if intervals is not None and not 1 <= intervals <= axis.last - axis.first + 1:
            raise InputError(f"option {name}_intervals is {intervals}. Give from 1 up to the number of {name}s.")
        if len(self.splines(axis, intervals)) <= order:
            raise InputError(f"option order is {order}, too high for so few splines. Raise option {name}_intervals.")

    def lambdas(self, ages: Axis, years: Axis) -> tuple[float | None, float | None]:
        """A direction with one point has no penalty."""
        return self.lambda_age if len(ages) > 1 else 0.0, self.lambda_year if len(years) > 1 else 0.0

    def splines(self, axis: Axis, intervals: int | None) -> Splines:
        """By default a knot every five years, but on grouped data only for every second group."""
        if len(axis) == 1:
            return Splines(float(axis.centres[0]), 1.0, 1, degree=0)
        usual = max(min((axis.last - axis.first + 1) // 5, len(axis) // 2, MOST_DEFAULT_INTERVALS), 1)
        return Splines.over(float(axis.centres[0]), float(axis.centres[-1]), intervals or usual, self.degree)
