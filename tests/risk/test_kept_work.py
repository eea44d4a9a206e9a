"""Scenarios and refits that are kept give just what fresh ones give, and are used again only where they may be."""

import threading
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlmort import ModelWarning
from xlmort import functions as xl
from xlmort.core import threads
from xlmort.core.axes import Axis
from xlmort.core.content_cache import Cache
from xlmort.core.kept_work import Work
from xlmort.core.model_warnings import collected, warn
from xlmort.forecast.backtests import backtest
from xlmort.forecast.time_series import selection
from xlmort.functions.machinery.cache import clear_caches
from xlmort.functions.machinery.examples import example_arguments
from xlmort.models.refits import Refitter
from xlmort.pricing.pensions.valuation import SchemeValuation
from xlmort.risk.capital.one_year import OneYear
from xlmort.risk.pensions.trend import SchemeCohorts
from xlmort.risk.simulation.bootstrap import Resampler
from xlmort.risk.simulation.sources import IndexSampler
from xlmort.risk.simulation.streams import Stream, generator, generators

pytestmark = pytest.mark.filterwarnings("ignore::xlmort.ModelWarning")
_WINDOW = "ages=60 to 89; years=1990 to 2012"


def example(name, **changes):
    function = getattr(xl, name)
    return function(**{**example_arguments(function.example), **changes})


def one_year(options="", **changes):
    return example("ONE_YEAR_VAR", **{"paths": 20, "options": f"{_WINDOW}; {options}", **changes})


def bootstrapped(**changes):
    data = example_arguments(xl.ONE_YEAR_VAR.example)
    given = {"deaths": data["deaths"], "exposures": data["exposures"], "options": "risk=trend parameters; refits=10"}
    return example("SIMULATE_VALUE", **{"paths": 50, **given, **changes})


def hedge(**changes):
    return example("HEDGE_EFFECTIVENESS", **{"paths": 50, "options": "lives=500", **changes})


def bond(**changes):
    return example("LONGEVITY_BOND", **{"paths": 50, **changes})


CHANGES = {
    one_year: [
        *({"options": each} for each in ("refit=full", "risk=process", "exclude=2012", "factor=0.8", "link=logit")),
        *({"options": "exclude=2012; one_year_step"}, {"model": "CBD"}, {"term": 10}, {"paths": 30}),
        *({"model": "ENSEMBLE"}, {"model": "ENSEMBLE", "age": 60}),
    ],
    bootstrapped: [{"options": f"risk=trend parameters; refits={each}"} for each in ("11", "10; bootstrap=residual")],
    hedge: [{"options": each} for each in ("lives=600", "lives=500; hedge_age=70", "lives=500; risk=trend jumps")],
    bond: [{"price_of_risk": 0.1}, {"term": 10}, {"options": "risk=process"}],
}


@pytest.mark.parametrize("call", CHANGES)
def test_a_result_does_not_depend_on_what_was_calculated_before(call):
    cases = [{}, {"interest": 0.05}, {"age": 70}, {"seed": 2}, *CHANGES[call]]
    in_turn = [call(**case) for case in cases]
    for case, result in zip(cases, in_turn, strict=True):
        clear_caches()
        assert call(**case) == result, case


@pytest.mark.parametrize(
    "call", [*CHANGES, lambda **changes: one_year(model="ENSEMBLE", **changes), partial(one_year, "refit=full")]
)
def test_a_new_interest_rate_draws_and_refits_nothing(call):
    clear_caches()
    before = call()
    with (
        patch.object(IndexSampler, "scenarios", side_effect=AssertionError),
        patch.object(OneYear, "_with_history", side_effect=AssertionError),
        patch.object(Resampler, "draw", side_effect=AssertionError),
        patch.object(Refitter, "full", side_effect=AssertionError),
    ):
        assert call(interest=0.051) != before


def test_kept_work_warns_again_and_cannot_be_changed():
    def compute():
        warn("Seen.")
        return np.zeros(3)

    work = Work.on("a step", cache=Cache(10_000))
    with collected():
        first = work.kept(compute)
    with pytest.warns(ModelWarning, match="Seen"):
        assert work.kept(compute) is first
    assert not first.flags.writeable


def test_a_view_is_charged_for_all_that_it_holds():
    work = Work.on("a step", cache=Cache(100_000))
    first, second = (work.kept(lambda: np.zeros(100_000)[:1]) for _ in range(2))
    assert first is not second


def test_work_is_named_by_content_alone():
    fresh, used = Axis.span(1, 5), Axis.span(1, 5)
    assert used.labels
    assert Work.on(fresh) == Work.on(used) != Work.on(Axis.span(1, 6))
    assert Work.on(lambda: 1).then("later").key is None


