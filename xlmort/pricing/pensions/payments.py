"""The expected payments of a batch of tranches, a calendar year at a time.

Arrays are (payment days, tranches). A pension has two levels in a year, before its rise and after it, so a payment is
a level times a chance, and is never multiplied out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.calendar_days import first_of_month, month_of
from xlmort.pricing.pensions.increases import IncreaseRule
from xlmort.pricing.pensions.payment_days import january, month_from
from xlmort.pricing.pensions.rate_grid import GRID_YEARS
from xlmort.pricing.pensions.scheme import WIDOWED, PensionBasis, Tranches
from xlmort.pricing.pensions.survivors import DatedLives, Survivors

NEGLIGIBLE = 1e-11  # payments are followed until a year of them is worth less than this share of the pension


@dataclass(frozen=True, eq=False)
class PaymentYear:
    """What all tranches share in a calendar year, on its payment days from the valuation date on."""

    year: int
    months: Ints
    times: Floats
    discounts: Floats
    risen: Ints  # 1 where the payment has this year's rise, and otherwise 0
    due: Floats  # the part of a yearly amount that is paid
    rise_month: int
    rises: Floats  # 1 + the rise under each of the scheme's rules, and last under that of expenses

    @cached_property
    def weights(self) -> Floats:
        """The value of each day's payment of 1 a year."""
        return self.due * self.discounts

    @cached_property
    def parts(self) -> list[tuple[int, slice]]:
        """The level and the days before the rise, if any are, and then those after it."""
        first = int(np.searchsorted(self.risen, 1))
        parts = slice(0, first), slice(first, len(self.risen))
        return [(level, days) for level, days in enumerate(parts) if days.stop > days.start]


class PaymentYears:
    """The years of a valuation, each made when first needed, so that no curve is asked for more than is paid."""

    def __init__(self, basis: PensionBasis, rules: tuple[IncreaseRule, ...]) -> None:
        self._basis, self._rules = basis, (*rules, basis.expenses.growth)
        self._made: list[PaymentYear] = []

    def __iter__(self) -> Iterator[PaymentYear]:
        for step in range(GRID_YEARS):
            if step == len(self._made):
                self._made.append(self._make(step))
            yield self._made[step]

    @cached_property
    def _rises(self) -> Floats:
        """(years, rules). A rise on the valuation date is in the pension already."""
        calendar = self._basis.calendar
        months = january(calendar.year) + calendar.increase_month - 1 + 12 * np.arange(GRID_YEARS)
        times, ahead = calendar.times(first_of_month(months)), months > calendar.month
        rises = np.ones((GRID_YEARS, len(self._rules)))
        rises[ahead] += np.transpose([self._basis.inflation.rises(rule, times[ahead]) for rule in self._rules])
        return rises

    def _make(self, step: int) -> PaymentYear:
        calendar = self._basis.calendar
        year = calendar.year + step
        months, rise_month = january(year) + calendar.months, january(year) + calendar.increase_month - 1
        ahead = months >= calendar.first_month
        months, times = months[ahead], calendar.payment_times(year)[ahead]
        risen = (months >= rise_month + calendar.arrears).astype(np.int64)
        due = np.where(calendar.arrears & (months == calendar.month), 0.0, 1 / calendar.frequency)
        discounts = self._basis.interest.factors(times)
        return PaymentYear(year, months, times, discounts, risen, due, rise_month, self._rises[step])


@dataclass(frozen=True, eq=False)
class PaymentStream:
    """The yearly rate of payment on a day is its row of `chances` times one of the two rows of `levels`."""

    levels: Floats
    chances: Floats

    def values(self, when: PaymentYear) -> Floats:
        """(tranches,): the present value of the year's payments."""
        worth = [when.weights[days] @ self.chances[days] * self.levels[level] for level, days in when.parts]
        return worth[0] if len(worth) == 1 else worth[0] + worth[1]

    def totals(self, when: PaymentYear) -> Floats:
        """(payment days,): the expected payments of all the tranches."""
        return np.concatenate([self.chances[days] @ self.levels[level] for level, days in when.parts]) * when.due

    def amounts(self, when: PaymentYear) -> Floats:
        """(payment days, tranches): each expected payment."""
        return self.chances * self.levels[when.risen] * when.due[:, None]


