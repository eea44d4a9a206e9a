"""A portfolio's deaths against those that a standard table expects, with intervals and credibility."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.tables.graduation.goodness import graduation_tests
from xlmort.tables.lives import TableLookup, schedule
from xlmort.tables.survival.mortality import Mortality, SelectTable, calendar_years

OPEN = 0  # the width of a row such as 90+


class Weight(StrEnum):
    LIVES = "lives"
    AMOUNTS = "amounts"


class Credibility(StrEnum):
    LIMITED_FLUCTUATION = "limited-fluctuation"
    BUHLMANN = "buhlmann"


@dataclass(frozen=True, eq=False)
class Amounts:
    """By row: the amounts on those who died, exposure times amount, and exposure times amount squared."""

    deaths: Floats
    exposure: Floats
    squares: Floats


@dataclass(frozen=True, eq=False)
class Records:
    """A row for each cell. `labels` holds every column by its header, to group by."""

    ages: Ints
    widths: Ints
    deaths: Floats
    exposure: Floats
    years: Ints | None = None
    durations: Ints | None = None
    amounts: Amounts | None = None
    labels: Mapping[str, list[Any]] = field(default_factory=dict)
    duration_widths: Ints | None = None  # of bands such as 2-4

    def counted(self, weight: Weight) -> Amounts:
        if weight is Weight.LIVES:
            return Amounts(self.deaths, self.exposure, self.exposure)
        if self.amounts is None:
            raise InputError(
                'data has no amounts. Add a column "amount" for each life, or "deaths_amount" and "exposure_amount".'
            )
        return self.amounts

    def years_on(self, mortality: Mortality, year: int | None) -> Ints | None:
        """The year in which to read the standard for each row: `year` if it is given, else the row's own."""
        if year is not None:
            return np.full(len(self.ages), year)
        return self.years if calendar_years(mortality) is not None else None


@dataclass(frozen=True)
class Study(TakesChoices):
    weight: Weight = Weight.LIVES
    initial: bool = False  # the exposure is initial, so q applies and not m
    level: float = 0.95
    dispersion: float = 1.0
    credibility: Credibility = Credibility.LIMITED_FLUCTUATION
    accuracy: float = 0.05
    confidence: float = 0.9


