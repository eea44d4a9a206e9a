"""Fit the Dutch and Belgian model: Poisson Lee-Carter for the group, and then for what it leaves of the country."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from xlmort import __version__
from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import LIMITING_AGE, Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface, fingerprint
from xlmort.models.experience import Experience, read_experience
from xlmort.models.populations.deviation import (
    DeviationFit,
    DeviationParameters,
    deviation_fit,
    drifting_apart,
    extended,
    stacked_series,
)
from xlmort.models.populations.factors import Factors, direct_factors, identified, refined
from xlmort.models.populations.fit import DeviationStandard
from xlmort.models.populations.joint_series import FEWEST_STEPS, estimate_dynamics
from xlmort.models.populations.panel import Panel, matched_exposures
from xlmort.models.populations.places import pairings
from xlmort.models.settings import Constraint
from xlmort.models.solver.likelihoods import Poisson
from xlmort.models.solver.parameters import bridged

_USUAL_LAST_AGE = 90
_MOST_YEARS_LATE = 3  # by which the group's data may end before the country's
_PANDEMIC = (2020, 2021, 2022)


class DeviationClosure(StrEnum):
    PARAMETERS = "parameters"  # extended to 120 once, as from AG2022
    YEARLY = "yearly"  # each projected year by Kannisto's law, as CLOSE_TABLE and the simulations do


@dataclass(frozen=True)
class DeviationSettings(TakesChoices):
    """None stands for the standard's own choice."""

    standard: DeviationStandard
    ages: Window | None = None
    years: Window | None = None
    exclude: tuple[int, ...] = ()
    country: str | None = None
    group: str | None = None
    country_from: int | None = None
    closure: DeviationClosure | None = None
    constraint: Constraint | None = None


def fit_deviation(
    data: Mapping[str, Surface], exposures: Mapping[str, Surface] | None, settings: DeviationSettings
) -> DeviationFit:
    """The group's data may start before the country's, and end a little sooner: K then goes on by its mean step."""
    if exposures is None:
        raise InputError(f'exposures is blank, but "{settings.standard}" is fitted to numbers of deaths. Give them.')
    experiences = {}
    for (name, surface), exposed in zip(data.items(), matched_exposures(tuple(data), exposures), strict=True):
        with Panel.about(name):
            experiences[name] = read_experience(surface, exposed)
    pairs = pairings(experiences, settings.country, settings.group)
    groups = [experiences[name] for pair in pairs for name in pair.group]
    countries = [experiences[pair.country] for pair in pairs]
    ages = _ages([*groups, *countries], settings.ages)
    years, in_group, in_country = _years(groups, countries, settings)
    weighted = ~np.isin(years.starts, settings.exclude)
    is_dutch = settings.standard is DeviationStandard.AG
    constraint = settings.constraint or (Constraint.SUM if is_dutch else Constraint.SQUARES)

    parameters, deviance, used = {}, 0.0, []
    for pair in pairs:
        with Panel.about(pair.group[0] if len(pair.group) == 1 else f"the group of {pair.country}"):
            counts = sum(_counts(experiences[name], ages, years, in_group & weighted) for name in pair.group)
            level, loading, trend = _lee_carter(np.asarray(counts), ages, years, in_group & weighted, constraint)
        with Panel.about(pair.country):
            deaths, exposed = own = _counts(experiences[pair.country], ages, years, in_country & weighted)
            expected = exposed * np.exp(level[:, None] + np.outer(loading, trend))
            alpha, beta, kappa = _lee_carter(
                np.array([deaths, expected]), ages, years, in_country & weighted, constraint
            )
        deviance += Poisson(exposed > 0, deaths, expected).at(alpha[:, None] + np.outer(beta, kappa)).deviance
        last = np.flatnonzero(weighted)[-1]
        last_rates = deaths[:, last] / np.where(exposed[:, last] > 0, exposed[:, last], np.nan)
        kappa = np.where(in_country, kappa, np.nan)
        parameters[pair.country] = DeviationParameters(level, loading, alpha, beta, trend, kappa, last_rates)
        used += [Surface(each, ages, years, groups[0].read_as) for each in (*np.asarray(counts), *own)]

    dynamics = estimate_dynamics(stacked_series(parameters, years, settings.exclude))
    warnings = [*drifting_apart(parameters, dynamics), *_pandemic_warning(years, weighted)]
    closure = settings.closure or (DeviationClosure.PARAMETERS if is_dutch else DeviationClosure.YEARLY)
    fitted_ages = ages
    if closure is DeviationClosure.PARAMETERS and ages.last < LIMITING_AGE:
        try:
            parameters, ages = _extended(parameters, ages), Axis.span(ages.first, LIMITING_AGE)
        except InputError as error:
            if settings.closure:
                raise InputError(f"{error} Set closure=yearly.") from None
            closure = DeviationClosure.YEARLY
            warnings.append(f"The parameters stop at age {ages.last}: {error} Close the projection with CLOSE_TABLE.")
    items: dict[str, float | str] = {
        "version": __version__,
        "group": " + ".join(name for pair in pairs for name in pair.group),
        "constraint": constraint.value,
        "closure": closure.value,
        "fitted_ages": str(fitted_ages),
        "fingerprint": fingerprint(*used),
        "converged": "yes",
        "deviance": deviance,
    }
    fit = deviation_fit(settings.standard, ages, years, parameters, dynamics, tuple(sorted(set(settings.exclude))))
    return replace(fit, items=items, warnings=tuple(warnings))


