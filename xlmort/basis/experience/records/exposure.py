"""Spells cut at New Year, birthdays and policy anniversaries, and added up by cell.

The work goes a calendar year at a time. In one year a spell has at most four parts: before or after its birthday, and
before or after its anniversary. No table with a row for each part is ever built. A study by age alone or
by duration alone needs no walk through the years.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.basis.experience.records.clocks import Clock
from xlmort.basis.experience.records.settings import Cutting, RateYear, RoundUp
from xlmort.core.arrays import Floats, Ints

AGE, YEAR, DURATION = "age", "year", "duration"
Cells: TypeAlias = dict[str, Any]  # a column for each key and each figure
_MOST_WAITING = 500_000  # rows of cells that are not yet added up
_FEW_KINDS = 40  # for which a table of every kind by every two ages is small
SCALE_OF = {RateYear.AGE: AGE, RateYear.POLICY_YEAR: DURATION, RateYear.YEAR: YEAR}


@dataclass(frozen=True, eq=False)
class _Anniversaries:
    """Of each spell's birth or issue: its year, and its place in a common and in a leap year."""

    clock: Clock
    years: Ints
    common: Floats
    leap: Floats

    def in_year(self, year: int, which: Ints) -> Floats:
        start, end = self.clock.new_year([year, year + 1])
        return start + (self.leap if end - start == 366 else self.common)[which]

    def passed(self, ticks: Floats) -> tuple[Ints, Floats]:
        """The anniversaries that each spell has reached at its tick, and the part of the year to the next."""
        years = self.clock.year_of(ticks)
        first = int(years.min()) - 1
        starts = self.clock.new_year(np.arange(first, years.max() + 3))
        is_leap = np.diff(starts) == 366

        def falls(year: Ints) -> Floats:
            return starts[year] + np.where(is_leap[year], self.leap, self.common)

        years -= first
        years -= ticks < falls(years)
        last = falls(years)
        return years + (first - self.years), (ticks - last) / (falls(years + 1) - last)

    def length(self, year: int, which: Ints) -> Floats | float:
        """From the anniversary in a year to the next, which is the same for all unless either year is a leap year."""
        start, middle, end = self.clock.new_year([year, year + 1, year + 2])
        if end - middle == middle - start:
            return float(middle - start)
        return self._near_leap[int(middle - start == 366)][which]

    @cached_property
    def _near_leap(self) -> tuple[Floats, Floats]:
        """The length of a year that ends in a leap year, and of one that starts in it."""
        return 365 + self.leap - self.common, 366 + self.common - self.leap


