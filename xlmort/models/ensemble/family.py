"""The ensemble as a family: its settings, the weights of its members, and its fit to one population or several.

The constants here and in `trends` were chosen once, on the history that docs/validation/track-record.md describes.
A change to any of them needs that page made again.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.options import option
from xlmort.models.ensemble.mixture import MixedModel, TrendMixture, TrendRisks
from xlmort.models.ensemble.trends import SPANS, PopulationTrends, taper
from xlmort.models.experience import Experience
from xlmort.models.family import ModelFamily, ModelForm, lee_carter_count
from xlmort.models.fit import Fit
from xlmort.models.populations.fit import MultiFit
from xlmort.models.populations.panel import Panel
from xlmort.models.refits import Refitter
from xlmort.models.solver.parameters import Parameters, bridged
from xlmort.models.trend_warnings import shocks
from xlmort.models.weighting import CellWeights, listed, require_consecutive_ages

USUAL_LONG_TERM = 0.015
USUAL_LONG_TERM_WEIGHT = 0.4
_SPAN_WEIGHTS = (0.4, 0.3, 0.2, 0.1)  # for trends.SPANS
_OTHERS_SHARE = 1 / 3  # of the weight that the long-term rate leaves
_UNSEEN_START, _UNSEEN_LASTING, _WANDER = 0.01, 0.022, 0.0015  # standard deviations, beyond those that the data show
_FEWEST_YEARS = 5
_FEWEST_DEATHS = 10  # in a year, on average
_OLDEST_FIRST_AGE = 90
_LONG_TERMS = (-0.02, 0.05)
_PANDEMIC = (2020, 2021, 2022)
_NOTABLE_START, _NOTABLE_PACE = 0.02, 0.001


@dataclass(frozen=True)
class EnsembleOptions:
    long_term: float | None = option(
        None, "ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110; 0.015 if left out."
    )
    long_term_weight: float | None = option(
        None, "ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0, only the data count."
    )


@dataclass(frozen=True)
class Ensemble(EnsembleOptions, ModelFamily):
    """ln m = ax + bx1 kt1 + bx2 kt2, where ax is the last year with weight and both indices are 0 in it.

    kt1 is the level of mortality, and bears all the risk. kt2 counts the years back, and bx2 is each age's yearly
    improvement beyond that of the level. The statistics are those of this surface, which maximises no likelihood.
    """

    name = MixedModel.ENSEMBLE.value
    form = ModelForm(terms=2, fixed=("bx1", "kt2"))

    @property
    def _rate(self) -> float:
        return USUAL_LONG_TERM if self.long_term is None else self.long_term

    @property
    def _rate_weight(self) -> float:
        return USUAL_LONG_TERM_WEIGHT if self.long_term_weight is None else self.long_term_weight

    def as_items(self) -> dict[str, float | str]:
        return {"long_term": self._rate, "long_term_weight": self._rate_weight}

    def check(self, has_exposures: bool) -> None:
        if not _LONG_TERMS[0] <= self._rate <= _LONG_TERMS[1]:
            raise InputError(f"option long_term is {self._rate:g}. Give a fraction from -0.02 to 0.05, such as 0.015.")
        if not 0 <= self._rate_weight <= 1:
            raise InputError(f"option long_term_weight is {self._rate_weight:g}. Give a fraction from 0 to 1.")

    def estimate(self, experience: Experience, weighting: CellWeights) -> Fit:
        raise InputError("ENSEMBLE maximises no likelihood, so it has none to compare. Judge it with BACKTEST.")

    def fit(self, experience: Experience) -> Fit:
        return self._fits({"": experience})[""]

    def fit_together(self, experiences: Mapping[str, Experience]) -> MultiFit:
        fits = self._fits(experiences)
        first = next(iter(fits.values()))
        shared = {name: first.items[name] for name in ("version", *self.as_items(), "data", "ages", "years")}
        totals = {
            name: sum(float(fit.items[name]) for fit in fits.values())
            for name in ("deviance", "loglik", "npar", "nobs")
        }
        spare = totals["nobs"] - totals["npar"]
        totals |= {
            "aic": 2 * totals["npar"] - 2 * totals["loglik"],
            "bic": totals["npar"] * math.log(totals["nobs"]) - 2 * totals["loglik"],
            "dispersion": totals["deviance"] / spare if spare > 0 else 0.0,
        }
        shared["fingerprint"] = " ".join(str(fit.items["fingerprint"]) for fit in fits.values())
        items = {**shared, "populations": len(fits), "converged": "yes", **totals}
        warnings = tuple(f"{name}: {said}" for name, fit in fits.items() for said in fit.warnings)
        return MultiFit(MixedModel.ENSEMBLE, fits, items=items, warnings=warnings)

    def refitter(self, experience: Experience) -> Refitter:
        return EnsembleRefitter(self.fit, experience, self.weigh(experience).cells, self.fit(experience), self)

    def members(self, own: PopulationTrends, others: Sequence[PopulationTrends]) -> tuple[list[str], Floats, Floats]:
        """Names, weights, and improvements (..., ages, members). Spans that a short history makes equal are joined."""
        sources = {"Last {} years": (1 - _OTHERS_SHARE * bool(others), own.improvements)}
        if others:
            sources["Others, last {} years"] = (_OTHERS_SHARE, np.mean([each.improvements for each in others], axis=0))
        weights: dict[str, float] = {}
        columns = {}
        for label, (share, improvements) in sources.items():
            for column, (span, weight) in enumerate(zip(own.spans, _SPAN_WEIGHTS, strict=True)):
                name = label.format(span)
                weights[name] = weights.get(name, 0.0) + (1 - self._rate_weight) * share * weight
                columns[name] = improvements[..., column]
        weights["Long-term rate"], columns["Long-term rate"] = self._rate_weight, self._rate * taper(own.ages)
        by_age = np.stack(np.broadcast_arrays(*columns.values()), axis=-1)
        return list(weights), np.round(list(weights.values()), 12), by_age

    def _fits(self, experiences: Mapping[str, Experience]) -> dict[str, Fit]:
        """A year in which any population has no data has no weight for any."""
        self.check(True)
        own = {name: self.weigh(experience) for name, experience in experiences.items()}
        years = np.logical_and.reduce([weighting.years for weighting in own.values()])
        weightings = {name: replace(weighting, cells=weighting.cells & years) for name, weighting in own.items()}
        for name, experience in experiences.items():
            with Panel.about(name):
                _require_enough(experience, weightings[name])
        trends = {name: _trends_of(each, years) for name, each in experiences.items()}
        fits = {}
        for name, experience in experiences.items():
            others = [each for other, each in trends.items() if other != name]
            fit = self._mixed(experience, weightings[name], trends[name], others)
            said = self._pandemic_warning(fit, experiences, name) or _recent_shocks(fit)
            fits[name] = replace(fit, warnings=(*weightings[name].warnings, *said))
        return fits

    def _mixed(
        self, experience: Experience, weighting: CellWeights, own: PopulationTrends, others: Sequence[PopulationTrends]
    ) -> Fit:
        names, weights, by_age = self.members(own, others)
        lasting, passing = own.fluctuations()
        risks = TrendRisks(
            start=math.sqrt(passing + _UNSEEN_START**2),
            passing=math.sqrt(passing),
            lasting=math.sqrt(lasting + _UNSEEN_LASTING**2),
            drift=math.sqrt(lasting / (own.spans[-1] - 1)),
            wander=_WANDER,
        )
        mixture = TrendMixture(tuple(names), weights, own.in_index(by_age), risks)
        loading, centres = taper(own.ages), experience.years.centres
        level = np.zeros(len(centres))
        level[weighting.years] = np.append(own.index[:-1] - own.in_index(own.latest[:, None]), 0.0)
        back = centres[weighting.years][-1] - centres
        level = np.where(back < 0, -mixture.drift * back, bridged(level, centres, weighting.years))
        bx = np.column_stack((loading, by_age @ weights + mixture.drift * loading))
        parameters = Parameters(own.latest, bx, np.array([level, back]))
        npar = 2 * len(loading) + int(weighting.years.sum()) - 2
        return replace(self.fit_from(parameters, experience, weighting, npar), mixture=mixture)

    def parameter_count(self, fit: Fit, weighting: CellWeights) -> float:
        """At most Lee-Carter's: a level and a trend for each age, and a level for each year."""
        return lee_carter_count(replace(fit, kt=fit.kt[:1]), weighting)

    def _pandemic_warning(self, fit: Fit, experiences: Mapping[str, Experience], name: str) -> list[str]:
        """What those years do to the forecast. Short spans weigh heavily, so they feel a shock for years after it."""
        struck = np.isin(fit.years.starts, _PANDEMIC) & fit.weighted_years
        calm = fit.weighted_years & ~struck
        if not struck.any() or calm.sum() < _FEWEST_YEARS or fit.mixture is None:
            return []
        if not all(_exposed_ages(each, calm).all() for each in experiences.values()):
            return []
        trends = {each: _trends_of(experience, calm) for each, experience in experiences.items()}
        own = trends.pop(name)
        _, weights, by_age = self.members(own, list(trends.values()))
        pace = float(own.in_index(by_age) @ weights)
        since = fit.years.centres[fit.weighted_years][-1] - fit.years.centres[calm][-1]
        start = float(own.in_index((fit.ax - own.latest)[:, None])[0]) + pace * since
        effects = []
        if abs(start) >= _NOTABLE_START:
            effects.append(f"starts the projection {abs(math.expm1(start)):.0%} {'higher' if start > 0 else 'lower'}")
        if abs(lag := pace + fit.mixture.drift) >= _NOTABLE_PACE:
            effects.append(f"{'slows' if lag > 0 else 'hastens'} the fall in mortality by {abs(lag):.1%} a year")
        years = listed(fit.years.starts[struck].tolist())
        cure = f"To leave the pandemic out, give {years} to option exclude."
        seen = f"The fit gives weight to the pandemic of {years}, which {' and '.join(effects)}."
        return [f"{seen} {cure}"] if effects else []


