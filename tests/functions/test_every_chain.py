"""Every function's result in every argument that takes a range: one of another kind is refused.

A new function or argument fails here until it is listed. test_chains.py checks the numbers of chains that are meant.
`python -m tests.functions.test_every_chain` takes no short cuts.
"""

from functools import cache

from xlmort import InputError
from xlmort import functions as F
from xlmort.core.model_warnings import collected
from xlmort.functions.example_ranges import EXPOSURES
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.registry import REGISTRY

# What each function's example gives. A report is for reading, and no argument takes one.
GIVES = {
    "rates": "APPLY_IMPROVEMENT AVERAGE_MODELS CLOSE_TABLE CONVERT_RATES DEATH_RATES FITTED_RATES PROJECT_RATES "
    "SUM_CAUSES",
    "table": "ADJUST_RATES COMMUTATION DELETE_CAUSE GRADUATE LAW_RATES LIFE_TABLE",
    "generation": "COMPLETE_COHORT FUNCTIONAL_FIT",
    "decrements": "DECREMENT_TABLE",
    "deaths": "GROUP_AGES MORT_MATRIX UNGROUP_AGES",
    "exposures": "EXTINCT_GENERATIONS MID_YEAR_EXPOSURES",
    "births": "FERTILITY_INDICES",
    "stack": "STACK_POPULATIONS",
    "fit": "ENSEMBLE_FIT LC_FIT MORT_FIT MULTI_FIT PSPLINE_FIT",
    "index": "KT_FORECAST KT_FROM_DEATHS",
    "rate by year": "CRUDE_RATE INFANT_MORTALITY STANDARDISED_RATE",
    "improvement": "IMPROVEMENT_RATES IMPROVEMENT_SCALE",
    "residuals": "FIT_RESIDUALS",
    "cells": "EXPOSED_TO_RISK",
    "ratios": "ACTUAL_VS_EXPECTED",
    "rating": "GOMPERTZ_FIT RATING_FACTORS",
    "law": "LAW_FIT",
    "report": "ANALYSIS_OF_CHANGE BACKTEST BOOTSTRAP_FIT BRASS_FIT CASH_FLOWS CATASTROPHE_BOND COHORT_GAP "
    "COMPARE_MODELS DATA_CHECK FIT_GET HEDGE_EFFECTIVENESS KT_IDENTIFY KT_MODEL KT_SELECT LIFE_EXPECTANCY_FORECAST "
    "LONGEVITY_BOND LONGEVITY_SWAP MEMBER_TERMS MODEL_RISK MORTALITY_VOLATILITY ONE_YEAR_VAR PENSION_ONE_YEAR_VAR "
    "PENSION_RUN_OFF "
    "PENSION_SENSITIVITIES PENSION_SHOCKS PENSION_VALUE POLICY_FACTORS POPULATION_CROSSINGS POPULATION_INDICES "
    "POPULATION_PROJECTION POPULATION_PYRAMID PORTFOLIO_VALUE PROFIT_TEST Q_FORWARD RATE_SENSITIVITY "
    "RESERVES SIMULATE_FAN SIMULATE_PORTFOLIO SIMULATE_VALUE STANDARD_SHOCKS SURVIVOR_INDEX XLMORT_HELP",
}
KINDS = {name: kind for kind, names in GIVES.items() for name in names.split()}

