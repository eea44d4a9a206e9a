"""The profit test of a table of policies: in total, policy by policy, and solved for a premium."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.pricing.portfolio.book import PolicyBook, members
from xlmort.pricing.profit.assumptions import ProfitModel, ProfitTarget
from xlmort.pricing.profit.measures import internal_rates, paybacks, strains
from xlmort.pricing.profit.model_points import ModelPoints
from xlmort.pricing.profit.projection import ROUNDING, SIGNATURE, Projection
from xlmort.pricing.profit.schedules import AMOUNT, COUNT, PREMIUM

_BATCH_CELLS = 200_000  # policies times steps in one projection
_MOST_TRIALS = 60


def zero_of(surplus: Callable[[Floats], Floats], step: Floats) -> Floats:
    """Where each of several rising functions of a number from 0 up is 0, or NaN. `step` is small beside each answer.

    The secant method is exact on a straight line, which a surplus is but for the corners of reserves and capital.
    """
    last, now = np.zeros(len(step)), step
    before, settled = surplus(last), np.zeros(len(step), dtype=bool)
    failed = before > 0
    for _ in range(_MOST_TRIALS):
        value = surplus(now)
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (value - before) / (now - last)
            failed |= ~settled & ~(slope > 0)
            move = np.where(settled | failed, 0.0, -value / slope)
        last, now, before = now, np.maximum(now + move, 0.0), value
        if (settled := np.abs(move) <= 1e-10 * np.maximum(now, step)).all():
            break
    return np.where(failed | ~settled, np.nan, now)


def _meeting(
    target: ProfitTarget, surplus: Callable[[ProfitTarget, Floats], Floats], step: Floats, size: Floats
) -> Floats:
    """As `zero_of`, but NaN where a target IRR would be the cost of a loan. `size` is the scale of each surplus."""
    found = zero_of(lambda trial: surplus(target, trial), step)
    if target.above is None:
        return found
    tried = np.nan_to_num(found)
    gain = surplus(ProfitTarget(target.above), tried) - surplus(target, tried)
    return np.where(gain > ROUNDING * size, np.nan, found)


@dataclass(frozen=True, eq=False)
class ProfitTest:
    """`sizes` has the amount and the yearly premium of one policy of each row, and a 1. `counts` has their numbers."""

    model: ProfitModel
    points: ModelPoints
    sizes: Floats
    counts: Floats

    @classmethod
    def of(cls, book: PolicyBook, model: ProfitModel) -> "ProfitTest":
        sizes = np.column_stack((book["amount"], book["premium"], np.ones(len(book))))
        return cls(model, ModelPoints.of(book, model), sizes, book["count"])

    def charging(self, premiums: Floats) -> "ProfitTest":
        return replace(self, sizes=_with_premiums(self.sizes, premiums))

    def _projections(self, cells: Ints) -> Iterator[tuple[Ints, Projection]]:
        """The places in `cells` that share their terms, in batches of much the same length. -1 is left out."""
        points, sound = self.points, np.flatnonzero(cells >= 0)
        for group in members(points.terms_of[cells[sound]]):
            group = sound[group]
            group = group[np.lexsort((cells[group], -points.lengths[cells[group]]))]
            while len(group):
                length = int(points.lengths[cells[group[0]]])
                batch, group = np.split(group, [max(_BATCH_CELLS // length, 1)])
                new = np.diff(cells[batch], prepend=-1) != 0
                own = cells[batch[new]]
                rows = {maker: each.only(own) for maker, each in points.rows.items()}
                terms = points.terms[points.terms_of[own[0]]]
                yield batch, Projection(terms, self.model, length, rows, np.cumsum(new) - 1)

    def _whole(self) -> tuple[Ints, Floats]:
        """Cells and their sizes, for results that are summed: as few rows as the model allows. None is at fault."""
        cells, sizes = self.points.cells, self.sizes * self.counts[:, None]
        if not self.model.is_linear:
            return cells, sizes
        merged = np.column_stack([np.bincount(cells, column) for column in sizes.T]).astype(float)
        return np.arange(len(merged)), merged

    def totals(self) -> dict[str, Floats]:
        """As `Projection.totals`, for the whole table."""
        (cells, sizes), length = self._whole(), int(self.points.lengths.max()) + 1
        found: dict[str, Floats] = {}
        for batch, projection in self._projections(cells):
            for name, values in projection.totals(sizes[batch]).items():
                found.setdefault(name, np.zeros(length))[: len(values)] += values
        found[SIGNATURE][np.abs(found[SIGNATURE]) < ROUNDING * sizes.sum()] = 0.0
        return found

    def factors(self, times: int) -> Floats:
        """The hurdle's discount factors at the first times."""
        return self.model.hurdle.factors(np.arange(times) / self.model.steps)

    def net_present_value(self) -> float:
        cells, sizes = self._whole()
        at_hurdle = ProfitTarget(self.model.hurdle)
        return float(sum(each.surplus(at_hurdle, sizes[batch]).sum() for batch, each in self._projections(cells)))

    def _by_policy(self, columns: Callable[[Projection, Floats], dict[str, Floats]]) -> dict[str, Floats]:
        """Results for one policy of each row, and NaN for a row at fault."""
        found: dict[str, Floats] = {}
        for batch, projection in self._projections(self.points.cells):
            for name, values in columns(projection, self.sizes[batch]).items():
                if name not in found:
                    found[name] = np.full(len(self.sizes), np.nan)
                found[name][batch] = values
        return found

    def values(self) -> dict[str, Floats]:
        """As `Projection.values`, for each row of the table."""
        return {name: values * self.counts for name, values in self._by_policy(Projection.values).items()}

    def measures(self) -> dict[str, Floats]:
        """For each row: npv, premiums (their value), strain, payback, and the three results of `internal_rates`."""
        steps = self.model.steps

        def measured(projection: Projection, sizes: Floats) -> dict[str, Floats]:
            signatures = projection.signatures(sizes)
            discounted = signatures * self.factors(signatures.shape[1])
            irr, rates, loan = internal_rates(signatures, steps, len(self.sizes))
            return {
                "npv": discounted.sum(axis=1), "premiums": projection.premium_values(sizes),
                "strain": strains(signatures, steps), "payback": paybacks(discounted, steps),
                "irr": irr, "rates": rates.astype(float), "loan": loan.astype(float),
            }  # fmt: skip

        found = self._by_policy(measured)
        return found | {name: found[name] * self.counts for name in ("npv", "premiums", "strain")}

    def premiums_for(self, target: ProfitTarget) -> Floats:
        """The yearly, or single, premium at which each policy meets the target, or NaN."""

        def solved(projection: Projection, sizes: Floats) -> dict[str, Floats]:
            def surplus(aim: ProfitTarget, premiums: Floats) -> Floats:
                return projection.surplus(aim, _with_premiums(sizes, premiums))

            size = sizes[:, AMOUNT] + sizes[:, COUNT]
            return {"premium": _meeting(target, surplus, 1e-6 * size, size)}

        return self._by_policy(solved).get("premium", np.full(len(self.sizes), np.nan))

    def premium_scale(self, target: ProfitTarget) -> float:
        """The one multiple of every premium at which the whole table meets the target, or NaN."""
        cells, sizes = self._whole()

        def surplus(aim: ProfitTarget, scale: Floats) -> Floats:
            scaled = _with_premiums(sizes, scale * sizes[:, PREMIUM])
            return np.array([sum(each.surplus(aim, scaled[batch]).sum() for batch, each in self._projections(cells))])

        return float(_meeting(target, surplus, np.array([0.5]), np.array([sizes.sum()]))[0])


def _with_premiums(sizes: Floats, premiums: Floats) -> Floats:
    changed = sizes.copy()
    changed[:, PREMIUM] = premiums
    return changed
