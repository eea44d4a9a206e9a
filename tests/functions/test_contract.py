"""The signatures, result headers and choices that users' workbooks depend on, written out so that none can drift.

A function may gain optional arguments at its end. Nothing else here may change.
"""

import pytest

from xlmort import functions as F
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.registry import REGISTRY

PRICE = "mortality, age, interest, [term], [year], [deferral], [frequency], [options], [factor], [duration]"
SIGNATURES = {
    "DEATH_RATES": "deaths, exposures",
    "LC_FIT": "data, [exposures], [method], [ages], [years], [options]",
    "MORT_FIT": "model, data, [exposures], [ages], [years], [options]",
    "MULTI_FIT": "model, data, [exposures], [ages], [years], [options]",
    "STACK_POPULATIONS": "name1, matrix1, name2, matrix2",
    "FIT_GET": "fit, item",
    "FITTED_RATES": "fit, [options]",
    "KT_FORECAST": "kt, horizon, [model], [level], [options]",
    "PROJECT_RATES": "fit, [forecast], [jump_off], [path], [options]",
    "CLOSE_TABLE": "mortality, [method], [options]",
    "LIFE_TABLE": "mortality, [year], [basis], [options]",
    "LIFE_EXPECTANCY": "mortality, age, [year], [basis], [term], [options]",
    "SURVIVAL": "mortality, age, t, [year], [options]",
    "ANNUITY_DUE": PRICE,
    "ANNUITY_IMMEDIATE": PRICE,
    "LIFE_INSURANCE": PRICE,
    "ENDOWMENT_INSURANCE": PRICE,
    "PURE_ENDOWMENT": "mortality, age, interest, term, [year], [options], [factor], [duration]",
    "SIMULATE_VALUE": "fit, quantity, age, [interest], [term], [paths], [seed], [options]",
    "ONE_YEAR_VAR": "model, deaths, exposures, age, interest, [term], [paths], [seed], [options]",
    "BOOTSTRAP_FIT": "fit, deaths, exposures, [refits], [seed], [options]",
}
NAMES = """
    MORT_MATRIX DATA_CHECK MID_YEAR_EXPOSURES CONVERT_RATES GROUP_AGES UNGROUP_AGES
    CRUDE_RATE INFANT_MORTALITY STANDARDISED_RATE POPULATION_INDICES FERTILITY_INDICES IMPROVEMENT_RATES
    MORTALITY_VOLATILITY GRADUATE LAW_FIT LAW_RATES COMPLETE_COHORT COHORT_GAP APPLY_IMPROVEMENT ADJUST_RATES
    ACTUAL_VS_EXPECTED BRASS_FIT PSPLINE_FIT FUNCTIONAL_FIT FIT_RESIDUALS COMPARE_MODELS BACKTEST AVERAGE_MODELS
    KT_MODEL KT_IDENTIFY KT_SELECT LIFE_EXPECTANCY_FORECAST NET_PREMIUM GROSS_PREMIUM RESERVES COMMUTATION CASH_FLOWS
    JOINT_ANNUITY JOINT_INSURANCE RATE_SENSITIVITY PORTFOLIO_VALUE SIMULATE_FAN SIMULATE_PORTFOLIO STANDARD_SHOCKS
    MODEL_RISK SURVIVOR_INDEX LONGEVITY_BOND MARKET_PRICE_OF_RISK Q_FORWARD LONGEVITY_SWAP HEDGE_EFFECTIVENESS
    XLMORT_ERROR XLMORT_HELP XLMORT_VERSION
"""
OPTIONS = {
    "LC_FIT": "adjust terms constraint exclude measure",
    "MORT_FIT": "link clip exclude xc",
    "MULTI_FIT": "method base specific",
    "FITTED_RATES": "population",
    "PROJECT_RATES": "history population",
    "CLOSE_TABLE": "fit_ages from_age",
    "LIFE_TABLE": "from_age method a0 sex last_age born measure",
    "LIFE_EXPECTANCY": "curtate born",
    "ANNUITY_DUE": "basis fractional growth guarantee benefit step born last_age measure",
    "LIFE_INSURANCE": "benefit moment",
    "SIMULATE_VALUE": "output year risk population",
    "ONE_YEAR_VAR": "ages years link clip exclude",
}
CHOICES = {
    ("LC_FIT", "method"): "poisson svd wls ls sum",
    ("LC_FIT", "adjust"): "none deaths e0 distribution",
    ("MORT_FIT", "model"): "LC CBD APC RH M6 M7 M8 PLAT",
    ("MULTI_FIT", "model"): "joint-k cointegrated common-factor augmented-common-factor common-age-effect",
    ("MULTI_FIT", "specific"): "ar1 rwd",
    ("PROJECT_RATES", "jump_off"): "fitted actual",
    ("PROJECT_RATES", "path"): "central lower upper",
    (
        "CLOSE_TABLE",
        "method",
    ): "kannisto gompertz makeham coale-kisker cubic heligman-pollard panjer relational threshold",
    ("LIFE_TABLE", "basis"): "period cohort",
    ("LIFE_TABLE", "method"): "hmd classical greville fergany",
    ("ANNUITY_DUE", "fractional"): "udd constant-force woolhouse",
    ("LIFE_INSURANCE", "benefit"): "level increasing decreasing",
    ("SIMULATE_VALUE", "risk"): "process trend",
}


