"""From the values that a life meets to its schedule: convert the measure, and settle how the table ends."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import OPEN_FROM_AGE
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure
from xlmort.tables.survival.intervals import (
    Conversion,
    ConversionMethod,
    central_rates,
    mean_fraction,
    probabilities,
    years_lived,
    years_lived_given_q,
)
from xlmort.tables.survival.schedule import Schedule

CLOSE_IT = "Extend the table with CLOSE_TABLE, or end it with option last_age."
FIRST_FIT_AGE = 80  # from here up, a closure takes over wherever the rates give out
_SURELY_SURVIVABLE = 30.0  # below this force, q stays under 1 in floating point


@dataclass(frozen=True, eq=False)
class RatesAhead:
    """The mx or qx that a life meets, from the interval that holds its age."""

    starts: Ints
    widths: Ints
    values: Floats
    measure: Measure
    open: bool
    shortfall: str | None = None  # why the run stops before the table's last age
    years: Ints | None = None
    ax: Floats | None = None
    last_force: float | None = None  # the force in a life table's open row
    first_row: int = 0  # the place of the first interval in the whole table
    labelled_open: bool = False
    converted: bool = False  # the method and the factor have been applied already
    blank: str | None = None  # the refusal for a blank, where it is not simply a missing rate

    def place(self, i: int) -> str:
        return f"age {self.starts[i]}" + ("" if self.years is None else f" in {self.years[i]}")


def ended(run: RatesAhead, conversion: Conversion, factor: float) -> Schedule:
    """The schedule of a run whose rates are multiplied by `factor`."""
    end = int(run.starts[-1] + run.widths[-1])
    shortfall = run.shortfall or f"mortality stops at age {end - 1}, and later ages are needed. {CLOSE_IT}"
    highest = run.values.max()
    if math.isnan(highest):
        end = int(run.starts[np.isnan(run.values).argmax()])
        run, shortfall = _before_blanks(run)
    starts, widths, values, count = run.starts, run.widths, run.values, len(run.starts)

    plain = count and end - starts[0] == count and starts[0] > 0 and highest * max(factor, 1) < _SURELY_SURVIVABLE
    constant_force = (
        plain and run.measure is Measure.MX and conversion.method is ConversionMethod.STANDARD and run.ax is None
    )
    force: float | None = None
    ax: Floats | None
    if constant_force:  # the usual case in pricing, in the fewest steps
        mx = values * factor
        qx, ax = -np.expm1(-mx), None
    elif run.measure is Measure.MX:
        mx = np.minimum(np.where(values >= CERTAIN_DEATH, values, values * min(factor, 1e100)), CERTAIN_DEATH)
        ax = np.minimum(_years_lived(run, mx, conversion), 1 / np.maximum(mx, 1e-300))
        qx = probabilities(mx, ax, widths)
    else:
        qx = np.where(values == 1, 1.0, np.minimum(values * factor, 1.0))
        ax = _years_lived(run, qx, conversion)
        mx = central_rates(qx, ax, widths)
    if run.open and run.measure is Measure.MX:
        force = float(mx[-1]) if mx[-1] < CERTAIN_DEATH else None
    elif run.open and run.last_force is not None:
        force = min(run.last_force * factor, CERTAIN_DEATH)
    elif run.open and qx[-1] < 1:
        force = -math.log1p(-qx[-1]) / int(widths[-1])

    if force is not None:
        count, end = count - 1, int(starts[-1])
        shortfall = "" if force else f"mortality has a zero rate in the open group at {run.place(count)}. {CLOSE_IT}"
    if not constant_force and (certain := qx[:count] >= 1).any():
        count = int(certain.argmax()) + 1
        end, force, shortfall = int(starts[count - 1] + widths[count - 1]), None, ""
    return Schedule(
        starts[:count], widths[:count], qx[:count], None if ax is None else ax[:count], mx[:count], end,
        force or None, shortfall or None, run.labelled_open or bool(run.open and widths[-1] > 1),
    )  # fmt: skip


def _before_blanks(run: RatesAhead) -> tuple[RatesAhead, str]:
    """The run up to its first blank. Where only blanks follow an age of 100 or more, that age is the last, and open."""
    blanks = np.isnan(run.values)
    count = int(blanks.argmax())
    is_open = bool(count and run.starts[count - 1] >= OPEN_FROM_AGE and blanks[count:].all() and not run.blank)
    shorter = replace(
        run, starts=run.starts[:count], widths=run.widths[:count], values=run.values[:count], open=is_open,
        ax=None if run.ax is None else run.ax[:count], last_force=None, labelled_open=False,
    )  # fmt: skip
    return shorter, run.blank or f"mortality has no rate at {run.place(count)}. {_cure_for_blank(run, blanks)}"


def _cure_for_blank(run: RatesAhead, blanks: Bools) -> str:
    """Closing a table adds old ages. It does not fill the young ones that a clipped cohort or padding leaves blank."""
    age = int(run.starts[blanks.argmax()])
    if blanks[0] and not blanks.all():
        first = run.starts[blanks.argmin()]
        return f'Its rates start at age {first}: give that age or more, in LIFE_TABLE as option "from_age={first}".'
    if blanks[0] and age < FIRST_FIT_AGE:
        return "Give an age or a year that has rates. CLOSE_TABLE fills no clipped cohort or missing year."
    if not blanks[blanks.argmax() :].all() or (run.years is not None and age < FIRST_FIT_AGE):
        return f'Fill it in, or replace the rates from there on with CLOSE_TABLE and its option "from_age={age}".'
    return CLOSE_IT


def _years_lived(run: RatesAhead, rates: Floats, conversion: Conversion) -> Floats:
    """ax by the method; under the standard one, the table's own where it has them."""
    starts, widths = run.starts, run.widths
    if run.measure is Measure.MX:
        ax = years_lived(rates, starts, widths, conversion, run.first_row)
    elif conversion.method is ConversionMethod.STANDARD:
        ax = widths / 2
    else:
        ax = years_lived_given_q(rates, starts, widths, conversion, run.first_row)
    takes_own = conversion.method is ConversionMethod.STANDARD or (
        conversion.method is ConversionMethod.CHIANG and not conversion.fractions
    )
    if run.ax is not None and takes_own:
        ax = np.where(np.isnan(run.ax), ax, run.ax)
    if conversion.a0 is not None and len(starts) and starts[0] == 0 and widths[0] == 1:
        ax[0] = conversion.a0
    return ax


