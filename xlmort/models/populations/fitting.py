"""Fit a model to several populations at once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlmort import __version__
from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.surface import Surface, fingerprint
from xlmort.models.experience import Experience
from xlmort.models.fit import Fit
from xlmort.models.fitting import solve
from xlmort.models.lee_carter import variance_share
from xlmort.models.populations.cointegration import cointegrated
from xlmort.models.populations.factors import Factors, direct_factors, identified, refined
from xlmort.models.populations.fit import MultiFit, MultiModel
from xlmort.models.populations.panel import Panel, experiences_of, panel_of
from xlmort.models.populations.settings import MultiSettings
from xlmort.models.settings import FitMethod
from xlmort.models.solver.likelihoods import Gaussian, Likelihood, Poisson
from xlmort.models.solver.parameters import Parameters, bridged
from xlmort.models.statistics import data_items, fit_statistics
from xlmort.models.trend_warnings import joint_trend_warnings


@dataclass(frozen=True, eq=False)
class _Estimate:
    parameters: list[Parameters]  # by population, on every year
    npar: int
    statistics: Mapping[str, Floats]
    warnings: tuple[str, ...] = ()


def fit_populations(
    data: Mapping[str, Surface], exposures: Mapping[str, Surface] | None, settings: MultiSettings
) -> MultiFit:
    """`data` is rates, or deaths beside exposures, on the ages and years that all the populations have."""
    settings.resolved(tuple(data), exposures is not None)  # refuse the settings before the data
    return fit_experiences(experiences_of(data, exposures, settings.ages, settings.years), settings)


def fit_experiences(experiences: Mapping[str, Experience], settings: MultiSettings) -> MultiFit:
    """The experiences are already cut to the same ages and years."""
    settings = settings.resolved(tuple(experiences), next(iter(experiences.values())).exposures is not None)
    panel = panel_of(experiences, settings)
    if settings.model in (MultiModel.INDEPENDENT, MultiModel.COINTEGRATED):
        estimate = _apart(panel, settings)
    else:
        estimate = _together(panel, settings)
    experience, weighted = panel.problems[0].experience, panel.years
    fits = {
        name: Fit(
            settings.model.value,
            experience.ages,
            experience.years,
            own.ax,
            own.bx,
            own.kt,
            last_rates=problem.experience.rates.values[:, np.flatnonzero(weighted)[-1]],
            excluded_years=tuple(experience.years.starts[~weighted].tolist()),
        )
        for name, own, problem in zip(panel.names, estimate.parameters, panel.problems, strict=True)
    }
    predictors = [own.predictor for own in estimate.parameters]
    likelihood = _likelihood(panel)
    deviances = likelihood.at(np.vstack(predictors)).deviances
    statistics = {
        "explained": _explained(panel, predictors),
        **estimate.statistics,
        "own_deviance": deviances.reshape(len(fits), -1).sum(axis=1),
    }
    surfaces = [problem.experience.rates for problem in panel.problems]
    surfaces += [
        experience.rates.with_values(p.experience.exposures)
        for p in panel.problems
        if p.experience.exposures is not None
    ]
    items = {
        "version": __version__,
        "populations": len(fits),
        **settings.as_items(),
        **data_items(experience),
        "fingerprint": fingerprint(*surfaces),
        "converged": "yes",
        **fit_statistics(likelihood, float(deviances.sum()), estimate.npar),
    }
    warnings = (*panel.warnings, *estimate.warnings, *joint_trend_warnings(fits))
    return MultiFit(settings.model, fits, settings.own_index, settings.leader, items, warnings, statistics)


def _apart(panel: Panel, settings: MultiSettings) -> _Estimate:
    """Lee-Carter for each population, and then, if cointegrated, each kt as a line in the base population's."""
    parameters = []
    for name, problem in zip(panel.names, panel.problems, strict=True):
        with panel.about(name):
            fit = solve(problem)
        parameters.append(Parameters(fit.ax, fit.bx, fit.kt))
    if settings.model is MultiModel.INDEPENDENT:
        return _Estimate(parameters, sum(problem.npar for problem in panel.problems), {})
    assert settings.base is not None
    lines = cointegrated({n: p.kt[0] for n, p in zip(panel.names, parameters, strict=True)}, settings.base, panel.years)
    parameters = [replace(own, kt=kt[None]) for own, kt in zip(parameters, lines.kt, strict=True)]
    npar = parameters[0].ax.size * 2 * len(parameters) + int(panel.years.sum()) - 2  # the same span as joint-K
    return _Estimate(parameters, npar, lines.statistics, lines.warnings)


