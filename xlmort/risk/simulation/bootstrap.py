"""The sampling error of a fit's parameters, by refitting it to resampled deaths."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from operator import attrgetter

import numpy as np
import pandas as pd

from xlmort.core.arrays import Bools, Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface
from xlmort.models.experience import Experience, read_experience
from xlmort.models.family import ModelForm
from xlmort.models.fit import Fit
from xlmort.models.known_models import model_of
from xlmort.models.rates import fitted_predictor, fitted_rates
from xlmort.models.refits import Refitter
from xlmort.models.settings import window_of
from xlmort.models.weighting import exclusions_behind
from xlmort.risk.refits import Tally, dispersion_of, expected_deaths, poisson_deaths
from xlmort.risk.simulation.estimates import Sample, harrell_davis
from xlmort.risk.simulation.streams import Stream, generator

MOST_VALUES = 60_000_000  # refits by parameters, in single precision
OTHER_DATA = "deaths and exposures do not give this fit:"
_SAME_FIT = 2e-3  # in the predictor: enough for a sheet that was rounded to five decimals


class Resampling(StrEnum):
    POISSON = "poisson"  # around the observed deaths (Brouhns, Denuit and Van Keilegom, 2005)
    PARAMETRIC = "parametric"  # Poisson around the fitted deaths
    RESIDUAL = "residual"  # the deviance residuals, drawn with replacement (Koissi, Shapiro and Hognas, 2006)


def resampled_residuals(deaths: Floats, fitted: Floats) -> Floats:
    """Poisson deviance residuals. This form of them is part of every seeded result: another rounds otherwise."""
    deviances = 2 * (deaths * np.log(np.maximum(deaths, 1e-300) / fitted) - deaths + fitted)
    return np.sign(deaths - fitted) * np.sqrt(np.maximum(deviances, 0.0))


def deaths_for(residuals: Floats, fitted: Floats) -> Floats:
    """The inverse of `resampled_residuals`; no deaths where a residual is lower than even that gives."""
    s = residuals / np.sqrt(fitted)
    ratio = 1 + s * (1 + s * (1 / 6 + s * (-1 / 72 + s / 270)))
    far = np.flatnonzero(np.abs(s) > 0.1)  # where that series is short of eight digits
    s = s[far]
    u = np.where(s > 0, 1 + s + s * s / 6, np.maximum((1 - s * s / 2) ** 2 / 8, 1e-30))
    for _ in range(7 if len(far) else 0):  # Newton's method on u ln u - u + 1 = s^2 / 2, which is convex
        u = np.maximum((u - 1 + s * s / 2) / np.log(u), 1e-30)
    ratio[far] = np.where(s > -np.sqrt(2), u, 0.0)
    return fitted * ratio


@dataclass(frozen=True, eq=False)
class Resampler(TakesChoices):
    """New deaths for the `cells` that had weight in a fit."""

    fit: Fit
    experience: Experience
    cells: Bools
    method: Resampling

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fit.mixture and self.method is not Resampling.POISSON:
            raise InputError(
                f'"{self.method}" resamples about the fitted past, which an ensemble does not fit. Use "poisson".'
            )

    @cached_property
    def _deaths(self) -> tuple[Floats, Floats]:
        """Observed and fitted, in those cells."""
        deaths, exposures = self.experience.deaths, self.experience.exposures
        assert deaths is not None and exposures is not None
        fitted = expected_deaths(fitted_rates(self.fit).values[self.cells], exposures[self.cells], self.fit.link)
        return deaths[self.cells], np.maximum(fitted, 1e-100)

    @cached_property
    def _residuals(self) -> Floats:
        return resampled_residuals(*self._deaths)

    def draw(self, random: np.random.Generator) -> Floats:
        """(ages, years)."""
        observed, fitted = self._deaths
        deaths = np.array(self.experience.deaths)
        if self.method is Resampling.RESIDUAL:
            deaths[self.cells] = deaths_for(self._residuals[random.integers(len(fitted), size=len(fitted))], fitted)
        else:
            means = observed if self.method is Resampling.POISSON else fitted
            deaths[self.cells] = poisson_deaths(random, means, dispersion_of(self.fit))
        return deaths


def require_same(given: Fit, again: Fit) -> None:
    """Refuse data that do not give the fit, since the errors would be those of another one."""
    if (given.ages, given.years) != (again.ages, again.years):
        raise InputError("deaths and exposures are grouped otherwise than the fit. Give the ranges it was fitted to.")
    gaps = np.abs(fitted_predictor(given) - fitted_predictor(again))
    if np.nanmax(gaps) > _SAME_FIT:
        place = fitted_rates(given).place(gaps == np.nanmax(gaps))
        raise InputError(
            f"{OTHER_DATA} its rate at {place} differs by {np.nanmax(gaps):.1%}. "
            "Give the ranges that it was fitted to, and the fit unedited."
        )


def refitter_for(fit: Fit, deaths: Surface, exposures: Surface) -> Refitter:
    model = model_of(fit)
    with about(OTHER_DATA):
        experience = read_experience(deaths, exposures, window_of(fit.ages), window_of(fit.years))
        if experience.years == fit.years:
            model = replace(model, exclude=exclusions_behind(fit, experience))
        refitter = model.refitter(experience)
    require_same(fit, refitter.fit)
    return refitter


def resampled_fits(refitter: Refitter, method: Resampling, seed: int, tally: Tally) -> Iterator[Fit]:
    """The refits that succeed, in order. Each has its own generator."""
    resampler = Resampler(refitter.fit, refitter.experience, refitter.cells, method)
    size = 4 * refitter.batch_size
    for start in range(0, tally.wanted, size):
        numbers = range(start, min(start + size, tally.wanted))
        deaths = np.array([resampler.draw(generator(seed, Stream.RESAMPLE, number)) for number in numbers])
        parameters, settled = refitter.batch(deaths)
        for each, position, batched in zip(deaths, np.cumsum(settled) - 1, settled, strict=True):
            if batched and parameters is not None:
                yield refitter.as_fit(parameters, position, each)
                continue
            try:
                yield refitter.full(each)
            except InputError as error:
                tally.fail(error)


@dataclass(frozen=True)
class Term:
    """One fitted series: its name as the parameter sheet has it, its labels, and where a fit holds it."""

    name: str
    labels: tuple[object, ...]
    of: Callable[[Fit], Floats]


def fitted_terms(fit: Fit) -> list[Term]:
    """Fixed age functions have no error, and are left out."""
    form = ModelForm() if fit.populations and not fit.mixture else model_of(fit).form

    def numbered(name: str, term: int) -> str:
        return f"{name}{term + 1}" if len(fit.kt) > 1 else name

    def loading(term: int) -> Term:
        return Term(numbered("bx", term), fit.ages.labels, lambda each: each.bx[:, term])

    def index(term: int) -> Term:
        return Term(numbered("kt", term), fit.years.labels, lambda each: each.kt[term])

    terms = [Term("ax", fit.ages.labels, attrgetter("ax"))] if form.has_ax else []
    terms += [loading(term) for term in range(len(fit.kt)) if f"bx{term + 1}" not in form.fixed]
    if fit.cohort is not None and "b0x" not in form.fixed:
        terms.append(Term("b0x", fit.ages.labels, attrgetter("cohort.loading")))
    terms += [index(term) for term in range(len(fit.kt)) if f"kt{term + 1}" not in form.fixed]
    if fit.cohort is not None:
        terms.append(Term("gc", fit.cohort.cohorts.labels, attrgetter("cohort.gc")))
    return terms


def parameter_errors(
    fit: Fit, terms: list[Term], refits: Iterator[Fit], tally: Tally, level: float, errors: bool = False
) -> pd.DataFrame:
    """Parameter, Label, Estimate, se, lower, upper; with `errors`, the Monte Carlo errors of the last three."""

    def values_of(each: Fit) -> Floats:
        return np.concatenate([term.of(each) for term in terms])

    estimates = values_of(fit)
    if len(estimates) * tally.wanted > MOST_VALUES:
        raise InputError(
            f"refits is {tally.wanted:,}, but with {len(estimates):,} parameters the limit is "
            f"{MOST_VALUES // len(estimates):,}. Give fewer."
        )
    deviations = np.full((tally.wanted, len(estimates)), np.nan, dtype=np.float32)
    for row, each in enumerate(refits):
        deviations[row] = values_of(each) - estimates
    tails = ((1 - level) / 2, (1 + level) / 2)
    labels = [(term.name, label) for term in terms for label in term.labels]
    rows: list[list[object]] = []
    for label, estimate, column in zip(labels, estimates.tolist(), deviations.T, strict=True):
        drawn = np.sort(column[~np.isnan(column)]).astype(np.float64)
        if len(drawn) < 2:  # a cohort that had no weight
            continue
        rows.append([*label, estimate, drawn.std(ddof=1), *(estimate + harrell_davis(drawn, tail) for tail in tails)])
        if errors:
            sample = Sample(drawn)
            rows[-1] += [sample.sd.se(), *(sample.quantile(tail).se() for tail in tails)]
    headers = ["Parameter", "Label", "Estimate", "se", "lower", "upper", *["se_se", "lower_se", "upper_se"] * errors]
    if tally.failures:
        rows.append(["failed_refits", tally.failures[0], len(tally.failures), *[np.nan] * (len(headers) - 3)])
    return pd.DataFrame(rows, columns=headers, dtype=object)
