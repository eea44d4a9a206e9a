"""How far a backtest's forecasts were from what happened."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis, Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.newton import slopes
from xlmort.core.surface import Surface
from xlmort.forecast.backtests.backtest import Results, Trial
from xlmort.forecast.backtests.candidates import Failure
from xlmort.forecast.time_series.identification import normal_bound
from xlmort.tables.life_table import expectancy_within

Price: TypeAlias = Callable[[Surface, int, int, int], float]
"""The value of a temporary annuity from mx, the age, the first year and the term."""

USUAL_ANNUITY_AGE = 65
MOST_ROWS = 500_000
_HEADERS = ["Model", "Population", "Fit_from", "Fit_to", "Ahead", "Cells"]
_ERRORS = ["MAE", "MAPE", "MSE", "RMSE", "Bias", "Coverage"]


class ScoredQuantity(StrEnum):
    RATES = "rates"
    LOG_RATES = "log-rates"
    LIFE_EXPECTANCY = "life-expectancy"


class Grouping(StrEnum):
    MODEL = "model"
    WINDOW = "window"
    HORIZON = "horizon"
    CELL = "cell"


class Ranking(StrEnum):
    MAE = "MAE"
    MAPE = "MAPE"
    MSE = "MSE"
    RMSE = "RMSE"


@dataclass(frozen=True)
class Scoring(TakesChoices):
    """`age` is that of the life expectancy. `noise` widens the intervals by the chance in the observed deaths."""

    on: ScoredQuantity = ScoredQuantity.RATES
    level: float = 0.95
    noise: bool = True
    age: int | None = None
    price: Price | None = None
    annuity_age: int | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays are (ages, years), with one row for life expectancy. `actual` is NaN where it is not scored."""

    ages: Axis
    years: Axis
    ahead: Ints  # (years,) since the last fitted one
    forecast: Floats
    lower: Floats
    upper: Floats
    actual: Floats
    covered: Floats  # 1 or 0, and NaN where there is no interval


def compare(trial: Trial, scoring: Scoring) -> Comparison:
    forecast, actual, bound = (
        trial.forecast.values,
        trial.actual.rates.values,
        normal_bound(scoring.level, "option level"),
    )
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
        reach = bound * np.sqrt(np.maximum(variance, 0) + (effects**2 * noise[first:].T).sum(axis=1))
        covered = np.where(np.isnan(reach), np.nan, np.abs(seen - value) <= reach)
        rows = (each[None] for each in (value, value - reach, value + reach, seen, covered))
        return Comparison(ages.take(np.array([first])), years, ahead, *rows)
    variance = np.maximum(np.diagonal(covariances, axis1=1, axis2=2).T, 0) + noise
    factor = np.exp(np.minimum(bound * np.sqrt(variance), 100))
    lower, upper = forecast / factor, forecast * factor
    covered = (lower <= actual) & (actual <= upper)
    if trial.actual.exposures is not None and scoring.noise:  # no deaths at all may be quite likely
        covered |= (actual == 0) & (np.exp(-trial.actual.exposures * forecast) >= (1 - scoring.level) / 2)
    values = [forecast, lower, upper, actual]
    if scoring.on is ScoredQuantity.LOG_RATES:
        values = [np.log(np.where(each > 0, each, np.nan)) for each in values]
    return Comparison(ages, years, ahead, values[0], values[1], values[2], values[3], covered.astype(float))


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


def annuity_error(trial: Trial, scoring: Scoring) -> float:
    """Forecast over realised value, less 1, for as long as the cohort stays among the scored cells."""
    actual, ages = trial.actual.rates, trial.actual.ages
    oldest = ages.last - ages.open
    age = scoring.annuity_age
    if age is None:
        age = USUAL_ANNUITY_AGE if ages.first <= USUAL_ANNUITY_AGE <= oldest else ages.first
    elif not ages.first <= age <= oldest:
        raise InputError(f"option annuity_age is {age}, but the fitted ages are {ages}. Give one of those.")
    steps = np.arange(max(oldest - age + 1, 0))
    year = trial.past.years.last + 1
    rows, columns = ages.locate(age + steps), actual.years.locate(year + steps)
    term = int(np.logical_and.accumulate((rows >= 0) & (columns >= 0) & ~np.isnan(actual.values[rows, columns])).sum())
    if scoring.price is None or not term or not ages.is_contiguous:
        return math.nan
    realised = scoring.price(actual, age, year, term)
    return scoring.price(trial.forecast, age, year, term) / realised - 1 if realised > 0 else math.nan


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


def _span(values: Sequence[int]) -> int | str:
    return "" if not values else values[0] if min(values) == max(values) else f"{min(values)} to {max(values)}"


def score_table(results: Results, scoring: Scoring, by: Grouping, rank_by: Ranking = Ranking.RMSE) -> pd.DataFrame:
    """Ranks compare the models on one population and the same cells: one that failed in a window has none."""
    if by is Grouping.CELL:
        return _cell_table(results, scoring)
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
        columns=[*_HEADERS, *_ERRORS, "Annuity_error", "Annuity_MAPE", "Note", "key", "whole"]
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
    found = [annuity_error(trial, scoring) for trial in trials.values() if isinstance(trial, Trial) and ahead is None]
    if found := [error for error in found if not math.isnan(error)]:
        row |= {"Annuity_error": float(np.mean(found)), "Annuity_MAPE": float(np.abs(found).mean())}
    if failed:
        row["Note"] = f"Failed in {len(failed)} of {len(trials)} windows. To {failed[0][0].last}: {failed[0][1].reason}"
    elif skipped := sum(int(np.isnan(compared[w].actual[:, at]).sum()) for w, at in parts.items()):
        row["Note"] = f"Not scored, as missing, excluded or with no log: {skipped:,} cell{'s' * (skipped > 1)}."
    return row


def _cell_table(results: Results, scoring: Scoring) -> pd.DataFrame:
    frames, count = [], 0
    for (model, population), trials in results.items():
        for window, trial in trials.items():
            if isinstance(trial, Failure):
                raise InputError(f"{model} failed when fitted to {window.last}: {trial.reason}")
            each = compare(trial, scoring)
            if (count := count + each.forecast.size) > MOST_ROWS:
                raise InputError(f"by=cell would give over {MOST_ROWS:,} rows. Give fewer models, windows or ages.")
            labels = {
                "Year": np.repeat(np.array(each.years.labels, dtype=object), len(each.ages)),
                "Age": np.tile(np.array(each.ages.labels, dtype=object), len(each.years)),
            }
            values = {name: getattr(each, name).T.ravel() for name in ("forecast", "lower", "upper", "actual")}
            frames.append(
                pd.DataFrame({"Model": model, "Population": population, "Fit_to": window.last} | labels | values)
            )
    return pd.concat(frames, ignore_index=True)