def _together(panel: Panel, settings: MultiSettings) -> _Estimate:
    method, terms = settings.method, settings.terms or 1
    assert method is not None
    observed, weights, log_rates = panel.arrays
    count, ages, years = observed.shape
    statistics: dict[str, Floats] = {}
    if settings.model is MultiModel.JOINT_K:
        observed, weights, log_rates = (each.reshape(1, count * ages, years) for each in panel.arrays)
        joint = _factors(observed, weights, log_rates, method, 1, np.ones(1))
        npar = 2 * count * ages + years - 2
        if settings.shared_ax:
            level = np.tile(joint.ax.reshape(count, ages).mean(axis=0), (1, count))
            joint, npar = (
                _factors(observed, weights, log_rates, method, 1, np.ones(1), level),
                (count + 1) * ages + years - 1,
            )
        pairs = zip(joint.ax.reshape(count, ages), joint.bx.reshape(count, ages, 1), strict=True)
        parameters = [Parameters(ax, bx, joint.kt[0]) for ax, bx in pairs]
    elif settings.model is MultiModel.COMMON_AGE_EFFECT:
        if terms >= min(ages, count * (years - 1)):
            raise InputError(f"{terms} terms are too many for {ages} ages and {years} years. Lower option terms.")
        common = _factors(observed, weights, log_rates, method, terms, None)
        parameters = [Parameters(ax, common.bx, kt) for ax, kt in zip(common.ax, common.kt, strict=True)]
        npar = count * ages + terms * (ages + count * (years - 1) - terms)
    else:
        shares = np.array(settings.weights or np.ones(count))
        common = _factors(observed, weights, log_rates, method, 1, shares / shares.sum())
        parameters = [Parameters(ax, common.bx, common.kt[0]) for ax in common.ax]
        npar = (count + 1) * ages + years - 2
    parameters = [panel.on_every_year(own) for own in parameters]
    if settings.model is MultiModel.AUGMENTED:
        statistics["explained_common"] = _explained(panel, [own.predictor for own in parameters])
        parameters = [_augmented(panel, i, own, method) for i, own in enumerate(parameters)]
        npar += count * (ages + years - 2)
    times = panel.problems[0].experience.years.centres
    parameters = [replace(own, kt=bridged(own.kt, times, panel.years)) for own in parameters]
    if not settings.shared_ax:
        parameters = [_centred(own) for own in parameters]
    return _Estimate(parameters, npar, statistics)


def _factors(
    observed: Floats,
    weights: Floats,
    log_rates: Floats,
    method: FitMethod,
    terms: int,
    shares: Floats | None,
    ax: Floats | None = None,
) -> Factors:
    """`ax` holds the age levels fixed."""
    factors = direct_factors(log_rates, terms, shares, ax, by_sums=method is FitMethod.SUM)
    if method not in (FitMethod.SUM, FitMethod.SVD):
        factors = refined(factors, observed, weights, method is FitMethod.POISSON, fit_ax=ax is None)
    return identified(factors, rotate=method is not FitMethod.SUM, centre=ax is None)


def _augmented(panel: Panel, population: int, common: Parameters, method: FitMethod) -> Parameters:
    """Li and Lee's second stage: Lee-Carter on what the common factor leaves, so that K keeps its meaning."""
    observed, weights, log_rates = (each[population][None] for each in panel.arrays)
    offset = common.predictor[:, panel.years]
    if method is FitMethod.POISSON:
        weights = weights * np.exp(offset)
    else:
        observed = observed - offset
    with panel.about(panel.names[population]):
        own = _factors(observed, weights, log_rates - offset, method, 1, np.ones(1))
    specific = panel.on_every_year(Parameters(own.ax[0], own.bx, own.kt[0]))
    return Parameters(common.ax + specific.ax, np.hstack((common.bx, specific.bx)), np.vstack((common.kt, specific.kt)))


def _centred(own: Parameters) -> Parameters:
    level = own.kt.mean(axis=1)
    return Parameters(own.ax + own.bx @ level, own.bx, own.kt - level[:, None])


def _likelihood(panel: Panel) -> Likelihood:
    """Of all the populations, ages end to end: Poisson wherever there are exposures, as for a single population."""
    cells = np.vstack([problem.weighting.cells for problem in panel.problems])
    experiences = [problem.experience for problem in panel.problems]
    if experiences[0].exposures is None:
        return Gaussian(
            cells, np.vstack([problem.objective.crude()[0] for problem in panel.problems]), cells.astype(float)
        )
    deaths = np.vstack([np.asarray(each.deaths) for each in experiences])
    exposures = np.vstack([np.asarray(each.exposures) for each in experiences])
    return Poisson(cells, deaths * cells, exposures * cells)


def _explained(panel: Panel, predictors: list[Floats]) -> Floats:
    """Li and Lee's explanation ratio, over the cells that have deaths."""
    ratios = []
    for problem, predictor in zip(panel.problems, predictors, strict=True):
        rates = problem.experience.rates.values
        cells = problem.weighting.cells & (rates > 0)
        ratios.append(variance_share(np.log(np.where(cells, rates, 1.0)), cells, predictor))
    return np.array(ratios)
