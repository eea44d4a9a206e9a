"""Extend a table or a matrix to age 120."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import CERTAIN_DEATH, Surface
from xlmort.tables.closure import laws as closure_laws
from xlmort.tables.closure import targets as closure_targets
from xlmort.tables.closure import threshold
from xlmort.tables.closure.ages import FEWEST_RATES, ClosureAges, closure_ages, usable
from xlmort.tables.closure.kannisto import kannisto_line
from xlmort.tables.closure.settings import Closure, ClosureCurve, ClosureMethod, OldestRates
from xlmort.tables.select import with_ultimate
from xlmort.tables.survival.mortality import AgeTable, Mortality, SelectTable
from xlmort.tables.survival.rate_columns import RateColumns, rate_columns

__all__ = ["Closure", "ClosureMethod", "close_table", "closure_parameters"]

_METHODS: Mapping[ClosureMethod, Callable[[OldestRates, Closure], ClosureCurve]] = {
    ClosureMethod.KANNISTO: closure_laws.kannisto,
    ClosureMethod.GOMPERTZ: closure_laws.gompertz,
    ClosureMethod.MAKEHAM: closure_laws.makeham,
    ClosureMethod.COALE_KISKER: closure_targets.coale_kisker,
    ClosureMethod.CUBIC: closure_targets.cubic,
    ClosureMethod.HELIGMAN_POLLARD: closure_laws.heligman_pollard,
    ClosureMethod.PANJER: closure_targets.panjer,
    ClosureMethod.RELATIONAL: closure_laws.relational,
    ClosureMethod.THRESHOLD: threshold.threshold,
}
RUN_FROM_LAST_RATE = (ClosureMethod.COALE_KISKER, ClosureMethod.CUBIC)
BLEND_YEARS = 5
_FLATTEST = 0.02  # a slope of logit m below this is noise: real ones are near 0.1
_WIDENING = 20  # years of age


@dataclass(frozen=True, eq=False)
class _Closed:
    columns: RateColumns
    ages: Axis
    mx: Floats
    parameters: dict[str, Floats]


def close_table(mortality: Mortality, closure: Closure = Closure()) -> Mortality:
    """The same form and measure, to age 120. A year with no rates at all stays blank."""
    if isinstance(mortality, SelectTable):
        ultimate = close_table(mortality.ultimate, closure)
        assert isinstance(ultimate, AgeTable)
        return with_ultimate(mortality, ultimate)
    closed = _close(mortality, closure)
    return closed.columns.rebuilt(closed.ages, closed.mx)


def closure_parameters(mortality: Mortality, closure: Closure = Closure()) -> NamedColumns:
    """A row for each year: the first age fitted, the first replaced, and the method's parameters."""
    closed = _close(mortality.ultimate if isinstance(mortality, SelectTable) else mortality, closure)
    years = {"Year": mortality.years.labels} if isinstance(mortality, Surface) else {}
    return {**years, **closed.parameters}


def _plan(ages: Axis, closure: Closure) -> ClosureAges:
    """Panjer's method and the threshold table describe most of adult life, and so have their own default ages."""
    own = {
        ClosureMethod.PANJER: (closure_targets.PANJER_FIRST_AGE[closure.sex], closure_targets.PANJER_LAST_AGE),
        ClosureMethod.THRESHOLD: (threshold.FIRST_AGE, threshold.LAST_AGE),
    }.get(closure.method)
    plan = closure_ages(ages, closure.fit_ages, closure.from_age)
    if own is None or closure.fit_ages is not None:
        return plan
    starts = ages.starts[: plan.fit[-1] + 1]
    fit = np.flatnonzero((starts >= min(own[0], starts[plan.fit[0]])) & (starts <= own[1]))
    if len(fit) < FEWEST_RATES:
        return plan
    return closure_ages(ages, Window(int(starts[fit[0]]), int(starts[fit[-1]])), closure.from_age)


def _close(mortality: Surface | AgeTable, closure: Closure) -> _Closed:
    columns = rate_columns(mortality)
    given = ~np.isnan(columns.mx)
    if not given.any():
        raise InputError("mortality has no rates. Select a range that holds some.")
    plan = _plan(columns.ages.take(np.arange(np.flatnonzero(given.any(axis=0))[-1] + 1)), closure)
    present: Bools = given.sum(axis=1) > 0
    groups = [(plan, present)]
    if closure.fit_ages is None and (thin := present & ~_rises(columns.mx, plan, _FLATTEST)).any():
        first = max(int(plan.ages.locate(plan.ages.starts[plan.fit[0]] - _WIDENING)), 0)
        groups = [(plan, present & ~thin), (replace(plan, fit=np.arange(first, plan.fit[-1] + 1)), thin)]

    mx = np.full((len(present), len(plan.closed)), np.nan)
    mx[:, : plan.kept] = columns.mx[:, : plan.kept]
    parameters: dict[str, Floats] = {}
    for own, chosen in groups:
        if chosen.any():
            top = _top(columns, own, chosen)
            extension = _METHODS[closure.method](top, closure)
            mx[chosen, own.rows.start :] = _joined(top, extension.mx, closure)
            placed = {"fit_from": own.ages.starts[own.fit[0]], "from_age": top.start}
            for name, values in {**placed, **extension.parameters}.items():
                parameters.setdefault(name, np.full(len(present), np.nan))[chosen] = values
    return _Closed(columns, plan.closed, mx, parameters)


def _rises(mx: Floats, plan: ClosureAges, slope: float) -> Bools:
    return (usable(mx[:, plan.fit]).sum(axis=1) >= FEWEST_RATES) & (kannisto_line(mx[:, plan.rows], plan)[1] > slope)


def _top(columns: RateColumns, plan: ClosureAges, chosen: Bools) -> OldestRates:
    def where(marked: Bools) -> str:
        return columns.where(np.isin(np.arange(len(chosen)), np.flatnonzero(chosen)[marked]))

    mx = columns.mx[chosen]
    top = OldestRates(mx[:, plan.rows], plan, where)
    if (flat := ~_rises(mx, plan, 1e-6)).any():
        fitted = plan.ages.take(plan.fit)
        few = usable(mx[:, plan.fit]).sum(axis=1) < FEWEST_RATES
        cure = "Give other ages in option fit_ages, or graduate the rates first."
        top.refuse(few, f"has fewer than {FEWEST_RATES} rates between 0 and 1 at ages {fitted}", cure)
        top.refuse(flat, f"does not rise over ages {fitted}", cure)
    return top


def _joined(top: OldestRates, curve: Floats, closure: Closure) -> Floats:
    """The given rates below the join, and from it the curve, held so that it never falls."""
    before = np.where(top.last[:, None] >= 0, top.at(top.mx, top.last), 0.0)
    years = closure.blend
    if years is None:
        years = 0 if closure.method in (ClosureMethod.KANNISTO, *RUN_FROM_LAST_RATE) else BLEND_YEARS
    if years:  # the gap between the last rate and the curve fades over these years
        gap = np.where(before > 0, before / top.at(curve, top.last), 1.0)
        fading = np.clip(1 - (top.wanted - top.wanted[top.last][:, None]) / (years + 1), 0, 1)
        curve = np.where(curve >= CERTAIN_DEATH, curve, curve * gap**fading)
    replaced = np.arange(len(top.wanted)) > top.last[:, None]
    rising = np.maximum.accumulate(np.where(replaced, curve, before), axis=-1)
    kept = top.plan.kept - top.plan.rows.start
    rising[:, :kept] = np.where(replaced[:, :kept], rising[:, :kept], top.given[:, :kept])
    return rising
