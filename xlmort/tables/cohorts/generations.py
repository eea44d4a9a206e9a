"""A matrix read by generation, and the completion of one generation from its own deaths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.lines import weighted_line
from xlmort.core.splines import Splines, difference_penalty
from xlmort.core.surface import Measure, Surface
from xlmort.demography.composite_link import best_composite_link
from xlmort.tables.closure.ages import usable
from xlmort.tables.closure.closing import Closure, close_table
from xlmort.tables.survival.mortality import AgeTable

ADULT_AGE = 40  # completions look only at ages from here up
_RELIABLE_TO = 100
_GUIDES, _FEWEST_GUIDES = 30, 10  # earlier cohorts whose trend guides a young one
_SEEN_PAST_MODE = 4
_LEAD_IN = 10
_UNGUIDED_FROM = 88


def diagonals(values: Floats, ages: Axis, years: Axis, born: Ints) -> Floats:
    """(cohorts, ages) from (ages, years), with NaN outside the years. A cohort has age x in the year born + x."""
    if not (ages.is_single and years.is_single):
        raise InputError(f"data has ages {ages} and years {years} in groups. A cohort needs single ones: UNGROUP_AGES.")
    columns = years.locate(born[:, None] + ages.starts)
    return np.where(columns >= 0, values[np.arange(len(ages)), columns], np.nan)


@dataclass(frozen=True, eq=False)
class History:
    """One cohort's observed rates, without a break, from `first`. `size` is about how many were alive then."""

    born: int
    first: int
    mx: Floats
    size: float

    @property
    def last(self) -> int:
        return self.first + len(self.mx) - 1

    def table(self, later: Floats | None = None) -> AgeTable:
        mx = self.mx if later is None else np.concatenate((self.mx, later))
        return AgeTable(Axis.span(self.first, self.first + len(mx) - 1), mx, Measure.MX)


def history_of(rates: Surface, exposures: Floats | None, born: int) -> History:
    """Up to the last year, but not into an open group, past age 100, or past where the oldest rates give out."""
    ages = rates.ages
    mx = diagonals(rates.values, ages, rates.years, np.array([born]))[0]
    known = ~np.isnan(mx) & ((ages.starts < 80) | usable(mx)) & (ages.starts <= _RELIABLE_TO)
    known[-1] &= not ages.open
    if not known.any():
        first, last = rates.years.first - ages.last, rates.years.last - ages.first
        raise InputError(f"born is {born}, but data has no rates for that cohort. Give a year from {first} to {last}.")
    start = int(known.argmax())
    count = int(np.logical_and.accumulate(known[start:]).sum())
    if start + count < len(ages) and ages.starts[start + count] < 80 and known[start + count :].any():
        age = ages.starts[start + count]
        raise InputError(f"data has no rate at age {age} in {born + age}. Start ages after it, or fill it in.")
    size = 100_000.0 if exposures is None else float(exposures[start, rates.years.locate(born + ages.starts[start])])
    return History(born, int(ages.starts[start]), mx[start : start + count], size)


def _require(history: History, method: str, years: int = 10, age: int = 55) -> None:
    if len(history.mx) < years or history.last < age:
        raise InputError(
            f"the cohort born in {history.born} is seen at ages {history.first} to {history.last}, and {method} needs "
            f"{years} years that reach age {age}. Use lee-carter."
        )


def by_kannisto(history: History, fit_ages: Window | None) -> AgeTable:
    """The cohort's own rise with age, over its last 20 years by default, carried on."""
    _require(history, "kannisto", age=69)
    fit_ages = fit_ages or Window(max(history.last - 19, history.first), history.last)
    closed = close_table(history.table(), Closure(fit_ages=fit_ages, from_age=history.last + 1))
    assert isinstance(closed, AgeTable)
    return closed


def _deaths(mx: Floats) -> Floats:
    """dx from a radix of 1, along the last axis."""
    return -np.diff(np.exp(-np.cumsum(mx, axis=-1)), prepend=1.0)


def _earlier_deaths(rates: Surface, history: History) -> list[tuple[int, Floats]]:
    """For each earlier cohort, latest first: its birth less the target's, and its dx from nine years younger."""
    ages = rates.ages
    adult = (ages.starts > history.last - _LEAD_IN) & (ages.starts <= min(_RELIABLE_TO, ages.last - ages.open))
    born = np.arange(history.born - 1, rates.years.first - history.last + _LEAD_IN - 2, -1)
    deaths = _deaths(diagonals(rates.values, ages, rates.years, born)[:, adult])
    return [(year - history.born, dx[~np.isnan(dx)]) for year, dx in zip(born.tolist(), deaths, strict=True)]


def _trends(guides: Sequence[tuple[float, ...]]) -> Floats:
    """Each figure of the latest guides, carried along its line to the target's birth."""
    since, *figures = np.array(guides[:_GUIDES], dtype=float).T
    return weighted_line(since, np.array(figures), np.ones(len(since)))[0]


