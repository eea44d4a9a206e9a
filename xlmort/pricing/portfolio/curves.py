"""Survival of many lives at once, each at times of its own.

Survival is a straight line within each year of age in which deaths are uniform, times the exponential of a straight
line wherever a force acts. Payments a year apart fall at the same point of a year of age, so on a regular grid both
lines are products of two small matrices.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.pricing.causes import CauseLife, later_claims
from xlmort.pricing.dated_life import DatedLife
from xlmort.pricing.life import Fractional, Life, finite_force
from xlmort.pricing.portfolio.life_stack import LifeTables

_FEW_STEPS = 4


class CurveTables:
    """For each life and year of age: the q that is uniform, and the forces before and after New Year."""

    def __init__(self, lives: Sequence[Life]) -> None:
        self.plain = plain = LifeTables.of(lives)
        self.constant = bool(lives) and lives[0].fractional is Fractional.CONSTANT_FORCE
        self.uniform = (plain.qx == 1).astype(float) if self.constant else plain.qx
        before = finite_force(plain.qx) if self.constant else np.zeros_like(plain.qx)
        before[np.arange(len(lives)), plain.years] = np.nan_to_num(plain.forces)
        dated = [(row, life) for row, life in enumerate(lives) if isinstance(life, DatedLife)]
        self.forces = before, before.copy() if dated else before
        for row, life in dated:
            for forces, own in zip(self.forces, life.forces, strict=True):
                forces[row, : len(own)] = own
        rare = self.uniform > 0 if self.constant else before > 0
        self.rare_from = np.where(rare.any(axis=1), rare.argmax(axis=1), 10**9)  # the year when the other line starts

    @cached_property
    def claims(self) -> tuple[Floats, Floats] | None:
        """If only some exits are claims: for each year, the constant and the share of survival in `unclaimed`."""
        plain = self.plain
        if not any(isinstance(life, CauseLife) for life in plain.lives):
            return None
        shares = np.ones_like(plain.qx)
        for row, life in zip(shares, plain.lives, strict=True):
            if isinstance(life, CauseLife):
                row[: len(life.shares)] = life.shares
        lx = np.pad(plain.lx, ((0, 0), (0, 1)))
        lx[np.arange(lx.shape[1]) > plain.years[:, None]] = 0.0
        return later_claims(lx, shares) - shares * lx[:, 1:], shares


class Curves:
    """Some `rows` of the tables, up to `horizon` years from now. Results have a row for each.

    Each life is `offsets` past a birthday, and New Year falls `turns` of the way through its year of age. Past the end
    of a table cut short nobody dies, so the caller must not use those times.
    """

    def __init__(self, tables: CurveTables, rows: Ints, offsets: Floats, turns: Floats, horizon: float) -> None:
        self._tables, self._rows = tables, rows[:, None]
        self._offsets, self._turns = offsets[:, None], turns[:, None]
        distinct, places = np.unique(rows, return_inverse=True)
        self._width = math.ceil(horizon) + 5
        self._starts = places[:, None] * self._width
        cells = distinct[:, None], np.minimum(np.arange(self._width), tables.plain.years[distinct, None])
        uniform = tables.uniform[cells]
        self._lx = np.ones_like(uniform)
        np.cumprod(1 - uniform[:, :-1], axis=1, out=self._lx[:, 1:])
        self._dx = self._lx * uniform
        self._forces = [forces[cells] for forces in tables.forces]
        self._sums = [np.cumsum(forces, axis=1) - forces for forces in self._forces]
        self._line_now, self._hazard_now = self._lines(np.zeros((len(rows), 1)))

    def _hazard(self, places: Ints) -> Floats:
        """The force summed to each birthday."""
        return self._turns * self._sums[0].take(places) + (1 - self._turns) * self._sums[1].take(places)

    def _lines(self, times: Floats) -> tuple[Floats, Floats]:
        part = self._offsets + times
        year = np.minimum(part.astype(np.int64), self._width - 1)
        part -= year
        year += self._starts
        early = np.minimum(part, self._turns)
        hazard = self._hazard(year) + early * self._forces[0].take(year) + (part - early) * self._forces[1].take(year)
        return self._lx.take(year) - part * self._dx.take(year), hazard

    def survival(self, times: Floats) -> Floats:
        line, hazard = self._lines(times)
        return line / self._line_now * np.exp(self._hazard_now - hazard)

    def unclaimed(self, times: Floats) -> Floats:
        """A curve that falls by the chance of a claim."""
        if (claims := self._tables.claims) is None:
            return self.survival(times)
        cells = self._rows, np.minimum((self._offsets + times).astype(np.int64), self._tables.plain.years[self._rows])
        return claims[0][cells] * np.exp(self._hazard_now) / self._line_now + claims[1][cells] * self.survival(times)

    @property
    def final_force(self) -> Floats:
        """The mean force in a year of the open age, and infinity where the table has none."""
        last = self._rows, self._tables.plain.years[self._rows]
        force = self._turns * self._tables.forces[0][last] + (1 - self._turns) * self._tables.forces[1][last]
        return np.where(force > 0, force, np.inf)

    def on_grid(self, first: Floats, years: int, frequency: int) -> Floats:
        """Survival to first + k + j / frequency, with the shape (lives, j, k). `first` is a column."""
        position = self._offsets + first
        base = position.astype(np.int64)
        parts = position - base + np.arange(frequency) / frequency
        places = self._starts + np.minimum(base + np.arange(years + 1), self._width - 1)
        usual, rare = (self._exponential, self._line) if self._tables.constant else (self._line, self._exponential)
        alive = usual(places, parts)
        if (start := max(int((self._tables.rare_from[self._rows] - base).min()) - 1, 0)) < years:
            alive[:, :, start:] *= rare(places[:, start:], parts)
        return alive

    def _line(self, places: Ints, parts: Floats) -> Floats:
        """`parts`, from 0 to 2, are the times since each birthday in `places` but the last."""
        dx = self._dx.take(places)
        yearly = np.stack([self._lx.take(places[:, :-1]), dx[:, :-1], dx[:, 1:]], axis=1)
        within = np.stack([np.ones_like(parts), -np.minimum(parts, 1.0), np.minimum(1 - parts, 0.0)], axis=2)
        return (within / self._line_now[:, :, None]) @ yearly

    def _exponential(self, places: Ints, parts: Floats) -> Floats:
        (lives, frequency), turns = parts.shape, self._turns
        before, after = (forces.take(places) for forces in self._forces)
        start = self._hazard(places[:, :-1]) - self._hazard_now
        yearly = np.stack([start, before[:, :-1], after[:, :-1], before[:, 1:], after[:, 1:]], axis=1)
        edges = np.hstack((0 * turns, turns, 1 + 0 * turns, 1 + turns, 2 + 0 * turns))[:, None]
        spent = np.diff(np.minimum(edges, parts[:, :, None]), axis=2, prepend=-1.0)  # 1, then the time at each force
        if frequency <= _FEW_STEPS or yearly.shape[2] <= _FEW_STEPS:
            return np.exp(-spent @ yearly)
        # Exponentials are slow, so go by steps. All but two steps of a year are at one force, and share their ratio.
        pieces = (parts[:, :, None] >= edges[:, :, 1:4]).sum(axis=2)
        crossings = np.diff(pieces, axis=1, prepend=pieces[:, :1]) > 0
        own = np.argsort(~crossings, axis=1, kind="stable")[:, :2]
        rows = np.arange(lives)[:, None]
        ratios = np.empty((lives, 7, yearly.shape[2]))
        np.exp(np.hstack((-spent[:, :1], spent[rows, own - 1] - spent[rows, own])) @ yearly, out=ratios[:, :3])
        for which, forces in enumerate(self._forces):
            steps = np.exp(-forces / frequency).take(places)
            ratios[:, 3 + which], ratios[:, 5 + which] = steps[:, :-1], steps[:, 1:]
        slots = np.where(crossings, np.cumsum(crossings, axis=1), 3 + pieces)
        slots[:, 0] = 0
        alive = ratios.reshape(7 * lives, -1).take((7 * rows + slots).T, axis=0)
        for step in range(1, frequency):
            alive[step] *= alive[step - 1]
        return alive.transpose(1, 0, 2)
