"""Future life expectancy with intervals, without simulation where the model allows it."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from statistics import NormalDist

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.named_columns import NamedColumns
from xlmort.forecast.choices import Choices
from xlmort.forecast.future import Future, Scenarios, future_of
from xlmort.forecast.future_warnings import warn_of_no_risk, warn_of_price
from xlmort.forecast.time_series.identification import normal_bound
from xlmort.forecast.time_series.series import LONGEST_HORIZON, step_of, years_after
from xlmort.models.fit import Fit
from xlmort.tables.closure.ages import ClosureAges, closure_ages
from xlmort.tables.closure.closing import Closure, close_table
from xlmort.tables.closure.kannisto import close_rates
from xlmort.tables.cohorts.grouped import cohort_expectancies
from xlmort.tables.life_table import expectancies
from xlmort.tables.lives import Basis
from xlmort.tables.survival.intervals import Conversion

USUAL_PATHS = 2_000
MOST_PATHS = 100_000
_CELLS_AT_ONCE = 400_000
_LEAST_RATE = 1e-30  # keeps e finite on the wildest path
_NUDGE = 1e-3  # in standard deviations of one shock
_GRID = np.linspace(-5.0, 5.0, 201)
_SLICES = 20_000


class IntervalMethod(StrEnum):
    AUTO = "auto"
    SIMULATION = "simulation"


@dataclass(frozen=True)
class ExpectancyRequest(TakesChoices):
    """`closure` is None to close by Kannisto only a table that needs it."""

    age: int
    horizon: int
    basis: Basis = Basis.PERIOD
    level: float = 0.95
    conversion: Conversion = field(default_factory=Conversion)
    closure: Closure | None = None
    method: IntervalMethod = IntervalMethod.AUTO
    paths: int | None = None
    seed: int | None = None


@dataclass(frozen=True, eq=False)
class _Expectancy:
    """e at one age in each of `years`, as a function of the indices."""

    future: Future
    question: ExpectancyRequest
    years: Axis
    plan: ClosureAges | None

    @cached_property
    def ages(self) -> Axis:
        return self.plan.closed if self.plan else self.future.fit.ages

    def __call__(self, scenarios: Scenarios) -> Floats:
        """(paths, years)."""
        count = len(scenarios.kt)
        chunk = max(_CELLS_AT_ONCE // (len(self.ages) * len(self.future.years)), 1)
        parts = []
        for part in (slice(start, start + chunk) for start in range(0, count, chunk)):
            gc = scenarios.gc if scenarios.gc is None or len(scenarios.gc) == 1 else scenarios.gc[part]
            parts.append(self._values(Scenarios(scenarios.kt[part], gc)))
        return np.concatenate(parts)

    def on_shocks(self, shocks: Floats) -> Floats:
        count = self.future.shock_count
        return self(self.future.scenarios(shocks[:, :count], shocks[:, count:]))

    def _values(self, scenarios: Scenarios) -> Floats:
        future, age, ages = self.future, self.question.age, self.ages
        first = int(ages.locate(age))
        lowest = min(first, self.plan.rows.start) if self.plan else first
        mx = np.empty((len(scenarios.kt), len(future.years), len(future.fit.ages)))
        mx[..., :lowest] = 0.0
        rows, columns = np.arange(lowest, len(future.fit.ages)), np.arange(len(future.years))
        mx[..., lowest:] = np.maximum(future.rates_at(scenarios, rows, columns[:, None]), _LEAST_RATE)
        if self.plan:
            mx = close_rates(mx, self.plan)
        ahead, conversion = ages.take(np.arange(first, len(ages))), self.question.conversion
        if self.question.basis is Basis.PERIOD:
            return expectancies(mx[..., first:], ahead, conversion)[..., 0]
        lived = Axis.span(age, max(LIMITING_AGE, ages.last))
        when = np.minimum(self.years.starts[:, None] + lived.starts - age, future.years.last)
        if not ages.is_single:
            return cohort_expectancies(mx[..., first:], ahead, future.years.locate(when), conversion)
        diagonal = mx[:, future.years.locate(when), ages.locate(np.minimum(lived.starts, ages.last))]
        return expectancies(diagonal, lived, conversion)[..., 0]


def expectancy_forecast(fit: Fit, question: ExpectancyRequest, choices: Choices = Choices()) -> NamedColumns:
    """Year, ex, lower, upper. `ex` is on the central projection; the bounds are its quantiles, or `ex` if wider."""
    bound = normal_bound(question.level)
    value = _expectancy(fit, question, choices)
    warn_of_price(value.future)
    warn_of_no_risk(value.future)
    central = value(value.future.scenarios())[0]
    if not np.isfinite(central).all():
        raise InputError("the projected rates do not give a life expectancy. Check the fit's oldest ages.")
    one_index = len(fit.kt) == 1 and not (fit.cohort or fit.follows) and question.method is IntervalMethod.AUTO
    loadings = fit.bx[fit.ages.starts + fit.ages.widths > min(question.age, fit.ages.last)]
    one_sign = bool((loadings >= 0).all() or (loadings <= 0).all())
    if one_index and (question.basis is Basis.PERIOD or one_sign):
        if question.paths is not None or question.seed is not None:
            raise InputError('options paths and seed would be unused. Leave them out, or add "intervals=simulation".')
        exact = question.basis is Basis.PERIOD
        lower, upper = _period_bounds(value, bound) if exact else _steepest_bounds(value, central, bound)
    else:
        lower, upper = _simulated_bounds(value, central, bound)
    if (outside := np.maximum(lower - central, central - upper) > 1e-9).any():
        warn(
            f"In {value.years.labels[int(outside.argmax())]} the central life expectancy is beyond the quantile that "
            "should bound it, so the interval is stretched to hold it. It is then no typical outcome: this happens "
            "where projected rates rise at some ages as they fall at others. Fit to ages with more deaths, or to more "
            "years."
        )
    bounds = {"lower": np.minimum(lower, central), "upper": np.maximum(upper, central)}
    return {"Year": value.years.labels, "ex": central, **bounds}


def _expectancy(fit: Fit, question: ExpectancyRequest, choices: Choices) -> _Expectancy:
    years, reach = years_after(fit.years, question.horizon), question.horizon
    closure = question.closure or (None if fit.ages.ends_open else Closure())
    plan = closure_ages(fit.ages, closure.fit_ages, closure.from_age) if closure else None
    ages = plan.closed if plan else fit.ages
    if not ages.is_contiguous:
        raise InputError(f"the fit skips some of the ages {ages}. Fit to every age.")
    if question.age not in ages.starts:
        raise InputError(f"age is {question.age}, but the table has ages {ages}. Give one, or the first of a group.")
    if question.basis is Basis.COHORT:
        if step_of(fit.years) != fit.years.widths.max():
            raise InputError('basis is "cohort", but the fit skips years. Label its periods in full, as 2010-2014.')
        reach += max(LIMITING_AGE - question.age, 0)
        if reach > LONGEST_HORIZON:
            longest = LONGEST_HORIZON - LIMITING_AGE + question.age
            raise InputError(
                f"horizon is {question.horizon}, too far for a cohort aged {question.age}. Give up to {longest}."
            )
    future = future_of(fit, reach, choices)
    if closure:
        close_table(future.central(), closure)  # for its refusals
    return _Expectancy(future, question, years, plan)


def _period_bounds(value: _Expectancy, bound: float) -> tuple[Floats, Floats]:
    """A year's e depends on that year's k alone.

    Where e is monotone in k, its quantiles are e at the quantiles of k (Denuit). Where mixed signs in bx make it turn,
    they are read from e on equally likely slices of k.
    """
    period = value.future.period
    curve = value(Scenarios(period.mean + np.append(_GRID, (-bound, bound))[:, None, None] * period.se))
    lower, upper = np.sort(curve[-2:], axis=0)
    changes = np.diff(curve[:-2], axis=0)
    turning = np.flatnonzero((changes > 0).any(axis=0) & (changes < 0).any(axis=0))
    if len(turning):
        tail = NormalDist().cdf(-bound)
        slices = np.array([NormalDist().inv_cdf((i + 0.5) / _SLICES) for i in range(_SLICES)])
        for year in turning:
            spread = np.interp(slices, _GRID, curve[:-2, year])
            lower[year], upper[year] = np.quantile(spread, (tail, 1 - tail), method="hazen")
    return lower, upper


def _gradient(value: _Expectancy, central: Floats) -> Floats:
    """(shocks, years): the change in e for one standard deviation of each shock."""
    count = value.future.shock_count + value.future.drift_count
    blocks = (np.eye(min(200, count - start), count, start) for start in range(0, count, 200))
    return (np.concatenate([value.on_shocks(_NUDGE * block) for block in blocks]) - central) / _NUDGE


def _steepest_bounds(value: _Expectancy, central: Floats, bound: float) -> tuple[Floats, Floats]:
    """A cohort's e depends on every later k, and falls with each when bx has one sign.

    The shocks are replaced by their means given the one combination of them that moves e most. That makes the yearly
    rates comonotonic without overstating their dependence, so e on that path is the quantile, to second order.
    """
    gradient = _gradient(value, central)
    length = np.linalg.norm(gradient, axis=0)
    direction = (gradient / np.where(length > 0, length, 1.0)).T
    return value.on_shocks(-bound * direction).diagonal(), value.on_shocks(bound * direction).diagonal()


def _simulated_bounds(value: _Expectancy, central: Floats, bound: float) -> tuple[Floats, Floats]:
    """Simulated quantiles, less the sampling error that the same paths show in e's linear part, which is normal."""
    question = value.question
    paths = USUAL_PATHS if question.paths is None else question.paths
    if not 100 <= paths <= MOST_PATHS:
        raise InputError(f"option paths is {paths}. Give 100 to {MOST_PATHS:,}.")
    if (question.seed or 0) < 0:
        raise InputError(f"option seed is {question.seed}. Give a whole number from 0 up.")
    tail = NormalDist().cdf(-bound)
    if paths * tail < 5:
        raise InputError(f"level is {question.level:g}, too far out for {paths:,} paths. Raise option paths.")
    gradient = _gradient(value, central)
    generator = np.random.default_rng(1 if question.seed is None else question.seed)
    values, linear = [], []
    for start in range(0, paths, 250):
        shocks = generator.standard_normal((min(250, paths - start), len(gradient)))
        values.append(value.on_shocks(shocks))
        linear.append(shocks @ gradient)
    found, control = (np.quantile(np.concatenate(each), (tail, 1 - tail), axis=0) for each in (values, linear))
    reach = bound * np.linalg.norm(gradient, axis=0)
    return found[0] - control[0] - reach, found[1] - control[1] + reach
