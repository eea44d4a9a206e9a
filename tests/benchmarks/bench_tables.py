"""Closure, life tables, graduation and a company's basis."""

import numpy as np

from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from xlmort.core.axes import Axis
from xlmort.data.ranges import read_surface
from xlmort.functions import (
    ACTUAL_VS_EXPECTED,
    CLOSE_TABLE,
    COMPLETE_COHORT,
    GRADUATE,
    LAW_FIT,
    LIFE_TABLE,
    PROJECT_RATES,
)
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.catalogue.models.fits import FIT
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.tables.closure.ages import closure_ages
from xlmort.tables.closure.kannisto import kannisto_rates
from xlmort.tables.lives import Basis, TableLookup, schedule


def figures():
    projected, counts, rates = PROJECT_RATES(FIT.rows(), 100), (DEATHS.rows(), EXPOSURES.rows()), RATES.rows()
    yield within(
        "CLOSE_TABLE by Kannisto, a projection of 100 years", cold_seconds(lambda: CLOSE_TABLE(projected)), 0.01
    )
    closed = CLOSE_TABLE(projected)
    surface, cohort = read_surface(closed), TableLookup(2013, basis=Basis.COHORT)
    plan = closure_ages(Axis.span(50, 98))
    paths = np.broadcast_to(read_surface(projected).values.T[:22, plan.rows], (10_000, 22, 19)).copy()
    random = np.random.default_rng(1)
    columns = random.integers(60, 95, 100_000), random.integers(2008, 2013, 100_000), random.poisson(0.03, 100_000)
    lives = [
        ["Age", "Year", "deaths", "exposure"],
        *([*row, 1.0] for row in np.column_stack(columns).astype(float).tolist()),
    ]
    tasks = {
        "CLOSE_TABLE by the threshold table, the same projection": lambda: CLOSE_TABLE(projected, "threshold"),
        "Kannisto along a cohort's diagonal, 10,000 paths": lambda: kannisto_rates(paths, plan, np.arange(99, 121)),
        "LIFE_TABLE of a cohort": lambda: LIFE_TABLE(closed, 2013, "cohort"),
        "The schedules of 50 cohorts": lambda: [schedule(surface, age, cohort) for age in range(50, 100)],
        "GRADUATE by P-spline, 100 ages, choosing lambda": lambda: GRADUATE(*counts, years=2012),
        "LAW_FIT of Heligman-Pollard, 99 ages": lambda: LAW_FIT("heligman-pollard", *counts, None, 2012),
        "COMPLETE_COHORT by Lee-Carter": lambda: COMPLETE_COHORT(counts[0], 1940, counts[1]),
        "ACTUAL_VS_EXPECTED on 100,000 lives": lambda: ACTUAL_VS_EXPECTED(lives, rates),
    }
    for task, call in tasks.items():
        yield Figure(task, duration(cold_seconds(call, runs=3)))
