"""A shared copy stores each run of rates once, from its youngest age: older lives must meet the rest of that run."""

from itertools import pairwise

import pytest
from pytest import approx

from tests.pricing import by_hand
from xlmort import InputError
from xlmort import functions as xl
from xlmort.functions.layouts.matrix import RateOptions
from xlmort.functions.layouts.mortality import read_mortality
from xlmort.functions.layouts.pricing.contracts import SurvivalOptions
from xlmort.hosts.share.generations import Generation, GenerationKey, generations
from xlmort.tables.lives import Basis

SINGLE = by_hand.matrix(range(111), range(2020, 2150), by_hand.improving)
_STARTS = [0, 1, *range(5, 90, 5)]
_LABELS = [0, *(f"{low}-{high - 1}" for low, high in pairwise(_STARTS[1:])), "85+"]
GROUPED = [SINGLE[0], *([label, *SINGLE[1 + age][1:]] for label, age in zip(_LABELS, _STARTS, strict=True))]


@pytest.mark.parametrize("rows", [SINGLE, GROUPED], ids=["single", "grouped"])
@pytest.mark.parametrize("basis", [Basis.COHORT, Basis.PERIOD, None])
def test_a_life_of_any_age_meets_the_stored_rates_under_any_factor_that_is_allowed(rows, basis):
    mortality = read_mortality(rows if basis else xl.LIFE_TABLE(rows, 2025), RateOptions())
    options, year = SurvivalOptions(basis=basis), 2025 if basis else None
    found, compared = generations(mortality, options, has_year=bool(basis)), 0
    for age in range(111):
        for factor in (1, 0.9)[: 2 if found.scaling and found.open_scaling and age >= found.scales_from else 1]:
            try:
                direct = Generation.of(age, options.life(mortality, age, year, factor))
            except InputError:  # inside the open group
                continue
            stored = found.columns[
                {GenerationKey.YEAR: 2025, GenerationKey.BIRTH: 2025 - age, GenerationKey.NOTHING: 0}[found.key]
            ]
            qx = stored.qx[age - stored.first :]
            if factor != 1:
                qx = [*found.scaling.applied(qx[:-1], factor), *found.open_scaling.applied(qx[-1:], factor)]
            assert direct.qx == approx(qx, rel=1e-11, abs=1e-15)
            compared += 1
    assert compared >= 86
