"""From the name of a time-series model to its estimate, and the search among ARIMA orders."""

import math
from itertools import product

from xlmort.core.errors import InputError
from xlmort.core.kept_work import KEPT_REFITS, Work
from xlmort.forecast.choices import Named, Order, OrderCriterion, SeriesModel, Variance
from xlmort.forecast.time_series.arima import Arima, fit_arima
from xlmort.forecast.time_series.estimate import SeriesEstimate
from xlmort.forecast.time_series.identification import differences_needed
from xlmort.forecast.time_series.random_walk import fit_random_walk
from xlmort.forecast.time_series.series import IndexSeries
from xlmort.forecast.time_series.state_space import fit_changing_drift

USUAL_ORDER = 2


def estimate(series: IndexSeries, model: SeriesModel, variance: Variance | None = None) -> SeriesEstimate:
    """One that needs a search is kept, as every projection and simulation of a fit starts from it."""
    if model is Named.RWD:
        return fit_random_walk(series, variance or Variance.UNBIASED)
    work = Work.on("series estimate", series, model, variance, cache=KEPT_REFITS)
    return work.kept(lambda: _searched(series, model, variance or Variance.ML))


def _searched(series: IndexSeries, model: SeriesModel, variance: Variance) -> SeriesEstimate:
    if isinstance(model, Order):
        return fit_arima(series, model, variance)
    if model is Named.STATE_SPACE:
        return fit_changing_drift(series, variance)
    return ranked_orders(series, auto_differences(series), variance=variance)[0]


def auto_differences(series: IndexSeries) -> int:
    """KPSS has little power on a short series, so an index with a significant drift is differenced whatever it says."""
    walk = fit_random_walk(series)
    return differences_needed(series, least=int(abs(walk.drift) > 2 * walk.drift_se))


def ranked_orders(
    series: IndexSeries,
    differences: int,
    criterion: OrderCriterion = OrderCriterion.BIC,
    highest: tuple[int, int] = (USUAL_ORDER, USUAL_ORDER),
    drift: bool | None = None,
    variance: Variance = Variance.ML,
) -> list[Arima]:
    """Every order up to `highest` (p, q) that the series is long enough for, best first.

    Likelihoods at different differencing are of different data, so one call covers one. A fit at the edge of a unit
    root ranks after all the others. A single difference keeps its drift unless told otherwise: to drop a drift for
    want of significance would project no improvement at all.
    """
    with_drift = differences == 1 if drift is None else drift
    simplest, *others = (
        Order(p, differences, q, with_drift) for p, q in product(range(highest[0] + 1), range(highest[1] + 1))
    )
    fits = [fit_arima(series, simplest, variance)]
    for order in others:
        try:
            fits.append(fit_arima(series, order, variance))
        except InputError:  # too few values for this order, or no convergence
            continue

    def rank(fit: Arima) -> tuple[bool, float]:
        score = fit.likelihood.score(criterion)
        return fit.near_unit_root, math.inf if math.isnan(score) else score

    return sorted(fits, key=rank)