def _extended(parameters: Mapping[str, DeviationParameters], ages: Axis) -> dict[str, DeviationParameters]:
    found = {}
    for name, own in parameters.items():
        with about(f"for {name},"):
            found[name] = extended(own, ages)
    return found


def _ages(experiences: list[Experience], window: Window | None) -> Axis:
    for axis in (axis for each in experiences for axis in (each.ages, each.years)):
        if not (axis.is_single and axis.is_contiguous):
            raise InputError(f"data has {axis} in groups or with gaps. Give single ages and years: see UNGROUP_AGES.")
    first, last = max(each.ages.first for each in experiences), min(e.ages.last - e.ages.open for e in experiences)
    if window is None:
        window = Window(first, min(last, _USUAL_LAST_AGE))
    if window.only or not first <= window.first < window.last <= last:
        raise InputError(
            f"ages is {window}, but all the populations have only {first} to {last}. Give a span of those."
        )
    return Axis.span(window.first, window.last)


def _years(
    groups: list[Experience], countries: list[Experience], settings: DeviationSettings
) -> tuple[Axis, Bools, Bools]:
    """From the group's first year to the country's last, and which of those years each has."""
    first, group_last = max(each.years.first for each in groups), min(each.years.last for each in groups)
    start, last = max(each.years.first for each in countries), min(each.years.last for each in countries)
    window = settings.years or Window(first, min(last, group_last + _MOST_YEARS_LATE))
    if window.only or not first <= window.first < window.last <= min(last, group_last + _MOST_YEARS_LATE):
        raise InputError(
            f"years is {window}, but the group has {first} to {group_last} and the country {start} to {last}. Give a "
            "span that starts within the group's years and ends within both."
        )
    years = Axis.span(window.first, window.last)
    if settings.country_from is not None:
        if not max(start, years.first) <= settings.country_from <= years.last - FEWEST_STEPS:
            raise InputError(
                f"option country_from is {settings.country_from}. Give a year from {max(start, years.first)} that "
                f"leaves more than {FEWEST_STEPS} years."
            )
        start = settings.country_from
    for year in settings.exclude:
        if not years.first <= year < years.last:
            raise InputError(
                f"option exclude has {year}, which is not a fitted year before the last. Choose within {years}; to "
                "leave out the last years, end years sooner."
            )
    in_group, in_country = years.starts <= group_last, years.starts >= start
    if (in_group & in_country & ~np.isin(years.starts, settings.exclude)).sum() <= FEWEST_STEPS:
        raise InputError(f"the group and the country share too few years. Give more than {FEWEST_STEPS}.")
    return years, in_group, in_country


def _counts(experience: Experience, ages: Axis, years: Axis, weighted: Bools) -> Floats:
    """(2, ages, years): deaths and exposures, which are zero in years with no weight."""
    cells = np.ix_(experience.ages.locate(ages.starts), experience.years.locate(years.starts))
    counts = np.array([np.asarray(experience.deaths)[cells], np.asarray(experience.exposures)[cells]]) * weighted
    if (empty := weighted & ~counts[1].any(axis=0)).any():
        raise InputError(f"there is no data for {years.labels[int(empty.argmax())]}. Add it to option exclude.")
    return counts


def _lee_carter(
    counts: Floats, ages: Axis, years: Axis, weighted: Bools, constraint: Constraint
) -> tuple[Floats, Floats, Floats]:
    """The level, the loading, and the index on every year: bridged inside, and by its mean step beyond the ends."""
    deaths, exposures = counts[:, None][..., weighted]
    if (sparse := (deaths[0] > 0).sum(axis=1) < 3).any():
        raise InputError(f"there are almost no deaths at age {ages.labels[int(sparse.argmax())]}. Narrow ages.")
    overall = deaths.sum(axis=2, keepdims=True) / exposures.sum(axis=2, keepdims=True)
    start = direct_factors(np.log((deaths + 1) / (exposures + 1 / overall)), 1, np.ones(1))
    fitted: Factors = identified(refined(start, deaths, exposures, poisson=True), rotate=False)
    size = float(np.linalg.norm(fitted.bx)) if constraint is Constraint.SQUARES else 1.0
    index = np.zeros(len(years))
    index[weighted] = fitted.kt[0, 0] * size
    return fitted.ax[0], fitted.bx[:, 0] / size, bridged(index, years.centres, weighted)


def _pandemic_warning(years: Axis, weighted: Bools) -> list[str]:
    struck = [year for year in _PANDEMIC if year in years.starts[weighted]]
    if not struck:
        return []
    return [
        f"The pandemic from {struck[0]} has full weight, whereas the standards fit to 2019. It slows the trend and "
        "widens every interval. End years at 2019, or set exclude=2020-2022 if the data go on after it."
    ]
