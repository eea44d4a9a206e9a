"""The expected payments of a batch of policies that share a product and frequencies, and differ in all else.

This follows xlmort.pricing.flows, with a row for each policy, and with contracts that may have started in the past.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.pricing.contracts import Benefit, BenefitStep, Product
from xlmort.pricing.discount import Discount, Extrapolation, FlatRate
from xlmort.pricing.lapses import Lapses, SurrenderUnit, premiums_paid
from xlmort.pricing.life import INSTANT
from xlmort.pricing.portfolio.book import BENEFITS, PRODUCTS, STEPS
from xlmort.pricing.portfolio.curves import Curves


@dataclass(frozen=True, eq=False)
class Payments:
    """`expected` has a row for each policy, and falls due at `start`.

    On a grid it has the shape (policies, periods of a year, years), and `start` is the time of the first payment.
    """

    expected: Floats
    start: Floats

    @property
    def _steps(self) -> Floats:
        return grid_numbers(*self.expected.shape[1:]) / self.expected.shape[1]

    @property
    def times(self) -> Floats:
        return self.start if self.expected.ndim == 2 else self.start[:, :, None] + self._steps

    def discounted(self, discount: Discount) -> Floats:
        """Where nothing is paid, a curve need not reach."""
        return self.expected * discount.factors(self.times * (self.expected != 0))

    def value(self, discount: Discount) -> Floats:
        if self.expected.ndim == 2:
            return self.discounted(discount).sum(axis=1)
        if isinstance(discount, FlatRate):
            return np.einsum("pjk,jk->p", self.expected, discount.factors(self._steps)) * discount.factors(
                self.start[:, 0]
            )
        if discount.extrapolation is Extrapolation.NONE:
            return self.discounted(discount).sum(axis=(1, 2))
        starts, places = np.unique(self.start, return_inverse=True)  # dates give the same start to many policies
        factors = discount.factors(starts[:, None, None] + self._steps.T).transpose(0, 2, 1)
        return np.einsum("pjk,pjk->p", self.expected, np.ascontiguousarray(factors)[places.ravel()])


def grid_numbers(frequency: int, years: int) -> Ints:
    """The number of each payment on a grid, from 0."""
    return np.arange(frequency)[:, None] + frequency * np.arange(years)


def periods_in(years: Floats, frequency: float) -> Floats:
    """The whole periods, to rounding."""
    return np.floor((years + INSTANT) * frequency)


def periods_begun(years: Floats, frequency: Floats | float) -> Floats:
    """The periods that start before this many years have passed."""
    return np.ceil((years - INSTANT) * frequency)


class PolicyBatch:
    """`terms` holds a column for each term of the policies. Payments are for an amount, or a yearly premium, of 1.

    `origin` is when the deferral ends, which is negative if it has. `elapsed` is the time since issue, `paying` that
    since the first premium, and `horizon` the time after which nothing counts. If `final_interest` is given, it is
    the force of interest at which the annuities' last year, within the horizon, repeats for ever.
    """

    def __init__(
        self,
        terms: Mapping[str, Floats],
        own: Curves,
        spouse: Curves | None,
        lapses: Lapses | None,
        final_interest: float | None,
    ) -> None:
        self._final_interest = final_interest
        self._terms, self._own, self._spouse, self._lapses = terms, own, spouse, lapses
        self._product = PRODUCTS[int(terms["product"][0, 0])]
        self._benefit = BENEFITS[int(terms["benefit"][0, 0])]
        self._yearly = STEPS[int(terms["step"][0, 0])] is BenefitStep.YEAR
        self._frequency = int(terms["frequency"][0, 0])
        self._origin, self._term, self._horizon = terms["origin"], terms["term"], terms["horizon"]
        self._until = self._origin + (0.0 if self._product.is_annuity else self._term)

    def _in_force(self, times: Floats) -> Floats | float:
        if (lapses := self._lapses) is None:
            return 1.0
        elapsed = self._terms["elapsed"]
        through = np.minimum(lapses.dates_passed(elapsed + times), lapses.last_date(elapsed + self._until))
        return lapses.staying(lapses.dates_passed(elapsed), through.astype(np.int64))

    @cached_property
    def _lapse_dates(self) -> tuple[Ints, Floats, Floats]:
        """Their numbers, their times, and the chance of a lapse at each. Rows are padded with chances of 0."""
        lapses, elapsed = self._lapses, self._terms["elapsed"]
        assert lapses is not None
        passed, last = lapses.dates_passed(elapsed), lapses.last_date(elapsed + np.minimum(self._until, self._horizon))
        dates = passed + 1 + np.arange(max(int((last - passed).max()), 0))
        times = np.minimum(dates / lapses.frequency - elapsed, self._horizon)
        chances = self._own.survival(times) * lapses.staying(passed, dates - 1) * lapses.rate_at(dates)
        return dates, times, chances * (dates <= last)

    def _steps(self, periods: Floats) -> Floats:
        return periods // self._frequency if self._yearly else periods / self._frequency

    def _grown(self, periods: Floats) -> Floats:
        """Growth to each period from the one now running, for which the amount is given."""
        now = np.maximum(periods_in(-self._origin, self._frequency), 0)
        now = np.minimum(now, np.maximum(periods_begun(self._term, self._frequency) - 1, 0))
        return np.exp(np.log1p(self._terms["growth"]) * (self._steps(periods) - self._steps(now)))

    def _multiples(self, periods: Floats) -> Floats | float:
        if self._benefit is Benefit.INCREASING:
            return self._steps(periods) + (1 if self._yearly else 1 / self._frequency)
        return self._term - self._steps(periods) if self._benefit is Benefit.DECREASING else 1.0

    def _sizes(self, periods: Floats) -> Floats | float:
        return self._multiples(periods) * (self._grown(periods) if self._terms["growth"].any() else 1.0)

    def benefits(self) -> Iterator[Payments]:
        if self._product.is_annuity:
            yield from self._annuity()
        if self._product.pays_on_death:
            yield self._claims()
        if self._product.matures:
            end = self._origin + self._term
            times = np.clip(end, 0.0, self._horizon)
            last = np.maximum(
                periods_begun(np.minimum(self._term, self._horizon - self._origin), self._frequency) - 1, 0
            )
            chances = self._own.survival(times) * self._in_force(times) * (end <= self._horizon)
            yield Payments(chances * self._sizes(last), times)

    def _claims(self) -> Payments:
        """Each period is cut at any lapse dates, and a claim in any piece is paid at the end of its period."""
        origin, frequency = self._origin, self._frequency
        first = np.maximum(periods_in(-origin, frequency), 0)
        end = np.clip(origin + self._term, 0.0, self._horizon)
        count = max(int((periods_begun(end - origin, frequency) - first).max()), 0)
        edges = origin + (first + np.arange(count + 1)) / frequency
        if self._lapses:
            edges = np.sort(np.hstack((edges, np.maximum(self._lapse_dates[1], edges[:, :1]))), axis=1)
        edges = np.clip(edges, 0.0, end)
        periods = np.maximum(periods_in(edges[:, :-1] - origin, frequency), 0)
        chances = -np.diff(self._own.unclaimed(edges), axis=1) * self._in_force(edges[:, :-1])
        return Payments(chances * self._sizes(periods), origin + np.minimum((periods + 1) / frequency, self._term))

    def _instalments(
        self, origin: Floats, term: Floats, frequency: int, due: bool
    ) -> tuple[Floats, Floats, int, Floats, Floats, Floats]:
        """Of the whole periods still to be paid: the number of the first, its time, the most years that they fill,
        and how many there are. Then the time and the length of a shorter last period, which is 0 if there is none.
        """
        first = np.maximum((periods_begun if due else periods_in)(-origin, frequency), 0)
        start = np.clip(origin + (first + (not due)) / frequency, 0.0, None)
        finite = np.where(term < math.inf, term, 0.0)
        whole = periods_in(finite, frequency)
        count = np.where(term < math.inf, whole - first, math.inf)
        years = math.ceil(np.minimum(count, periods_in(self._horizon - start, frequency) + 1).max() / frequency)
        time, length = origin + (whole / frequency if due else finite), finite - whole / frequency
        paid = (length > INSTANT) & (time > (-INSTANT if due else INSTANT)) & (time <= self._horizon + INSTANT)
        return first, start, max(years, 0), count, np.clip(time, 0.0, self._horizon), length * paid

    def _annuity(self) -> Iterator[Payments]:
        frequency, due, guarantee = self._frequency, self._product is Product.ANNUITY_DUE, self._terms["guarantee"]
        first, start, years, count, time, length = self._instalments(self._origin, self._term, frequency, due)
        certain = (periods_begun if due else periods_in)(guarantee, frequency)
        if years:
            numbers, growth = grid_numbers(frequency, years), np.log1p(self._terms["growth"])[:, :, None]
            own = self._own.on_grid(start, years, frequency)
            spouse = self._spouse.on_grid(start, years, frequency) if self._spouse else None
            guaranteed = min(max(math.ceil((certain - first).max() / frequency), 0), years)
            expected = self._chances(own, spouse, numbers[:, :guaranteed] < (certain - first)[:, :, None])
            expected *= (self._grown(first + numbers[:, 0]) / frequency)[:, :, None]
            if growth.any():
                rates, places = np.unique(growth, return_inverse=True)
                expected *= np.exp(rates[:, None, None] * np.arange(years))[places.ravel() if len(rates) > 1 else 0]
            if self._benefit is not Benefit.LEVEL:
                expected *= np.reshape(self._multiples(first + numbers.ravel()), expected.shape)
            if count.min() < numbers.size:
                expected[numbers >= count[:, :, None]] = 0.0
            yield Payments(expected, start)
        if length.any():
            last = periods_in(np.where(length > 0, self._term, 0.0), frequency)
            is_certain = last < certain if due else self._term < guarantee + INSTANT
            spouse = self._spouse.survival(time)[:, :, None] if self._spouse else None
            chances = self._chances(self._own.survival(time)[:, :, None], spouse, is_certain[:, :, None])[:, 0]
            yield Payments(np.where(length > 0, chances * length * self._sizes(last), 0.0), time)

    def _chances(self, own: Floats, spouse: Floats | None, certain: Bools) -> Floats:
        """The share of each payment on a grid that is expected. `certain` marks those of the first years' guaranteed.

        A spouse is paid if the first life died with the policy in force, and no guaranteed payment is being made. Both
        grids of survival are written over.
        """
        vesting = np.clip(self._origin, 0.0, self._horizon)
        if certain.size:
            np.copyto(own[:, :, : certain.shape[2]], self._own.survival(vesting)[:, :, None], where=certain)
        not_lapsed = np.ones_like(vesting)
        if self._lapses:
            own *= np.reshape(self._in_force(vesting), (-1, 1, 1))
            not_lapsed -= self._lapse_dates[2].sum(axis=1, keepdims=True)
        later = own[:, :, -1] * self._later(self._own.final_force)
        if spouse is None or self._spouse is None:
            own[:, :, -1] += later
            return own
        share, alone, both = self._terms["spouse_share"], self._spouse.final_force, self._own.final_force
        later += (
            share * spouse[:, :, -1] * (not_lapsed * self._later(alone) - own[:, :, -1] * self._later(alone + both))
        )
        widowed = not_lapsed[:, :, None] - own
        widowed *= spouse
        widowed *= share[:, :, None]
        own += widowed
        own[:, :, -1] += later
        return own

    def _later(self, force: Floats) -> Floats | float:
        """The value of all the years after the last one listed, as a multiple of it: r + r^2 + ...."""
        if self._final_interest is None:
            return 0.0
        return 1 / np.expm1(force + self._final_interest - np.log1p(self._terms["growth"]))

    def premiums(self) -> Iterator[Payments]:
        term, paying = self._terms["premium_term"], self._terms["paying"]
        if not (frequency := int(self._terms["premium_frequency"][0, 0])):
            return
        _, start, years, count, time, length = self._instalments(-paying, term, frequency, due=True)
        if years:
            numbers = grid_numbers(frequency, years)
            expected = self._own.on_grid(start, years, frequency) / frequency
            if self._lapses:
                expected *= np.reshape(self._in_force(start + numbers.ravel() / frequency), expected.shape)
            expected[numbers >= count[:, :, None]] = 0.0
            yield Payments(expected, start)
        single = (term == 0) & (paying < INSTANT)
        yield Payments(self._own.survival(time) * self._in_force(time) * (length + single), time)

    def surrenders(self) -> Iterator[Payments]:
        """For 1 of the surrender unit, or for a yearly premium of 1."""
        lapses, terms = self._lapses, self._terms
        if lapses is None or not any(lapses.surrender):
            return
        dates, times, chances = self._lapse_dates
        expected = chances * lapses.surrender_at(dates)
        if lapses.surrender_of is SurrenderUnit.PREMIUMS:
            term, paying = terms["premium_term"], terms["paying"]
            earlier = (terms["elapsed"] - paying) * (term > 0)
            expected *= earlier + premiums_paid(times + paying, term, max(terms["premium_frequency"][0, 0], 1))
        yield Payments(expected, times)
