"""Within one interval of age: from m to q, and how the deaths are spread."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.choices import TakesChoices
from xlmort.core.surface import CERTAIN_DEATH, Sex

GOMPERTZ_SLOPE = 0.095  # Greville's constant

# Andreev and Kingkade (2015): a0 = intercept + slope m0, while m0 is below the bound.
_INFANT_RULES = {
    Sex.MALE: ((0.02300, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0.0)),
    Sex.FEMALE: ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0.0)),
}
# Coale and Demeny's years lived at ages 1-4 by those who die there, at low infant mortality.
_CHILD_YEARS = {Sex.MALE: 1.651, Sex.FEMALE: 1.522, Sex.TOTAL: 1.5865}
_CHIANG_INFANT = {Sex.MALE: 0.15, Sex.FEMALE: 0.16, Sex.TOTAL: 0.155}


class ConversionMethod(StrEnum):
    """How central rates become probabilities."""

    STANDARD = "standard"  # constant force at single ages from 1 up, Greville in groups
    HMD = "hmd"
    CLASSICAL = "classical"
    GREVILLE = "greville"
    FERGANY = "fergany"
    CHIANG = "chiang"  # given fractions of each interval


@dataclass(frozen=True)
class Conversion(TakesChoices):
    method: ConversionMethod = ConversionMethod.STANDARD
    sex: Sex = Sex.TOTAL
    a0: float | None = None  # the fraction of the first year lived by infants who die
    fractions: tuple[float, ...] = ()  # Chiang's, for each row of the table from its first; 0.5 after the last


def infant_fraction(m0: Floats, sex: Sex) -> Floats:
    """Andreev and Kingkade's a0; for both sexes together, the mean of the two rules."""
    if sex is Sex.TOTAL:
        return (infant_fraction(m0, Sex.MALE) + infant_fraction(m0, Sex.FEMALE)) / 2
    bounds, intercepts, slopes = np.array(_INFANT_RULES[sex]).T
    piece = np.searchsorted(bounds[:-1], m0, side="right")
    return intercepts[piece] + slopes[piece] * m0


def force_of(qx: Floats, widths: Ints | int = 1) -> Floats:
    """The constant force that gives q over each interval; 40 where death is certain."""
    certain = qx >= 1
    return np.where(certain, CERTAIN_DEATH, -np.log1p(-np.where(certain, 0.0, qx)) / widths)


def probability_of(mx: Floats, widths: Ints | int = 1) -> Floats:
    """q under a constant force."""
    return -np.expm1(-widths * mx)


def mean_fraction(decay: Floats) -> Floats:
    """The mean of s on [0, 1] under a density proportional to exp(-decay s)."""
    small = np.abs(decay) < 1e-2
    safe = np.where(small, 1.0, decay)
    series = 0.5 + decay * (decay * decay / 720 - 1 / 12)  # numpy's cube of a negative number is very slow
    return np.where(small, series, 0.5 + 1 / safe - 0.5 / np.tanh(safe / 2))


def decay_for(fraction: Floats) -> Floats:
    """The inverse of `mean_fraction`: n m under a constant force, and 0 under uniform deaths."""
    y = 1 - 2 * np.clip(fraction, 2e-3, 1 - 2e-3)
    decay = 2 * y * (3 - y * y) / (1 - y * y)  # Cohen's approximation to the inverse Langevin function
    for _ in range(4):
        slope = (mean_fraction(decay + 1e-3) - mean_fraction(decay - 1e-3)) / 2e-3
        decay = decay - (mean_fraction(decay) - (1 - y) / 2) / slope
    return decay


def share_dead(decay: Floats, part: Floats) -> Floats:
    """The share of an interval's deaths that fall in its first `part`, from 0 to 1."""
    flat = np.abs(decay) < 1e-9
    safe = np.where(flat, 1.0, decay)
    return np.where(flat, part, np.expm1(-safe * part) / np.expm1(-safe))


