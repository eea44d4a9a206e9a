"""What in a population's data could mislead a model, and what to do about each."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis, Label, Window
from xlmort.core.model_warnings import collected
from xlmort.core.surface import Measure, Surface
from xlmort.demography.anomalies import exposure_breaks, outliers, shocks, suspect_cohorts
from xlmort.demography.pairing import pair_fault
from xlmort.demography.rates import as_central_rates, counts_behind, death_rates

MOST_OUTLIERS = 20
_SPARSE_FROM_AGE = 100  # gaps and zeros are normal from here


class Severity(StrEnum):
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class DataFinding:
    check: str
    severity: Severity
    ages: Label
    years: Label
    cells: int
    finding: str
    action: str


def _extent(axis: Axis, marked: ArrayLike) -> Label:
    labels = [axis.labels[position] for position in np.flatnonzero(marked)]
    return labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"


def _over(data: Surface, cells: Bools, check: str, severity: Severity, finding: str, action: str) -> list[DataFinding]:
    """One finding for all the marked cells, or none."""
    if not cells.any():
        return []
    ages, years = _extent(data.ages, cells.any(axis=1)), _extent(data.years, cells.any(axis=0))
    return [
        DataFinding(check, severity, ages, years, int(cells.sum()), f"{finding}, as at {data.place(cells)}.", action)
    ]


def _runs(numbers: Sequence[int]) -> list[list[int]]:
    """Consecutive numbers together."""
    return [run.tolist() for run in np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1) if len(run)]


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def _unshared(data: Surface, exposures: Surface) -> Iterator[DataFinding]:
    for what, one, other in (("ages", data.ages, exposures.ages), ("years", data.years, exposures.years)):
        if one != other:
            text = f"The data has {what} {one}, and the exposures have {other}."
            yield DataFinding("unshared", Severity.NOTE, "", "", 0, text, f"Only the {what} that both have are used.")


def _gaps(rates: Surface, exposures: Surface | None) -> Iterator[DataFinding]:
    years = rates.years
    for k in np.flatnonzero(np.diff(years.starts) > years.widths[:-1]).tolist()[:MOST_OUTLIERS]:
        skipped = Window(int(years.starts[k] + years.widths[k]), int(years.starts[k + 1] - 1))
        action = "Add them if you have them: a forecast from uneven years is less sure."
        label = skipped.first if skipped.first == skipped.last else str(skipped)
        yield DataFinding("gap", Severity.WARNING, "", label, 0, f"The years skip {skipped}.", action)
    nobody = np.zeros(rates.values.shape, dtype=bool) if exposures is None else exposures.values == 0
    missing = np.isnan(rates.values) & ~nobody
    old = (rates.ages.starts >= _SPARSE_FROM_AGE)[:, None]
    empty = np.broadcast_to(missing.all(axis=0), missing.shape)
    unweighted = "Poisson fits give them no weight; for other methods and life tables, choose a window without them."
    close = "Fit younger ages only, and extend the table with CLOSE_TABLE."
    yield from _over(rates, empty, "gap", Severity.WARNING, "Whole years are missing", unweighted)
    yield from _over(rates, missing & ~empty & ~old, "gap", Severity.WARNING, "Values are missing", unweighted)
    yield from _over(rates, missing & ~empty & old, "gap", Severity.NOTE, "The oldest ages have missing values", close)
    yield from _over(rates, nobody & ~old, "zero exposure", Severity.WARNING, "Nobody is exposed", unweighted)
    yield from _over(rates, nobody & old, "zero exposure", Severity.NOTE, "Nobody is exposed at the oldest ages", close)


def _cells(rates: Surface, deaths: Surface | None, exposures: Surface | None) -> Iterator[DataFinding]:
    action = 'Fit by "poisson" with exposures, or use GROUP_AGES: methods that take logs refuse a zero.'
    yield from _over(rates, rates.values == 0, "zero deaths", Severity.NOTE, "There are no deaths", action)
    high = (rates.values > 1) & (rates.ages.starts < _SPARSE_FROM_AGE)[:, None]
    action = "Check both figures. If the exposure is really so small, use GROUP_AGES or leave the age out."
    yield from _over(rates, high, "high rate", Severity.WARNING, "Deaths exceed the exposure", action)
    if deaths is not None and exposures is not None:
        orphans = (deaths.values > 0) & (exposures.values == 0)
        action = "Correct the exposure: these deaths have no rate, and a fit leaves them out."
        yield from _over(rates, orphans, "no exposure", Severity.WARNING, "There are deaths but no exposure", action)
    figures = (deaths or rates).values
    copied = np.zeros(figures.shape, dtype=bool)
    if len(rates.ages) >= 5:
        same = (figures[:, 1:] == figures[:, :-1]) | np.isnan(figures[:, 1:])
        copied[:, 1:] = same.all(axis=0) & ((figures[:, 1:] > 0).sum(axis=0) >= 5)
    action = "Check for a column pasted twice."
    yield from _over(rates, copied, "repeated year", Severity.WARNING, "A year repeats the one before", action)


def _shock_years(rates: Surface, exposures: Surface | None) -> Iterator[DataFinding]:
    found = {shock.column: shock for shock in shocks(rates, exposures)}
    for run in _runs(list(found)):
        worst = max((found[column] for column in run), key=lambda shock: shock.excess)
        years = rates.years.take(np.array(run))
        yield DataFinding(
            "shock year",
            Severity.WARNING,
            f"{worst.ages[0]} to {worst.ages[1]}",
            _extent(years, np.ones(len(run), dtype=bool)),
            len(run) * len(rates.ages),
            f"Rates are {worst.excess:.0%} above their trend in {rates.years.labels[worst.column]}, "
            f"at ages {worst.ages[0]} to {worst.ages[1]}.",
            f'If it will not recur, fit with option "exclude={_span(years.first, years.last)}", or on other years.',
        )


def _outliers(rates: Surface, cells: Bools, excess: Floats) -> Iterator[DataFinding]:
    cells = cells.copy()
    places = sorted(np.argwhere(cells).tolist(), key=lambda place: -abs(excess[place[0], place[1]]))
    action = "Check it against the source. If it is wrong and cannot be corrected, leave the cell blank."
    for i, j in sorted(places[:MOST_OUTLIERS], key=lambda place: place[::-1]):
        times = np.exp(min(excess[i, j], 50))
        text = f"The rate, {rates.values[i, j]:.3g}, is {times:.3g} times what its neighbours suggest."
        yield DataFinding("outlier", Severity.WARNING, rates.ages.labels[i], rates.years.labels[j], 1, text, action)
        cells[i, j] = False
    action = "Check a narrower window of ages and years to list them."
    yield from _over(rates, cells, "outlier", Severity.WARNING, "There are further, smaller outliers", action)


def _exposure_faults(rates: Surface, exposures: Surface | None) -> Iterator[DataFinding]:
    for born, gap in suspect_cohorts(rates).items():
        cells = rates.years.starts - rates.ages.starts[:, None] == born
        yield DataFinding(
            "cohort exposure",
            Severity.WARNING,
            _extent(rates.ages, cells.any(axis=1)),
            _extent(rates.years, cells.any(axis=0)),
            int(cells.sum()),
            f"The rates of cohort {born} (year less age) keep {abs(gap):.0%} {'above' if gap > 0 else 'below'} those "
            f"of its neighbours, so its exposures may be too {'low' if gap > 0 else 'high'}.",
            "Use exposures that allow for the months of birth, or blank its cells. Do not project it as real.",
        )
    for column, jump in exposure_breaks(exposures).items() if exposures else ():
        yield DataFinding(
            "exposure break",
            Severity.NOTE,
            "",
            rates.years.labels[column],
            len(rates.ages),
            f"The same adult cohorts {'grow' if jump > 0 else 'shrink'} by {abs(jump):.0%} more than usual.",
            "Look for a change of territory, a new census or a new block of business, and that the deaths follow it.",
        )


def check_data(data: Surface, exposures: Surface | None, ages: Window | None, years: Window | None) -> pd.DataFrame:
    """A row for each finding, warnings first. `data` is rates, or deaths beside exposures."""
    findings: list[DataFinding] = []
    deaths = None
    if exposures is None:
        rates = (data if data.measure is Measure.QX else as_central_rates(data)).select(ages, years)
    else:
        findings += _unshared(data, exposures) if ages is None and years is None else ()
        with collected():  # a doubtful pair is a finding here
            deaths, exposures = (each.select(ages, years) for each in counts_behind(data, exposures))
            rates = death_rates(deaths, exposures)
        if fault := pair_fault(deaths, exposures):
            text = f"The deaths and exposures may not belong together. {fault.finding}"
            findings.append(DataFinding(fault.check, Severity.WARNING, "", "", rates.values.size, text, fault.action))
        rates = rates.with_values(np.minimum(rates.values, 1e30))
    stray, excess = outliers(rates, exposures)
    steady = rates.with_values(np.where(stray, np.nan, rates.values))  # so that one slip is not also a shock
    findings += [*_gaps(rates, exposures), *_cells(rates, deaths, exposures), *_shock_years(steady, exposures)]
    findings += [*_outliers(rates, stray, excess), *_exposure_faults(steady, exposures)]
    findings.sort(key=lambda finding: finding.severity is Severity.NOTE)
    clean = DataFinding("none", Severity.NOTE, "", "", 0, "Nothing was found.", "None is needed.")
    columns = ["Check", "Severity", "Ages", "Years", "Cells", "Finding", "Action"]
    return pd.DataFrame([astuple(finding) for finding in findings or [clean]], columns=columns, dtype=object)
