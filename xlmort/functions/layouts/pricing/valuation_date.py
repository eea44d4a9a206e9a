"""The `valuation_date` argument."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

from xlmort.data.dates import DATE_ORDER_HELP, DATE_SYSTEM_HELP, DateOrder, DateSystem, read_date
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader


@dataclass(frozen=True)
class PriceDateOptions:
    date_system: DateSystem = option(DateSystem.FROM_1900, DATE_SYSTEM_HELP)
    date_order: DateOrder | None = option(None, DATE_ORDER_HELP)


def _read(cell: object, options: PriceDateOptions) -> float:
    return read_date(cell, options.date_system, options.date_order)


PriceDate: TypeAlias = Annotated[float, Reader(_read, options=PriceDateOptions)]
"""Days since 1970."""
