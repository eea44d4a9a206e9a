"""Made-up tables and curves for the tests of pensions, each as a formula and as the range that a user would give."""

import math
from datetime import date, timedelta
from functools import cache

import numpy as np

from tests.pensions.day_by_day import birthday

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


def random_member(rng, today):
    def day(low, high):
        found = today + timedelta(rng.randint(int(365.25 * low), int(365.25 * high)))
        special = [found.replace(day=1), date(found.year, 1, 1), date(found.year, 12, 31)]
        return rng.choice([found] * 6 + special + [date(found.year // 4 * 4, 2, 29)])

    def rule():
        return rng.choice([0.0, 0.03, (0.0, 0.05), (0.0, 0.025), (0.03, 0.05)])

    kind = rng.choice(["pensioner", "deferred", "deferred", "dependant"])
    born = day(-60, -35) if kind == "deferred" else day(-97, -62)
    member = {"sex": rng.choice("MF"), "born": born, "pension": rng.uniform(1e3, 5e4), "status": kind}
    member |= {"increase": rule(), "factor": rng.choice([1.0, rng.uniform(0.6, 1.8)])}
    start = today
    if kind == "deferred":
        start = rng.choice([birthday(born, born.year + 65), day(4.1, 20), today + timedelta(rng.randint(-40, 40))])
        member |= {"starts": start, "revaluation": rule()}
    if rng.random() < 0.5:
        member["guarantee_end"] = start + timedelta(rng.randint(1, 3700))
    if rng.random() < 0.15:
        member["ends"] = start + timedelta(rng.randint(300, 5000))
    if kind != "dependant" and rng.random() < 0.8:
        member["spouse_share"] = rng.choice([0.5, 2 / 3, 1.0])
        age = (born - today).days / 365.25
        member |= rng.choice([{}, {"married": 0.7}, {"spouse_born": day(max(age - 8, -99), age + 12)}])
        member |= rng.choice([{}, {"deferment_share": 0.3}])
    return member
