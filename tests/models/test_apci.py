"""The penalised APCI fit, against R's mgcv (../shared/bases, topic 1), and in the functions that take any model."""

import numpy as np
import pytest
from pytest import approx

from tests.results import items, matrix, table
from tests.shared_files import hmd, shared_table
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.core.axes import Window
from xlmort.data.samples import denmark
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.models.apci.family import Apci
from xlmort.models.experience import read_experience

DANES = DEATHS.rows(), EXPOSURES.rows()
AGES = "55 to 90"


@pytest.mark.parametrize(
    ("country", "sex", "last", "options"),
    [
        ("GBRTENW", "Male", 2017, "s_kappa=7.5"),
        ("GBRTENW", "Female", 2019, None),
        ("GBR_NP", "Male", 2022, "year_weights=2020-2021:0 2022:25%"),
        ("GBR_NP", "Male", 2022, "exclude=2020 2021; year_weights=2022:0,25"),
    ],
)
def test_the_fit_is_mgcvs(country, sex, last, options):
    fits = shared_table("bases/uk_apci_fits.csv")
    expected = fits[(fits.population == country) & (fits.last_year == last)].groupby("parameter").value
    fit = F.MORT_FIT("APCI", *hmd(country, sex), "20 to 100", f"{last - 40} to {last}", options)
    for name, column in {"alpha": "ax", "beta": "bx2", "kappa": "kt1", "gamma": "gc"}.items():
        assert table(F.FIT_GET(fit, column))[column].to_numpy() == approx(expected.get_group(name).to_numpy(), abs=1e-9)
    assert F.FIT_GET(fit, "deviance") == approx(expected.get_group("deviance").iloc[0], abs=1.5e-7)  # printed to 1e-7


def test_the_effective_dimension_runs_from_polynomials_to_every_parameter():
    def npar(power):
        options = "; ".join(f"s_{name}={power}" for name in ("alpha", "beta", "kappa", "gamma"))
        return F.FIT_GET(F.MORT_FIT("APCI", *DANES, AGES, None, options), "npar")

    assert npar(15) == approx(6, abs=0.01)  # two quadratics in age
    assert npar(0) == approx(2 * 36 + (39 - 2) + (74 - 3), abs=1)


def test_batched_refits_are_full_penalised_fits():
    experience = read_experience(*denmark(), Window(55, 90))
    refitter = Apci(s_kappa=5, year_weights="2011:0.5").refitter(experience)
    deaths = np.random.default_rng(1).poisson(experience.deaths, (3, *experience.deaths.shape)).astype(float)
    parameters, settled = refitter.batch(deaths)
    assert settled.all()
    full = refitter.full(deaths[2])
    assert full.ax[:, None] + full.bx @ full.kt == approx(
        parameters.ax[2][:, None] + parameters.bx[2] @ parameters.kt[2], abs=1e-6
    )
    assert full.cohort.gc == approx(parameters.gc[2], abs=1e-6)


def test_its_forecast_has_the_shocks_that_smoothing_hides():
    def spread(model):
        return items(F.SIMULATE_VALUE(F.MORT_FIT(model, *DANES, AGES), "annuity_due", 65, 0.03, None, 500))["sd"]

    assert 0.7 < spread("APCI") / spread("APC") < 1.4
    fit = F.MORT_FIT("APCI", *DANES, AGES)
    forecast = table(F.KT_FORECAST(fit, 4, None, None, "drift_error=no"))
    assert forecast.kt2.tolist() == [20, 21, 22, 23]
    assert forecast.se2.tolist() == [0] * 4
    assert forecast.se1.iloc[-1] == approx(2 * F.FIT_GET(fit, "kt1_step_sd"))
    with pytest.warns(ModelWarning, match="is smoothed"):
        assert table(F.KT_FORECAST(fit, 4, "ARIMA(1,1,0)")).kt2.tolist() == [20, 21, 22, 23]


def test_a_price_of_risk_moves_kappa():
    fit = F.MORT_FIT("APCI", *DANES, AGES)
    ours, theirs = (F.LONGEVITY_SPREAD(each, 65, 0.03, 25, 0.3, 200) for each in (fit, F.MORT_FIT("APC", *DANES, AGES)))
    assert 0.7 < ours / theirs < 1.4


def test_comparison_backtest_bootstrap_and_one_year_var_use_its_penalty():
    def results(options):
        compared = table(F.COMPARE_MODELS(*DANES, "LC APCI", AGES, options=options)).set_index("Model")
        tested = F.BACKTEST("APCI", *DANES, AGES, options=options)
        var = items(F.ONE_YEAR_VAR("APCI", *DANES, 65, 0.03, None, 100, None, f"ages={AGES}; {options}"))
        fit = F.MORT_FIT("APCI", *DANES, AGES, None, options)
        errors = table(F.BOOTSTRAP_FIT(fit, *DANES, 20))
        assert var["failed"] == 0
        return compared.npar["APCI"], var["sd"], errors[errors.Parameter == "kt1"].se.mean(), tested

    rough, smooth = results("s_kappa=3"), results("s_kappa=8")
    assert all(one > other > 0 for one, other in zip(rough[:3], smooth[:3], strict=True))
    assert rough[3] != smooth[3]


def test_cohorts_with_no_deaths_or_no_weight_keep_a_value():
    fit = F.MORT_FIT("APCI", *hmd("ISL", "Female"), "20 to 100", "1981 to 2021", "exclude=2020-2021")
    assert np.isfinite(matrix(F.FITTED_RATES(fit)).to_numpy()).all()


def test_the_pandemic_is_warned_of():
    with pytest.warns(ModelWarning, match="exclude=2020-2021"):
        F.MORT_FIT("APCI", *hmd("GBR_NP"), "20 to 100", "1982 to 2022")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("s_kappa=1e7", "power of ten"),
        ("year_weights=2010:25", "from 0 to 1"),
        ("year_weights=2010", "from 0 to 1"),
        ("year_weights=2022:0.5", "not a fitted year"),
        ("exclude=2010; year_weights=2010:0.5", "Give it in one"),
        ("clip=3", "not APCI"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        F.MORT_FIT("APCI", *DANES, AGES, None, options)


def test_rates_alone_and_other_models_are_refused():
    with pytest.raises(InputError, match="Give exposures"):
        F.MORT_FIT("APCI", F.DEATH_RATES(*DANES))
    with pytest.raises(InputError, match="s_kappa is for APCI, not LC"):
        F.MORT_FIT("LC", *DANES, AGES, None, "s_kappa=7")
