"""The embedded samples.

Denmark 1974-2012: Danish official statistics, as the data set M.dk of the R package Epi gives them.
Greece 1961-2011: Eurostat's figures, as printed in A. Bozikas's MSc thesis (2013).
"""

import csv
from functools import cache
from importlib.resources import files

from xlmort.core.choices import choice_of
from xlmort.core.errors import about
from xlmort.core.surface import Sex, Surface
from xlmort.data.ranges import read_surface

DENMARK_CREDIT = "Danish official statistics, from the data set M.dk in the R package Epi"
GREECE_CREDIT = "Eurostat, as printed in A. Bozikas's MSc thesis (2013)"


@cache
def _matrix(name: str) -> Surface:
    text = files(__name__).joinpath(f"{name}.csv").read_text(encoding="utf-8")
    return read_surface(list(csv.reader(text.splitlines())))


def denmark(sex: Sex = Sex.MALE) -> tuple[Surface, Surface]:
    """Deaths and person-years at ages 0 to 98 and 99+, 1974-2012."""
    with about("sex"):
        sex = choice_of(Sex, sex)
    if sex is not Sex.TOTAL:
        return _matrix(f"denmark_{sex}_deaths"), _matrix(f"denmark_{sex}_exposures")
    pairs = zip(denmark(Sex.MALE), denmark(Sex.FEMALE), strict=True)
    deaths, exposures = (men.with_values(men.values + women.values) for men, women in pairs)
    return deaths, exposures


def greece(sex: Sex = Sex.MALE) -> Surface:
    """Central death rates of men or of women in 19 age groups, 1961-2011."""
    return _matrix(f"greece_{sex}_rates")
