"""How the net present value moves when experience departs from the basis.

Premiums, the reserving basis, the reinsurer's rates and the hurdle stay as they were set.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from xlmort.core.errors import InputError
from xlmort.pricing.discount import Discount, FlatRate
from xlmort.pricing.life import Life
from xlmort.pricing.portfolio.book import PolicyBook
from xlmort.pricing.profit.assumptions import ProjectionBasis
from xlmort.pricing.profit.model_points import ModelPoints
from xlmort.pricing.profit.table import ProfitTest


@dataclass(frozen=True)
class ProfitStresses:
    """Shares of mortality, lapse rates and expenses, and an addition to the earned rate."""

    mortality: float = 0.1
    lapses: float = 0.25
    expenses: float = 0.1
    interest: float = 0.01


def _mortality(basis: ProjectionBasis, change: float) -> ProjectionBasis:
    def lives(sex: int, age: float, factor: float, duration: float) -> Life:
        return basis.lives(sex, age, factor * (1 + change), duration)

    return replace(basis, lives=lives)


def _shifted(discount: Discount, change: float) -> Discount:
    if isinstance(discount, FlatRate):
        return FlatRate(discount.rate + change, any_rate=True)
    return replace(discount, rates=discount.rates + change, any_rate=True)


_CHANGES: dict[str, Callable[[ProjectionBasis, float], ProjectionBasis]] = {
    "mortality": _mortality,
    "lapses": lambda basis, change: basis.with_lapses_times(1 + change),
    "expenses": lambda basis, change: replace(basis, expense_factor=basis.expense_factor * (1 + change)),
    "interest": lambda basis, change: replace(basis, interest=_shifted(basis.interest, change)),
}


def sensitivities(test: ProfitTest, book: PolicyBook, stresses: ProfitStresses) -> pd.DataFrame:
    """Assumption, Stress, Down, Up: the changes in the net present value, with the widest swing first."""
    base = test.net_present_value()

    def moved(name: str, change: float) -> float:
        model = replace(test.model, expected=_CHANGES[name](test.model.expected, change))
        points = ModelPoints.of(book, model) if name == "mortality" else test.points
        if points.faults:
            raise InputError(f"with mortality changed by {change:.0%}, {next(iter(points.faults.values()))}")
        return replace(test, model=model, points=points).net_present_value() - base

    sizes = {name: getattr(stresses, name) for name in _CHANGES}
    rows = [(name, size, moved(name, -size), moved(name, size)) for name, size in sizes.items()]
    rows.sort(key=lambda row: -abs(row[3] - row[2]))
    return pd.DataFrame(rows, columns=["Assumption", "Stress", "Down", "Up"])
