"""Values on other bases: sensitivities, and the steps from one basis to another."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.errors import InputError
from xlmort.pricing.pensions.rate_grid import GRID_YEARS, RateGrid
from xlmort.pricing.pensions.scheme import PensionBasis


@dataclass(frozen=True)
class SensitivitySizes:
    interest: float = 0.005
    inflation: float = 0.005
    mortality: float = 0.10
    improvement: float = 0.0025

    def __post_init__(self) -> None:
        for name, most in (("interest", 0.05), ("inflation", 0.05), ("mortality", 0.9), ("improvement", 0.02)):
            if not 0 < getattr(self, name) <= most:
                usual = f"{getattr(SensitivitySizes, name):.2%}"
                raise InputError(
                    f"option {name}_shift is {getattr(self, name):g}. Give above 0 and up to {most:g}, such as {usual}."
                )


def shifted_bases(basis: PensionBasis, sizes: SensitivitySizes) -> Iterator[tuple[str, float, PensionBasis]]:
    """Each assumption, moved down and then up. Improvement is added each year after that of the valuation."""
    for by in (-sizes.interest, sizes.interest):
        yield "interest", by, replace(basis, interest=basis.interest.shifted(by))
    for by in (-sizes.inflation, sizes.inflation):
        yield "inflation", by, replace(basis, inflation=basis.inflation.shifted(by))
    for by in (-sizes.mortality, sizes.mortality):
        yield "mortality", by, basis.scaled(1 + by)
    for by in (-sizes.improvement, sizes.improvement):
        multiples = np.power(1 - by, np.arange(GRID_YEARS, dtype=np.float64))[:, None]
        yield "improvement", by, replace(basis, tables=tuple(table.times(multiples) for table in basis.tables))


def rebased(old: RateGrid, old_base: RateGrid, new: RateGrid, new_base: RateGrid) -> RateGrid:
    """The new table's rates in the base year, moved through time by the old table's improvements.

    The base year is the first of `old_base` and `new_base`. Where the old table has no ratio, the new rates stand.
    """
    before, then, after = old.in_measure_of(new), old_base.in_measure_of(new)[0], new_base.rates[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        multiples = before / new.rates * (after / then)
    return new.times(np.where(np.isfinite(multiples) & (np.arange(len(then)) < old.final_age), multiples, 1.0))