def example(name, **changes):
    return REGISTRY[name](**{**example_arguments(REGISTRY[name].example), **changes})


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_signature(name):
    fixed = SIGNATURES[name].split(", ")
    found = [p.name if p.required else f"[{p.name}]" for p in REGISTRY[name].parameters]
    assert found[: len(fixed)] == fixed
    assert all(each.startswith("[") for each in found[len(fixed) :])


def test_every_named_function_exists():
    assert set(NAMES.split()) <= set(REGISTRY)


@pytest.mark.parametrize("name", OPTIONS)
def test_the_options(name):
    assert set(OPTIONS[name].split()) <= set(REGISTRY[name].options)


@pytest.mark.parametrize(("name", "argument"), CHOICES)
def test_the_choices(name, argument):
    known = {**REGISTRY[name].options, **{p.name: p for p in REGISTRY[name].parameters}}
    assert set(CHOICES[name, argument].split()) <= set(known[argument].reader.choices)


@pytest.mark.parametrize(
    ("name", "changes", "header"),
    [
        ("LC_FIT", {}, "Item Value Age ax bx last_rate Year kt Cohort gc"),
        ("LC_FIT", {"options": "terms=2"}, "Item Value Age ax bx1 bx2 last_rate Year kt1 kt2 Cohort gc"),
        ("FIT_GET", {"item": "ax"}, "Age ax"),
        ("FIT_GET", {"item": "bx"}, "Age bx"),
        ("FIT_GET", {"item": "kt"}, "Year kt"),
        ("KT_FORECAST", {}, "Year kt lower upper se"),
        ("LIFE_TABLE", {}, "Age mx qx ax lx dx nLx Tx ex"),
        ("BOOTSTRAP_FIT", {"refits": 20}, "Parameter Label Estimate se lower upper"),
    ],
)
def test_the_header(name, changes, header):
    assert example(name, **changes)[0] == header.split()


def test_the_headers_of_a_model_with_several_indices_and_a_cohort_term():
    fit = example("MORT_FIT", model="M6")
    assert fit[0][-5:] == ["Year", "kt1", "kt2", "Cohort", "gc"]
    assert F.FIT_GET(fit, "gc")[0] == ["Cohort", "gc"]
    assert F.KT_FORECAST(fit, 1)[0] == ["Year", "kt1", "lower1", "upper1", "se1", "kt2", "lower2", "upper2", "se2"]


@pytest.mark.parametrize("name", ["DEATH_RATES", "FITTED_RATES", "PROJECT_RATES"])
def test_rates_are_a_matrix_of_mx(name):
    assert example(name)[0][0] == "mx"


def test_the_items_of_a_fit():
    items = {row[0]: row[1] for row in example("LC_FIT")}
    assert (items["model"], items["format"]) == ("LC", 1)
    assert {"deviance", "loglik", "npar", "nobs", "aic", "bic", "warnings"} <= set(items)


@pytest.mark.parametrize(
    ("name", "statistics"),
    [
        ("SIMULATE_VALUE", "best_estimate mean sd mean_se p0.5 p2.5 p5 p50 p95 p97.5 p99.5"),
        ("ONE_YEAR_VAR", "best_estimate mean sd p99.5 capital capital_se"),
    ],
)
def test_the_statistics(name, statistics):
    header, *rows = example(name, paths=200)
    assert header == ["Statistic", "Value"]
    assert [row[0] for row in rows[: len(statistics.split())]] == statistics.split()
