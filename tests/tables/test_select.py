"""Improvement, adjustment and closure of select tables, against products worked out here."""

import numpy as np
import pytest
from pytest import approx

from xlmort import InputError
from xlmort import functions as F


def q(age, duration):
    return 0.005 * 1.1 ** (age - 60) * (0.6, 0.8, 1)[min(duration, 2)]


TABLE = [["x", "q[x]", "q[x]+1", "qx+2"], *([x, q(x, 0), q(x + 1, 1), q(x + 2, 2)] for x in range(50, 94))]
AGGREGATE = [["Age", "qx"], *([x, 2 * q(x, 2)] for x in range(50, 96))]


def survival(rate):
    return approx(np.prod([1 - rate(k) for k in range(10)]), rel=1e-12)


def test_improvement_follows_the_attained_age_and_the_year():
    scale = [["Age", "improvement"], [50, 0.03], [80, 0.0]]
    improved = F.APPLY_IMPROVEMENT(TABLE, 2020, scale)

    def rate(k, duration=0, years=5):
        return q(60 + k, k + duration) * (1 - 0.001 * (20 - k)) ** (years + k)

    assert F.SURVIVAL(improved, 60, 10, 2025) == F.SURVIVAL(improved, 60, 10, options="born=1965") == survival(rate)
    assert F.SURVIVAL(improved, 60, 10, 2025, "duration=1") == survival(lambda k: rate(k, 1))
    assert F.SURVIVAL(improved, 60, 10, 2025, "basis=period") == survival(lambda k: rate(k, 0, 5 - k))
    with pytest.raises(InputError, match="year is blank"):
        F.SURVIVAL(improved, 60, 10)
    with pytest.raises(InputError, match="Project to"):
        F.SURVIVAL(F.APPLY_IMPROVEMENT(TABLE, 2020, scale, "2020 to 2030"), 60, 10, 2025)


def test_closing_and_improving_commute_and_end_as_the_ultimate_table_does():
    one = F.APPLY_IMPROVEMENT(F.CLOSE_TABLE(TABLE), 2020, 0.01, "2020 to 2100")
    other = F.CLOSE_TABLE(F.APPLY_IMPROVEMENT(TABLE, 2020, 0.01, "2020 to 2100"))
    ultimate = F.APPLY_IMPROVEMENT(F.CLOSE_TABLE([["Age", "qx"], *([x, q(x, 2)] for x in range(52, 96))]), 2020, 0.01)
    right = approx(F.ANNUITY_DUE(ultimate, 70, 0.03, year=2025), rel=1e-10)
    assert [F.ANNUITY_DUE(each, 70, 0.03, year=2025, duration=2) for each in (one, other)] == [right] * 2


def test_adjustments():
    assert F.SURVIVAL(F.ADJUST_RATES(TABLE, 0.9, 3), 60, 10) == survival(lambda k: 0.9 * q(63 + k, k))
    blended = F.ADJUST_RATES(TABLE, None, None, AGGREGATE, 0.25)
    assert F.SURVIVAL(blended, 60, 10) == survival(lambda k: 0.75 * q(60 + k, k) + 0.5 * q(60 + k, 2))
    both = F.ADJUST_RATES(TABLE, None, None, F.ADJUST_RATES(TABLE, 2))
    assert F.SURVIVAL(both, 60, 10) == survival(lambda k: 1.5 * q(60 + k, k))
    shocked = F.ADJUST_RATES(F.APPLY_IMPROVEMENT(TABLE, 2020, 0.01), None, 2, options="shock=20%; shock_year=2020")
    assert F.SURVIVAL(shocked, 60, 10, 2020) == survival(lambda k: q(62 + k, k) * 0.99**k * (1 + 0.2 * 0.5**k))