@given(st.integers(0, 2**53) | st.integers(0, 2**140), st.sampled_from(Stream), st.integers(0, 10**6))
def test_generators_made_together_are_those_that_numpy_makes_one_by_one(seed, stream, first):
    numbers = range(first, first + 2)
    for number, together in zip(numbers, generators(seed, stream, numbers), strict=True):
        assert together.bit_generator.state == generator(seed, stream, number).bit_generator.state


def test_threads_keep_the_order_of_results_and_warnings():
    second_done = threading.Event()

    def compute(number):
        assert number or second_done.wait(30)
        warn(f"Item {number}.")
        second_done.set()
        return number

    with patch.object(threads, "thread_count", lambda: 2), collected() as found:
        assert list(threads.on_all_cores(compute, range(5))) == list(range(5))
    assert list(found) == [f"Item {number}." for number in range(5)]


def test_the_number_of_cores_does_not_change_the_capital():
    found = []
    for count in (1, 3):
        clear_caches()
        with patch.object(threads, "thread_count", lambda count=count: count):
            found.append(one_year("output=paths", paths=2500))
    assert found[0] == found[1]


def test_a_backtest_is_scored_again_without_refitting():
    clear_caches()
    example("BACKTEST")
    with patch.object(backtest, "predictions", side_effect=AssertionError):
        kept = example("BACKTEST", options="interest=0.051")
    clear_caches()
    assert example("BACKTEST", options="interest=0.051") == kept


def test_a_schemes_two_capitals_share_their_paths_only_on_the_same_basis():
    clear_caches()
    example("PENSION_RUN_OFF")
    with patch.object(SchemeCohorts, "_simulated", side_effect=AssertionError):
        kept = example("PENSION_ONE_YEAR_VAR")
    other = example("PENSION_ONE_YEAR_VAR", options="factor=0.8")
    clear_caches()
    assert example("PENSION_ONE_YEAR_VAR", options="factor=0.8") == other
    assert example("PENSION_ONE_YEAR_VAR") == kept


def _scheme_changes():
    given = example_arguments(xl.PENSION_VALUE.example)
    header, first, *others = given["members"]

    def scaled(factor):
        return [given["mortality"][0], *([age, q * factor if q < 1 else q] for age, q in given["mortality"][1:])]

    options = "increase_month=7 frequency=4 arrears spread=0.01 factor=0.9 yearly_expense=50 expense_share=0.02"
    changes = [
        {},
        *({"interest": 0.05}, {"inflation": 0.02}, {"valuation_date": "2027-01-31"}),
        *({name: scaled(0.9)} for name in ("mortality", "female_mortality", "widow_mortality")),
        *({"members": [header, [*first[:at], cell, *first[at + 1 :]], *others]} for at, cell in _MEMBER_CHANGES),
        *({"options": each} for each in (*options.split(), "initial_expense=100", "last_age=100", "married=0.5")),
    ]
    return [{"female_mortality": scaled(0.7), **each} for each in changes]


_MEMBER_CHANGES = ((1, "F"), (2, "1954-03-18"), (3, 12_001), (5, "index 0% 2.5%"), (7, 0.6), (8, "1957-11-03"))


def test_a_kept_valuation_serves_only_its_own_members_and_basis():
    cases = _scheme_changes()
    in_turn = [example("PENSION_VALUE", **case) for case in cases]
    for case, result in zip(cases, in_turn, strict=True):
        clear_caches()
        assert example("PENSION_VALUE", **case) == result, case
    assert in_turn[0] not in in_turn[1:-1]


def test_a_scheme_is_valued_once_for_its_price_and_its_cash_flows():
    clear_caches()
    example("PENSION_VALUE", output="totals")
    with patch.object(SchemeValuation, "_valued", side_effect=AssertionError):
        kept = example("PENSION_VALUE", output="cash_flows")
    clear_caches()
    assert example("PENSION_VALUE", output="cash_flows") == kept


def test_a_time_series_is_searched_once_for_all_horizons_and_again_for_another_model():
    model = "ARIMA(1,1,1)+drift"
    clear_caches()
    near = example("KT_FORECAST", horizon=5, model=model)
    with patch.object(selection, "fit_arima", side_effect=AssertionError):
        far = example("KT_FORECAST", horizon=10, model=model)
        for other in (
            {"model": "ARIMA(0,1,1)+drift"},
            {"options": "interventions=1995"},
            {"options": "variance=unbiased"},
        ):
            with pytest.raises(AssertionError):
                example("KT_FORECAST", **{"horizon": 10, "model": model, **other})
    assert np.array(far[1:6]) == pytest.approx(np.array(near[1:]), rel=1e-12)
