"""How far a backtest's forecasts were from what happened."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.newton import slopes
from xlmort.forecast.backtests.backtest import Results, Trial
from xlmort.forecast.backtests.candidates import Failure
from xlmort.forecast.backtests.distributions import (
    BOUNDS,
    FAR_BOUND,
    SCORES,
    AnnuityTrial,
    ScoredAnnuity,
    annuity_scores,
    distribution_scores,
)
from xlmort.forecast.time_series.identification import normal_bound
from xlmort.tables.life_table import expectancy_within

MOST_ROWS = 500_000
_HEADERS = ["Model", "Population", "Fit_from", "Fit_to", "Ahead", "Cells"]
_ERRORS = ["MAE", "MAPE", "MSE", "RMSE", "Bias", "Coverage"]
_OF_ANNUITIES = {name: f"Annuity_{name.lower()}" for name in SCORES}
_DISTRIBUTION = [*SCORES[1:], "Annuities", *_OF_ANNUITIES.values()]


class ScoredQuantity(StrEnum):
    RATES = "rates"
    LOG_RATES = "log-rates"
    LIFE_EXPECTANCY = "life-expectancy"


class Grouping(StrEnum):
    MODEL = "model"
    WINDOW = "window"
    HORIZON = "horizon"
    CELL = "cell"
    ANNUITY = "annuity"


class Ranking(StrEnum):
    MAE = "MAE"
    MAPE = "MAPE"
    MSE = "MSE"
    RMSE = "RMSE"
    INTERVAL_SCORE = "Interval_score"
    ANNUITY_INTERVAL_SCORE = "Annuity_interval_score"


@dataclass(frozen=True)
class Scoring(TakesChoices):
    """`age` is that of the life expectancy. `noise` widens the intervals by the chance in the observed deaths."""

    on: ScoredQuantity = ScoredQuantity.RATES
    level: float = 0.95
    noise: bool = True
    age: int | None = None
    annuity: ScoredAnnuity | None = None
    distribution: bool = False  # whether tables have the scores of the whole distribution

    def annuities(self, trials: Iterable[Trial | Failure]) -> list[AnnuityTrial]:
        """Those whose outcome the data show."""
        annuity = self.annuity
        found = (annuity.on(trial) for trial in trials if annuity and isinstance(trial, Trial))
        return [each for each in found if each]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays are (ages, years), with one row for life expectancy. `actual` is NaN where it is not scored."""

    ages: Axis
    years: Axis
    ahead: Ints  # (years,) since the last fitted one
    forecast: Floats
    bounds: Floats  # (4, ages, years) in the order of BOUNDS
    actual: Floats
    covered: Floats  # 1 or 0, and NaN where there is no interval


def compare(trial: Trial, scoring: Scoring) -> Comparison:
    forecast, actual, bound = (
        trial.forecast.values,
        trial.actual.rates.values,
        normal_bound(scoring.level, "option level"),
    )
    deviates = np.array([-FAR_BOUND, -bound, bound, FAR_BOUND])[:, None, None]
    ages, years = trial.actual.ages, trial.actual.years
    ahead = years.starts + years.widths - 1 - trial.past.years.last
    covariances = np.array([trial.prediction.covariance(column) for column in trial.columns])
    noise = trial.noise * scoring.noise
    if scoring.on is ScoredQuantity.LIFE_EXPECTANCY:
        first = _first_row(ages, scoring.age)
        within = ages.take(np.arange(first, len(ages)))
        mx = forecast[first:].T
        value, seen = expectancy_within(mx, within), expectancy_within(actual[first:].T, within)
        effects = _effects_on_expectancy(mx, within)
        variance = np.einsum("ta,tab,tb->t", effects, covariances[:, first:, first:], effects)
        sd = np.sqrt(np.maximum(variance, 0) + (effects**2 * noise[first:].T).sum(axis=1))
        covered = np.where(np.isnan(sd), np.nan, np.abs(seen - value) <= bound * sd)
        rows = value[None], value + deviates * sd, seen[None], covered[None]
        return Comparison(ages.take(np.array([first])), years, ahead, *rows)
    variance = np.maximum(np.diagonal(covariances, axis1=1, axis2=2).T, 0) + noise
    bounds = forecast * np.exp(np.clip(deviates * np.sqrt(variance), -100, 100))
    covered = (bounds[1] <= actual) & (actual <= bounds[2])
    if trial.actual.exposures is not None and scoring.noise:  # no deaths at all may be quite likely
        covered |= (actual == 0) & (np.exp(-trial.actual.exposures * forecast) >= (1 - scoring.level) / 2)
    values = [forecast, bounds, actual]
    if scoring.on is ScoredQuantity.LOG_RATES:
        values = [np.log(np.where(each > 0, each, np.nan)) for each in values]
    return Comparison(ages, years, ahead, values[0], values[1], values[2], covered.astype(float))