def cut_at(whole: Schedule, last_age: int) -> Schedule:
    """Everyone alive at `last_age` dies within that year, uniformly."""
    if last_age < whole.first:
        raise InputError(f"option last_age is {last_age}, below the age {whole.first}. Give a later last age.")
    if last_age > whole.end and not whole.tail_force:
        return whole  # it ends sooner, or is still cut short
    if last_age == whole.end and not whole.tail_force and not whole.shortfall:
        return whole
    kept = whole.starts < last_age
    if (whole.starts + whole.widths)[kept].max(initial=0) > last_age:
        raise InputError(f"option last_age is {last_age}, inside an age group. Give the first age of a group.")
    extra = np.arange(min(whole.end, last_age), last_age)  # years in the open age
    ones = np.ones_like(extra)
    tail_mx = np.full(len(extra), whole.tail_force or 0.0)
    tail_ax = mean_fraction(tail_mx)
    return Schedule(
        np.concatenate((whole.starts[kept], extra, [last_age])),
        np.concatenate((whole.widths[kept], ones, [1])),
        np.concatenate((whole.qx[kept], -np.expm1(-tail_mx), [1.0])),
        np.concatenate((whole.ax[kept], tail_ax, [0.5])),
        np.concatenate((whole.mx[kept], tail_mx, [2.0])),
        last_age + 1,
    )
