"""Tables for the pricing tests, and prices worked out one payment at a time without the code under test."""

import math
from itertools import pairwise

from xlmort.functions.example_ranges import TEXTBOOK

SULT = TEXTBOOK.rows()
CLOSED = [["Age", "qx"], *[[age, 0.02 * 1.13 ** (age - 60)] for age in range(60, 90)], [90, 1.0]]
OPEN = [["Age", "mx"], *[[age, 0.02 * 1.13 ** (age - 60)] for age in range(60, 80)], ["80+", 0.3]]
CUT_AT_84 = [["Age", "qx"], *[[age, 0.01 * 1.1 ** (age - 60)] for age in range(60, 85)]]
CURVE = [["Term", "Spot"], [0.5, -0.004], [2, 0.01], [5, 0.022], [12.5, 0.03], [30, 0.027]]
SELECT = [
    ["select_qx", 1, 2, "ultimate_age", "ultimate"],
    [60, 0.01, 0.02, 62, 0.1],
    [61, 0.03, 0.04, 63, 0.2],
    ["", "", "", 64, 1.0],
]


def matrix(ages, years, rate):
    return [["mx", *years], *[[age, *[rate(age, year) for year in years]] for age in ages]]


def improving(age, year):
    return min(5e-5 * 1.1**age, 2.0) * 0.985 ** (year - 2020)


def survivors(table, age, constant_force=False):
    """l at any age, from 1 at the table's first."""
    alive = 1.0
    for label, value in table[1:]:
        if isinstance(label, str):
            return alive * math.exp(-value * (age - int(label[:-1])))
        q = value if table[0][1] == "qx" else 1 - math.exp(-value)
        if age < label + 1:
            return alive * ((1 - q) ** (age - label) if constant_force and q < 1 else 1 - (age - label) * q)
        alive *= 1 - q
    return 0.0


def discount(interest, time):
    """A flat rate, or constant forward rates between a curve's terms and after its last."""
    if not isinstance(interest, list):
        return (1 + interest) ** -time
    points = [(0, 1.0), *[(term, (1 + rate) ** -term) for term, rate in interest[1:]]]
    (t0, v0), (t1, v1) = next((pair for pair in pairwise(points) if time <= pair[1][0]), points[-2:])
    return v0 * (v1 / v0) ** ((time - t0) / (t1 - t0))


def outcomes(product, alive, interest, term=None, deferral=0, frequency=1, size=lambda s: 1, guarantee=0):
    """The chance of failing in each period, and the present value that is then paid. `alive` gives tpx."""
    term = 200 if term is None else term
    paid, results = 0.0, [(1 - alive(deferral), 0.0)]
    periods = [(j / frequency, min((j + 1) / frequency, term)) for j in range(math.ceil(term * frequency - 1e-9))]
    if product.startswith("annuity"):
        chance = alive(deferral)
        for start, end in periods:
            time = start if product == "annuity_due" else end
            certain = start < guarantee if product == "annuity_due" else end <= guarantee
            later = alive(deferral if certain else deferral + time)
            results.append((chance - later, paid))
            chance, paid = later, paid + (end - start) * size(start) * discount(interest, deferral + time)
        return [*results, (chance, paid)]
    paid = discount(interest, deferral) * size(0)  # the maturity, if there are no periods
    for start, end in periods:
        paid = size(start) * discount(interest, deferral + end)
        results.append((alive(deferral + start) - alive(deferral + end), paid))
    return [*results, (alive(deferral + term), paid if product == "endowment_insurance" else 0.0)]


def moment(results, power=1):
    return math.fsum(chance * value**power for chance, value in results)


def life(table, age, constant_force=False):
    return lambda t: survivors(table, age + t, constant_force) / survivors(table, age, constant_force)
