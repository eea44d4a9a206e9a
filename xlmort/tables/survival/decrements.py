"""Several causes of exit: the multiple-decrement table, and mortality with one cause removed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import CERTAIN_DEATH, Surface
from xlmort.tables.survival.age_curve import AgeCurve
from xlmort.tables.survival.intervals import force_of, probability_of
from xlmort.tables.survival.mortality import AgeTable
from xlmort.tables.survival.rate_columns import rate_columns


class Given(StrEnum):
    CENTRAL = "central"  # exits over person-years
    INDEPENDENT = "independent"  # probabilities if each cause acted alone
    DEPENDENT = "dependent"  # probabilities with all the causes acting


class Shown(StrEnum):
    EXITS = "exits"
    DEPENDENT = "dependent"
    INDEPENDENT = "independent"
    EVENTUAL = "eventual"  # the chance of leaving by each cause in the end


@dataclass(frozen=True, eq=False)
class DecrementTable(AgeTable):
    """Exit from any cause. `shares`, of shape (causes, ages), is each cause's part of the exits, if that is known."""

    causes: tuple[str, ...] = field(kw_only=True)
    shares: Floats | None = field(kw_only=True)


def exit_shares(columns: Floats, lx: Floats, qx: Floats) -> Floats | None:
    """Each cause's part of the exits, if the columns are exits or dependent q that add up, to a table's rounding."""
    total = columns.sum(axis=0)
    if np.allclose(total, qx, rtol=1e-3, atol=0) or np.allclose(
        total, lx * qx, rtol=1e-3, atol=np.nan_to_num(lx[0]) / 1e5
    ):
        return columns / np.where(total > 0, total, 1)
    return None


def _forces(ages: Axis, rates: Floats, given: Given) -> Floats:
    """(causes, ages), each constant within its interval."""
    if given is Given.CENTRAL:
        return rates
    total = rates.sum(axis=0)
    if (over := (rates > 1).any(axis=0) if given is Given.INDEPENDENT else total > 1 + 1e-12).any():
        raise InputError(f"decrements has a probability above 1 at age {ages.labels[int(over.argmax())]}. Correct it.")
    if given is Given.DEPENDENT:
        return force_of(np.where(total > 1 - 1e-12, 1.0, total), ages.widths) * rates / np.where(total > 0, total, 1)
    if (mixed := (rates == 1).any(axis=0) & (((rates > 0) & (rates < 1)).any(axis=0))).any():
        raise InputError(
            f"decrements has an independent probability of 1 beside others at age {ages.labels[int(mixed.argmax())]}, "
            "so their order matters. Set the others to 0 there, or give dependent probabilities."
        )
    return force_of(rates, ages.widths)


def decrement_table(ages: Axis, causes: Mapping[str, Floats], given: Given, shown: Shown, radix: float) -> NamedColumns:
    """Age, lx, qx and mx for all causes together, and a column for each. All leave in an open group."""
    forces = _forces(ages, np.array(list(causes.values())), given)
    total = forces.sum(axis=0)
    qx = probability_of(total, ages.widths)
    independent = probability_of(forces, ages.widths)
    if ages.ends_open and total[-1] > 0:
        qx[-1], independent[:, -1] = 1.0, forces[:, -1] > 0
    lx = radix * np.cumprod(np.append(1.0, 1 - qx[:-1]))
    dependent = qx * forces / np.where(total > 0, total, 1)
    values = {Shown.EXITS: lx * dependent, Shown.DEPENDENT: dependent, Shown.INDEPENDENT: independent}.get(shown)
    if values is None:
        values = np.cumsum((lx * dependent)[:, ::-1], axis=1)[:, ::-1] / np.where(lx > 0, lx, np.nan)
    return {"Age": ages.labels, "lx": lx, "qx": qx, "mx": total, **dict(zip(causes, values, strict=True))}


def delete_cause(mortality: Surface | AgeTable, share: AgeCurve, reduction: float) -> Surface | AgeTable:
    """Chiang's method: the cause has a fixed share of the force in each interval, so p becomes p^(1 - share)."""
    columns = rate_columns(mortality)
    left = 1 - reduction * share.at(mortality.ages.centres)
    return columns.rebuilt(mortality.ages, np.where(columns.mx >= CERTAIN_DEATH, columns.mx, columns.mx * left))