_MORTALITY, _DATA = ("rates", "table", "generation", "decrements"), ("deaths", "rates", "stack")
_COUNTS = ("deaths", "exposures", "decrements")  # the last by its column of deaths
# The kinds that an argument is meant to take, by its name or by its function and name.
TAKES = {
    "base blend_with mortality mortality1 mortality2 female_mortality widower_mortality widow_mortality new_mortality "
    "new_female_mortality new_widower_mortality new_widow_mortality reserving_mortality female_reserving "
    "standard": _MORTALITY,
    "data deaths": _DATA,
    "ACTUAL_VS_EXPECTED.data BRASS_FIT.data experience POLICY_FACTORS.policies": ("cells", "deaths"),
    "GROUP_AGES.data UNGROUP_AGES.data": _COUNTS,
    "IMPROVEMENT_SCALE.data": (*_DATA, "fit", "improvement"),
    "MORT_MATRIX.data matrix1 matrix2": (*_DATA, "exposures", "improvement", "residuals"),
    "exposures female lives male population women": ("exposures",),
    "rates rates1 rates2 projections": ("rates", "rate by year"),
    "fit female_fit": ("fit",),
    "forecast": ("index",),
    "kt": ("fit", "index", "rate by year"),
    "improvement": ("improvement",),
    "births": ("births",),
    "factor": ("ratios",),
    "rating": ("rating",),
    "law": ("law",),
    "ages born by decrements differences factors fit_to groups inflation interest lapses long_term members migration "
    "model models new_inflation new_interest new_members new_options parameters policies price_of_risk records "
    "reserves share STANDARDISED_RATE.standard surrender terms weight weights years": (),
}
MEANT = {name: kinds for names, kinds in TAKES.items() for name in names.split()}
ANY_RANGE = ("LIST_WARNINGS", "XLMORT_ERROR", "XLMORT_WARNINGS")


def range_arguments():
    for name in (name for name in REGISTRY if name not in ANY_RANGE):
        for parameter in getattr(F, name).parameters:
            reader = parameter.reader
            if reader and parameter.listed and (reader.takes_range or reader.is_one_value):
                yield getattr(F, name), parameter


@cache
def results():
    """One result in each layout, by the name of its function."""
    exposures = EXPOSURES.rows()
    fit = F.LC_FIT.run_example()
    fuller = {
        "FIT_GET": lambda: F.FIT_GET(fit, "bx"),
        "MID_YEAR_EXPOSURES": lambda: F.MID_YEAR_EXPOSURES([["population", *exposures[0][1:]], *exposures[1:]]),
    }
    layouts = {}
    with collected():
        for name in KINDS:
            rows = fuller.get(name, getattr(F, name).run_example)()
            layouts.setdefault((KINDS[name], *(cell for cell in rows[0] if isinstance(cell, str))), (name, rows))
    return dict(layouts.values())


def test_no_function_and_no_argument_is_left_out():
    functions = [getattr(F, name) for name in REGISTRY]
    assert {each.name for each in functions if not each.returns_value} <= set(KINDS) <= set(REGISTRY)
    unlisted = {p.name for f, p in range_arguments() if not {p.name, f"{f.name}.{p.name}"} & set(MEANT)}
    assert not unlisted


def accepted(call, *given, **named):
    try:
        with collected():
            call(*given, **named)
    except InputError:
        return False
    return True


def wrongly_taken(quick):
    """If `quick`, a reader first sees only a result's corner, and arguments with one reader and help are tried once."""
    readable, tried, examples = {}, set(), cache(lambda function: example_arguments(function.example))
    for function, parameter in range_arguments():
        meant = MEANT.get(f"{function.name}.{parameter.name}", MEANT.get(parameter.name))
        role = parameter.reader.read, parameter.help, meant
        if quick and role in tried:
            continue
        tried.add(role)
        for name, rows in ((name, rows) for name, rows in results().items() if KINDS[name] not in meant):
            if (key := (parameter.reader.read, name)) not in readable:
                readable[key] = accepted(parameter.read, [row[:12] for row in rows[:8]] if quick else rows, {})
            if readable[key] and accepted(function, **examples(function) | {parameter.name: rows}):
                yield f"{name} as {function.name}'s {parameter.name}"


def test_a_result_of_another_kind_is_refused():
    assert not list(wrongly_taken(quick=True))


if __name__ == "__main__":
    print(*wrongly_taken(quick=False), sep="\n")
    print(f"Tried {len(results())} layouts of result in {len(list(range_arguments()))} arguments.")
