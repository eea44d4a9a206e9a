"""Inputs that the forecasting tests share."""

import numpy as np

from tests.results import table
from tests.shared_files import shared_table
from xlmort import functions as F
from xlmort.core.surface import Sex
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark, greece

BOZIKAS_MODELS = {"male": "ARIMA(0,2,2)", "female": "ARIMA(0,2,1)"}


def series(values, first=1960, years=None, header="kt"):
    years = range(first, first + len(values)) if years is None else years
    return [
        ["Year", header],
        *([year, None if np.isnan(v) else float(v)] for year, v in zip(years, values, strict=True)),
    ]


def walk(seed, count=50, drift=-1.0, sd=1.0):
    return np.cumsum(np.random.default_rng(seed).normal(drift, sd, count))


def sheet(**columns):
    """Columns of different lengths side by side."""
    height = max(map(len, columns.values()))
    cells = [[*np.asarray(c, dtype=object).tolist(), *[None] * (height - len(c))] for c in columns.values()]
    return [list(columns), *map(list, zip(*cells, strict=True))]


def grid(corner, ages, years, values):
    return [[corner, *years], *([age, *row] for age, row in zip(ages, np.asarray(values, float).tolist(), strict=True))]


def danish(sex="male"):
    return tuple(matrix_rows(surface) for surface in denmark(Sex(sex)))


def both_danish():
    men, women = danish("male"), danish("female")
    return tuple(F.STACK_POPULATIONS("men", men[i], "women", women[i]) for i in (0, 1))


def danish_fit(model="LC", ages="50 to 98", years=None, options=None):
    return F.MORT_FIT(model, *danish(), ages, years, options)


def summary(rows):
    return table(rows).set_index("Item")


def bozikas_kt(sex):
    kt = shared_table("published/greece_abridged_kt.csv")
    return series(kt[f"kt_second_{sex}"].to_numpy(), 1961)


def bozikas_fit(sex):
    """The printed ax, bx and second-stage kt, with the observed rates of 2011."""
    printed, rates = shared_table("published/greece_abridged_ax_bx.csv"), greece(Sex(sex))
    years, kt = zip(*bozikas_kt(sex)[1:], strict=True)
    return sheet(
        Age=printed["Age"],
        ax=printed[f"ax_{sex}"],
        bx=printed[f"bx_{sex}"],
        last_rate=rates.values[:, -1],
        Year=years,
        kt=kt,
    )


def bozikas_projection(sex, path="central"):
    return F.PROJECT_RATES(bozikas_fit(sex), F.KT_FORECAST(bozikas_kt(sex), 39, BOZIKAS_MODELS[sex]), "actual", path)


def simulated(seed, years=50, exposure=1e5):
    """Poisson deaths and exposures at ages 60-79 under Lee-Carter with a random walk, from 1960."""
    generator = np.random.default_rng(seed)
    ages = np.arange(60, 80)
    kt = np.cumsum(generator.normal(-0.4, 0.5, years))
    rates = np.exp(-4.5 + 0.1 * (ages - 60)[:, None] + np.linspace(0.07, 0.03, 20)[:, None] * kt)
    labels = ages.tolist(), range(1960, 1960 + years)
    return grid("deaths", *labels, generator.poisson(exposure * rates)), grid("exposure", *labels, rates * 0 + exposure)
