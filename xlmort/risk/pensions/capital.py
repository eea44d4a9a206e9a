"""A scheme's capital: under the standard shocks, over its whole run-off, and over one year."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.model_warnings import warn
from xlmort.pricing.pensions.valuation import SchemeValuation
from xlmort.risk.capital.shocks import Shocks, combined_loss
from xlmort.risk.pensions.chance import by_member
from xlmort.risk.pensions.trend import TrendValues
from xlmort.risk.simulation.estimates import Sample, percentile_name, summary
from xlmort.risk.simulation.simulator import Simulation


def scheme_shocks(
    valuation: SchemeValuation, shocks: Shocks, require: Callable[[SchemeValuation], object]
) -> pd.DataFrame:
    """Value and Change are for the whole scheme. Capital counts only the members whose value the shock raises, as
    the standard formula does. `require` refuses a valuation that leaves a row without a value."""
    basis, before = valuation.basis, by_member(valuation)
    bases = {
        "longevity": basis.scaled(1 + shocks.longevity),
        "mortality": basis.scaled(1 + shocks.mortality),
        "catastrophe": replace(basis, extra_q=(shocks.catastrophe, shocks.catastrophe)),
    }
    base, losses = float(before.sum()), {}
    rows = [["base", base, 0.0, 0.0]]
    for name, each in bases.items():
        require(shocked := replace(valuation, basis=each))
        changes = by_member(shocked) - before
        losses[name] = float(np.maximum(changes, 0.0).sum())
        rows.append([name, base + changes.sum(), changes.sum(), losses[name] / base])
    combined = combined_loss(losses)
    rows.append(["combined", base + combined, combined, combined / base])
    return pd.DataFrame(rows, columns=["Shock", "Value", "Change", "Capital"])


def _capitals(best_estimate: float, trend: Floats, chance: Floats, level: float) -> dict[str, float]:
    """From deviations: the quantile of both together and of each alone, as shares of the best estimate."""
    both = Sample(trend + chance).quantile(level)
    return {
        "capital": both.value / best_estimate,
        "capital_trend": Sample(trend).quantile(level).value / best_estimate,
        "capital_chance": Sample(chance).quantile(level).value / best_estimate,
        "capital_se": both.se() / best_estimate,
    }


def _spreads(trend: Floats, chance: Floats) -> dict[str, float]:
    of_trend, of_chance = Sample(trend).sd.value, Sample(chance).sd.value
    share = of_trend**2 / (of_trend**2 + of_chance**2) if of_trend else 0.0
    return {"sd_trend": of_trend, "sd_chance": of_chance, "trend_share": share}


def run_off_statistics(
    best_estimate: float, trend: Floats, chance: Floats, level: float, percentiles: Sequence[float]
) -> dict[str, float]:
    """`trend` and `chance` are each path's deviations from the best estimate."""
    return {
        "best_estimate": best_estimate,
        **summary(best_estimate + trend + chance, percentiles),
        **_spreads(trend, chance),
        **_capitals(best_estimate, trend, chance, level),
    }


def warn_of_long_first_step(simulation: Simulation) -> None:
    """Where a fit ends in years that are no evidence, its first simulated year holds the risk of all of them."""
    years = simulation.fit.years
    counted = simulation.fit.weighted_years & ~np.isin(years.starts, simulation.choices.interventions)
    if not counted[-1]:
        last = int((years.starts + years.widths)[counted][-1]) - 1
        steps = years.last + 1 - last
        warn(
            f"The last year that counts is {last}, so the step to {years.last + 1} holds {steps} years of risk, which "
            f"makes the one-year capital for the trend about {steps**0.5:.1f} times that of one year. For one year's "
            f"risk, end the years to fit at {last}."
        )


def one_year_trend(simulated: TrendValues) -> tuple[Floats, float]:
    """How far the first year of each path moves the expected value, and the relative error of that move.

    The expected value once a year is known is found by least squares over all the paths. So it takes in whatever the
    model lets that year say about the later ones: about their level, and about the drift.
    """
    seen = simulated.first_year - simulated.first_year.mean(axis=1, keepdims=True)
    later = simulated.values - simulated.values.mean()
    moves = np.linalg.lstsq(seen.T, later, rcond=1e-2)[0] @ seen
    explained = float(moves @ moves)
    return moves, math.sqrt(float(np.mean((later - moves) ** 2)) / explained) if explained else 0.0


def one_year_statistics(
    best_estimate: float, trend: Floats, trend_error: float, chance: Floats, level: float
) -> dict[str, float]:
    spreads, capitals = _spreads(trend, chance), _capitals(best_estimate, trend, chance, level)
    capitals["capital_se"] = math.hypot(
        capitals["capital_se"], capitals["capital"] * spreads["trend_share"] * trend_error
    )
    return {
        "best_estimate": best_estimate,
        percentile_name(100 * level): best_estimate * (1 + capitals["capital"]),
        **capitals,
        "sd": Sample(trend + chance).sd.value,
        **spreads,
    }
