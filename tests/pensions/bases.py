"""Made-up tables and curves for the tests of pensions, each as a formula and as the range that a user would give."""

import math
from functools import cache

import numpy as np

AGES, YEARS = range(121), range(2020, 2161)
CURVE = [["Term", "Spot"], [1, 0.035], [5, 0.04], [20, 0.047], [50, 0.043]]
PRICES = [["Term", "Spot"], [1, 0.06], [3, 0.035], [4, 0.02], [15, 0.031], [40, 0.028]]


def rate(age, year, level):
    """Logistic in age, and falling by 1% a year. From 120 on, the rate is the same at every age and in every year."""
    odds = level * 2e-5 * math.exp(0.1 * age - 0.01 * (year - 2020) if age < 120 else 12)
    return 0.0003 + 0.95 * odds / (1 + odds)


@cache
def matrix(measure, level, last_age=None):
    ages = AGES if last_age is None else range(last_age + 1)
    return [[measure, *YEARS], *([x, *(1.0 if x == last_age else rate(x, t, level) for t in YEARS)] for x in ages)]


def force_of(measure, level, last_age=None):
    def force(age, year, factor):
        scaled = factor * rate(age, year, level)
        if age == last_age:
            return None
        return scaled if measure == "mx" else -math.log(1 - scaled) if scaled < 1 else 40.0

    return force


def accumulation(curve):
    """At constant forward rates between the terms, and the last of them beyond."""
    terms = [0, *(row[0] for row in curve[1:])]
    logs = [0, *(term * math.log(1 + spot) for term, spot in curve[1:])]
    forward = (logs[-1] - logs[-2]) / (terms[-1] - terms[-2])
    return lambda time: math.exp(np.interp(time, terms, logs) + forward * max(time - terms[-1], 0))


def as_list(members):
    """Dictionaries as a range. A floor and a cap become the text of a rule."""
    names = list(dict.fromkeys(name for member in members for name in member))

    def cell(value):
        return f"index {100 * value[0]:g}% {100 * value[1]:g}%" if isinstance(value, tuple) else value

    return [names, *([cell(member.get(name)) for name in names] for member in members)]


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]
