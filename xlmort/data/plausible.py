"""Refusals of numbers that cannot be what their label says."""

import re
from collections.abc import Sequence

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.data.cells import number_in

PER_CURE = 'For rates per 1,000 or 100,000, give option "per=1000" or "per=100000".'
_OLD_AGE = 90  # from here small exposures give real rates above 1
_HIGHEST_OLD_AGE_RATE = 6.0


def implausible(rates: Floats, ages: Ints) -> Bools:
    """The central rates, (ages, ...), that are too high, if there are too many of them to be chance."""
    high = (rates > 1) & (rates != CERTAIN_DEATH)
    if len(ages) > 1:
        high[-1] &= rates[-1] > 2  # a last age of certain, uniform deaths has m = 2
    if not high.any():
        return high
    young = (ages < _OLD_AGE).reshape(-1, *[1] * (rates.ndim - 1))
    if (high & young).sum() > 0.1 * ((rates >= 0) & young).sum():
        return high & young
    very_high = high & (rates > _HIGHEST_OLD_AGE_RATE) & (ages <= 110).reshape(young.shape)
    return very_high if very_high.sum() > 0.5 * (rates >= 0).sum() else np.zeros_like(high)


def check_rates(rates: Surface, cure: str = PER_CURE) -> Surface:
    """Refuse q above 1, and central rates that look like counts or rates per 1,000."""
    cells = rates.values > 1 if rates.measure is Measure.QX else implausible(rates.values, rates.ages.starts)
    if cells.any():
        what = "q above 1" if rates.measure is Measure.QX else "an implausible death rate"
        raise InputError(f"has {what} at {rates.place(cells)}: {rates.values[cells][0]:g}. {cure}")
    if (
        rates.measure is Measure.QX
        and rates.ages.is_single
        and (fault := unlike_mortality(rates.values, rates.ages.starts))
    ):
        raise InputError(fault)
    return rates


def unlike_mortality(qx: Floats, ages: Ints) -> str:
    """The refusal of q, (ages, ...), by which most lives die within a year at every age below 70; else ""."""
    young = qx[ages < 70]
    if len(young) < 3 or (young <= 0.4).any() or len(known := young[young < 1]) < 3 or np.median(known) <= 0.5:
        return ""
    return (
        f"has q of {known.min():g} or more at every age under 70, as factors or chances of survival have and no "
        f"mortality has. Check what it holds: head survivors lx, and for px give 1 - px. {PER_CURE}"
    )


def refuse_specimen_ages(qx: Floats, ages: Axis, labels: Sequence[object], header: str) -> None:
    """Refuse q at every fifth or tenth age that are one year's, where such bare ages would be read as groups."""
    if ages.is_single or ages.widths[0] < 5 or re.search(r"[n5]_?q", header.casefold()):
        return
    closed = np.flatnonzero((ages.starts >= 75) & (ages.starts <= 100) & (ages.widths >= 5) & (qx > 0) & (qx < 1))
    if not len(closed) or any(number_in(label) is None for label in labels[:-1]):
        return
    force = -np.log1p(-qx[closed]) / ages.widths[closed]
    if (force < 0.018 * np.exp(0.1 * (ages.starts[closed] - 80))).all():  # two thirds of the lightest national rates
        age, width = ages.starts[closed[-1]], ages.widths[closed[-1]]
        raise InputError(
            f"has ages {width} years apart, and its q of {qx[closed[-1]]:g} at {age} is too low to cover that many "
            f'years. Give q at every age; or, if they are groups, label them in full, as "{age}-{age + width - 1}".'
        )


def check_not_negative(surface: Surface) -> Surface:
    if (negative := surface.values < 0).any():
        raise InputError(f"has a negative value at {surface.place(negative)}. Correct it, or leave the cell blank.")
    return surface
