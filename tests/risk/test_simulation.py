"""Simulated values and fans, against the same prices made in cells and against the forecast's closed forms."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.results import items, matrix, table
from tests.risk.samples import DEATHS, EXPOSURES, both_sexes, closed, fit, joint, path_values, simulated
from xlmort import InputError
from xlmort import functions as xl
from xlmort.core.surface import Sex
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import greece
from xlmort.functions.layouts.models.fit import read_fit
from xlmort.functions.machinery.cache import clear_caches
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import FlatRate
from xlmort.risk.simulation import fans
from xlmort.risk.simulation.quantities import Price
from xlmort.risk.simulation.simulator import Simulation
from xlmort.risk.simulation.sources import Risk, RiskSource
from xlmort.risk.simulation.values import LifeQuantity, simulate_value

ANNUITY = LifeQuantity(Price(Contract(Product.ANNUITY_DUE), FlatRate(0.03)), 65)


@pytest.mark.parametrize("model", ["LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT", "H2", "AC"])
def test_best_estimate_is_the_price_that_cells_give(model):
    sheet = fit(model, options="hunt_villegas" if model == "RH" else None)
    found = simulated(sheet)
    assert found["best_estimate"] == approx(xl.ANNUITY_DUE(closed(sheet), 65, 0.03, year=2013), rel=1e-12)
    assert found["p50"] == approx(found["best_estimate"], abs=0.25 * found["sd"])


@pytest.mark.parametrize(
    ("quantity", "arguments", "options"),
    [
        ("annuity_immediate", {"frequency": 12, "deferral": 5}, "growth=2%; guarantee=10"),
        ("annuity_due", {"frequency": "continuous", "factor": 0.8}, "fractional=constant-force"),
        ("annuity_due", {"frequency": 4}, "fractional=woolhouse; basis=period"),
        ("life_insurance", {}, "benefit=increasing"),
        ("endowment_insurance", {"term": 30}, ""),
        ("pure_endowment", {"term": 12.5}, ""),
    ],
)
def test_every_contract_matches_its_own_function(quantity, arguments, options):
    age = 62 if "woolhouse" in options else 62.25
    expected = getattr(xl, quantity.upper())(closed(fit()), age, 0.04, year=2020, options=options, **arguments)
    given = "; ".join([options, "year=2020", *(f"{k}={v}" for k, v in arguments.items() if k != "term")])
    found = simulated(fit(), quantity, age, 0.04, 20, term=arguments.get("term"), options=given)
    assert found["best_estimate"] == approx(expected, rel=1e-11)


@pytest.mark.parametrize("basis", ["period", "cohort"])
@pytest.mark.parametrize("age", [0, 3, 65, 87, 104])
@pytest.mark.parametrize("grouped", [False, True], ids=["open single ages", "groups"])
def test_infancy_groups_and_open_ages_are_read_as_life_tables_read_them(grouped, age, basis):
    sheet = xl.LC_FIT(matrix_rows(greece(Sex.MALE))) if grouped else fit(ages=None)
    rates, year = closed(sheet, years=121), 2012 if grouped else 2013
    for term, curtate in [(None, ""), (12, ""), (None, "curtate"), (30, "curtate")]:
        found = simulated(sheet, "life_expectancy", age, None, 10, term=term, options=f"basis={basis}; {curtate}")
        assert found["best_estimate"] == approx(xl.LIFE_EXPECTANCY(rates, age, year, basis, term, curtate), rel=1e-8)
    found = simulated(sheet, "annuity_due", age, 0.03, 10, options=f"basis={basis}")
    assert found["best_estimate"] == approx(xl.ANNUITY_DUE(rates, age, 0.03, year=year, options=f"basis={basis}"))


def test_forecast_and_closure_choices_are_those_of_the_cells():
    series, closure = "kt_model=ARIMA(0,1,1)+drift; interventions=1995", "fit_ages=70 to 85; from_age=84"
    rates = xl.CLOSE_TABLE(xl.PROJECT_RATES(fit(), jump_off="actual", options=series), options=closure)
    found = simulated(fit(), options=f"{series}; {closure}; jump_off=actual")
    assert found["best_estimate"] == approx(xl.ANNUITY_DUE(rates, 65, 0.03, year=2013), rel=1e-12)


@pytest.mark.parametrize(
    "model", ["joint-k", "cointegrated", "common-factor", "augmented-common-factor", "common-age-effect", "independent"]
)
def test_each_population_of_a_joint_fit_is_simulated(model):
    for population in ("population=men", "population=women"):
        found = simulated(joint(model), options=f"{population}; risk=process covariance")
        expected = xl.ANNUITY_DUE(closed(joint(model), population), 65, 0.03, year=2013)
        assert found["best_estimate"] == approx(expected, rel=1e-12)
        fan = table(xl.SIMULATE_FAN(joint(model), "kt", None, 20, 4000, options=population))
        forecast = table(xl.KT_FORECAST(joint(model), 20, options=population))
        assert fan["sd"].to_numpy() == approx(forecast.iloc[:, 4], rel=0.05)


def test_each_path_is_worth_what_cells_give_for_its_own_kt():
    simulation = Simulation(read_fit(fit()), paths=10)
    kt = next(simulation.chunks(simulation.central(2068))).scenarios.kt[:, 0]
    found = path_values(xl.SIMULATE_VALUE(fit(), "annuity_due", 65, 0.03, paths=10, options="output=paths"))
    for path, value in zip(kt[:4], found, strict=False):
        typed = [["Year", "kt"], *zip(range(2013, 2069), path.tolist(), strict=True)]
        rates = xl.CLOSE_TABLE(xl.PROJECT_RATES(fit(), [list(row) for row in typed]))
        assert value == approx(xl.ANNUITY_DUE(rates, 65, 0.03, year=2013), rel=1e-12)


@pytest.mark.parametrize(("risk", "process", "drift"), [("process", 1, 0), ("drift", 0, 1), ("trend", 1, 1)])
def test_kt_has_the_mean_and_variance_of_a_random_walk(risk, process, drift):
    kt = table(xl.FIT_GET(fit(), "kt"))["kt"].to_numpy()
    changes, h = np.diff(kt), np.arange(1, 31)
    fan = table(xl.SIMULATE_FAN(fit(), "kt", None, 30, 20_000, options=f"risk={risk}; errors"))
    mean, sd = kt[-1] + h * changes.mean(), changes.std(ddof=1) * np.sqrt(process * h + drift * h**2 / len(changes))
    assert fan["best_estimate"].to_numpy() == approx(mean)
    for name, expected in {"mean": mean, "sd": sd, "p99.5": mean + stats.norm.ppf(0.995) * sd}.items():
        assert (abs(fan[name] - expected) < 3.5 * fan[f"{name}_se"]).all()


@pytest.mark.parametrize("model", ["ARIMA(1,1,0)+drift", "ARIMA(0,2,2)", "state-space"])
def test_kt_follows_kt_forecast_under_other_time_series_models(model):
    fan = table(xl.SIMULATE_FAN(fit(), "kt", None, 15, 10_000, options=f"kt_model={model}; errors"))
    forecast = table(xl.KT_FORECAST(fit(), 15, model))
    assert (abs(fan["mean"] - forecast["kt"]) < 3.5 * fan["mean_se"]).all()
    assert (abs(fan["sd"] - forecast["se"]) < 3.5 * fan["sd_se"]).all()


def test_indices_keep_their_correlation_and_an_uncertain_covariance_gives_students_t():
    sheet = xl.MORT_FIT("CBD", DEATHS, EXPOSURES, "55 to 89", "2000 to 2012")
    kt = table(xl.FIT_GET(sheet, "kt")).iloc[:, 1:].to_numpy()
    changes, loading = np.diff(kt, axis=0), np.array([1, 89 - 72])
    n, h, centre = len(changes), 10, (kt[-1] + 10 * changes.mean(axis=0)) @ loading
    scatter = (n - 1) * loading @ np.cov(changes.T) @ loading * (h + h * h / n)
    laws = {"trend": stats.norm(centre, np.sqrt(scatter / (n - 1)))}
    laws["process covariance"] = stats.t(n - 2, centre, np.sqrt(scatter / (n - 2)))
    for risk, law in laws.items():
        last = table(xl.SIMULATE_FAN(sheet, "qx", 89, h, 30_000, options=f"risk={risk}; errors")).iloc[-1]
        for percentile in (0.5, 50, 99.5):
            expected = 1 / (1 + np.exp(-law.ppf(percentile / 100)))
            assert last[f"p{percentile}"] == approx(expected, abs=3 * last[f"p{percentile}_se"])


def test_an_unseen_cohort_adds_the_variance_of_its_own_forecast():
    fan = table(xl.SIMULATE_FAN(fit("AC"), "mx", 55, 5, 10_000, options="errors"))
    future = Simulation(read_fit(fit("AC"))).central(2017).future
    sd = np.sqrt([future.log_rate_covariance(column)[0, 0] for column in range(5)])
    assert (abs(fan["p97.5"] - fan["best_estimate"] * np.exp(1.959964 * sd)) < 3.5 * fan["p97.5_se"]).all()


def test_jumps_raise_the_mean_rate_by_their_chance_times_their_size():
    fan = table(xl.SIMULATE_FAN(fit(), "mx", 70, 5, 20_000, options="risk=jumps; jump_probability=10%; jump_size=30%"))
    assert fan["best_estimate"].to_numpy() == approx(matrix(xl.PROJECT_RATES(fit(), 5)).loc[70])
    assert (abs(fan["mean"] - 1.03 * fan["best_estimate"]) < 3 * fan["mean_se"]).all()


@pytest.mark.parametrize("chunk", [37, 500, 5000])
def test_results_do_not_depend_on_the_chunk_size(chunk):
    risk = Risk((RiskSource.PROCESS, RiskSource.COVARIANCE, RiskSource.JUMPS))
    simulation = Simulation(read_fit(fit("M7")), paths=1100, risk=risk)
    expected = simulate_value(simulation, ANNUITY).values
    assert simulate_value(replace(simulation, chunk=chunk), ANNUITY).values == approx(expected, rel=1e-13)


def test_a_fan_too_large_to_hold_is_the_same_in_several_passes(monkeypatch):
    arguments = fit(), "life_expectancy", 65, 7, 300
    whole = xl.SIMULATE_FAN(*arguments)
    clear_caches()
    monkeypatch.setattr(fans, "_VALUES_AT_ONCE", 900)
    assert xl.SIMULATE_FAN(*arguments) == whole
    last = simulated(fit(), "life_expectancy", 65, None, 300, options="year=2019")
    assert dict(zip(whole[0][1:], whole[-1][1:], strict=True)) == approx({name: last[name] for name in whole[0][1:]})


def test_results_do_not_depend_on_other_threads():
    def run(seed):
        return simulated(fit(), seed=seed)

    alone = [run(seed) for seed in range(6)]
    clear_caches()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(6))) == alone


def test_a_fan_of_prices_has_each_years_price():
    curve = [["Term", "Spot"], [1, 0.01], [20, 0.04]]
    fan = table(xl.SIMULATE_FAN(fit(), "annuity_due", 65, 3, 10, interest=curve, term=30))
    expected = xl.ANNUITY_DUE(closed(fit()), 65, curve, 30, [[2013, 2014, 2015]])[0]
    assert fan["best_estimate"].to_numpy() == approx(expected, rel=1e-12)


def test_a_seed_fixes_the_result_in_every_release():
    assert simulated(fit(ages="50 to 98"), paths=2000)["mean"] == approx(14.01293, abs=5e-6)
    assert simulated(fit(), seed=2)["mean"] != simulated(fit())["mean"]


def test_monte_carlo_errors_match_the_spread_between_seeds():
    runs = [simulated(fit(), term=20, paths=1000, seed=seed) for seed in range(80)]
    for name in ("mean", "sd", "p95"):
        spread = np.std([run[name] for run in runs], ddof=1)
        assert np.mean([run[f"{name}_se"] for run in runs]) == approx(spread, rel=0.25)


def test_parameter_risk_is_the_spread_of_the_refits_own_prices():
    given = {"options": "risk=parameters; refits=40", "deaths": DEATHS, "exposures": EXPOSURES}
    found = simulated(fit(), paths=200, **given)
    assert 0 < found["sd"] < simulated(fit())["sd"] / 3
    assert found["mean_se"] == approx(found["sd"] / np.sqrt(39), rel=0.01)  # 40 independent values, not 200
    assert found["mean"] == approx(found["best_estimate"], abs=3 * found["mean_se"])
    deaths, exposures = both_sexes()
    options = "population=women; risk=trend parameters; refits=10"
    assert simulated(joint(), paths=50, options=options, deaths=deaths, exposures=exposures)["refits"] == 10


def test_paths_and_the_histogram_are_those_behind_the_summary():
    def output(options):
        return xl.SIMULATE_VALUE(fit(), "annuity_due", 65, 0.03, paths=500, options=options)

    values, bars = np.array(path_values(output("output=paths"))), table(output("output=histogram; bins=10"))
    assert values.std(ddof=1) == approx(items(output(""))["sd"])
    assert bars["Share"].to_numpy() == approx(np.histogram(values, 10)[0] / 500)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"paths": 1_000_001}, "paths is 1,000,001.*limit of 1,000,000"),
        ({"seed": -1}, "seed is -1"),
        ({"age": 40}, "age is 40, but the fit has ages 55 to 89"),
        ({"interest": None}, "interest is blank"),
        ({"quantity": "life_expectancy"}, "interest is given"),
        ({"quantity": "survival", "interest": None}, "term is blank"),
        ({"options": "year=2005"}, "the future starts in 2013"),
        ({"options": "year=2400"}, "more than 300 years"),
        ({"options": "risk=parameters"}, "Give deaths and exposures"),
        ({"deaths": DEATHS}, 'for the risk "parameters"'),
        ({"options": "jump_size=0.2"}, "option jump_size is for jumps"),
        ({"options": "refits=50"}, "option refits is for"),
        ({"options": "curtate"}, "option curtate does not apply"),
        ({"options": "percentiles=0.5% 99.5%"}, "looks like fractions"),
        ({"options": "risk=jumps; jump_probability=4"}, "jump_probability is 4"),
        ({"fit": joint()}, "population"),
    ],
)
def test_refusals_name_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        xl.SIMULATE_VALUE(**{"fit": fit(), "quantity": "annuity_due", "age": 65, "interest": 0.03, **changes})
