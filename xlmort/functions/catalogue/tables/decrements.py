"""Multiple-decrement and cause-deleted tables."""

from dataclasses import dataclass
from typing import Annotated

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.data.cells import Rows
from xlmort.data.columns import read_columns
from xlmort.data.headers import is_statistic
from xlmort.data.labels import read_ages
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.age_curve import by_age
from xlmort.functions.layouts.lives import check_radix, in_own_layout
from xlmort.functions.layouts.matrix import RateOptions
from xlmort.functions.layouts.pricing.causes import PooledExits
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.life_table import RADIX
from xlmort.tables.survival.age_curve import AgeCurve
from xlmort.tables.survival.decrements import Given, Shown, decrement_table, delete_cause
from xlmort.tables.survival.mortality import SelectTable

_RESERVED = ("", "lx", "qx", "mx", "ax", "total", "year")
_SERVICE = [["Age", "death", "lapse"], [60, 0.008, 0.05], [61, 0.009, 0.04], [62, 0.01, 0.03]]


@dataclass(frozen=True)
class DecrementOptions:
    output: Shown = option(
        Shown.EXITS,
        "For each cause: its exits, its dependent or independent q, or the chance of leaving by it in the end.",
    )
    radix: float = option(RADIX, "lx at the first age.")


def _read_causes(rows: Rows) -> tuple[Axis, dict[str, Floats]]:
    columns = read_columns(rows)
    ages, order = read_ages(columns.cells("Age"))
    causes = {}
    for name in (name for j, name in enumerate(columns.headers) if j not in columns.positions("Age")):
        if name.casefold() in _RESERVED or is_statistic(name):
            raise InputError(f'has a column headed "{name}". Give Age and a column for each cause, under its name.')
        causes[name] = columns.numbers(name, "Age")[order]
        if (unfit := ~((causes[name] >= 0) & (causes[name] <= 40))).any():
            raise InputError(
                f"has no rate under {name} at age {ages.labels[int(unfit.argmax())]}. Give a fraction, or 0."
            )
    if not causes:
        raise InputError("has no causes. Give Age and a column of rates for each cause.")
    return ages, causes


@worksheet(Category.TABLES, example={"decrements": _SERVICE, "given": "independent"})
def DECREMENT_TABLE(
    decrements: Annotated[tuple[Axis, dict[str, Floats]], Reader(_read_causes, takes_range=True)],
    given: Given,
    options: DecrementOptions = DecrementOptions(),
) -> NamedColumns:
    """A multiple-decrement table: Age, then lx, qx and mx for all causes together, then the exits by each cause.

    Each force is constant within its interval of age. Life tables and prices read the result as exit from any cause.

    Args:
        decrements: A table with Age and a column of rates for each cause, such as death, lapse and retirement.
        given: What the rates are: "central" (exits over person-years), "independent" (q if the cause acted alone) or
            "dependent" (q with all acting).
    """
    return decrement_table(*decrements, given, options.output, check_radix(options.radix))


@worksheet(
    Category.TABLES, example={"mortality": TEXTBOOK, "share": [["Age", "share"], [40, 0.2], [70, 0.35], [95, 0.1]]}
)
def DELETE_CAUSE(
    mortality: PooledExits,
    share: Annotated[AgeCurve, by_age("share")],
    reduction: float = 1.0,
    options: RateOptions = RateOptions(),
) -> Rows:
    """Mortality with one cause of death removed or reduced, by Chiang's method. LIFE_TABLE of it is the cause-deleted
    table.

    The causes are taken as independent. In a table of shares, plain ages are joined by straight lines, groups such as
    65-74 are steps, and the first and last values carry on.

    Args:
        mortality: For all causes: a matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        share: The cause's share of all deaths: a number, or a table Age, share.
        reduction: The part of the cause that is removed, from 0 to 1. Blank is all of it.
    """
    if isinstance(mortality, SelectTable):
        raise InputError("mortality is a select table. Give its ultimate rates, or one issue age's LIFE_TABLE.")
    if not 0 <= reduction <= 1:
        raise InputError(f"reduction is {reduction:g}. Give a fraction from 0 to 1.")
    return in_own_layout(delete_cause(mortality, share, reduction))