@dataclass(frozen=True, eq=False)
class YearOfPayments:
    """`spouse_alive` is on the table for the married and `widowed_alive` on that for the widowed. `bequests` is the
    spouse's pension, as a multiple of the spouse's level, that follows a death just before each day."""

    when: PaymentYear
    alive: Floats
    own: PaymentStream
    spouse: PaymentStream | None = None
    upkeep: PaymentStream | None = None  # the yearly expense
    spouse_alive: Floats | None = None
    widowed_alive: Floats | None = None
    bequests: Floats | None = None


class TrancheMonths:
    """The months, numbered as in the calendar, at which each tranche's terms change."""

    def __init__(self, tranches: Tranches, basis: PensionBasis) -> None:
        calendar = basis.calendar
        lag = calendar.period * calendar.arrears  # a payment in arrears is for the period that began so long before
        self.deferred: Bools = tranches.starts > calendar.valuation
        self.revalued_to = month_of(tranches.starts)
        self.retires = calendar.payment_from(month_from(tranches.starts))
        self.first_paid = self.retires + lag
        self.guarantee_ends = month_from(tranches.guarantee_end) + lag
        self.ends = month_from(tranches.ends) + lag
        self.last_deferred = int(self.retires[self.deferred].max(initial=calendar.month - 1))
        self.last_first_paid, self.first_end = int(self.first_paid.max()), int(self.ends.min())
        self.last_guarantee = int(self.guarantee_ends.max())

    def retiring(self, months: Ints) -> tuple[Ints, Ints]:
        """The days and the tranches of the retirements among these payment months."""
        tranches = np.flatnonzero(self.deferred & (self.retires >= months[0]) & (self.retires <= months[-1]))
        return np.searchsorted(months, self.retires[tranches]), tranches

    def guaranteed(self, months: Ints) -> Bools:
        return (months[:, None] < self.guarantee_ends) & ((months[:, None] > self.retires) | ~self.deferred)


def _risen(levels: Floats, rises: Floats) -> Floats:
    """The two levels of the next year."""
    later = np.empty_like(levels)
    later[0] = levels[1]
    np.multiply(levels[1], rises, out=later[1])
    return later