@dataclass(frozen=True, eq=False)
class EnsembleRefitter(Refitter):
    model: Ensemble

    def forecasts(self, deaths: Floats, years: Axis) -> Parameters:
        weighted = self.fit.weighted_years
        own = replace(_trends_of(self.experience, weighted), deaths=(deaths * self.cells)[..., weighted])
        _, weights, by_age = self.model.members(own, ())
        back = self.fit.years.centres[weighted][-1] - years.centres
        kt = np.broadcast_to(back, (len(deaths), 1, len(back)))
        return Parameters(own.latest, (by_age @ weights)[..., None], kt)


def _recent_shocks(fit: Fit) -> list[str]:
    """Within the longest span. The pandemic has a warning of its own, with its effect on this model."""
    earlier = fit.years.starts[fit.weighted_years][: -SPANS[-1]].tolist()
    said = shocks(replace(fit, excluded_years=(*earlier, *fit.excluded_years)))
    return [each for each in said if "pandemic" not in each]


def _trends_of(experience: Experience, years: Bools) -> PopulationTrends:
    assert experience.deaths is not None and experience.exposures is not None
    times = experience.years.centres[years]
    counts = experience.deaths[:, years], experience.exposures[:, years]
    return PopulationTrends(experience.ages.centres, times - times[-1], *counts)


