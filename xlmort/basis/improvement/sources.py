"""The past from which a scale is projected: the usual window on raw data, or the history in a published scale."""

import datetime as dt
from dataclasses import replace

import numpy as np

from xlmort.basis.improvement.cmi_style import SplitImprovements, fitted_improvements
from xlmort.basis.improvement.rpec import RpecProjection, recognised
from xlmort.basis.improvement.rpec_history import (
    FIRST_GRADUATED_YEAR,
    GRADUATED_AGES,
    RpecGraduation,
    graduated_history,
)
from xlmort.basis.improvement.scales import ends_in_noise, last_change, within_limits
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.models.apci.family import Apci
from xlmort.models.experience import Experience, read_experience
from xlmort.models.fit import Fit, warned
from xlmort.models.trend_warnings import trend_warnings

APCI_AGES = Window(20, 100)
APCI_YEARS = 41
_CONVERGED = 0.00015  # a scale prints to 0.0001, and its last step may be one such digit


def apci_history(
    data: Surface, exposures: Surface | None, ages: Window | None, years: Window | None, model: Apci
) -> SplitImprovements:
    fit = model.fit(_usual_experience(data, exposures, ages, years, APCI_AGES, APCI_YEARS))
    model.refuse_idle_years(fit.years)
    return apci_improvements(fit)


def apci_improvements(fit: Fit) -> SplitImprovements:
    """The fit's warnings about its own random walk are not passed on, as no such projection is made."""
    of_the_walk = trend_warnings(fit)
    return fitted_improvements(warned(replace(fit, warnings=tuple(w for w in fit.warnings if w not in of_the_walk))))


def rpec_history(
    data: Surface, exposures: Surface | None, ages: Window | None, years: Window | None, graduation: RpecGraduation
) -> Surface:
    usual_years = Window(FIRST_GRADUATED_YEAR, data.years.last)
    return graduated_history(_usual_experience(data, exposures, ages, years, GRADUATED_AGES, usual_years), graduation)


def _usual_experience(
    data: Surface,
    exposures: Surface | None,
    ages: Window | None,
    years: Window | None,
    usual_ages: Window,
    usual_years: Window | int,
) -> Experience:
    """A window that is not given is the usual one, as far as the data go. A number of years counts back."""
    whole = read_experience(data, exposures, ages, years)
    if ages is None:
        ages = Window(max(usual_ages.first, whole.ages.first), min(usual_ages.last, whole.ages.last - whole.ages.open))
        if ages.first >= ages.last or not whole.ages.is_single:
            raise InputError(f"data has the ages {whole.ages}. Give single ages within {usual_ages}: see UNGROUP_AGES.")
    if years is None:
        last = whole.years.last
        first = last + 1 - usual_years if isinstance(usual_years, int) else usual_years.first
        if whole.years.is_single and whole.years.is_contiguous and whole.years.first < first < last:
            years = Window(first, last)
    return read_experience(data, exposures, ages, years)


def published_history(
    scale: Surface, ages: Window | None, years: Window | None
) -> tuple[Surface, RpecProjection | None]:
    """The years up to the jump-off, and the publisher's projection if the later years are an MP scale's."""
    for name, axis in (("ages", scale.ages), ("years", scale.years)):
        if not (axis.is_single and axis.is_contiguous):
            raise InputError(f"data is a scale with the {name} {axis}, in groups or with gaps. Give every one singly.")
    found = None if np.isnan(scale.values[:, -2:]).any() else recognised(scale)
    if years is None and found:
        years = Window(scale.years.first, found[0])
    elif years is None and len(scale.years) > 1 and last_change(scale) < _CONVERGED:
        raise InputError(
            f"data is a scale that has converged by its last year, {scale.years.last}, so it holds a projection, and "
            f'where its history ends is not known. Give the years to keep in years, such as "{scale.years.first} to '
            f'{max(scale.years.last - 20, scale.years.first)}", or give the whole published scale.'
        )
    elif years is None and scale.years.last > dt.date.today().year:
        raise InputError(
            f"data is a scale that runs to {scale.years.last}, so it holds a projection, and where its history ends is "
            "not known. Give the whole published scale, or the years to keep in years."
        )
    elif years is not None and years.first == years.last:
        years = Window(scale.years.first, years.last)
    history = scale.select(ages, years)
    if not (history.ages.is_contiguous and history.years.is_contiguous):
        raise InputError('ages or years leaves gaps in the scale. Give a first and a last, such as "1951 to 2017".')
    if (blank := np.isnan(history.values)).any():
        raise InputError(f"data has no improvement at {history.place(blank)}. Fill it in, or leave it out of years.")
    if ends_in_noise(history):
        raise InputError(
            f"data holds improvements that jump about, so those of {history.years.last} are mostly chance and cannot "
            "start a projection. Give the deaths and exposures, which will be smoothed."
        )
    return within_limits(history, "Give fractions: 2% is 0.02."), found[1] if found else None
