"""A penalised model family that is written outside the package, in this one file, and served like any other."""

import doctest
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

from tests.shared_files import ROOT
from xlmort import InputError
from xlmort.core.axes import Window
from xlmort.core.splines import difference_penalty
from xlmort.data.samples import denmark
from xlmort.functions import (
    BACKTEST,
    BOOTSTRAP_FIT,
    COMPARE_MODELS,
    FIT_GET,
    FIT_RESIDUALS,
    MODEL_RISK,
    MORT_FIT,
    ONE_YEAR_VAR,
    PROJECT_RATES,
    SIMULATE_VALUE,
)
from xlmort.functions.layouts.models.fit import fit_rows
from xlmort.models import known_models
from xlmort.models.experience import read_experience
from xlmort.models.family import ModelFamily, ModelForm
from xlmort.models.solver.parameters import Parameters, bridged
from xlmort.models.specs import CohortSpec, ModelSpec, flat

PENALTIES = []  # of every fit that is made


@dataclass(frozen=True)
class SmoothAges(ModelFamily):
    """ln m = a(x) + k(t) by least squares, with a penalty on the second differences of a."""

    name = "SMOOTH"
    form = ModelForm(fixed=("bx1",))
    penalty: float = 1e9

    def estimate(self, experience, weighting):
        PENALTIES.append(self.penalty)
        years = weighting.years
        logs = np.log(experience.rates.values)
        smoother = np.linalg.inv(np.eye(len(logs)) + self.penalty * difference_penalty(len(logs)))
        ax = smoother @ logs[:, years].mean(axis=1)
        kt = bridged((logs - ax[:, None]).mean(axis=0, keepdims=True), experience.years.centres, years)
        parameters = Parameters(ax, np.ones((len(logs), 1)), kt)
        return self.fit_from(parameters, experience, weighting, np.trace(smoother) + years.sum() - 1)


DATA = [surface.to_frame() for surface in denmark()]
WINDOW = "60 to 89", "1985 to 2011"
IN_OPTIONS = "ages={}; years={}".format(*WINDOW)
LOGS = np.log((DATA[0] / DATA[1]).iloc[60:90].loc[:, 1985:2011].to_numpy(float))


@pytest.fixture(autouse=True)
def registered():
    known_models.register(SmoothAges())
    PENALTIES.clear()
    yield
    del known_models._MODELS["SMOOTH"]


def sheet():
    return MORT_FIT("smooth", *DATA, *WINDOW)


def by_first_column(rows):
    return {row[0]: dict(zip(rows[0], row, strict=True)) for row in rows[1:]}


def test_it_is_fitted_and_projected():
    # So heavy a penalty leaves the straight line through each age's mean log rate.
    line = np.polyval(np.polyfit(range(30), LOGS.mean(axis=1), 1), range(30))
    assert FIT_GET(sheet(), "penalty") == 1e9
    kt = LOGS.mean(axis=0) - LOGS.mean()
    projected = np.array([row[1:] for row in PROJECT_RATES(sheet(), 10)[1:]])
    assert np.log(projected[:, -1]) == approx(line + kt[-1] + 10 * (kt[-1] - kt[0]) / 26, abs=1e-5)
    residuals = np.array([row[1:] for row in FIT_RESIDUALS(sheet(), *DATA, None, "scaled=false")[1:]])
    assert (residuals**2).sum() == approx(FIT_GET(sheet(), "deviance"))


def test_it_is_compared_and_backtested():
    table = by_first_column(COMPARE_MODELS(*DATA, "LC SMOOTH", *WINDOW))
    own = next(row for row in table.values() if row["Model"] == "SMOOTH")
    assert (own["npar"], own["deviance"]) == approx((2 + 26, FIT_GET(sheet(), "deviance")), abs=1e-4)
    assert own["annuity"] == approx(SIMULATE_VALUE(sheet(), "annuity_due", 65, 0.03, paths=10)[1][1])
    assert {row["Rank"] for row in by_first_column(BACKTEST("LC SMOOTH", *DATA, *WINDOW)).values()} == {1, 2}


def test_it_is_simulated():
    alone = dict(SIMULATE_VALUE(sheet(), "annuity_due", 65, 0.03, paths=200))
    beside = by_first_column(MODEL_RISK("LC SMOOTH", *DATA, 65, 0.03, paths=200, options=IN_OPTIONS))["SMOOTH"]
    assert (beside["mean"], beside["sd"]) == approx((alone["mean"], alone["sd"]))
    assert 0.005 < alone["sd"] / alone["mean"] < 0.1


def test_one_year_var_refits_every_path_with_the_penalty():
    found = dict(ONE_YEAR_VAR("SMOOTH", *DATA, 65, 0.03, paths=40, options=IN_OPTIONS))
    assert (found["refits"], found["failed"]) == (40, 0) and 0 < found["capital"] < 0.1
    assert PENALTIES == [1e9] * 42  # the fit, the fit with the year as expected, and each path


def test_a_bootstrap_takes_the_penalty_from_the_sheet():
    fit = SmoothAges(penalty=3.0).fit(read_experience(*denmark(), Window(60, 89), Window(1985, 2011)))
    table = BOOTSTRAP_FIT(fit_rows(fit), *DATA, 20)
    assert PENALTIES == [3.0] * 22
    assert {row[0] for row in table[1:]} == {"ax", "kt"}


def test_the_example_in_the_manual_runs():
    try:
        outcome = doctest.testfile(str(ROOT / "docs/methods/families.md"), module_relative=False)
    finally:
        known_models._MODELS.pop("PARALLEL", None)
    assert outcome.attempted and not outcome.failed


def test_an_option_of_another_model_and_a_name_in_use_are_refused():
    with pytest.raises(InputError, match="option terms is for LC, not SMOOTH"):
        MORT_FIT("SMOOTH", *DATA, *WINDOW, "terms=2")
    with pytest.raises(InputError, match="named SMOOTH already"):
        known_models.register(SmoothAges(penalty=1.0))


@pytest.mark.parametrize(
    "terms",
    [{"period_terms": (flat,)}, {"has_ax": False}, {"free_terms": 2, "cohort": CohortSpec()}],
)
def test_a_spec_that_the_fitter_cannot_serve_is_refused_when_it_is_made(terms):
    with pytest.raises(InputError, match="a spec"):
        ModelSpec(**{"free_terms": 1, **terms})
