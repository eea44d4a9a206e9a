"""Refusals of numbers that cannot be what their label says, and a warning of those that are unlikely to be."""

import re
from collections.abc import Sequence

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.data.cells import number_in

PER_CURE = 'For rates per 1,000 or 100,000, give option "per=1000" or "per=100000".'
_OLD_AGE = 90  # from here small exposures give real rates above 1
_HIGHEST_OLD_AGE_RATE = 6.0
_LIKE_PERCENTAGES = 30  # times the rates of a light population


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
        young = rates.values[rates.ages.starts < _OLD_AGE]
        if young.size and young[:, 0].max() < 0.5 and young[:, -1].max() > 1:
            cure = "Its first year is plausible. If it is a projection that has run away, use another model."
        raise InputError(f"has {what} at {rates.place(cells)}: {rates.values[cells][0]:g}. {cure}")
    if (
        rates.measure is Measure.QX
        and rates.ages.is_single
        and (fault := unlike_mortality(rates.values, rates.ages.starts))
    ):
        raise InputError(fault)
    check_specimen_matrix(rates)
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


def warn_of_percentages(rates: Floats, ages: Axis, measure: Measure) -> None:
    """For mx or qx, (ages, years), all under 1. Percentages are so only if the table stops before about age 70.

    The lightest year and the oldest ages are judged: war, and disability, weigh far more heavily on the young.
    """
    given = np.flatnonzero(((rates > 0) & (rates < 1)).any(axis=1) & (ages.starts > 0))[-5:]
    if len(given) < 3 or ages.starts[given[-1]] > 75:
        return
    lightest = np.where(rates[given] > 0, rates[given], np.inf).min(axis=1)
    yearly = lightest / ages.widths[given] if measure is Measure.QX else lightest
    if (multiple := float(np.median(yearly / _light(ages.centres[given])))) > _LIKE_PERCENTAGES:
        warn(
            f"The table's rate at age {ages.labels[given[-1]]} is {lightest[-1]:.3g}, and its oldest ages have about "
            f"{multiple:.0f} times a population's mortality. If they are percentages, insurances come out up to 100 "
            'times too dear: give option "per=100", or "per=1000" for rates per 1,000. If they are right, "per=1".'
        )


def _light(ages: Floats) -> Floats:
    """The central rates of a long-lived population."""
    return 0.0002 + 0.008 * np.exp(0.1 * (ages - 65))


def are_bare_groups(ages: Axis, labels: Sequence[object], header: str) -> bool:
    """Whether nothing but their spacing says that the ages stand for groups. An open age may be labelled as one."""
    if ages.is_single or re.search(r"[n5]_?q", header.casefold()):
        return False
    return len({label for label in labels if number_in(label) is None}) <= ages.open


def check_specimen_ages(qx: Floats, ages: Axis) -> None:
    """For q at bare ages five or ten years apart, which are read as groups: refuse or warn if they are one year's."""
    closed = (ages.starts >= 20) & (ages.starts <= 100) & (ages.widths >= 5) & (qx > 0) & (qx < 1)
    force = -np.log1p(-np.where(closed, qx, 0.0)) / ages.widths
    old = closed & (ages.starts >= 75)
    if not len(judged := np.flatnonzero(old if old.any() else closed)):
        return
    age, width = ages.starts[judged[-1]], ages.widths[judged[-1]]
    seen = f"ages {width} years apart, and its q of {qx[judged[-1]]:g} at {age} is"
    cure = f'Give q at every age; or, if they are groups, label them in full, as "{age}-{age + width - 1}".'
    if old.any():
        if (force[old] < 0.018 * np.exp(0.1 * (ages.starts[old] - 80))).all():  # 2/3 of the lightest national rates
            raise InputError(f"has {seen} too low to cover that many years. {cure}")
    elif len(judged) >= 3 and np.median(force[judged[-3:]] / _light(ages.centres[judged[-3:]])) < 0.5:
        warn(
            f"The table has {seen} low for that many years. If each q is for one year, mortality is read as 1/{width} "
            f"of what it is. {cure}"
        )


def check_specimen_matrix(rates: Surface) -> None:
    """The same for a matrix, which is judged by the highest q at each age."""
    if rates.measure is Measure.QX and rates.origin.bare_groups:
        check_specimen_ages(np.fmax.reduce(rates.values, axis=1), rates.ages)


def check_not_negative(surface: Surface) -> Surface:
    if np.count_nonzero(negative := surface.values < 0):
        raise InputError(f"has a negative value at {surface.place(negative)}. Correct it, or leave the cell blank.")
    return surface
