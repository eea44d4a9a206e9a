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
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions import example_ranges

DEATHS, EXPOSURES = (
    F.MORT_MATRIX(each.rows(), None, "50 to 95") for each in (example_ranges.DEATHS, example_ranges.EXPOSURES)
)
YEAR = 2013
MEMBERS = [["sex", "born", "pension"], ["M", dt.date(YEAR - 65, 1, 1), 1]]

POLICY = [["product", "age", "amount", "term", "premium"], ["life_insurance", 65, 1, 5, 0.02]]
# At each age from 65 to 69, 1,000 person-years and 20 deaths, shared equally by two sizes of policy.
CELLS = [
    ["Age", "Year", "size", "deaths", "exposure"],
    *([age, YEAR, size, 10, 500] for age in range(65, 70) for size in ("small", "large")),
]


@cache
def results():
    """Tables of the mortality of Danish men around 2013, and then results that are anything else."""
    rates, fit = F.DEATH_RATES(DEATHS, EXPOSURES), F.LC_FIT(DEATHS, EXPOSURES)
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit))
    life = F.LIFE_TABLE(closed, YEAR, "period")
    base = [[row[0], row[2]] for row in life]
    women = [F.MORT_MATRIX(each, None, "50 to 95") for each in map(matrix_rows, denmark("female"))]
    both = [
        F.STACK_POPULATIONS("men", his, "women", hers) for his, hers in zip((DEATHS, EXPOSURES), women, strict=True)
    ]
    earlier = F.LC_FIT(DEATHS, EXPOSURES, None, None, "1974 to 2005")
    totals = [["Year", "deaths"], *([year, sum(died)] for year, *died in [*zip(*DEATHS, strict=True)][-7:])]
    caught_up = F.KT_FORECAST(F.KT_FROM_DEATHS(earlier, totals, EXPOSURES), 70)
    counted = F.MID_YEAR_EXPOSURES([["population", *EXPOSURES[0][1:]], *EXPOSURES[1:]])
    projections = {
        "joint": F.PROJECT_RATES(F.MULTI_FIT("augmented-common-factor", *both), options="population=men"),
        "ensemble": F.PROJECT_RATES(F.ENSEMBLE_FIT(DEATHS, EXPOSURES)),
        "from total deaths": F.PROJECT_RATES(earlier, [row[:2] for row in caught_up]),
        "from populations": F.PROJECT_RATES(F.LC_FIT(DEATHS, counted)),
    }
    mortality = {
        **{name: F.CLOSE_TABLE(each) for name, each in projections.items()},
        "on a scale": F.APPLY_IMPROVEMENT(base, YEAR, F.IMPROVEMENT_SCALE("apci", DEATHS, EXPOSURES, 0.015)),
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


def pensioned(table):
    """The fall in the monthly payment over five years."""
    flows = F.PENSION_VALUE(MEMBERS, dt.date(YEAR, 1, 1), table, table, 0, None, "cash_flows")
    return 1 - flows[61][2] / flows[1][2]


def claims(table):
    header, *years = F.PROFIT_TEST(POLICY, table, 0, None, None, year_of(table), "years")
    return -sum(row[header.index("Claims")] for row in years)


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
    "PENSION_VALUE": pensioned,
    "PROFIT_TEST": claims,
    "ACTUAL_VS_EXPECTED": lambda t: -math.expm1(-F.ACTUAL_VS_EXPECTED(CELLS, t)[1][3] / 1000),
    "RATING_FACTORS": lambda t: -math.expm1(-0.1 / F.RATING_FACTORS(CELLS, "size", t)[1][4]),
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
        pooling = "CONVERT_RATES DELETE_CAUSE LIFE_TABLE COMMUTATION ACTUAL_VS_EXPECTED RATING_FACTORS"
        assert (name, use in pooling.split()) == ("decrements", True)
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


def test_a_cause_that_is_not_known_to_be_a_claim_is_not_paid_on_in_silence():
    base = results()[0]["base"]
    plain = F.LIFE_INSURANCE(base, 65, 0, 1)
    table = F.DECREMENT_TABLE([["Age", "death", "other"], *([*row, 0.05] for row in base[1:-1])], "dependent")
    with pytest.warns(ModelWarning, match='has the causes death, other.*"cause=death"'):
        assert F.LIFE_INSURANCE(table, 65, 0, 1) == approx(plain + 0.05)
    with collected() as said:
        assert F.LIFE_INSURANCE(table, 65, 0, 1, options="cause=death") == approx(plain)
        assert F.LIFE_INSURANCE(table, 65, 0, 1, options="cause=all") == approx(plain + 0.05)
    assert not said


def test_residuals_are_not_summed_as_counts():
    with pytest.raises(InputError, match="cannot be summed"):
        F.GROUP_AGES(results()[1]["residuals"], 5)


def test_a_spline_forecast_that_runs_away_says_so():
    with pytest.warns(ModelWarning, match="Annuities on it may be far too high"):
        F.PSPLINE_FIT(*hmd("GBRTENW"), "50 to 95", "1990 to 2019")
    calm = F.PSPLINE_FIT(*hmd("GBRTENW"), "50 to 95", "1990 to 2019", "lambda_age=100; lambda_year=1000000")
    assert items(calm)["warnings"] == "none"


def test_one_generations_rates_price_as_that_generation_died():
    """Those born in 1927 were 75 to 84 in 2002 to 2011."""
    cells = [(age - 49, age + 1927 - 1973) for age in range(75, 85)]
    observed = math.exp(-sum(DEATHS[i][j] / EXPOSURES[i][j] for i, j in cells))
    for made in (F.FUNCTIONAL_FIT(DEATHS, 1927, EXPOSURES, "75 to 95"), F.COMPLETE_COHORT(DEATHS, 1927, EXPOSURES)):
        with collected() as said:
            assert F.SURVIVAL(F.CLOSE_TABLE(made), 75, 10) == approx(observed, rel=0.03)
        assert not said
        with pytest.warns(ModelWarning, match="counted twice"):
            F.APPLY_IMPROVEMENT(made, YEAR, 0.01)


def test_exposures_from_extinct_generations_give_the_published_rates():
    deaths, exposures = (F.MORT_MATRIX(each, None, None, "1970 to 2021") for each in hmd("SWE", "Female"))
    rebuilt = F.EXTINCT_GENERATIONS(deaths, "80 to 100")
    fits = (F.LC_FIT(deaths, each, None, "80 to 100", "1970 to 1989") for each in (rebuilt, exposures))
    ours, theirs = (F.LIFE_EXPECTANCY(F.FITTED_RATES(fit), 80, 1989) for fit in fits)
    assert ours == approx(theirs, rel=0.005)
