"""The random walk of an index that a penalty has smoothed."""

from dataclasses import replace

from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import number_in, shown
from xlmort.forecast.time_series.estimate import SeriesEstimate
from xlmort.forecast.time_series.random_walk import RandomWalk
from xlmort.models.fit import Fit


def with_unsmoothed_steps(estimate: SeriesEstimate, fit: Fit) -> SeriesEstimate:
    """A smooth index hides the yearly shocks, so its fit states their size in an item such as kt1_step_sd."""
    item = f"{estimate.series.name}_step_sd"
    if item not in fit.items:
        return estimate
    if (size := number_in(fit.items[item])) is None or not 0 <= size <= 1:
        raise InputError(f"fit has {shown(fit.items[item])} for its item {item}. Restore it, or fit the model again.")
    if isinstance(estimate, RandomWalk):
        return replace(estimate, variance=size**2)
    warn(
        f"{estimate.series.name} of this {fit.model} fit is smoothed, so {estimate.name} sees almost none of the "
        'yearly shocks, and its intervals and capital are too small. Use the model "rwd", which allows for them.'
    )
    return estimate