def _exposed_ages(experience: Experience, years: Bools) -> Bools:
    """(ages,) whether there is any exposure in the longest span."""
    trends = _trends_of(experience, years)
    return np.asarray(trends.exposures[:, -trends.spans[-1] :].any(axis=1))


def _require_enough(experience: Experience, weighting: CellWeights) -> None:
    ages, years = experience.ages, experience.years
    require_consecutive_ages(experience)
    if experience.deaths is None:
        raise InputError("ENSEMBLE weighs the ages by their deaths. Give deaths and exposures.")
    if (count := int(weighting.years.sum())) < _FEWEST_YEARS:
        raise InputError(
            f"ENSEMBLE needs at least {_FEWEST_YEARS} years with weight, and there are {count}. Give more years, or "
            "exclude fewer."
        )
    if not (years.is_single and years.is_contiguous):
        raise InputError(
            f"ENSEMBLE needs single, consecutive years, but the data have periods or gaps in {years}. Give a skipped "
            "year as a blank column, or use LC_FIT."
        )
    if ages.first > _OLDEST_FIRST_AGE:
        raise InputError(
            f"ENSEMBLE has no trend for the ages {ages} alone. Give ages from {_OLDEST_FIRST_AGE} or less."
        )
    if not (exposed := _exposed_ages(experience, weighting.years)).all():
        raise InputError(f"there are no recent data at age {ages.labels[int(exposed.argmin())]}. Give other ages.")
    if (yearly := experience.deaths[:, weighting.years].sum() / count) < _FEWEST_DEATHS:
        raise InputError(
            f"there are {yearly:.1f} deaths a year, too few for a trend. Fit to a larger population, and scale its "
            "rates to this one."
        )
