"""Mavrommati (2012): Lee-Carter forecasts of e0 for nine countries, both sexes together, rerun on today's HMD files."""

from functools import cache

from tests.shared_files import hmd
from xlmort import functions as F

STUDY = {
    "Italy": ("ITA", 1908, 2008),
    "France": ("FRATNP", 1908, 2009),
    "Spain": ("ESP", 1908, 2006),
    "Norway": ("NOR", 1908, 2008),
    "Sweden": ("SWE", 1908, 2008),
    "Denmark": ("DNK", 1908, 2008),
    "Austria": ("AUT", 1950, 2008),
    "Czech Republic": ("CZE", 1950, 2008),
    "Switzerland": ("CHE", 1950, 2008),
}


@cache
def rates(country, open_from=100):
    deaths, exposures = hmd(STUDY[country][0], "Total")
    return F.GROUP_AGES(deaths, None, exposures, f"open_from={open_from}")