def _greville(mx: Floats, widths: Ints, slope: Floats | float = GOMPERTZ_SLOPE) -> Floats:
    """Greville's series turns back at very high rates, so from where it meets the constant force that takes over."""
    return np.maximum(widths / 2 - widths**2 / 12 * (mx - slope), widths * mean_fraction(widths * mx))


def _own_slopes(mx: Floats, starts: Ints, widths: Ints) -> Floats:
    """The slope of ln m from each group to the next. The HMD condenses single ages, so its ax follow this slope."""
    logs = np.log(np.where(mx > 0, mx, np.nan))
    slopes = np.full(mx.shape, np.nan)
    slopes[..., :-2] = (np.diff(logs) / np.diff(starts + widths / 2))[..., :-1]
    return np.where(np.isnan(slopes), GOMPERTZ_SLOPE, slopes.clip(0, 0.2))


def years_lived(
    mx: Floats, starts: Ints, widths: Ints, conversion: Conversion, first_row: int = 0, capped: bool = True
) -> Floats:
    """ax[..., ages]: the mean years lived in each interval by those who die in it.

    `first_row` is the place of the first interval in the whole table, for Chiang's fractions. If `capped`, ax is
    at most 1 / m, as any more would make q exceed 1.
    """
    method, single = conversion.method, widths == 1
    if method is ConversionMethod.STANDARD:
        ax = mean_fraction(mx) if single.all() else np.where(single, mean_fraction(mx), _greville(mx, widths))
    elif method is ConversionMethod.HMD:
        ax = np.where(single, 0.5, _greville(mx, widths, _own_slopes(mx, starts, widths)))
        ax[..., (starts == 1) & (widths == 4)] = _CHILD_YEARS[conversion.sex]
    elif method is ConversionMethod.GREVILLE:
        ax = _greville(mx, widths)
    elif method is ConversionMethod.FERGANY:
        ax = widths * mean_fraction(widths * mx)
    else:
        fractions = np.full(len(starts), 0.5)
        if method is ConversionMethod.CLASSICAL:
            fractions[single & (starts == 0)], fractions[single & (starts == 1)] = 0.3, 0.4
        else:
            fractions[single & (starts == 0)] = _CHIANG_INFANT[conversion.sex]
            given = conversion.fractions[first_row : first_row + len(starts)]
            fractions[: len(given)] = given
        ax = np.broadcast_to(widths * fractions, mx.shape).copy()
    if len(starts) and starts[0] == 0 and single[0]:
        if conversion.a0 is not None:
            ax[..., 0] = conversion.a0
        elif method in (ConversionMethod.STANDARD, ConversionMethod.HMD, ConversionMethod.GREVILLE):
            ax[..., 0] = infant_fraction(mx[..., 0], conversion.sex)
    return np.minimum(ax, 1 / np.maximum(mx, 1e-300)) if capped else ax


def probabilities(mx: Floats, ax: Floats, widths: Ints) -> Floats:
    """q = n m / (1 + (n - a) m)."""
    return np.where((mx >= CERTAIN_DEATH) | (ax * mx >= 1 - 1e-15), 1.0, widths * mx / (1 + (widths - ax) * mx))


def central_rates(qx: Floats, ax: Floats, widths: Ints) -> Floats:
    """m = q / (n - (n - a) q)."""
    return qx / (widths - (widths - ax) * qx)


def years_lived_given_q(qx: Floats, starts: Ints, widths: Ints, conversion: Conversion, first_row: int = 0) -> Floats:
    """The ax that the method would give to the central rates behind these probabilities."""
    ax = widths * mean_fraction(force_of(qx))
    if conversion.method is ConversionMethod.FERGANY and conversion.a0 is None:
        return ax
    for _ in range(20):
        ax = years_lived(central_rates(qx, ax, widths), starts, widths, conversion, first_row, capped=False)
    return ax
