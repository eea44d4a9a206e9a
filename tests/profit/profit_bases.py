"""Inputs and readers for the profit tests, and lifelib's term model as arguments of PROFIT_TEST."""

import numpy as np
import pandas as pd

from tests.shared_files import shared
from xlmort.data import files
from xlmort.functions import PROFIT_TEST

_AGES = np.arange(20, 121)
_QX = -np.expm1(-0.00022 - 2.7e-6 * 1.124**_AGES * 0.124 / np.log(1.124))  # Makeham's law, as in the textbook
TABLE = [["Age", "qx"], *([int(age), float(q)] for age, q in zip(_AGES[:-1], _QX, strict=False)), [120, 1.0]]
LIFELIB_OPTIONS = (
    "step=month; fractional=constant-force; claims_paid=start; initial=300; yearly=60; inflation=1%; commission=100%"
)


def one(**columns):
    return [list(columns), list(columns.values())]


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def statistics(*arguments, **named):
    return dict(PROFIT_TEST(*arguments, **named)[1:])


def lifelib_basis():
    """Mortality, interest and lapses from lifelib's own files. It holds each spot rate for twelve months."""
    table = files.read_table(
        shared("data/publishers/lifelib_mort_table.xlsx"), None, files.FileHints(select="attained")
    )
    spots = pd.read_excel(shared("data/publishers/lifelib_disc_rate_ann.xlsx"), engine="openpyxl")["zero_spot"].tolist()
    curve = [["Term", "Spot"], *([month / 12, spots[month // 12]] for month in range(1, 12 * 30))]
    lapses = [["Policy year", "lapse"], *([year, 0.12 - 0.02 * year] for year in range(1, 6))]
    return table.rows, curve, lapses


def lifelib_points():
    points = pd.read_excel(shared("data/publishers/lifelib_model_point_table.xlsx"), engine="openpyxl")
    names = {"point_id": "policy", "age_at_entry": "age", "policy_term": "term", "sum_assured": "amount"}
    return points[list(names)].rename(columns=names).assign(product="life_insurance", premium_frequency=12)


def as_rows(table):
    return [list(table.columns), *table.to_numpy(dtype=object).tolist()]
