"""A catastrophe mortality bond, on the pattern of Swiss Re's of 2003."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError
from xlmort.data.labels import Interval
from xlmort.forecast.choices import JumpOff
from xlmort.forecast.future import Future
from xlmort.pricing.discount import Discount
from xlmort.risk.securities.survivor import reported
from xlmort.risk.simulation.estimates import PathStatistic, Sample
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.risk.simulation.sources import MarketPrices

_HIGHEST_POINT = 20.0


@dataclass(frozen=True, eq=False)
class CatastropheBond:
    """The index is the weighted death rate over its value in the fit's last year.

    Each year writes off (index - attachment) / (exhaustion - attachment) of the original principal, at the year's
    end, until none is left. The coupon is the floating rate plus a spread, on the principal at the year's start.
    """

    weights: Floats  # (the fit's ages,)
    term: int
    attachment: float
    exhaustion: float

    def __post_init__(self) -> None:
        for name, point in (("attachment", self.attachment), ("exhaustion", self.exhaustion)):
            if not 0.5 <= point <= _HIGHEST_POINT:
                raise InputError(
                    f"{name} is {point:g}. Give a multiple of the base year's mortality from 0.5 to "
                    f"{_HIGHEST_POINT:g}, such as 1.3 for 130%."
                )
        if self.exhaustion <= self.attachment:
            raise InputError(f"exhaustion is {self.exhaustion:g}. Give more than the attachment {self.attachment:g}.")

    def index(self, paths: Paths) -> Floats:
        """(paths, years)."""
        columns = paths.years.locate(paths.years.first + np.arange(self.term))
        if (columns < 0).any():
            raise InputError(f"the projection has only the years {paths.years}. Fit to consecutive years or periods.")
        rows = np.flatnonzero(self.weights)
        rates = np.column_stack([paths.rates_at(rows, column[None]) @ self.weights[rows] for column in columns])
        base = _base_rates(paths.future)[rows] @ self.weights[rows]
        if not base > 1e-100:
            raise InputError("the fit has no rates above 0 in its last year at the index's ages. Check the fit.")
        index = rates / base
        return index if paths.jumps is None else index * paths.jumps[:, : self.term]

    def lost(self, paths: Paths) -> Floats:
        """(paths, years): the share of the principal written off by the end of each year."""
        yearly = np.maximum(self.index(paths) - self.attachment, 0.0) / (self.exhaustion - self.attachment)
        return np.minimum(np.cumsum(yearly, axis=1), 1.0)


def _base_rates(future: Future) -> Floats:
    """The rates from which the projection jumps off."""
    if future.jump_off is JumpOff.ACTUAL and future.fit.last_rates is not None:
        return future.fit.last_rates
    return future.history().values[:, -1]


def catastrophe_statistics(
    simulation: Simulation, bond: CatastropheBond, discount: Discount, prices: MarketPrices, spread: float = 0.0
) -> dict[str, float]:
    """Real-world chances and loss, then the risk-adjusted fair spread, and the price at the `spread` paid."""
    central = simulation.central(simulation.first_year + bond.term - 1)
    factors = discount.factors(np.arange(1.0, bond.term + 1))

    def measure(paths: Paths) -> Floats:
        lost = bond.lost(paths)
        yearly = np.diff(lost, axis=1, prepend=0.0)
        return np.column_stack((lost[:, -1], yearly @ factors, (1 - lost + yearly) @ factors))

    best = float(require_finite(bond.lost(central))[0, -1])
    real = simulation.collect(central, measure)
    adjusted = real if prices == MarketPrices() else simulation.priced(prices).collect(central, measure)
    loss, losses, principal = real[0], Sample(adjusted[1]).mean, Sample(adjusted[2]).mean
    gain = principal * spread - losses
    found = reported(
        simulation,
        attachment_probability=Sample(1.0 * (loss > 0)).mean,
        exhaustion_probability=Sample(1.0 * (loss >= 1)).mean,
        expected_loss=Sample(loss).mean,
        fair_spread=losses / principal,
        price=PathStatistic(1 + gain.value, gain.influence),
    )
    return {"best_estimate": best, **found}


def weights_on(ages: Axis, weights: Sequence[tuple[Interval, float]]) -> Floats:
    """Weights by the fit's `ages`. That of a group is shared among the fit's rows within it, by their widths."""
    found = np.zeros(len(ages))
    for group, weight in weights:
        last = max(ages.last, group.start) if group.open else group.start + (group.width or 1) - 1
        rows = ages.positions(Window(group.start, last), "weights")
        if found[rows].any():
            raise InputError(f"weights covers age {group.start} twice. Give each age or group once.")
        found[rows] = weight * ages.widths[rows] / ages.widths[rows].sum()
    return found
