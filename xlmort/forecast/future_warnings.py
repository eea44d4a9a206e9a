"""Warnings about a forecast in use: a price that the past does not support, rates that dip, and empty intervals."""

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.model_warnings import warn
from xlmort.forecast.future import Future, Scenarios
from xlmort.forecast.time_series.random_walk import RandomWalk

_AGE, _LAST_AGE, _INTEREST = 65, 105, 0.03  # the annuity by which a projection is judged
_FEWEST_AGES = _FEWEST_YEARS = 10
_RECENT_YEARS = 15
_OLDEST_JUDGED = 95
_NOTABLE_GAP = 0.04
_NOTABLE_DIP = 0.2
_LEAST_STEP = 0.001  # in ln m; national series have over ten times as much


def warn_of_price(future: Future, scenarios: Scenarios | None = None) -> None:
    """Warns if the central projection, or `scenarios`, prices far from both the whole past and the recent one."""
    fit, estimates = future.fit, future.period.estimates
    keeps_pace = not fit.cohort and estimates and all(isinstance(each, RandomWalk) for each in estimates)
    if keeps_pace or fit.mixture or not (prices := _annuities(future, scenarios or future.scenarios())):
        return
    own, *supported = prices
    gap = own / min(max(own, min(supported)), max(supported)) - 1
    if abs(gap) > _NOTABLE_GAP:
        whose = f" of {fit.population}" if fit.population else ""
        other = "Compare with LC or CBD" if fit.cohort or fit.future else 'Compare with the time-series model "rwd"'
        warn(
            f"The {fit.model} projection{whose} prices an annuity at {max(_AGE, fit.ages.first)} about {abs(gap):.0%} "
            f"{'higher' if gap > 0 else 'lower'} than if each age kept its pace of the fitted years, or of the last "
            f"{_RECENT_YEARS}. {other} before pricing."
        )


def _annuities(future: Future, scenarios: Scenarios) -> list[float]:
    """On the first scenario, then with each age's pace over all the years and over the recent ones; [] if unknown."""
    fit = future.fit
    known = np.flatnonzero(fit.weighted_years)
    age, last = max(_AGE, fit.ages.first), min(fit.ages.last - fit.ages.open, _LAST_AGE)
    is_yearly = fit.ages.is_single and fit.years.is_single and future.years.is_single
    if not (is_yearly and fit.ages.is_contiguous) or last - age < _FEWEST_AGES or len(known) < _FEWEST_YEARS:
        return []
    attained = np.arange(age, _LAST_AGE + 1)
    if len(future.years) <= last - age:
        attained = attained[: len(future.years)]
    # Beyond the fitted ages, each year's rates go on rising as they do over its last ten, much as a closure has them.
    rows = np.append(np.minimum(attained, last), np.full(len(attained), last - _FEWEST_AGES)) - fit.ages.first
    columns = np.tile(np.minimum(attained - age, len(future.years) - 1), 2)
    with np.errstate(all="ignore"):
        past, times = np.log(future.history().values[rows][:, known]), fit.years.starts[known]
        paths = [np.log(future.rates_at(scenarios, rows, columns)[0]) - future.shift[rows]]
        for since in (times[0], min(times[-1] - _RECENT_YEARS, times[-2])):
            first = (np.isfinite(past) & (times >= since)).argmax(axis=1)
            pace = (past[:, -1] - past[np.arange(len(rows)), first]) / (times[-1] - times[first])
            paths.append(past[:, -1] + pace * (future.years.starts[columns] - times[-1]))
        own, younger = np.hsplit(np.array(paths), 2)
        ageing = np.maximum(own - younger, 0) / _FEWEST_AGES
        prices = _annuity(np.exp(own + ageing * np.maximum(attained - last, 0)))
    return prices.tolist() if np.isfinite(prices).all() else []


def _annuity(mx: Floats) -> Floats:
    return 1 + np.exp(-np.cumsum(mx + np.log1p(_INTEREST), axis=1)).sum(axis=1)


def warn_of_dip(future: Future, scenarios: Scenarios) -> None:
    """Warns if a pensioner's projected rate falls with age, as when each age's own pace is mostly chance."""
    fit = future.fit
    if not (fit.ages.is_single and fit.ages.is_contiguous and future.years.is_single):
        return
    ages = np.arange(max(_AGE, fit.ages.first), min(fit.ages.last - fit.ages.open, _OLDEST_JUDGED) + 1)
    if len(ages := ages[: len(future.years)]) < _FEWEST_AGES:
        return
    rows = ages - fit.ages.first
    with np.errstate(all="ignore"):
        rates = future.rates_at(scenarios, rows, np.arange(len(ages)))[0] / np.exp(future.shift[rows])
        dips = np.nan_to_num(1 - rates / np.maximum.accumulate(rates))
    if dips[worst := int(dips.argmax())] > _NOTABLE_DIP:
        whose = f" of {fit.population}" if fit.population else ""
        warn(
            f"On the {fit.model} projection{whose}, a life aged {ages[0]} meets a rate at {ages[worst]} that is "
            f"{dips[worst]:.0%} below that at {ages[rates[:worst].argmax()]}. The trends of single ages are then "
            "mostly chance, and a price may be several percent out. Fit more years, or use CBD or the ensemble."
        )


def warn_of_no_risk(future: Future) -> None:
    """For a function that draws intervals or paths from the indices."""
    fit, period = future.fit, future.period
    if not len(fit.kt):
        warn(
            f"The {fit.model} model has no period index, so only generations too young to be fitted are uncertain. "
            "For the others, intervals and capital are nil or far too small. Use a model with one, such as LC or APC."
        )
        return
    loads = fit.bx @ period.weights[future.rows]
    step = loads * period.response[:, 0, 0]
    if np.einsum("ai,ij,aj->a", step, period.correlation, step).max() < _LEAST_STEP**2:
        warn(
            f"The index of this {fit.model} fit has next to no yearly shocks, so intervals and capital are nil or far "
            "too small. That happens with rates that were smoothed or projected. Fit to the deaths as observed."
        )
