"""The warning for a contract that starts some years after the data end, and so is charged for those years' risk."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.model_warnings import warn
from xlmort.risk.simulation.diagonals import LifeDiagonal
from xlmort.risk.simulation.simulator import Paths, Simulation
from xlmort.risk.simulation.sources import RiskSource
from xlmort.risk.simulation.values import central_for

_NUDGE = 1e-3


def warn_of_later_start(
    simulation: Simulation, year: int, route: LifeDiagonal, payoff: Callable[[Paths], Floats]
) -> None:
    """`payoff` gives the contract's value on each path, and reads the rates along `route`."""
    if (gap := year - simulation.first_year) <= 0:
        return
    spread, charge = _multiples(simulation, gap, route, payoff)
    sizes = (
        f"Its spread of outcomes is about {spread:.1f} times, and any charge for risk {charge:.1f} times, that of"
        if np.isfinite(spread + charge)
        else "Its spread of outcomes and any charge for risk are higher than those of"
    )
    warn(
        f"The contract starts in {year}, but its risk runs from the end of the data, {gap} year{'s' * (gap > 1)} "
        f"before. {sizes} one struck in {year} on data up to then. Fit to later data, or leave option year out to see "
        "the charge without that time."
    )


def _multiples(
    simulation: Simulation, gap: int, route: LifeDiagonal, payoff: Callable[[Paths], Floats]
) -> tuple[float, float]:
    """The standard deviation and the charge for risk, each over what it would be with no shocks in the first years.

    To first order, a value's variance is the sum of the squares of the period shocks' effects on it. A price of risk
    moves every shock alike, so its charge goes as their sum; and so does the effect of an error in the drift.
    """
    future = central_for(simulation, route).future
    series, steps = future.period.shape
    if not series:
        return np.nan, np.nan
    count = series * (steps + 1)
    shocks = _NUDGE * np.eye(count + 1, count)  # the last path has none
    kt = future.period.paths(shocks[:, : series * steps].reshape(count + 1, series, steps), shocks[:, series * steps :])
    scenarios = replace(future.scenarios(), kt=kt)
    values = payoff(Paths(future, lambda: scenarios))
    effects = values[:-1] - values[-1]
    yearly, drift = effects[: series * steps].reshape(series, steps), effects[series * steps :]
    has_process, has_drift = (simulation.risk.has(each) for each in (RiskSource.PROCESS, RiskSource.DRIFT))
    with np.errstate(all="ignore"):
        charge = np.linalg.norm(yearly.sum(axis=1)) / np.linalg.norm(yearly[:, gap:].sum(axis=1))
        whole = has_process * (yearly**2).sum() + has_drift * (drift @ drift)
        later = has_process * (yearly[:, gap:] ** 2).sum() + has_drift * (drift @ drift) / charge**2
        return float(np.sqrt(whole / later)), float(charge)
