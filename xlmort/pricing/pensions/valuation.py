"""The value of a scheme on a basis: by row, in total, and as cash flows."""

from calendar import isleap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import LIMITING_AGE
from xlmort.core.calendar_days import anniversary, date_of, year_of
from xlmort.core.errors import InputError
from xlmort.core.kept_work import Work
from xlmort.pricing.pensions.payments import PaymentYear, PaymentYears, TrancheBatch
from xlmort.pricing.pensions.rate_grid import GRID_YEARS
from xlmort.pricing.pensions.scheme import WIDOWED, PensionBasis, Scheme, Tranches
from xlmort.pricing.pensions.survivors import birth_months

BATCH = 6_144  # enough tranches to hide the cost of a call, and few enough to stay in the processor's cache
_MOST_KEPT = 200_000  # tranches
OWN, SPOUSE, EXPENSES = range(3)


@dataclass(frozen=True, eq=False)
class SchemeValues:
    """The first axis of `by_row` and of `payments` is own pensions, spouses' pensions and expenses."""

    by_row: Floats  # (3, rows), and 0 where a row has a fault
    payments: Floats  # (3, payment days): expected, and without the initial expense
    years: list[PaymentYear]
    initial_expense: float
    faults: dict[int, str]

    @property
    def total(self) -> float:
        return float(self.by_row.sum())

    def on_days(self, name: str) -> np.ndarray:
        """The months, times or discounts of the payment days."""
        return np.concatenate([getattr(year, name) for year in self.years])

    @property
    def duration(self) -> float:
        """Macaulay's: the mean time of the payments, weighted by their values."""
        values = self.payments.sum(axis=0) * self.on_days("discounts")
        return float(values @ self.on_days("times")) / self.total if self.total else 0.0