def _effects_on_expectancy(mx: Floats, ages: Axis) -> Floats:
    """The slope of each year's life expectancy by the log of each age's rate: (years, ages)."""

    def with_each_age_raised(share: Floats) -> Floats:
        return expectancy_within(mx[:, None] * (1 + share * np.eye(len(ages))), ages)

    return slopes(with_each_age_raised, np.zeros(1), 1e-3)[..., 0]


def _first_row(ages: Axis, age: int | None) -> int:
    if age is not None and age not in ages.starts:
        raise InputError(f"option age is {age}, but the fitted ages are {ages}. Give one, or the first of a group.")
    if not ages.is_contiguous:
        raise InputError(f"ages skips some of {ages}, and a life expectancy needs them all. Give a span.")
    return 0 if age is None else int(ages.locate(age))


def errors_of(parts: Iterable[tuple[Comparison, Any]]) -> dict[str, float]:
    """Means over the scored cells of the chosen columns of each comparison. MAPE skips an actual value of zero."""
    picked = [
        (each.forecast[:, at].ravel(), each.actual[:, at].ravel(), each.covered[:, at].ravel()) for each, at in parts
    ]
    forecast, actual, covered = map(np.concatenate, zip(*picked, strict=True)) if picked else [np.empty(0)] * 3
    scored = ~np.isnan(forecast - actual)
    if not scored.any():
        return {"Cells": 0}
    errors, actual = (forecast - actual)[scored], actual[scored]
    relative = np.abs(errors[actual != 0] / actual[actual != 0])
    mse = float((errors**2).mean())
    found = (np.abs(errors).mean(), relative.mean() if len(relative) else math.nan, mse, math.sqrt(mse), errors.mean())
    return {"Cells": len(errors), **dict(zip(_ERRORS, map(float, (*found, covered[scored].mean())), strict=True))}


def _spreads_of(parts: Sequence[tuple[Comparison, Any]], level: float) -> dict[str, float]:
    """The scores of the distribution but for Coverage, over the chosen columns of each comparison."""
    if not parts:
        return {}
    bounds = np.hstack([each.bounds[:, :, at].reshape(len(BOUNDS), -1) for each, at in parts])
    scores = distribution_scores(bounds, np.concatenate([each.actual[:, at].ravel() for each, at in parts]), level)
    return {name: value for name, value in scores.items() if name != "Coverage"}


def _span(values: Sequence[int]) -> int | str:
    return "" if not values else values[0] if min(values) == max(values) else f"{min(values)} to {max(values)}"


def score_table(results: Results, scoring: Scoring, by: Grouping, rank_by: Ranking = Ranking.RMSE) -> pd.DataFrame:
    """Ranks compare the models on one population and the same cells: one that failed in a window has none."""
    if by is Grouping.CELL:
        return _cell_table(results, scoring)
    if by is Grouping.ANNUITY:
        return _annuity_table(results, scoring)
    if rank_by.value in _DISTRIBUTION and not scoring.distribution:
        raise InputError(f"option rank_by is {rank_by.value}, which only option distribution adds. Set that too.")
    rows = []
    for (model, population), trials in results.items():
        compared = {window: compare(trial, scoring) for window, trial in trials.items() if isinstance(trial, Trial)}
        groups: list[tuple[Any, list[Window], int | None]] = [(0, list(trials), None)]
        if by is Grouping.WINDOW:
            groups = [(window.last, [window], None) for window in trials]
        elif by is Grouping.HORIZON and compared:
            groups = [
                (n, list(trials), n) for n in sorted({n for each in compared.values() for n in each.ahead.tolist()})
            ]
        for key, windows, ahead in groups:
            row = _row({window: trials[window] for window in windows}, compared, ahead, scoring)
            rows.append({"Model": model, "Population": population, "key": key, **row})
    table = pd.DataFrame(rows).reindex(
        columns=[
            *_HEADERS,
            *_ERRORS,
            "Annuity_error",
            "Annuity_MAPE",
            "Note",
            *_DISTRIBUTION * scoring.distribution,
            "key",
            "whole",
        ]
    )
    ranked = table[rank_by.value].where(table["whole"]).astype(float)
    ranks = ranked.groupby([table["Population"], table["key"]]).rank(method="min")
    table.insert(table.columns.tolist().index("Note"), "Rank", ranks.astype("Int64"))
    return table.drop(columns=["key", "whole"])


