"""Annuity grids, single prices and portfolios."""

import json
import subprocess
import sys
import time
from functools import partial

import numpy as np

from tests.benchmarks.timing import Figure, cold_seconds, duration, peak_megabytes, within
from tests.shared_files import ROOT
from xlmort import functions as xl
from xlmort.hosts.new_workbook import new_workbook
from xlmort.hosts.share import share_workbook


def projection(scale=1.0):
    """A matrix of 100 ages by 100 years, as Excel passes it."""
    ages, years = np.arange(21.0, 121.0), np.arange(2025.0, 2125.0)
    level = scale * 2e-5 * 1.105 ** ages[:, None] * 0.987 ** (years - 2025)
    return [["mx", *years.tolist()], *np.column_stack((ages, level / (1 + level))).tolist()]


def policies(count, exact_ages=False):
    """Monthly annuities, deferred pensions, term insurances and endowments, for both sexes."""
    random = np.random.default_rng(0)
    kind = random.choice(4, count, p=[0.5, 0.1, 0.3, 0.1])
    age = np.where(kind == 0, random.integers(55, 100, count), random.integers(25, 65, count))
    columns = {
        "policy": np.arange(1.0, count + 1),
        "product": np.array(["annuity_due", "annuity_due", "life_insurance", "endowment_insurance"], object)[kind],
        "sex": np.array(["M", "F"], object)[random.integers(0, 2, count)],
        "age": age + exact_ages * random.integers(0, 365, count) / 365,
        "amount": random.lognormal(9, 1, count).round(2),
        "term": np.where(kind > 1, random.integers(1, 31, count).astype(float), None),
        "deferral": np.where(kind == 1, 65.0 - age, None),
        "frequency": np.array([12.0, 12.0, 1.0, 1.0], object)[kind],
    }
    return [list(columns), *map(list, zip(*(column.tolist() for column in columns.values()), strict=True))]


def deferred_couples(count, dated=False):
    """Monthly pensions from 65 that rise by 2.5%, with a spouse's half. Every age is exact."""
    random = np.random.default_rng(0)
    age = random.uniform(35, 65, count)
    spouse = age + random.normal(0, 3, count)
    if dated:  # as serial numbers, for a valuation on 30 June 2025
        born, spouse_born = (np.ceil(45838 - each * 365.25) for each in (age, spouse))
        lives = {"born": born, "spouse_born": spouse_born, "starts": born + 23741}
    else:
        lives = {"age": age, "spouse_age": spouse, "deferral": 65 - age}
    columns = {"sex": np.array(["M", "F"], object)[random.integers(0, 2, count)], **lives}
    columns["amount"] = random.lognormal(9, 1, count).round(2)
    same = {"product": "annuity_due", "frequency": 12.0, "growth": 0.025, "guarantee": 5.0, "spouse_share": 0.5}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [[*columns, *same], *([*row, *same.values()] for row in rows)]


def factor_grid(table, size):
    """The arguments of ANNUITY_DUE for monthly annuities, ages by factors."""
    ages, factors = [[21 + 99 * i / (size - 1)] for i in range(size)], [[0.5 + j / size for j in range(size)]]
    return [table, ages, 0.03, None, 2025, None, 12, None, factors]


def rate_grid(table):
    """The same for 50 ages by 20 rates of interest."""
    return [
        table,
        [[float(age)] for age in range(50, 100)],
        [(np.arange(1, 21) * 0.0025).tolist()],
        None,
        2025,
        None,
        12,
    ]


def factor_grids(table):
    small, large = (
        cold_seconds(partial(xl.ANNUITY_DUE, *factor_grid(table, size)), runs) for size, runs in ((100, 5), (500, 1))
    )
    yield Figure("Monthly annuities, 100 ages by 100 factors", duration(small))
    measured = f"{duration(large)}, {large / small:.0f} times 100 by 100"
    yield Figure("The same, 500 by 500", measured, "at most 25 times", large / small <= 25)


def couples(men, women):
    exact, dated = deferred_couples(100_000), deferred_couples(100_000, dated=True)
    curve = [["Term", "Spot"], *[[float(term), 0.02 + term / 2500] for term in range(1, 51)]]
    calls = {
        "exact ages": lambda: xl.PORTFOLIO_VALUE(exact, men, 0.03, 2025, women),
        "dates": lambda: xl.PORTFOLIO_VALUE(dated, men, 0.03, None, women, valuation_date="2025-06-30"),
        "dates, on a curve": lambda: xl.PORTFOLIO_VALUE(dated, men, curve, None, women, valuation_date="2025-06-30"),
    }
    for name, call in calls.items():
        yield within(f"100,000 deferred monthly annuities with spouses and {name}", cold_seconds(call, runs=1), 3)


def a_million():
    """CPU time and the peak memory of the whole process, which holds the policies as lists of cells too."""
    rows, men, women = policies(1_000_000), projection(), projection(0.7)
    start = time.process_time()
    xl.PORTFOLIO_VALUE(rows, men, 0.03, 2025, women)
    print(json.dumps([time.process_time() - start, peak_megabytes()]))


def figures():
    men, women = projection(), projection(0.7)
    grid = cold_seconds(partial(xl.ANNUITY_DUE, *rate_grid(men)), runs=21)
    yield within("Monthly annuities on a cohort basis, 50 ages by 20 rates", grid, 0.010)
    single = cold_seconds(lambda: xl.ANNUITY_DUE(men, 65, 0.03, None, 2025), runs=21)
    yield within("One annuity on a 100 by 100 matrix", single, 0.002)

    yield from factor_grids(men)
    yield from couples(men, women)

    def portfolio(rows, output):
        return cold_seconds(lambda: xl.PORTFOLIO_VALUE(rows, men, 0.03, 2025, women, output), runs=3)

    rows = policies(100_000)
    by_policy = portfolio(rows, "policies")
    yield within("100,000 policies, by policy", by_policy, 1)
    yield within("100,000 policies, yearly cash flows", portfolio(rows, "cash_flows"), 1)
    yield within("100,000 policies with ages to the day", portfolio(policies(100_000, True), "policies"), 1)
    command = [sys.executable, "-c", "from tests.benchmarks.bench_pricing import a_million; a_million()"]
    seconds, megabytes = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
    times = seconds / by_policy
    yield Figure("A million policies", f"{duration(seconds)}, {times:.1f} times 100,000", "about 10 times", times < 13)
    yield Figure("A million policies, peak memory", f"{megabytes:.0f} MB", "under 1 GB", megabytes < 1000)
    workbook = new_workbook().package.to_bytes()
    yield Figure("Sharing the pricing workbook", duration(cold_seconds(lambda: share_workbook(workbook), runs=1)))