@dataclass(frozen=True, eq=False)
class SchemeValuation:
    """Unless it `keeps_payments`, the values have no cash flows, which is quicker."""

    scheme: Scheme
    basis: PensionBasis
    keeps_payments: bool = True

    @cached_property
    def _filled(self) -> Tranches:
        return self.basis.filled(self.scheme.tranches)

    @cached_property
    def faults(self) -> dict[int, str]:
        """Why each row that cannot be valued cannot: as it was read, or on this basis."""
        faults, basis, tranches = dict(self.scheme.faults), self.basis, self._filled
        for name in ("increase", "revaluation"):
            for code, fault in self._unknown_indices.items():
                for row in tranches.row[getattr(tranches, name) == code].tolist():
                    faults.setdefault(row, f"{name} {fault}")
        self._check_lives("the member", tranches, tranches.born, basis.own_table(tranches), faults)
        married = tranches.take(tranches.has_spouse)
        for shift in (0, WIDOWED)[: 1 + basis.has_widowed_tables]:
            self._check_lives("the spouse", married, married.spouse_born, married.spouse_sex + shift, faults)
        return faults

    @cached_property
    def _unknown_indices(self) -> dict[int, str]:
        found = {}
        for code, rule in enumerate(self.scheme.rules):
            try:
                if rule.index is not None:
                    self.basis.inflation.curve(rule.index)
            except InputError as error:
                found[code] = str(error)
        return found

    def _check_lives(self, who: str, tranches: Tranches, born: Floats, tables: Ints, faults: dict[int, str]) -> None:
        """Lives with one table and year of birth, on the same side of their birthdays, need the same rates."""
        calendar = self.basis.calendar
        years = year_of(born)
        unborn, too_old = born > calendar.valuation, anniversary(born, LIMITING_AGE + 1) <= calendar.valuation
        for place in np.flatnonzero(unborn | too_old).tolist():
            why = "after the valuation date" if unborn[place] else f"over {LIMITING_AGE} years before the valuation"
            faults.setdefault(
                int(tranches.row[place]), f"{who} is born on {date_of(born[place])}, {why}. Correct the date."
            )
        birthdays = calendar.ticks(born, isleap(calendar.year))
        passed = birthdays <= calendar.now
        keys = np.where(unborn | too_old, -1, ((years * 4 + tables) * 2 + passed) * 2 + (birthdays == 0))
        for key in np.unique(keys[keys >= 0]).tolist():
            if found := self.basis.tables[key // 4 % 4].shortfall(key // 16, bool(key & 2), bool(key & 1)):
                lacking = (keys == key) & (year_of(tranches.ends) >= found[0])
                for row in tranches.row[lacking].tolist():
                    faults.setdefault(row, f"{who} {found[1]}")

    @cached_property
    def tranches(self) -> Tranches:
        """Those that can be valued, with the basis's assumptions filled in."""
        tranches = self._filled
        return tranches.take(~np.isin(tranches.row, list(self.faults))) if self.faults else tranches

    @cached_property
    def bears_expenses(self) -> Bools:
        """One tranche of each member: the one that lasts longest, with a spouse's pension if any has."""
        tranches = self.tranches
        bears = np.zeros(len(tranches), dtype=bool)
        if self.basis.expenses.initial or self.basis.expenses.yearly:
            order = np.lexsort((~tranches.has_spouse, -tranches.ends, tranches.member))
            bears[order[np.unique(tranches.member[order], return_index=True)[1]]] = True
        return bears

    @cached_property
    def years(self) -> PaymentYears:
        rules = self.scheme.rules
        known = tuple(type(rule)() if code in self._unknown_indices else rule for code, rule in enumerate(rules))
        return PaymentYears(self.basis, known)

    def batches(self, chosen: Ints | None = None, size: int = BATCH) -> Iterator[tuple[Ints, TrancheBatch]]:
        """Places in `tranches`, and their batch. Lives of like age go together, as the youngest sets a batch's work."""
        tranches = self.tranches
        chosen = np.arange(len(tranches)) if chosen is None else chosen
        youngest = np.where(tranches.has_spouse, np.maximum(tranches.born, tranches.spouse_born), tranches.born)
        for group in (chosen[tranches.has_spouse[chosen]], chosen[~tranches.has_spouse[chosen]]):
            group = group[np.argsort(youngest[group], kind="stable")]
            for start in range(0, len(group), size):
                places = group[start : start + size]
                places = places[np.argsort(birth_months(tranches.born[places]), kind="stable")]
                yield places, TrancheBatch(tranches.take(places), self.basis, self.bears_expenses[places])

    @cached_property
    def values(self) -> SchemeValues:
        """Kept, as a workbook's price, sensitivities and capitals each start from the same valuation."""
        return (Work.on(self) if len(self.scheme.tranches) <= _MOST_KEPT else Work()).kept(self._valued)

    def _valued(self) -> SchemeValues:
        tranches, expenses, faults = self.tranches, self.basis.expenses, dict(self.faults)
        values = np.zeros((3, len(tranches)))
        payments: dict[int, Floats] = {}
        years: dict[int, PaymentYear] = {}
        for places, batch in self.batches():
            found = np.zeros((3, len(places)))
            for year in batch.walk(self.years):
                when = years.setdefault(year.when.year, year.when)
                totals = payments.setdefault(when.year, np.zeros((3, len(when.months))))
                for kind, stream in enumerate((year.own, year.spouse, year.upkeep)):
                    if stream is not None:
                        found[kind] += stream.values(when)
                        if self.keeps_payments:
                            totals[kind] += stream.totals(when)
            values[:, places] = found
            for row in batch.tranches.row[batch.unsettled | ~np.isfinite(found).all(axis=0)].tolist():
                faults[row] = (
                    f"the pension still has a value after {GRID_YEARS} years. Check factor, the increases, and the "
                    "table's last rate, or end the table with option last_age."
                )
        flows = np.concatenate([*payments.values(), np.empty((3, 0))], axis=1)
        for each in (values, flows):
            each[EXPENSES] += expenses.share * (each[OWN] + each[SPOUSE])
        values[EXPENSES] += expenses.initial * self.bears_expenses
        by_row = np.array([np.bincount(tranches.row, each, self.scheme.rows) for each in values], dtype=np.float64)
        by_row[:, list(faults)] = 0.0
        initial = expenses.initial * int(self.bears_expenses.sum())
        return SchemeValues(by_row, flows, list(years.values()), initial, faults)