@dataclass(frozen=True)
class Cutter:
    """`keys` are the columns of a cell: age, year, duration, and columns of the spells that hold whole numbers.

    A tick is a part of the year of `rate_year` in which it falls. The spells' `born` is the origin of their ages.
    """

    clock: Clock
    keys: Sequence[str]
    cutting: Cutting
    rate_year: RateYear
    amounts: bool

    def cells(self, spells: pd.DataFrame, earlier: Cells | None = None) -> Cells:
        """The spells' cells, added to any that there are already."""
        parts = [earlier or {}, self._deaths(spells[spells["died"].to_numpy()])]
        for part in self._time(spells):
            parts.append(part)
            if sum(map(_count, parts[1:])) > max(_count(parts[0]), _MOST_WAITING):
                parts = [self._added_up(parts)]
        return self._added_up(parts)

    def _added_up(self, parts: Sequence[Cells]) -> Cells:
        """A figure that a part lacks is zero there."""
        parts = [part for part in parts if part]
        keys = {key: np.concatenate([part[key] for part in parts]) for key in self.keys}
        cell, cells = _kinds(keys, sum(map(_count, parts)))
        del cells["kind"]
        for name in {name for part in parts for name in part} - set(keys):
            values = np.concatenate([part.get(name, np.zeros(_count(part))) for part in parts])
            cells[name] = np.bincount(cell, values)
        return cells

    def _band(self, durations: Any) -> Any:
        """The completed years at which each duration's band starts."""
        if not self.cutting.durations:
            return durations
        starts = np.array(sorted({0, *self.cutting.durations}))
        return starts[np.searchsorted(starts, durations, side="right") - 1]

    def _weighted(self, time: Floats, amount: Floats) -> dict[str, Floats]:
        if not self.amounts:
            return {"exposure": time}
        return {"exposure": time, "exposure_amount": (first := time * amount), "exposure_amount2": first * amount}

    def _time(self, spells: pd.DataFrame) -> Iterator[Cells]:
        """The central exposure of the cells of each part of each calendar year."""
        clock, measure = self.clock, SCALE_OF[self.rate_year]
        scales = {
            scale: _Anniversaries(clock, *clock.places(spells[origin].to_numpy()))
            for scale, origin in ((AGE, "born"), (DURATION, "issue"))
            if scale in (*self.keys, measure)
        }
        # Spells that share their labels and their years of birth and issue pass through the same cells.
        fixed = {key: spells[key].to_numpy() for key in self.keys if key not in (AGE, YEAR, DURATION)}
        if list(scales) == [measure] and YEAR not in self.keys and not self.cutting.counts:
            kind, kinds = _kinds(fixed, len(spells))
            if 0 < len(kinds["kind"]) <= _FEW_KINDS:
                yield self._on_one_scale(spells, scales[measure], kind, kinds)
                return
        kind, kinds = _kinds({**fixed, **{scale: each.years for scale, each in scales.items()}}, len(spells))
        entry, left, amounts = (spells[name].to_numpy() for name in ("entry", "exit", "amount"))
        years = range(int(clock.year_of(entry.min())), int(clock.year_of(left.max() - 1)) + 1) if len(entry) else ()
        for year in years:
            opens, closes = clock.new_year([year, year + 1])
            there = np.flatnonzero((entry < closes) & (left > opens))
            entered, own, amount = entry[there], kind[there], amounts[there] if self.amounts else amounts[:0]
            first, last = np.maximum(entered, opens), np.minimum(left[there], closes)
            turns = {scale: each.in_year(year, there) for scale, each in scales.items()}
            for passed in product((False, True), repeat=len(scales)):
                start, end, length = first, last, None
                labels = {**kinds, YEAR: np.full(len(kinds["kind"]), year)}
                for (scale, turn), after in zip(turns.items(), passed, strict=True):
                    start, end = (np.maximum(start, turn), end) if after else (start, np.minimum(end, turn))
                    labels[scale] = year - kinds[scale] - (not after)
                    if scale == measure:
                        length = scales[scale].length(year - (not after), there)
                # In calendar years, whole ticks are added up first, which loses no digits.
                time = np.maximum(end - start, 0)
                weights, unit = self._weighted(time if length is None else time / length, amount), closes - opens
                sums = {
                    name: np.bincount(own, each, len(kinds["kind"])) / (unit if length is None else 1)
                    for name, each in weights.items()
                }
                if self.cutting.counts:
                    arrives = (time > 0) & ((start == entered) | self._is_edge(start, opens, turns, labels, own))
                    sums["records"] = np.bincount(own, arrives, len(kinds["kind"]))
                if self.cutting.initial:
                    sums["central_exposure"] = sums["exposure"]
                yield self._table(labels, sums, sums["exposure"] > 0)

    def _on_one_scale(self, spells: pd.DataFrame, scale: _Anniversaries, kind: Ints, kinds: dict[str, Ints]) -> Cells:
        """By age alone or duration alone, a spell is a first part of a year, some whole years and a last part."""
        (first, begun), (last, ended) = (scale.passed(spells[name].to_numpy()) for name in ("entry", "exit"))
        lowest, count = int(first.min()), len(kinds["kind"])
        width = int(last.max()) - lowest + 1
        within, size = first == last, count * width
        span = (kind * width + first - lowest) * width + last - lowest
        opening, closing = np.where(within, ended, 1) - begun, ended * ~within
        sums = {}
        for name, weight in self._weighted(np.ones(len(span)), spells["amount"].to_numpy()).items():
            whole, opened, closed = (
                np.bincount(span, each, size * width).reshape(count, width, width)
                for each in (weight, weight * opening, weight * closing)
            )
            # By first and last year. Only sums are taken, as a difference would leave a residue in a thin cell.
            spanning = whole.cumsum(axis=1)[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
            years = opened.sum(axis=2) + closed.sum(axis=1)
            years[:, 1:-1] += np.diagonal(spanning, offset=2, axis1=1, axis2=2)
            sums[name] = years.ravel()
        if self.cutting.initial:
            sums["central_exposure"] = sums["exposure"]
        labels = {key: np.repeat(values, width) for key, values in kinds.items()}
        labels[SCALE_OF[self.rate_year]] = np.tile(np.arange(lowest, lowest + width), count)
        return self._table(labels, sums, sums["exposure"] > 0)

    def _is_edge(self, start: Floats, opens: float, turns: dict[str, Floats], labels: dict[str, Any], own: Ints) -> Any:
        """Whether a part that starts then is in another cell than the part before it."""
        edge = (start == opens) & (YEAR in self.keys)
        if AGE in self.keys:
            edge |= start == turns[AGE]
        if DURATION in self.keys:
            edge |= (start == turns[DURATION]) & (self._band(labels[DURATION]) == labels[DURATION])[own]
        return edge

    def _table(self, labels: dict[str, Any], sums: dict[str, Any], kept: Any) -> Cells:
        keys = {key: self._band(labels[key][kept]) if key == DURATION else labels[key][kept] for key in self.keys}
        return keys | {name: values[kept] for name, values in sums.items()}

    def _deaths(self, dead: pd.DataFrame) -> Cells:
        """Each death, and what initial exposure adds for it, in the cell of the last tick that it was observed."""
        clock, left, amount = self.clock, dead["exit"].to_numpy(), dead["amount"].to_numpy()
        origins = {AGE: dead["born"].to_numpy(), DURATION: dead["issue"].to_numpy(), YEAR: clock.new_year(2000)}
        wanted = (*self.keys, SCALE_OF[self.rate_year])
        labels = {scale: clock.completed(origin, left - 1) for scale, origin in origins.items() if scale in wanted}
        added = np.zeros(len(dead))
        if self.cutting.initial:
            scale = SCALE_OF[self.rate_year]
            opens, closes = (clock.anniversary(origins[scale], labels[scale] + step) for step in (0, 1))
            added = closes - left
            if self.cutting.round_up is RoundUp.WHOLE_YEAR:
                added += np.maximum(dead["entry"].to_numpy() - opens, 0)
            added /= closes - opens
        if YEAR in labels:
            labels[YEAR] += 2000
        sums = {"deaths": np.ones(len(dead)), **self._weighted(added, amount)}
        if self.amounts:
            sums["deaths_amount"] = amount
        fixed = {key: dead[key].to_numpy() for key in self.keys if key not in labels}
        return self._table(labels | fixed, sums, slice(None))


def _count(cells: Cells) -> int:
    return len(cells.get("exposure", ()))


def _kinds(columns: dict[str, Ints], count: int) -> tuple[Ints, dict[str, Ints]]:
    """Each row's kind, by its values in all the columns, and each kind's values."""
    kind = np.zeros(count, dtype=np.int64)
    for values in columns.values():
        low, high = values.min(initial=0), values.max(initial=0)
        kind = pd.factorize(kind * (high - low + 1) + values - low)[0]
    example = np.empty(kind.max(initial=-1) + 1, dtype=np.int64)
    example[kind] = np.arange(count)
    return kind, {"kind": np.arange(len(example)), **{name: values[example] for name, values in columns.items()}}