def _row(
    trials: dict[Window, Trial | Failure], compared: dict[Window, Comparison], ahead: int | None, scoring: Scoring
) -> dict[str, Any]:
    failed = [(window, trial) for window, trial in trials.items() if isinstance(trial, Failure)]
    parts = {w: slice(None) if ahead is None else compared[w].ahead == ahead for w in trials if w in compared}
    parts = {w: at for w, at in parts.items() if len(compared[w].ahead[at])}
    windows = list(parts or trials)
    row: dict[str, Any] = {
        "Fit_from": _span([window.first for window in windows]),
        "Fit_to": _span([window.last for window in windows]),
        "Ahead": _span([n for window, at in parts.items() for n in compared[window].ahead[at].tolist()]),
        **errors_of((compared[window], at) for window, at in parts.items()),
        "whole": not failed,
        "Note": "",
    }
    annuities = scoring.annuities(trials.values()) if ahead is None else []
    if errors := [each.forecast / each.actual - 1 for each in annuities]:
        row |= {"Annuity_error": float(np.mean(errors)), "Annuity_MAPE": float(np.abs(errors).mean())}
    if scoring.distribution:
        scores = annuity_scores(annuities, scoring.level, scoring.noise)
        row |= _spreads_of([(compared[window], at) for window, at in parts.items()], scoring.level)
        row |= {"Annuities": len(annuities)} | {_OF_ANNUITIES[name]: value for name, value in scores.items()}
    if failed:
        row["Note"] = f"Failed in {len(failed)} of {len(trials)} windows. To {failed[0][0].last}: {failed[0][1].reason}"
    elif skipped := sum(int(np.isnan(compared[w].actual[:, at]).sum()) for w, at in parts.items()):
        row["Note"] = f"Not scored, as missing, excluded or with no log: {skipped:,} cell{'s' * (skipped > 1)}."
    return row


def _succeeded(model: str, trials: Mapping[Window, Trial | Failure]) -> Iterator[tuple[Window, Trial]]:
    for window, trial in trials.items():
        if isinstance(trial, Failure):
            raise InputError(f"{model} failed when fitted to {window.last}: {trial.reason}")
        yield window, trial


def _annuity_table(results: Results, scoring: Scoring) -> pd.DataFrame:
    normal_bound(scoring.level, "option level")  # for its refusals
    rows = []
    for (model, population), trials in results.items():
        for window, trial in _succeeded(model, trials):
            for each in scoring.annuities([trial]):
                lowest, lower, upper, highest = each.bounds(scoring.level, scoring.noise).tolist()
                values = each.forecast, lower, upper, each.actual, lowest, highest
                rows.append([model, population, window.last, each.age, each.term, *values])
    if not rows:
        raise InputError("no window shows an annuity's whole term. Give an earlier fit_to, or a shorter annuity_term.")
    headers = ["Model", "Population", "Fit_to", "Age", "Term", "forecast", "lower", "upper", "actual", "p0.5", "p99.5"]
    return pd.DataFrame(rows, columns=headers)


def _cell_table(results: Results, scoring: Scoring) -> pd.DataFrame:
    frames, count = [], 0
    for (model, population), trials in results.items():
        for window, trial in _succeeded(model, trials):
            each = compare(trial, scoring)
            if (count := count + each.forecast.size) > MOST_ROWS:
                raise InputError(f"by=cell would give over {MOST_ROWS:,} rows. Give fewer models, windows or ages.")
            labels = {
                "Year": np.repeat(np.array(each.years.labels, dtype=object), len(each.ages)),
                "Age": np.tile(np.array(each.ages.labels, dtype=object), len(each.years)),
            }
            columns = {
                "forecast": each.forecast,
                "lower": each.bounds[1],
                "upper": each.bounds[2],
                "actual": each.actual,
            }
            if scoring.distribution:
                columns |= {BOUNDS[0]: each.bounds[0], BOUNDS[-1]: each.bounds[-1]}
            values = {name: column.T.ravel() for name, column in columns.items()}
            frames.append(
                pd.DataFrame({"Model": model, "Population": population, "Fit_to": window.last} | labels | values)
            )
    return pd.concat(frames, ignore_index=True)
