"""The sources of risk, their market prices, and the paths of the indices that they give."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.forecast.future import Future, Scenarios
from xlmort.forecast.index_distribution import IndexDistribution
from xlmort.risk.simulation.jumps import Jumps
from xlmort.risk.simulation.streams import Draws, Stream
from xlmort.risk.simulation.wishart import inverse_wishart_scales, upper_factor

HIGHEST_PRICE = 20.0


class RiskSource(StrEnum):
    PROCESS = "process"  # the yearly shocks
    DRIFT = "drift"  # the error of the estimated drift
    TREND = "trend"  # both of those
    COVARIANCE = "covariance"  # the drift and the shocks' covariance, from their normal-inverse-Wishart posterior
    PARAMETERS = "parameters"  # the sampling error of the fit, by the bootstrap
    JUMPS = "jumps"


_IMPLIED = {RiskSource.TREND: (RiskSource.PROCESS, RiskSource.DRIFT), RiskSource.COVARIANCE: (RiskSource.DRIFT,)}


@dataclass(frozen=True)
class MarketPrices:
    """Market prices of risk, in standard deviations. Each index's shock has the mean -process, so that a positive
    price means lighter mortality; the error of its drift has the mean -drift."""

    process: tuple[float, ...] = ()
    drift: tuple[float, ...] = ()
    jumps: float = 0.0

    @property
    def largest(self) -> float:
        return max(map(abs, (*self.process, *self.drift, self.jumps)))


@dataclass(frozen=True)
class Risk(TakesChoices):
    sources: tuple[RiskSource, ...] = (RiskSource.TREND,)
    jumps: Jumps = field(default_factory=Jumps)
    prices: MarketPrices = MarketPrices()

    def __post_init__(self) -> None:
        super().__post_init__()
        prices = self.prices
        if prices.largest > HIGHEST_PRICE:
            raise InputError(
                f"a price of risk is {prices.largest:g} standard deviations. Give at most {HIGHEST_PRICE:g} either "
                "way; 0.1 to 0.5 is usual."
            )
        priced = {RiskSource.PROCESS: prices.process, RiskSource.DRIFT: prices.drift, RiskSource.JUMPS: (prices.jumps,)}
        for source, values in priced.items():
            if any(values) and not self.has(source):
                raise InputError(f'the risk "{source}" has a price, but is not simulated. Add it to option risk.')

    def has(self, source: RiskSource) -> bool:
        return any(source is given or source in _IMPLIED.get(given, ()) for given in self.sources)


@dataclass(frozen=True, eq=False)
class _Shocks:
    """Draws the series of one distribution. `own` are the positions of those whose risk has a price."""

    distribution: IndexDistribution
    streams: tuple[Stream, Stream, Stream]  # process, drift, covariance
    own: Ints

    @cached_property
    def factor(self) -> Floats:
        """(series, shocks): upper triangular, less the shocks of any series that the others determine."""
        factor = upper_factor(self.distribution.correlation)
        return factor[:, factor.any(axis=0)]

    def _shift(self, prices: tuple[float, ...]) -> Floats:
        """(shocks, 1): the least change in the shocks' mean that lowers the priced series by C prices.

        So another population of a joint fit moves as far as its correlation implies, and no further.
        """
        if len(prices) > len(self.own):
            count = "1 period index" if len(self.own) == 1 else f"{len(self.own)} period indices"
            raise InputError(f"{len(prices)} prices of risk are given for {count}. Give at most one for each.")
        if not any(prices):
            return np.zeros((self.factor.shape[1], 1))
        own = upper_factor(self.distribution.correlation[np.ix_(self.own, self.own)])
        moved = own[:, : len(prices)] @ prices
        return np.linalg.lstsq(self.factor[self.own], moved, rcond=None)[0][:, None].astype(np.float64)

    def _scales(self, draws: Draws) -> Floats:
        size = self.factor.shape[1]
        changes = min(len(each.residuals) for each in self.distribution.estimates)
        if changes < size + 5:  # any fewer, and a variance drawn has no variance of its own
            raise InputError(
                f'the risk "covariance" needs at least {size + 5} changes in each index, and there are {changes}. '
                "Fit to more years."
            )
        return inverse_wishart_scales(draws, self.streams[2], size, changes - 1)

    def paths(self, draws: Draws, risk: Risk, prices: MarketPrices) -> Floats:
        """(paths, indices, steps), or one path for all if nothing is drawn."""
        size, steps = self.factor.shape[1], len(self.distribution.years)
        scales = self._scales(draws) if risk.has(RiskSource.COVARIANCE) else None

        def mixed(stream: Stream, count: int, price: tuple[float, ...]) -> Floats:
            normals = draws.normal(stream, count, size)
            if price:
                normals = normals - self._shift(price)
            if scales is not None:
                normals = np.einsum("pij,tjp->tip", scales, normals)
            return (normals if len(self.factor) == 1 else self.factor @ normals).transpose(1, 0, 2)

        drift = mixed(self.streams[1], 1, prices.drift) if risk.has(RiskSource.DRIFT) else None
        yearly = mixed(self.streams[0], steps, prices.process) if risk.has(RiskSource.PROCESS) else None
        return self.distribution.driven_by(yearly, drift)


class IndexSampler:
    """Draws the period and cohort indices of a future. The cohort index is independent of the others, and unpriced."""

    def __init__(self, future: Future, risk: Risk) -> None:
        own = np.flatnonzero(future.period.weights[future.rows].any(axis=0) & future.period.correlation.any(axis=0))
        self._risk = risk
        self._period = _Shocks(future.period, (Stream.PROCESS, Stream.DRIFT, Stream.COVARIANCE), own)
        streams = (Stream.COHORT_PROCESS, Stream.COHORT_DRIFT, Stream.COHORT_COVARIANCE)
        self._cohort = future.cohort and _Shocks(future.cohort, streams, own[:0])

    def scenarios(self, draws: Draws) -> Scenarios:
        kt = self._period.paths(draws, self._risk, self._risk.prices)
        gc = self._cohort.paths(draws, self._risk, MarketPrices())[:, 0] if self._cohort else None
        return Scenarios(np.broadcast_to(kt, (len(draws), *kt.shape[1:])), gc)