class TrancheBatch:
    """Tranches that all have a spouse, or of which none has. `bears_expenses` marks one tranche of each member."""

    def __init__(self, tranches: Tranches, basis: PensionBasis, bears_expenses: Bools) -> None:
        self.tranches, self.basis, self.months = tranches, basis, TrancheMonths(tranches, basis)
        self.bears_expenses = bears_expenses
        self.unsettled = np.zeros(len(tranches), dtype=bool)  # once walked: whose payments never became negligible
        self.member = self._survivors(tranches.born, basis.own_table(tranches), tranches.factor, 0)
        self.spouse = self._widowed = None
        if tranches.has_spouse.any():
            self.spouse = self._survivors(tranches.spouse_born, tranches.spouse_sex, tranches.spouse_factor, 1)
            if basis.has_widowed_tables:
                table = tranches.spouse_sex + WIDOWED
                self._widowed = self._survivors(tranches.spouse_born, table, tranches.spouse_factor, 1)
        self._last_bequests: Floats | None = None  # once everyone has retired, they change no more
        count = len(tranches)
        self._last_alive, self._at_retirement = np.ones(count), np.ones(count)
        self._bequeathed, self._widows, self._before_retirement = np.zeros((3, count))

    def _survivors(self, born: Floats, table: Ints, factor: Floats, whose: int) -> Survivors:
        basis = self.basis
        lives = DatedLives(born, table, factor * basis.factor, basis.extra_q[whose])
        return Survivors(lives, basis.grids, basis.calendar)

    def walk(self, years: PaymentYears) -> Iterator[YearOfPayments]:
        """Each year with a payment day, until what is left is negligible. A batch is walked once."""
        tranches, months = self.tranches, self.months
        own = spouse = np.stack((tranches.pension, tranches.pension))
        upkeep = np.outer((1, 1), self.basis.expenses.yearly * self.bears_expenses)
        least = NEGLIGIBLE * (tranches.pension + upkeep[0])
        last_year = self.basis.calendar.year + GRID_YEARS - 1
        for when in years:
            rises = when.rises.take(tranches.increase)
            spouse = _risen(spouse, rises)
            if when.rise_month <= months.last_deferred:
                rises = np.where(when.rise_month <= months.revalued_to, when.rises.take(tranches.revaluation), rises)
            own = _risen(own, rises)
            alive = self.member.next_year(when.times)
            spouse_alive = self.spouse.next_year(when.times) if self.spouse else None
            widowed_alive = self._widowed.next_year(when.times) if self._widowed else spouse_alive
            if self.basis.expenses.yearly:
                upkeep = _risen(upkeep, when.rises[-1])
            if not len(when.months):
                continue
            paid = self._own_chances(when.months, alive)
            widowed = bequests = None
            in_force = alive
            if spouse_alive is not None and widowed_alive is not None:
                if self.basis.expenses.yearly:
                    widows = self._due(self._widows, tranches.married, alive, spouse_alive, widowed_alive)
                    in_force = alive + widows * widowed_alive
                bequests = self._bequests(when, own, spouse)
                due = self._due(self._bequeathed, bequests, alive, spouse_alive, widowed_alive)
                widowed = PaymentStream(spouse, self._spouse_chances(when.months, due, widowed_alive))
                self._last_alive = alive[-1]
            expense = (
                PaymentStream(upkeep, self._until_end(when.months, in_force)) if self.basis.expenses.yearly else None
            )
            yield YearOfPayments(
                when, alive, PaymentStream(own, paid), widowed, expense, spouse_alive, widowed_alive, bequests
            )
            # One life whose payments still matter is enough to go on, and the youngest is the likeliest.
            for part in (slice(-1, None), slice(None)):
                left = (
                    alive[-1, part] if widowed_alive is None else np.maximum(alive[-1, part], widowed_alive[-1, part])
                )
                left = np.where(when.months[-1] < months.guarantee_ends[part], 1.0, left)
                worth = left * (own[1, part] + upkeep[1, part]) * when.discounts[-1]
                matters = (worth > least[part]) & (when.months[-1] < months.ends[part])
                if matters.any() and when.year < last_year:
                    break
            else:
                self.unsettled = matters
                return

    def _until_end(self, days: Ints, chances: Floats) -> Floats:
        return chances * (days[:, None] < self.months.ends) if days[-1] >= self.months.first_end else chances

    def _own_chances(self, days: Ints, alive: Floats) -> Floats:
        months, paid = self.months, alive
        if days[0] < months.last_guarantee:
            places = months.retiring(days)
            self._at_retirement[places[1]] = alive[places]
            paid = np.where(days[:, None] < months.guarantee_ends, self._at_retirement, alive)
        if days[0] < months.last_first_paid:
            paid = paid * (days[:, None] >= months.first_paid)
        return self._until_end(days, paid)

    def _due(
        self, total: Floats, weights: Floats, alive: Floats, spouse_alive: Floats, widowed_alive: Floats
    ) -> Floats:
        """The member's deaths before each day, weighted and added to `total`, which is carried on in place.

        Where the spouse changes table at a death, it is scaled so that survival on the new table carries it on.
        """
        if weights.ndim == 1 and not self._widowed:
            due = alive * -weights
            due += total + weights * self._last_alive
        else:
            due = np.empty_like(alive)
            np.subtract(self._last_alive, alive[0], out=due[0])
            np.subtract(alive[:-1], alive[1:], out=due[1:])
            due *= weights
            if self._widowed:
                due *= spouse_alive / np.maximum(widowed_alive, 1e-200)
            for day in range(len(due)):
                due[day] += due[day - 1] if day else total
        total[:] = due[-1]
        return due

    def _bequests(self, when: PaymentYear, own: Floats, spouse: Floats) -> Floats:
        """A spouse's pension starts from the member's as it then stands, and rises as a pension in payment."""
        tranches, months = self.tranches, self.months
        if self._last_bequests is not None:
            return self._last_bequests
        revalued = tranches.married * own / np.maximum(spouse, 1e-300)
        if when.months[0] > months.last_deferred:
            self._last_bequests = revalued[1] * tranches.spouse_share
            return self._last_bequests
        in_deferment = months.deferred & (when.months[:, None] <= months.retires)
        return np.where(in_deferment, tranches.deferment_share, tranches.spouse_share) * revalued[when.risen]

    def _spouse_chances(self, days: Ints, due: Floats, widowed_alive: Floats) -> Floats:
        if not self.basis.overlap and days[0] < self.months.last_guarantee:
            places = self.months.retiring(days)
            self._before_retirement[places[1]] = due[places]
            due = np.where(self.months.guaranteed(days), self._before_retirement, due)
        due *= widowed_alive
        return self._until_end(days, due)
