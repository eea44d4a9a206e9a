"""Errors against held-out truth in Sweden. `python -m tests.tables.held_out` prints the tables of the manual."""

from functools import cache

import numpy as np

from tests.shared_files import hmd
from xlmort.core.axes import Window
from xlmort.data.ranges import read_surface
from xlmort.demography.rates import death_rates
from xlmort.forecast.cohort_completion import Completion, CompletionMethod, complete_cohort
from xlmort.models.experience import read_experience
from xlmort.tables.closure.closing import Closure, ClosureMethod, close_table
from xlmort.tables.life_table import expectancies

SEXES = ("Male", "Female")


@cache
def sweden(sex):
    return tuple(map(read_surface, hmd("SWE", sex)))


def _expectancy(mx):
    """Under a constant force in each year, with the last rate kept for ever."""
    alive = np.exp(-np.cumsum([0, *mx[:-1]]))
    return float((alive * np.append(-np.expm1(-mx[:-1]), 1) / mx).sum())


def _true_expectancy(sex, born, age):
    """Person-years from the cohort's own rates, until it has died out."""
    rates = death_rates(*sweden(sex))
    mx = rates.values[age:110, born + age - rates.years.first :].diagonal()
    mx = np.maximum(mx[: np.logical_and.accumulate(~np.isnan(mx)).sum()], 1e-9)
    return _expectancy(np.append(mx, 1.0))


def completion_errors(method, age, cohorts=range(1880, 1915)):
    """The error in the cohort's life expectancy at `age`, from data that stops the year before it has that age."""
    errors = []
    for sex in SEXES:
        for born in cohorts:
            seen = read_experience(*sweden(sex), None, Window(1751, born + age - 1))
            table = complete_cohort(seen, born, Completion(method))
            errors.append(_expectancy(table["mx"].to_numpy()[age:]) - _true_expectancy(sex, born, age))
    return np.array(errors)


def closure_errors(method):
    """The error in period life expectancy at 85 in 1970-2019, from rates that stop at 84."""
    errors = []
    for sex in SEXES:
        rates = death_rates(*sweden(sex)).select(None, Window(1970, 2019))
        cut, whole = close_table(rates.select(Window(0, 84)), Closure(method)), close_table(rates)
        errors += [expectancies(cut.values.T, cut.ages)[:, 85] - expectancies(whole.values.T, whole.ages)[:, 85]]
    return np.concatenate(errors)


def _cell(errors):
    return f"{errors.mean():+.2f} / {np.sqrt((errors**2).mean()):.2f}"


if __name__ == "__main__":
    print("Mean error / root mean square error, in years")
    for each in ClosureMethod:
        print(f"| {each} | {_cell(closure_errors(each))} |")
    for each in CompletionMethod:
        print(f"| {each} | {' | '.join(_cell(completion_errors(each, age)) for age in (70, 80, 90))} |")
