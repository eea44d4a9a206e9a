"""The reference results and real data in ../shared. A test that asks for one skips where it is absent."""

import csv
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"needs ../shared/{name}")
    return path


def shared_table(name):
    return pd.read_csv(shared(name))


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return None if text in ("", ".") else text


def shared_matrix(name, corner):
    """A CSV matrix as the rows that Excel would pass."""
    with shared(name).open(encoding="utf-8") as file:
        rows = [[_cell(text) for text in row] for row in csv.reader(file)]
    rows[0][0] = corner
    return rows


def england_and_wales():
    """Deaths and exposures of males, ages 0-100, 1961-2011."""
    return (
        shared_matrix("data/matrices/ew_male_deaths.csv", "deaths"),
        shared_matrix("data/matrices/ew_male_exposures.csv", "exposure"),
    )


@cache
def hmd_table(name):
    """An HMD file, read without the code under test."""
    return pd.read_csv(shared(f"data/hmd/{name}"), sep=r"\s+", skiprows=2, dtype=str)


def hmd_matrix(name, column, corner):
    table = hmd_table(name)
    wide = table.pivot(index="Age", columns="Year", values=column).loc[table["Age"].unique()]
    body = [[_cell(age), *map(_cell, row)] for age, row in zip(wide.index, wide.to_numpy(), strict=True)]
    return [[corner, *map(_cell, wide.columns)], *body]


def hmd(country, sex="Male"):
    """A country's deaths and exposures as the rows that Excel would pass."""
    return (
        hmd_matrix(f"{country}/Deaths_1x1.txt", sex, "deaths"),
        hmd_matrix(f"{country}/Exposures_1x1.txt", sex, "exposure"),
    )
