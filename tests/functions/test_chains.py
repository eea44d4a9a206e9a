"""Each table that a function gives, in each argument that takes one: it is refused, warned of, or makes sense."""

import datetime as dt
import math
from functools import cache

import pytest
from pytest import approx

from tests.results import items
from tests.shared_files import hmd
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.core.model_warnings import collected
from xlmort.functions import example_ranges

DEATHS, EXPOSURES = (
    F.MORT_MATRIX(each.rows(), None, "50 to 95") for each in (example_ranges.DEATHS, example_ranges.EXPOSURES)
)
YEAR = 2013
MEMBERS = [["sex", "born", "pension"], ["M", dt.date(YEAR - 65, 1, 1), 1]]


@cache
def results():
    """Tables of the mortality of Danish men around 2013, and then results that are anything else."""
    rates, fit = F.DEATH_RATES(DEATHS, EXPOSURES), F.LC_FIT(DEATHS, EXPOSURES)
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit))
    life = F.LIFE_TABLE(closed, YEAR, "period")
    base = [[row[0], row[2]] for row in life]
    mortality = {
        "closed": closed,
        "life table": life,
        "base": base,
        "converted": F.CONVERT_RATES(closed, "qx"),
        "adjusted": F.ADJUST_RATES(closed, 0.95),
        "improved": F.APPLY_IMPROVEMENT(base, YEAR, 0.01),
        "cause deleted": F.DELETE_CAUSE(base, 0.05),
        "law": F.LAW_RATES(F.LAW_FIT("gompertz", DEATHS, EXPOSURES, None, 2012)),
        "commutation": F.COMMUTATION(base, 0.03),
    }
    others = {
        "deaths": DEATHS,
        "exposures": EXPOSURES,
        "fit": fit,
        "improvement": F.IMPROVEMENT_RATES(rates),
        "volatility": F.MORTALITY_VOLATILITY(rates),
        "residuals": F.FIT_RESIDUALS(fit, DEATHS, EXPOSURES),
        "bx": F.FIT_GET(fit, "bx"),
        "kt": F.KT_FORECAST(fit, 10),
        "expectancy": F.LIFE_EXPECTANCY_FORECAST(fit, 65, 5),
        "cash flows": F.CASH_FLOWS(base, 65, 0.03, "annuity_due"),
        "reserves": F.RESERVES(base, 55, 0.03, "endowment_insurance", 30),
        "survivor index": F.SURVIVOR_INDEX(fit, 65, None, None, 100),
        "decrements": F.DECREMENT_TABLE(
            [["Age", "death", "lapse"], *([*row, 0.05] for row in base[1:-1])], "independent"
        ),
    }
    return mortality, others


def year_of(table):
    return YEAR if YEAR in table[0] else None


def insured(table):
    return F.LIFE_INSURANCE(table, 65, 0, 5, year_of(table))


# Each gives the chance that a man of 65 dies within five years, by way of the function named.
USES = {
    "LIFE_INSURANCE": insured,
    "CLOSE_TABLE": lambda t: insured(F.CLOSE_TABLE(t)),
    "ADJUST_RATES": lambda t: insured(F.ADJUST_RATES(t, 1)),
    "CONVERT_RATES": lambda t: insured(F.CONVERT_RATES(t, "mx")),
    "DELETE_CAUSE": lambda t: insured(F.DELETE_CAUSE(t, 0.01)),
    "LIFE_TABLE": lambda t: insured(F.LIFE_TABLE(t, year_of(t))),
    "COMMUTATION": lambda t: insured(F.COMMUTATION(t, 0.03, year_of(t), options="from_age=65")),
    "APPLY_IMPROVEMENT": lambda t: insured(F.APPLY_IMPROVEMENT(t, YEAR, 0.01)),
    "STANDARD_SHOCKS": lambda t: F.STANDARD_SHOCKS(t, 65, 0, 5, year_of(t), options="quantity=life_insurance")[1][1],
}


@pytest.mark.parametrize("use", USES)
def test_mortality_keeps_its_level_through_every_function(use):
    (deaths, exposures) = ([row[-1] for row in each if row[0] in range(65, 70)] for each in (DEATHS, EXPOSURES))
    observed = 1 - math.exp(-sum(d / e for d, e in zip(deaths, exposures, strict=True)))
    for name, table in results()[0].items():
        assert USES[use](table) == approx(observed, rel=0.2), name


@pytest.mark.parametrize("use", USES)
def test_nothing_else_is_taken_for_mortality_without_a_word(use):
    for name, table in results()[1].items():
        with collected() as said:
            try:
                USES[use](table)
            except InputError:
                continue
        assert (name, use in ("CONVERT_RATES", "DELETE_CAUSE", "LIFE_TABLE", "COMMUTATION")) == ("decrements", True)
        assert "counts all its exits together" in next(iter(said))


@pytest.mark.parametrize(
    "use",
    [
        lambda t, base: F.APPLY_IMPROVEMENT(base, YEAR, t),
        lambda t, base: F.NET_PREMIUM(base, 55, 0.03, "life_insurance", 10, lapses=t),
        lambda t, base: F.ADJUST_RATES(base, t),
        lambda t, base: F.ADJUST_RATES(base, None, None, t, 0.5),
        lambda t, base: F.PORTFOLIO_VALUE(t, base, 0.03),
        lambda t, base: F.PENSION_VALUE(MEMBERS, dt.date(YEAR, 1, 1), t, t, 0.03),
        lambda t, base: F.JOINT_ANNUITY(t, 65, base, 60, 0.03, "reversionary", 10),
        lambda t, base: F.BRASS_FIT(DEATHS, t, EXPOSURES),
    ],
)
def test_other_results_are_refused_as_scales_lapses_factors_policies_and_bases(use):
    mortality, others = results()
    for table in others.values():
        with pytest.raises(InputError):
            use(table, mortality["base"])


def test_a_decrement_table_still_serves_where_any_exit_ends_the_contract():
    base, decrements = results()[0]["base"], results()[1]["decrements"]
    both = F.JOINT_ANNUITY(decrements, 65, base, 60, 0, "joint", 2)
    assert both == approx(1 + 0.95 * F.SURVIVAL(base, 65, 1) * F.SURVIVAL(base, 60, 1))
    pooled = F.ADJUST_RATES([[row[0], row[2]] for row in decrements], 1)  # the refusal's cure
    assert F.SURVIVAL(pooled, 65, 1) == approx(0.95 * F.SURVIVAL(base, 65, 1))


def test_residuals_are_not_summed_as_counts():
    with pytest.raises(InputError, match="cannot be summed"):
        F.GROUP_AGES(results()[1]["residuals"], 5)


def test_a_spline_forecast_that_runs_away_says_so():
    with pytest.warns(ModelWarning, match="Annuities on it may be far too high"):
        F.PSPLINE_FIT(*hmd("GBRTENW"), "50 to 95", "1990 to 2019")
    calm = F.PSPLINE_FIT(*hmd("GBRTENW"), "50 to 95", "1990 to 2019", "lambda_age=100; lambda_year=1000000")
    assert items(calm)["warnings"] == "none"
