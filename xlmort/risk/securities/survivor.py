"""Securities on one cohort's survival or one death rate, priced by Cairns, Blake and Dowd's (2006) change of measure.

The real-world and risk-adjusted prices use the same random numbers, so their difference has little Monte Carlo error,
and none when the price of risk is zero.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.pricing.discount import Discount
from xlmort.risk.securities.later_start import warn_of_later_start
from xlmort.risk.simulation.diagonals import LifeDiagonal
from xlmort.risk.simulation.estimates import PathStatistic, Sample, summary
from xlmort.risk.simulation.fans import Rate
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.risk.simulation.sources import HIGHEST_PRICE, MarketPrices
from xlmort.risk.simulation.values import LifeQuantity, central_for, simulate_value

_MOST_STEPS = 100


def reported(simulation: Simulation, **estimates: PathStatistic) -> dict[str, float]:
    """Each statistic, followed by its standard error."""
    pairs = ((name, each.value, each.se(len(simulation.refits))) for name, each in estimates.items())
    return {key: number for name, value, se in pairs for key, number in ((name, value), (f"{name}_se", se))}


@dataclass(frozen=True, eq=False)
class SurvivorBond:
    """Pays the survivor index S(t) at the end of each year of the route."""

    simulation: Simulation
    route: LifeDiagonal
    discount: Discount

    def __post_init__(self) -> None:
        warn_of_later_start(self.simulation, self.route.year, self.route, self.payoff)

    @cached_property
    def times(self) -> Floats:
        return np.arange(1.0, len(self.route.attained) + 1)

    @cached_property
    def factors(self) -> Floats:
        return self.discount.factors(self.times)

    @cached_property
    def central(self) -> Paths:
        return central_for(self.simulation, self.route)

    def payoff(self, paths: Paths) -> Floats:
        """The present value of the coupons on each path."""
        return paths.survivors(self.route) @ self.factors

    @property
    def best_estimate(self) -> float:
        return float(require_finite(self.payoff(self.central))[0])

    @cached_property
    def _real_world(self) -> tuple[Floats, Floats, Floats]:
        """The mean of S(t); and each path's value, and that value's slope in the spread."""
        total = np.zeros(len(self.times))

        def measure(paths: Paths) -> Floats:
            survivors = paths.survivors(self.route)
            np.add(total, survivors.sum(axis=0), out=total)
            return np.column_stack((survivors @ self.factors, survivors @ (self.factors * self.times)))

        values, slopes = self.simulation.collect(self.central, measure)
        return total / self.simulation.paths, values, slopes

    @property
    def expected_survivors(self) -> Floats:
        return self._real_world[0]

    @property
    def values(self) -> Floats:
        return self._real_world[1]

    def price(self, prices: MarketPrices) -> PathStatistic:
        """The risk-adjusted mean of the payoff."""
        if prices == MarketPrices():
            return Sample(self.values).mean
        return Sample(self.simulation.priced(prices).collect(self.central, self.payoff)).mean

    def at_spread(self, spread: float) -> PathStatistic:
        """Sum of P(0, t) exp(spread t) E[S(t)]. Its error is taken to first order in the spread."""
        expected, values, slopes = self._real_world
        mean = Sample(values + spread * slopes).mean
        return PathStatistic(
            float(values.mean() + expected * self.factors @ np.expm1(spread * self.times)), mean.influence
        )

    def spread(self, price: PathStatistic) -> PathStatistic:
        """The yearly spread, continuously compounded, at which the expected coupons are worth `price`."""
        flows, mean = self.expected_survivors * self.factors, float(self.values.mean())
        if min(price.value, mean) < 1e-100:
            raise InputError("nobody survives to a coupon, so the bond has no spread. Check age and the price of risk.")
        spread, slope = 0.0, 1.0
        for _ in range(_MOST_STEPS):  # Newton's method on the logarithm, which is convex
            value = mean + float(flows @ np.expm1(spread * self.times))
            slope = float(flows @ (self.times * np.exp(spread * self.times)))
            step = float(np.log(price.value / value)) * value / slope
            spread += step
            if abs(step) < 1e-14:
                break
        return PathStatistic(spread, (price - self.at_spread(spread)).influence / slope)


def bond_statistics(bond: SurvivorBond, prices: MarketPrices) -> dict[str, float]:
    price, real = bond.price(prices), Sample(bond.values)
    found = reported(bond.simulation, mean=real.mean, sd=real.sd, price=price, spread=bond.spread(price))
    return {"best_estimate": bond.best_estimate, **found}


def implied_price_of_risk(
    bond: SurvivorBond, quote: PathStatistic, prices_for: Callable[[float], MarketPrices]
) -> PathStatistic:
    """The price of risk at which the bond is worth `quote`. `prices_for` places it among the prices of risk."""
    from scipy.optimize import brentq

    gaps: dict[float, float] = {}

    def gap(price: float) -> float:
        if price not in gaps:
            gaps[price] = bond.price(prices_for(price)).value - quote.value
        return gaps[price]

    root = 0.0
    if abs(gap(0.0)) > 1e-14 * quote.value:
        way = 1.0 if (gap(0.5) - gap(0.0)) * gap(0.0) < 0 else -1.0
        end = next((way * size for size in (0.5, 2, 8, HIGHEST_PRICE) if gap(way * size) * gap(0.0) <= 0), None)
        if end is None:
            low, high = sorted(gap(sign * HIGHEST_PRICE) + quote.value for sign in (-1, 1))
            raise InputError(
                f"the quote is a price of {quote.value:.6g}, but prices of risk within {HIGHEST_PRICE:g} either way "
                f"give {low:.6g} to {high:.6g}. Quote per 1 of initial coupon, or a spread such as 0.002."
            )
        root = float(brentq(gap, 0.0, end, xtol=1e-11))
    nudge = -1e-3 if root > 0 else 1e-3
    slope = (gap(root + nudge) - gap(root)) / nudge
    if not slope:
        raise InputError("the bond's price does not depend on this price of risk. Choose another index or source.")
    return PathStatistic(root, (quote - bond.price(prices_for(root))).influence / slope)


def _swap_premiums(bond: SurvivorBond, price: PathStatistic, agreed: float | None) -> tuple[PathStatistic, float]:
    """The fair premium over the expected survivors, and the one that the fixed leg pays."""
    mean = Sample(bond.values).mean
    if mean.value < 1e-100:
        raise InputError("nobody survives to a payment. Give a younger age.")
    fair = (price - mean) / mean
    return fair, fair.value if agreed is None else agreed


def swap_statistics(bond: SurvivorBond, prices: MarketPrices, agreed: float | None = None) -> dict[str, float]:
    """The hedger receives S(t) and pays (1 + premium) E[S(t)]. The net_ rows are its real-world gain."""
    price, mean = bond.price(prices), Sample(bond.values).mean
    fair, premium = _swap_premiums(bond, price, agreed)
    fixed = mean * (1 + premium)
    value = mean * 0.0 if agreed is None else price - fixed
    found = reported(bond.simulation, mean=mean, floating_leg=price, fixed_leg=fixed, fair_premium=fair, value=value)
    net = summary(bond.values - fixed.value, refits=len(bond.simulation.refits))
    return {"best_estimate": bond.best_estimate, **found, **{f"net_{name}": each for name, each in net.items()}}


def swap_schedule(bond: SurvivorBond, prices: MarketPrices, agreed: float | None = None) -> pd.DataFrame:
    """A row for each payment, made at the end of Year."""
    premium = _swap_premiums(bond, bond.price(prices), agreed)[1]
    return pd.DataFrame(
        {
            "t": bond.times.astype(int),
            "Year": bond.route.calendar,
            "Expected": bond.expected_survivors,
            "Fixed": (1 + premium) * bond.expected_survivors,
            "Discount": bond.factors,
        }
    )


def forward_rate(age: int, term: float, year: int) -> LifeQuantity:
    """The q that settles a q-forward: at `age`, in the last year of a term that starts in `year`."""
    if term == np.inf or term != int(term) or term < 1:
        raise InputError("term must be the whole years until the q-forward settles. Give a number from 1 up.")
    return LifeQuantity(Rate(probability=True), age, year + int(term) - 1)


def q_forward_statistics(
    simulation: Simulation, rate: LifeQuantity, factor: float, prices: MarketPrices, strike: float | None = None
) -> dict[str, float]:
    """The hedger receives strike - q, which `factor` discounts. The strike is by default the best estimate."""
    real = simulate_value(simulation, rate)
    adjusted = real if prices == MarketPrices() else simulate_value(simulation.priced(prices), rate)
    forward = Sample(adjusted.values).mean
    strike = real.best_estimate if strike is None else strike
    value = PathStatistic(factor * (strike - forward.value), -factor * forward.influence)
    found = reported(simulation, forward_rate=forward, risk_premium=Sample(real.values).mean - forward, value=value)
    spread = summary(real.values, refits=real.refits)
    return {"best_estimate": real.best_estimate, "strike": strike, **found, **spread}
