"""Policies with periodic payments, valued in batches in which every policy may have its own terms and dates."""

import math
from collections.abc import Iterator

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import CONTINUOUS, Benefit, Product
from xlmort.pricing.dated_life import new_year_turn
from xlmort.pricing.discount import Discount, Extrapolation, SpotCurve
from xlmort.pricing.lapses import Lapses, SurrenderUnit
from xlmort.pricing.life import INSTANT, Fractional
from xlmort.pricing.portfolio.book import BENEFITS, PRODUCTS, LifeMaker, PolicyBook, PolicyParts, distinct, members
from xlmort.pricing.portfolio.curves import Curves, CurveTables
from xlmort.pricing.portfolio.life_stack import Ending
from xlmort.pricing.portfolio.payments import Payments, PolicyBatch, periods_begun
from xlmort.pricing.portfolio.results import TOO_LARGE, PortfolioValues, YearlySums
from xlmort.pricing.value import VANISHED, diverges

_BATCH_PAYMENTS = 500_000  # policies times payments in one batch
_NEGLIGIBLE = 32.0  # an open age is followed until a year's payments are exp(-32) times the first year's
_LONGEST_TAIL = 1_500
_SHARED = ("product", "frequency", "benefit", "step", "premium_frequency")


class PolicyCells:
    """Policies that differ only in their amounts are one cell. `now` is any valuation date, as a decimal year."""

    def __init__(self, book: PolicyBook, make_life: LifeMaker, lapses: Lapses | None, now: float | None) -> None:
        self._book, self._lapses, self._now = book, lapses, now
        parts = PolicyParts(book, make_life, now)
        paid = book["premium"] != 0
        parts.check_contracts()
        own, spouse = parts.own_lives(), parts.spouses()
        parts.refuse(
            (book["frequency"] == CONTINUOUS) | (paid & (book["premium_frequency"] == CONTINUOUS)),
            "continuous payments cannot be valued with dates, lapses or a cause. Give a frequency such as 12 or 365.",
        )
        if parts.lives and parts.lives[0].fractional is Fractional.WOOLHOUSE:
            parts.refuse(own >= 0, 'option fractional is "woolhouse", which cannot allow for lapses. Use "udd".')
        self._faults, self._rows = parts.faults, np.flatnonzero(parts.sound())
        self._tables = CurveTables(parts.lives)
        married = spouse >= 0
        terms = {name: book[name] for name in (*_SHARED, "term", "growth", "guarantee")} | {
            "origin": book.origin,
            "paying": book.paying,
            "elapsed": book.elapsed if lapses else book.paying,
            "premium_term": np.where(paid, book.premium_term, 0.0),
            "premium_frequency": np.where(paid, book["premium_frequency"], 0.0),
            "life": own,
            "age": book["age"],
            "spouse": spouse,
            "spouse_age": np.where(married, book["spouse_age"], 0.0),
            "spouse_share": np.where(married, book["spouse_share"], 0.0),
        }
        sound = terms if not self._faults else {name: column[self._rows] for name, column in terms.items()}
        self._cell_of_row, firsts = distinct(list(sound.values()))
        self._terms: dict[str, np.ndarray] = {name: column[firsts] for name, column in sound.items()}

    @property
    def is_plain(self) -> bool:
        """Whether there are no dates, lapses or causes."""
        return self._now is None and self._lapses is None and self._tables.claims is None

    def _weights(self) -> Floats:
        """For each sound policy, the multiples of its cell's benefits, premiums and surrender values."""
        book = self._book
        units = {SurrenderUnit.AMOUNT: book["amount"], SurrenderUnit.PREMIUMS: book["premium"]}
        unit = units.get(self._lapses.surrender_of, 1.0) if self._lapses else 0.0
        sizes = np.array([book["amount"], -book["premium"], unit * book["surrender_factor"]])
        return (sizes * book["count"])[:, self._rows]

    def _last_payment(self) -> Floats:
        """The last time at which survival or interest is needed, by the contract alone."""
        terms = self._terms
        due = terms["product"] == PRODUCTS.index(Product.ANNUITY_DUE)
        frequency, instalments = terms["frequency"], np.maximum(terms["premium_frequency"], 1)
        benefits = np.where(due, (periods_begun(terms["term"], frequency) - 1) / frequency, terms["term"])
        premiums = (periods_begun(terms["premium_term"], instalments) - 1) / instalments - terms["paying"]
        return np.maximum(np.maximum(terms["origin"] + benefits, premiums), 0.0)

    def _summable(self, discount: Discount) -> Bools:
        """The annuities whose payments in an open age are summed as a geometric series."""
        terms = self._terms
        annuity = np.isin(terms["product"], [place for place, product in enumerate(PRODUCTS) if product.is_annuity])
        level = terms["benefit"] == BENEFITS.index(Benefit.LEVEL)
        endless = not isinstance(discount, SpotCurve) or discount.extrapolation is not Extrapolation.NONE
        return annuity & level & (terms["term"] == math.inf) & (terms["premium_term"] < math.inf) & endless

    def _horizons(self, discount: Discount, negligible: float, summed: Bools) -> tuple[Floats, dict[int, str]]:
        """For each cell, the time after which nothing counts; and why some cells have none."""
        terms, tables, needed = self._terms, self._tables.plain, self._last_payment()
        lowest = min(discount.final_force, float(discount.forces(discount.kinks).min(initial=math.inf)))
        net = lowest - np.log1p(np.maximum(terms["growth"], 0.0))
        vesting = np.maximum(terms["origin"], 0.0)
        horizons, refusals = np.maximum(terms["origin"] + terms["guarantee"], 0.0), dict[int, str]()
        for rows, ages in ((terms["life"], terms["age"]), (terms["spouse"], terms["spouse_age"])):
            years, endings, offsets = tables.years[rows], np.where(rows < 0, -1, tables.endings[rows]), ages % 1
            span, decay = years - offsets, tables.forces[rows] + net
            alive = tables.lx[rows, np.minimum((offsets + vesting).astype(np.int64) + 1, years)]
            fallen = np.log(alive / tables.lx[rows, years]) + np.minimum(net, 0.0) * np.maximum(span - vesting, 0.0)
            tail = np.where(decay > 1e-9, np.fmax(negligible - fallen, 0.0) / decay, math.inf)
            tail[summed & (tail < _LONGEST_TAIL)] = 0.0
            ends = np.where(endings == Ending.OPEN, np.maximum(span, vesting) + tail, span)
            horizons = np.where(rows < 0, horizons, np.maximum(horizons, ends))
            for cell in np.flatnonzero((endings == Ending.CUT_SHORT) & (needed > span + INSTANT)).tolist():
                refusals.setdefault(cell, tables.lives[rows[cell]].shortfall or TOO_LARGE)
            for cell in np.flatnonzero((endings == Ending.OPEN) & (np.minimum(ends, needed) > _LONGEST_TAIL)).tolist():
                refusals.setdefault(cell, str(diverges(tables.forces[rows[cell]])))
        steady = np.maximum(horizons, np.maximum(terms["premium_term"] - terms["paying"], discount.settled))
        horizons = np.where(summed, steady + 1, horizons)
        horizons = np.minimum(horizons + INSTANT, np.maximum(terms["origin"] + terms["term"], 0.0))
        if isinstance(discount, SpotCurve) and discount.extrapolation is Extrapolation.NONE:
            for cell in np.flatnonzero(np.minimum(horizons, needed) > discount.settled + 2 * INSTANT).tolist():
                refusals.setdefault(cell, str(discount.too_short()))
        return horizons, refusals

    def _curves(self, rows: Ints, ages: Floats, horizon: float) -> Curves:
        turns = np.ones(len(rows)) if self._now is None else new_year_turn(ages, self._now)[0]
        return Curves(self._tables, rows, ages % 1, turns, horizon)

    def _batches(
        self, horizons: Floats, refused: dict[int, str], summed: Bools, discount: Discount
    ) -> Iterator[tuple[Ints, PolicyBatch]]:
        """Cells with one product and its frequencies, and with much the same number of payments."""
        terms = self._terms
        cells = np.delete(np.arange(len(horizons)), list(refused))
        lengths = horizons - np.maximum(terms["origin"], 0.0) * (terms["premium_frequency"] == 0)
        kinds = [*(terms[name] for name in _SHARED), terms["spouse"] < 0, terms["growth"] == 0, summed]
        for group in members(distinct([kind[cells] for kind in kinds])[0]):
            group = cells[group]
            group = group[np.lexsort((terms["origin"][group], -np.ceil(lengths[group] / 4)))]
            lapse_dates = self._lapses.frequency if self._lapses else 0
            yearly = max(terms["frequency"][group[0]], terms["premium_frequency"][group[0]], lapse_dates, 4)
            while len(group):
                size = max(int(_BATCH_PAYMENTS / ((max(lengths[group[0]], 0) + 6) * yearly)), 1)
                batch, group = group[:size], group[size:]
                columns = {name: column[batch, None] for name, column in terms.items()}
                columns["horizon"], furthest = horizons[batch, None], float(horizons[batch].max())
                own, spouse = (
                    self._curves(terms[rows][batch], terms[ages][batch], furthest)
                    if terms[rows][batch[0]] >= 0
                    else None
                    for rows, ages in (("life", "age"), ("spouse", "spouse_age"))
                )
                assert own is not None
                yield (
                    batch,
                    PolicyBatch(columns, own, spouse, self._lapses, discount.final_force if summed[batch[0]] else None),
                )

    @staticmethod
    def _payments(batches: Iterator[tuple[Ints, PolicyBatch]]) -> Iterator[tuple[int, Ints, Payments]]:
        """Benefits are of kind 0, premiums 1 and surrender values 2."""
        for cells, batch in batches:
            for kind, legs in enumerate((batch.benefits(), batch.premiums(), batch.surrenders())):
                yield from ((kind, cells, payments) for payments in legs)

    @np.errstate(over="ignore", invalid="ignore", divide="ignore")
    def value(self, discount: Discount) -> PortfolioValues:
        values, faults = np.full(len(self._book), np.nan), dict(self._faults)
        if not len(self._rows):
            return PortfolioValues(values, faults)
        summed = self._summable(discount)
        horizons, refusals = self._horizons(discount, _NEGLIGIBLE, summed)
        units = np.zeros((3, len(horizons)))
        for kind, cells, payments in self._payments(self._batches(horizons, refusals, summed, discount)):
            try:
                units[kind, cells] += payments.value(discount)
            except InputError as error:  # a death just before the end of a table, paid just after the end of a curve
                refusals.update(dict.fromkeys(cells.tolist(), str(error)))
        units[:, list(refusals)] = np.nan
        worth = (self._weights() * units[:, self._cell_of_row]).sum(axis=0)
        refused = ~np.isfinite(worth)
        for row, cell in zip(self._rows[refused].tolist(), self._cell_of_row[refused].tolist(), strict=True):
            faults[row] = refusals.get(cell, TOO_LARGE)
        values[self._rows] = np.where(refused, np.nan, worth)
        return PortfolioValues(values, faults)

    @np.errstate(over="ignore", invalid="ignore", divide="ignore")
    def add_cash_flows(self, sums: YearlySums, discount: Discount) -> dict[int, str]:
        """Add those of the policies that can be valued, and say why each of the others cannot."""
        faults = dict(self._faults)
        if not len(self._rows):
            return faults
        summed = np.zeros(len(self._terms["life"]), dtype=bool)
        horizons, refusals = self._horizons(discount, VANISHED, summed)
        weights = [np.bincount(self._cell_of_row, each) for each in self._weights()]
        for kind, cells, payments in self._payments(self._batches(horizons, refusals, summed, discount)):
            sizes = weights[kind][cells].reshape(-1, *[1] * (payments.expected.ndim - 1))
            sums.add(kind == 1, payments.times, sizes * payments.expected, sizes * payments.discounted(discount))
        for place in np.flatnonzero(np.isin(self._cell_of_row, list(refusals))).tolist():
            faults[int(self._rows[place])] = refusals[self._cell_of_row[place]]
        return faults
