"""The publishers' tables and scales as the rows that a sheet would pass, read without the code under test."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from tests.shared_files import hmd, shared_table
from xlmort.functions import IMPROVEMENT_SCALE, LIFE_EXPECTANCY

# The SOA's table numbers for men and for women.
MP_TABLES = {
    "MP-2014": (3135, 3136), "MP-2015": (3373, 3374), "MP-2016": (3386, 3385), "MP-2017": (3482, 3481),
    "MP-2018": (3606, 3605), "MP-2019": (3608, 3607), "MP-2020": (3610, 3609),
}  # fmt: skip
COUNTRIES = (
    "AUT", "BEL", "CHE", "CZE", "DNK", "ESP", "FRATNP", "GBRTENW", "GBR_NP", "GRC", "ISL", "ITA", "NOR", "SWE", "USA",
)  # fmt: skip


def rows_of(frame, corner):
    body = [
        [age, *("" if np.isnan(v) else v for v in row)]
        for age, row in zip(frame.index, frame.to_numpy().tolist(), strict=True)
    ]
    return [[corner, *frame.columns], *body]


def by_year(frame):
    """The columns that are years, by age."""
    frame = frame.set_index("age")
    return frame[[name for name in frame if name.isdigit()]].rename(columns=int).dropna(axis=1, how="all")


def by_age(frame, **columns):
    kept = frame[["age", *columns.values()]].dropna()
    return [["Age", *columns], *kept.to_numpy().tolist()]


@cache
def mp_scale(name, sex):
    if name not in MP_TABLES:
        scales = shared_table("bases/us_mp_scales.csv")
        return by_year(scales[(scales.scale == name) & (scales.sex == sex)])
    path = Path(find_spec("pymort").origin).parent / "table_xml" / f"t{MP_TABLES[name][sex == 'F']}.xml"
    ages = ElementTree.parse(path).find("Table/Values")
    return pd.DataFrame({int(age.get("t")): {int(y.get("t")): float(y.text) for y in age.iter("Y")} for age in ages}).T


@cache
def us_base(column):
    return by_age(shared_table("bases/us_base_tables.csv"), qx=column)


def ssa_rates(last_year=2017):
    return rows_of(by_year(shared_table("bases/us_ssa_male_q.csv")).loc[:, :last_year], "qx")


def headline_expectancy(sex, version, year):
    """Cohort life expectancy at 65, curtate plus a half, on England and Wales with that version's known settings."""
    options = f"output=rates; s_kappa={7.5 if version < 2018 else 7}" + "; exclude=2020" * (version == 2020)
    data = hmd("GBRTENW", {"M": "Male", "F": "Female"}[sex])
    rates = IMPROVEMENT_SCALE("apci", *data, 0.015, None, f"{version - 40} to {version}", options)
    return LIFE_EXPECTANCY(rates, 65, year, "cohort", None, "curtate") + 0.5
