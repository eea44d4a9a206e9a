"""The model of the Dutch and Belgian standards: ln m = A(x) + B(x) K(t) + alpha(x) + beta(x) kappa(t).

A, B and K belong to a group of countries, and the rest to one country's deviation from it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.errors import InputError
from xlmort.core.lines import logistic, weighted_line
from xlmort.models.fit import Fit
from xlmort.models.populations.fit import DeviationStandard, Member, MultiFit
from xlmort.models.populations.joint_series import JointDynamics

_GUIDING_AGES = 11  # 80 to 90
_WIDEST_BETA = 3.0  # an extended beta, as a multiple of the largest fitted one


@dataclass(frozen=True, eq=False)
class PandemicTerm:
    """loading(x) X(t), added to ln m. X is given for the first projected years, and then shrinks by `decay` a year."""

    loading: Floats  # (ages,)
    given: Floats
    decay: float


@dataclass(frozen=True, eq=False)
class DeviationParameters:
    """One sex. `trend` (K) and `kappa` are on the group's years, and `kappa` is NaN before the country's start."""

    group_level: Floats  # A
    group_loading: Floats  # B
    alpha: Floats
    beta: Floats
    trend: Floats
    kappa: Floats
    last_rates: Floats | None = None
    pandemic: PandemicTerm | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class DeviationFit(MultiFit):
    """Its `fits` are the country's sexes, on the country's years: kt1 is K, kt2 is kappa, and any kt3 is X."""

    years: Axis
    parameters: Mapping[str, DeviationParameters]
    dynamics: JointDynamics

    def member(self, population: str | None) -> Member:
        own = super().member(next(iter(self.fits)) if population is None and len(self.fits) == 1 else population)
        return DeviationMember(**{each.name: getattr(own, each.name) for each in fields(own)})


@dataclass(frozen=True, eq=False, kw_only=True)
class DeviationMember(Member):
    """One sex of the country. Its forecast uses the time series that the group's sheet holds."""

    group: DeviationFit


def stacked_series(parameters: Mapping[str, DeviationParameters], years: Axis, excluded: tuple[int, ...]) -> Floats:
    """(series, years): K and kappa for each sex in turn, with NaN in the years that had no weight."""
    series = np.array([index for own in parameters.values() for index in (own.trend, own.kappa)])
    return np.where(np.isin(years.starts, excluded), np.nan, series)


def deviation_fit(
    standard: DeviationStandard,
    ages: Axis,
    years: Axis,
    parameters: Mapping[str, DeviationParameters],
    dynamics: JointDynamics,
    excluded: tuple[int, ...] = (),
) -> DeviationFit:
    fits = {}
    for name, own in parameters.items():
        kept = np.flatnonzero(~np.isnan(own.kappa))
        bx, kt = [own.group_loading, own.beta], [own.trend[kept], own.kappa[kept]]
        if own.pandemic:
            bx, kt = [*bx, own.pandemic.loading], [*kt, np.zeros(len(kept))]
        fits[name] = Fit(
            standard.value,
            ages,
            years.take(kept),
            own.group_level + own.alpha,
            np.column_stack(bx),
            np.array(kt),
            last_rates=own.last_rates,
            excluded_years=excluded,
        )
    return DeviationFit(standard, fits, years=years, parameters=parameters, dynamics=dynamics)


def extended(own: DeviationParameters, ages: Axis) -> DeviationParameters:
    """To age 120 as AG2022 does it, so that the last year's rates of group and country are their Kannisto closures."""
    if len(ages) < _GUIDING_AGES or ages.last < 80:
        raise InputError(f"the ages {ages} are too few or too young to extend. Give ages up to about 90.")
    guides, added = ages.centres[-_GUIDING_AGES:], np.arange(ages.last + 1.0, LIMITING_AGE + 1)

    def line(values: Floats) -> Floats:
        level, slope = weighted_line(guides, values[-_GUIDING_AGES:], np.ones(_GUIDING_AGES))
        return level + slope * added

    def closed(logs: Floats) -> Floats:
        logs = logs[-_GUIDING_AGES:]
        return np.log(logistic(line(logs - np.log(-np.expm1(logs)))))

    group = own.group_level + own.group_loading * own.trend[-1]
    country = group + own.alpha + own.beta * own.kappa[-1]
    if (own.group_loading[-_GUIDING_AGES:] <= 0).any() or max(group.max(), country.max()) >= 0:
        raise InputError(f"B is not positive, or a rate is 1 or more, at one of the ages {guides[0]:g} to {ages.last}.")
    loading = np.exp(line(np.log(own.group_loading[-_GUIDING_AGES:])))
    alpha = own.alpha[-1] * (LIMITING_AGE - added) / (LIMITING_AGE - ages.last)
    gap = closed(country) - closed(group) - alpha
    if not np.abs(gap).max() < _WIDEST_BETA * np.abs(own.beta).max() * abs(own.kappa[-1]):
        raise InputError("kappa ends so near zero that beta, which is divided by it, would be wild at the oldest ages.")
    pandemic = own.pandemic and replace(own.pandemic, loading=np.pad(own.pandemic.loading, (0, len(added)), "edge"))
    return replace(
        own,
        group_level=np.append(own.group_level, closed(group) - loading * own.trend[-1]),
        group_loading=np.append(own.group_loading, loading),
        alpha=np.append(own.alpha, alpha),
        beta=np.append(own.beta, gap / own.kappa[-1]),
        last_rates=None if own.last_rates is None else np.append(own.last_rates, np.exp(closed(country))),
        pandemic=pandemic,
    )


def drifting_apart(parameters: Mapping[str, DeviationParameters], dynamics: JointDynamics) -> tuple[str, ...]:
    return tuple(
        f"The deviation of {name} has the slope a = {slope:.3f}, so it never settles, and its rates part from the "
        "group's ever faster. Fit to other years, or choose a group that is more like the country."
        for name, slope in zip(parameters, dynamics.slopes[1::2], strict=True)
        if abs(slope) >= 1
    )