def _by_mode(earlier: list[tuple[int, Floats]], history: History) -> tuple[list[int], Floats] | None:
    """For a cohort well short of its modal age at death: the shares of survivors who die before, at and after it."""
    guides = []
    for since, dx in (pair for pair in earlier if len(pair[1]) > _LEAD_IN):
        smooth = np.convolve(np.pad(dx, 3, mode="edge"), np.array([1, 2, 3, 4, 3, 2, 1]) / 16, mode="valid")
        if (peak := int(smooth.argmax())) < len(dx) - _SEEN_PAST_MODE and smooth[peak] > 0:
            guides.append((since, peak, math.log(smooth[peak]), math.log(max(1 - dx[: peak + 1].sum(), 1e-6))))
    if len(guides) < _FEWEST_GUIDES:
        return None
    peak_place, at, after = _trends(guides)
    mode = min(history.last - _LEAD_IN + 1 + round(peak_place), _RELIABLE_TO)
    alive = math.exp(-history.mx[-_LEAD_IN:].sum())
    shares = np.array([alive - math.exp(at) - math.exp(after), math.exp(at), math.exp(after)]) / alive
    return ([mode, mode + 1], shares) if mode >= history.last + _LEAD_IN and shares[0] > 0 else None


def _by_survival(earlier: list[tuple[int, Floats]], history: History) -> tuple[list[int], Floats] | None:
    """Nearer the mode, or past it: the shares who die within ten years and after them."""
    guides = []
    for since, dx in (pair for pair in earlier if len(pair[1]) >= 2 * _LEAD_IN):
        now, later = 1 - dx[:_LEAD_IN].sum(), 1 - dx[: 2 * _LEAD_IN].sum()
        if 0 < later < now:
            guides.append((since, math.log(math.log(now / later))))
    if len(guides) < _FEWEST_GUIDES:
        return None
    surviving = math.exp(-math.exp(_trends(guides)[0]))
    return [history.last + 1 + _LEAD_IN], np.array([1 - surviving, surviving])


def _guidance(rates: Surface, history: History) -> tuple[list[int], Floats]:
    """Ages that divide the survivors' bin, and the share of their deaths in each part, from earlier cohorts."""
    earlier = _earlier_deaths(rates, history)
    if guided := _by_mode(earlier, history) or (history.last >= 65 and _by_survival(earlier, history)):
        return guided
    if history.last >= _UNGUIDED_FROM:
        return [], np.ones(1)
    raise InputError(
        f"pclm guides a cohort aged {history.last} by at least {_FEWEST_GUIDES} earlier ones, seen from age "
        f"{history.last - _LEAD_IN + 1} to past their modal age at death. Give more years and ages, or use lee-carter."
    )


def by_composite_link(rates: Surface, history: History) -> AgeTable:
    """Rizzi and others: smooth the cohort's dx, with its survivors as one bin that ends at age 120."""
    _require(history, "pclm")
    first = max(history.first, min(ADULT_AGE, history.last - 20))
    ages = np.arange(first, LIMITING_AGE + 1)
    dx = _deaths(history.mx[first - history.first :])
    edges, shares = _guidance(rates, history)
    starts = np.concatenate((ages[: len(dx) + 1], edges, [LIMITING_AGE]))
    composition = 1.0 * (np.searchsorted(starts, ages, side="right") - 1 == np.arange(len(starts))[:, None])
    size = history.size * math.exp(-history.mx[: first - history.first].sum())
    counts = size * np.concatenate((dx, (1 - dx.sum()) * shares, [0.0]))  # and nobody dies at 120
    splines = Splines.over(first, LIMITING_AGE, (LIMITING_AGE - first) // 4)
    penalty = difference_penalty(len(splines), 3)
    fine = best_composite_link(counts, composition, splines.basis(ages), penalty, 10.0 ** np.arange(0, 7), "aic").fine
    alive = np.cumsum(fine[len(dx) :][::-1])[::-1]
    later = np.maximum.accumulate(np.log(alive[:-1] / alive[1:]))
    return history.table(np.append(later, later[-1]))


def extinct_generations(deaths: Surface) -> Surface:
    """Exposures from deaths alone, at ages where nobody migrates: those alive are the ones who die later.

    Half of a year's deaths at an age belong to each of the two cohorts that pass through it. Blank where a cohort
    could outlive the data.
    """
    if deaths.measure not in (Measure.DEATHS, Measure.UNKNOWN):
        raise InputError(f"deaths holds {deaths.measure}, by its corner cell. Give numbers of deaths.")
    if not (deaths.ages.is_single and deaths.years.is_single and deaths.years.is_contiguous) or deaths.ages.last < 100:
        raise InputError("deaths needs every single year, and single ages that reach 100 or more. Give those.")
    padded = np.vstack((deaths.values, np.zeros(len(deaths.years))))
    alive = np.zeros((len(padded), len(deaths.years) + 1))  # on 1 January, by age last birthday
    alive[:-1, -1] = np.nan
    for year in range(len(deaths.years) - 1, -1, -1):
        alive[:-1, year] = (padded[:-1, year] + padded[1:, year]) / 2 + alive[1:, year + 1]
    return deaths.with_values((alive[:-1, :-1] + alive[:-1, 1:]) / 2, Measure.EXPOSURE)