def distinct_rows(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct rows of (rows, columns), and the place among them of each row."""
    order = np.lexsort(keys.T)
    firsts = np.append(True, (np.diff(keys[order], axis=0) != 0).any(axis=1))
    positions = np.empty(len(keys), dtype=np.int64)
    positions[order] = np.cumsum(firsts) - 1
    return keys[order[firsts]], positions


def standard_rates(records: Records, mortality: Mortality, year: int | None, initial: bool) -> Floats:
    """The expected deaths for a unit of each row's exposure."""
    years, zeros = records.years_on(mortality, year), np.zeros_like(records.ages)
    if isinstance(mortality, SelectTable) and records.durations is None:
        raise InputError(
            'mortality is a select table, so data needs a column "duration": whole years since issue. '
            'From EXPOSED_TO_RISK, give by="issue_age policy_year".'
        )
    durations = records.durations if isinstance(mortality, SelectTable) and records.durations is not None else zeros
    if isinstance(mortality, SelectTable) and records.duration_widths is not None:
        period = mortality.select.shape[1]
        if ((records.duration_widths != 1) & (durations < period)).any():
            raise InputError(f"data has durations in bands within the select period. Give single years below {period}.")
    if initial and (records.widths != 1).any():
        raise InputError("data has age groups, and initial exposure needs single ages. Give person-years.")
    keys = np.column_stack((records.ages, records.widths, zeros if years is None else years, durations))
    distinct, positions = distinct_rows(keys)
    rates = np.empty(len(distinct))
    for i, (age, width, when, duration) in enumerate(distinct.tolist()):
        life = schedule(mortality, age, TableLookup(None if years is None else when, duration=duration))
        if len(life.starts) and life.starts[0] == age and life.widths[0] == width:
            rates[i] = life.qx[0] if initial else life.mx[0]
            continue
        end = age + width if width != OPEN else np.inf
        life.require(end)
        alive = life.survivors(np.array([age, min(end, 1e4)]))
        rates[i] = (alive[0] - alive[1]) / (alive[0] if initial else life.years_after(age) - life.years_after(end))
    return rates[positions]


def groups_of(records: Records, by: str, band: int) -> tuple[str, list[Any], Ints]:
    """The header, the label of each group, and each row's group."""
    if by.casefold() == "age":
        starts, positions = np.unique(records.ages // band * band, return_inverse=True)
        labels: list[Any] = []
        for group, start in enumerate(starts.tolist()):
            own = positions == group
            last = max(start + band, int((records.ages + records.widths)[own].max())) - 1
            is_open = (records.widths[own] == OPEN).any()
            if group + 1 < len(starts) and (is_open or last >= starts[group + 1]):
                raise InputError(
                    f"option band is {band}, which cuts an age group of data at {start}. Give a wider one."
                )
            labels.append(f"{start}+" if is_open else start if last == start else f"{start}-{last}")
        return "Age", labels, positions
    header = next((name for name in records.labels if name.casefold() == by.casefold()), None)
    if header is None:
        raise InputError(
            f'by is "{by}", which is no column of data. Choose from: {", ".join(["Age", *records.labels])}.'
        )
    cells = records.labels[header]
    labels = sorted(set(cells), key=lambda cell: (isinstance(cell, str), cell))
    places = {label: i for i, label in enumerate(labels)}
    return header, labels, np.array([places[cell] for cell in cells])


def _sums(records: Records, rates: Floats, groups: Ints, study: Study) -> tuple[Floats, Floats, Floats, Floats]:
    """By group: exposure, actual, expected, and the size of claim that makes actual / size as variable as a count."""
    counted = records.counted(study.weight)
    exposure, actual, expected, variance = (
        np.bincount(groups, values).astype(float)
        for values in (counted.exposure, counted.deaths, counted.exposure * rates, counted.squares * rates)
    )
    return exposure, actual, expected, study.dispersion * variance / np.where(expected > 0, expected, np.nan)


def actual_vs_expected(records: Records, rates: Floats, by: str, band: int, study: Study) -> pd.DataFrame:
    """The total, then each group. Intervals are exact Poisson ones on the effective number of deaths."""
    from scipy.special import gammaincinv

    header, labels, groups = groups_of(records, by, band)
    parts = zip(_sums(records, rates, 0 * groups, study), _sums(records, rates, groups, study), strict=True)
    exposure, actual, expected, size = (np.concatenate(pair) for pair in parts)
    if not expected[0] > 0:
        raise InputError("data has no exposure at which mortality expects a death. Check both.")
    count, due, tail = actual / size, expected / size, (1 - study.level) / 2
    ratio = count / due
    lower = np.where(count > 0, gammaincinv(np.where(count > 0, count, 1), tail), 0) / due
    full = (NormalDist().inv_cdf((1 + study.confidence) / 2) / study.accuracy) ** 2
    credibility = np.minimum(np.sqrt(np.nan_to_num(count) / full), 1)
    if study.credibility is Credibility.BUHLMANN:
        credibility[1:] = _buhlmann(ratio[1:], due[1:])
    overall = credibility[0] * ratio[0] + 1 - credibility[0]
    credible = np.append(overall, overall + credibility[1:] * np.nan_to_num(ratio[1:] - overall))
    return pd.DataFrame(
        {
            header: ["Total", *labels],
            "exposure": exposure,
            "actual": actual,
            "expected": expected,
            "ratio": ratio,
            "lower": lower,
            "upper": gammaincinv(count + 1, 1 - tail) / due,
            "credibility": credibility,
            "credible_ratio": credible,
        }
    )


def _buhlmann(ratios: Floats, due: Floats) -> Floats:
    """Bühlmann and Straub's weights for Poisson counts, with the variance between groups found by moments."""
    ratios, due = np.nan_to_num(ratios), np.nan_to_num(due)
    if (due > 0).sum() < 3:
        raise InputError("option credibility=buhlmann compares groups, and needs at least three. Change by or band.")
    mean = float(ratios @ due / due.sum())
    spread = float(due @ (ratios - mean) ** 2) - ((due > 0).sum() - 1) * mean
    between = spread / (due.sum() - due @ due / due.sum())
    return due / (due + mean / between) if between > 0 else np.zeros_like(due)


def experience_tests(records: Records, rates: Floats, study: Study, parameters: int = 0) -> dict[str, float]:
    """The tests of a graduation, by age, on effective numbers of deaths."""
    groups = np.unique(records.ages, return_inverse=True)[1]
    _, actual, expected, size = _sums(records, rates, groups, study)
    seen = expected > 0
    return graduation_tests(actual[seen] / size[seen], expected[seen] / size[seen], parameters)


def without(records: Records, dropped: Bools) -> Records:
    """The same rows, with nothing counted in those marked."""
    kept = 1.0 * ~dropped
    amounts = records.amounts and Amounts(*(each * kept for each in vars(records.amounts).values()))
    return replace(records, deaths=records.deaths * kept, exposure=records.exposure * kept, amounts=amounts)
