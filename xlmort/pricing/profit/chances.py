"""The chances, on one mortality, of what sets off each cash flow. Arrays have a row for each life."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.pricing.portfolio.curves import Curves, CurveTables
from xlmort.pricing.profit.schedules import Holder, Trigger


@dataclass(frozen=True, eq=False)
class TableRows:
    """The row of `tables` for each life and each spouse, or -1, and how far each is past a birthday."""

    tables: CurveTables
    lives: Ints
    offsets: Floats
    spouses: Ints
    spouse_offsets: Floats

    def only(self, kept: Ints) -> "TableRows":
        columns = self.lives, self.offsets, self.spouses, self.spouse_offsets
        return TableRows(self.tables, *(column[kept] for column in columns))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class StepChances:
    """Over `length` steps, of which there are `steps` a year. Any deferral ends after `vesting` of them.

    `staying` is the chance of not having lapsed, deaths aside. A schedule allows for it, but for a spouse alone.
    """

    rows: TableRows
    steps: int
    length: int
    vesting: int
    staying: Floats
    _alive: dict[Holder, Floats] = field(default_factory=dict)

    def _curves(self, rows: Ints, offsets: Floats) -> Curves:
        return Curves(self.rows.tables, rows, offsets, np.ones(len(rows)), self.length / self.steps + 1)

    def _survival(self, rows: Ints, offsets: Floats) -> Floats:
        grid = self._curves(rows, offsets).on_grid(np.zeros((len(rows), 1)), self.length // self.steps + 1, self.steps)
        return np.maximum(grid.transpose(0, 2, 1).reshape(len(rows), -1)[:, : self.length + 1], 0.0)

    def alive(self, holder: Holder = Holder.LIFE) -> Floats:
        """At each end of each step."""
        if holder not in self._alive:
            match holder:
                case Holder.LIFE:
                    found = self._survival(self.rows.lives, self.rows.offsets)
                case Holder.SPOUSE:
                    found = self._survival(self.rows.spouses, self.rows.spouse_offsets)
                case Holder.GUARANTEE:
                    found = self.alive()[:, np.minimum(np.arange(self.length + 1), self.vesting)]
                case Holder.LIFE_AND_SPOUSE:
                    found = self.alive() * self.alive(Holder.SPOUSE)
                case Holder.GUARANTEE_AND_SPOUSE:
                    found = self.alive(Holder.GUARANTEE) * self.alive(Holder.SPOUSE)
            self._alive[holder] = found
        return self._alive[holder]

    @cached_property
    def not_lapsed(self) -> Floats:
        """Only the living lapse, so a spouse's pension outlasts a death in force."""
        lapsed = np.cumsum(self.alive()[:, 1:] * -np.diff(self.staying), axis=1)
        return 1 - np.pad(lapsed, ((0, 0), (1, 0)))

    def in_force(self, holder: Holder = Holder.LIFE) -> Floats:
        """At the start of each step."""
        return (self.alive(holder) * (self.not_lapsed if holder is Holder.SPOUSE else self.staying))[:, :-1]

    @cached_property
    def claims(self) -> Floats:
        """The chance of a claim in each step."""
        left = self.alive()
        if self.rows.tables.claims is not None:
            left = self._curves(self.rows.lives, self.rows.offsets).unclaimed(np.arange(self.length + 1) / self.steps)
        return left[:, :-1] - left[:, 1:]

    @cached_property
    def claim_rates(self) -> Floats:
        """For a life that starts the step."""
        return per_survivor(self.claims, self.alive()[:, :-1])

    def of(self, holder: Holder, trigger: Trigger, treaty: "StepChances | None") -> Floats:
        if trigger is Trigger.DIES:
            return self.claims
        alive = self.alive(holder) * self.not_lapsed if holder is Holder.SPOUSE else self.alive(holder)
        if trigger is Trigger.IS_REINSURED:
            assert treaty is not None
            return alive[:, :-1] * treaty.claim_rates
        return alive[:, 1:] if trigger is Trigger.SURVIVES else alive[:, :-1]


def per_survivor(expected: Floats, chance: Floats) -> Floats:
    """`expected` over `chance`, and 0 where nobody is left."""
    return expected * np.divide(1.0, chance, out=np.zeros_like(chance), where=chance > 1e-250)
