"""The lower-case twins: the same numbers as the cells, with pandas in and out."""

import pickle
import pydoc
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from pytest import approx

import xlmort as xm
from tests.shared_files import ROOT, shared
from xlmort.api.stub import stub_text
from xlmort.api.twins import python_name
from xlmort.core.axes import Window
from xlmort.data.cells import as_rows
from xlmort.data.samples import denmark
from xlmort.functions import ANNUITY_DUE, LC_FIT, PROJECT_RATES, REGISTRY
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.options import _pairs
from xlmort.functions.machinery.python_values import cells_of
from xlmort.models.fitting import fit_model
from xlmort.models.settings import FitSettings
from xlmort.pricing.discount import FlatRate, SpotCurve

pyplot.switch_backend("agg")
# Dickson, Hardy and Waters' Standard Ultimate Life Table, and its annuities-due at 5%.
SULT = xm.law_rates("makeham", [0.00022, 2.7e-6, 1.124], (20, 130))[["qx"]]
SULT.loc[130, "qx"] = 1.0
PRINTED = {60: 14.9041, 65: 13.5498, 70: 12.0083}


def twin_example(name):
    """A function's own example, with its options as keywords."""
    function, arguments = REGISTRY[name], example_arguments(REGISTRY[name].example)
    if any(parameter.repeated for parameter in function.parameters):
        return getattr(xm, name.lower())(*arguments.values())
    options = {key: True if value is ... else value for key, value in _pairs(as_rows(arguments.pop("options", None)))}
    return getattr(xm, name.lower())(**{python_name(key): value for key, value in (arguments | options).items()})


@pytest.mark.parametrize("name", REGISTRY)
def test_a_twin_gives_the_cells_of_its_function_and_prints_and_plots_them(name):
    cells, result = REGISTRY[name].run_example(), twin_example(name)
    if not isinstance(cells, list):
        assert result == cells
    elif isinstance(result, np.ndarray):
        assert result.ravel().tolist() == [cell for row in cells for cell in row]
    else:
        assert [["" if cell is None else cell for cell in row] for row in cells_of(result)] == cells
        assert repr(result).count("\n") > 0
        if isinstance(result, pd.Series | xm.FittedModel) or result.select_dtypes("number").size:
            drawn = result.plot()
            assert all(ax.has_data() for ax in drawn.figure.axes)
            pyplot.close("all")


def test_help_lists_arguments_and_options_and_a_twin_can_go_to_another_process():
    text = pydoc.render_doc(xm.annuity_due)
    assert all(f"{name}:" in text for name in ("age", "frequency", "guarantee", "growth", "any_rate"))
    assert pickle.loads(pickle.dumps(xm.annuity_due)) is xm.annuity_due


def test_a_misspelt_name_is_refused_with_the_nearest():
    with pytest.raises(TypeError, match='"guarantee"'):
        xm.annuity_due(SULT, 65, 0.05, garantee=5)
    with pytest.raises(AttributeError, match='"annuity_due"'):
        _ = xm.anuity_due


def test_the_stub_is_current_and_mypy_finds_misspellings_by_it(tmp_path):
    assert (ROOT / "xlmort" / "__init__.pyi").read_text(encoding="utf-8") == stub_text(), "python -m tests.regenerate"
    (program := tmp_path / "program.py").write_text(
        "import xlmort as xm\n"
        "fit = xm.lc_fit(*xm.sample(), ages=(50, 95), exclude=[2003])\n"
        "price: float = xm.annuity_due(xm.close_table(xm.project_rates(fit)), 65, 0.03, year=2013, guarantee=5)\n"
        "xm.lc_fitt(*xm.sample())\n"
        "xm.lc_fit(*xm.sample(), exlude=[2003])\n"
        "xm.life_table(xm.project_rates(fit), basis='chort')\n"
        "fit.sumary()\n"
    )
    pytest.importorskip("mypy")
    found = subprocess.run([sys.executable, "-m", "mypy", program], cwd=ROOT, capture_output=True, text=True).stdout
    assert [number for number in range(1, 8) if f"program.py:{number}: error" in found] == [4, 5, 6, 7], found


@given(st.permutations(range(3)), st.sampled_from([[0, 1, 2], [7, 3, 5], ["a", "b", "c"]]))
def test_a_broadcast_keeps_its_index_and_pairs_series_by_label(order, labels):
    members = pd.DataFrame({"age": list(PRINTED), "rate": 0.05, "term": [200, 200, 1]}, index=labels)
    values = xm.annuity_due(SULT, members["age"], members["rate"], term=members["term"].iloc[list(order)])
    assert values.index.tolist() == labels
    assert values.tolist() == approx([PRINTED[60], PRINTED[65], 1], abs=5e-5)


@pytest.mark.parametrize("ages", [pd.Series(list(PRINTED)), pd.Series(list(PRINTED), index=[4, 9, 2], name="age")])
def test_three_ages_in_a_series_give_three_rows_of_cells(ages):
    assert ANNUITY_DUE(SULT, ages, 0.05) == [[approx(value, abs=5e-5)] for value in PRINTED.values()]


def test_lists_give_arrays_and_a_row_beside_a_series_gives_a_frame():
    assert xm.annuity_due(SULT, list(PRINTED), 0.05) == approx(np.array(list(PRINTED.values())), abs=5e-5)
    assert xm.annuity_due(SULT, [65], 0.05).shape == (1,)
    assert xm.annuity_due(SULT, pd.Series([65], index=["x"]), 0.05)["x"] == approx(PRINTED[65], abs=5e-5)
    grid = xm.annuity_due(SULT, pd.Series([60, 65], index=["x", "y"]), [[0.03, 0.04, 0.05]])
    assert grid.loc["y", 0.05] == approx(PRINTED[65], abs=5e-5)


def test_a_refused_member_is_named_and_series_that_do_not_match_are_refused():
    with pytest.raises(xm.InputError, match=r"age.*At index 'b'"):
        xm.annuity_due(SULT, pd.Series([65, -1], index=["a", "b"]), 0.05)
    with pytest.raises(xm.InputError, match="different indexes"):
        xm.annuity_due(SULT, pd.Series([60, 65]), 0.05, term=pd.Series([5, 5], index=[1, 2]))


def test_a_series_of_rates_is_a_curve_only_if_it_says_so():
    rates = pd.Series([0.05, 0.05], index=[1, 30])
    with pytest.raises(xm.InputError, match="could be the terms"):
        xm.annuity_due(SULT, 65, rates)
    for curve in (rates.rename("spot"), SpotCurve(np.array([1.0, 30]), rates.to_numpy()), FlatRate(0.05)):
        assert xm.annuity_due(SULT, 65, curve) == approx(PRINTED[65], abs=5e-5)


@pytest.mark.parametrize("name", [name for name in REGISTRY if "interest" in REGISTRY[name].example])
def test_every_function_takes_a_curve_from_pandas_as_it_does_from_cells(name):
    def outcome(interest):
        try:
            return REGISTRY[name](**example_arguments(REGISTRY[name].example) | {"interest": interest})
        except xm.InputError as error:  # as from a function that takes only one rate
            return str(error)

    frame = pd.DataFrame({"Term": [1, 10, 30], "Spot": [0.02, 0.03, 0.035]})
    from_cells = outcome([["Term", "Spot"], [1, 0.02], [10, 0.03], [30, 0.035]])
    assert outcome(frame) == outcome(frame.set_index("Term")) == from_cells
    assert outcome(pd.Series([0.02, 0.03, 0.035], index=[1, 10, 30], name="spot")) == from_cells


def test_cash_flows_on_a_level_curve_add_up_to_the_printed_annuity():
    flows = xm.cash_flows(SULT, 65, pd.Series([0.05, 0.05], index=[1, 30], name="spot"), "annuity_due")
    assert flows["Value"].sum() == approx(PRINTED[65], abs=5e-5)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA, pd.NaT])
def test_each_kind_of_missing_value_is_a_blank(missing):
    assert xm.annuity_due(SULT, 65, 0.05, term=missing, factor=missing) == approx(PRINTED[65], abs=5e-5)


def test_values_of_filtered_records_stand_beside_them():
    book = pd.DataFrame({"age": [50, 70, 60], "product": "annuity-due", "amount": [1, 1, 100]}).query("age > 55")
    book["value"] = xm.portfolio_value(book, SULT, 0.05)["Value"]
    assert book["value"].tolist() == approx([PRINTED[70], 100 * PRINTED[60]], rel=1e-5)


def test_each_layer_takes_the_objects_of_the_others(tmp_path):
    fit, window = xm.lc_fit(*xm.sample(), ages=(50, 95)), Window(50, 95)
    engine = fit_model(*denmark(), FitSettings(ages=window))
    fit.to_frame().to_csv(tmp_path / "fit.csv", index=False)
    expected = xm.project_rates(LC_FIT(*denmark(), ages=window)).to_numpy()
    for each in (fit, engine, pd.read_csv(tmp_path / "fit.csv"), pickle.loads(pickle.dumps(fit))):
        assert xm.project_rates(each).to_numpy() == approx(expected, rel=1e-12)
    assert PROJECT_RATES(fit) == PROJECT_RATES(engine)
    assert fit.kt.to_numpy() == approx(engine.kt[0]) and fit.bx.sum() == approx(1)
    assert fit.summary()["ages"] == "50 to 95" and fit.kt.index[0] == 1974
    with pytest.raises(AttributeError, match="has no gc"):
        _ = fit.gc


def test_a_dictionary_of_matrices_is_a_stack():
    men, women = xm.sample("male"), xm.sample("female")
    both = xm.multi_fit(
        "augmented-common-factor", *({"men": m, "women": w} for m, w in zip(men, women, strict=True)), ages=(60, 89)
    )
    assert both.ax.columns.tolist() == ["ax:men", "ax:women"]
    assert (both.ax["ax:men"] > both.ax["ax:women"]).all()


def test_a_warning_points_at_the_caller_and_is_given_again_from_the_cache():
    deaths, exposures = (
        xm.read(shared(f"data/hmd/GBRTENW/{name}_1x1.txt"), "Male") for name in ("Deaths", "Exposures")
    )
    for _ in range(2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fit = xm.lc_fit(deaths, exposures, ages=(50, 95))
        assert fit.kt.index[0] == 1841 and any("1841" in str(each.message) for each in caught)
        assert {(each.category, each.filename) for each in caught} == {(xm.ModelWarning, __file__)}


def test_a_missing_age_is_refused_rather_than_summed_past():
    table = pd.DataFrame({"Age": [60, 61, 62], "qx": [0.5, 0.5, 1.0]})
    ages = pd.Series([60, np.nan], index=["A", "B"])
    with pytest.raises(xm.InputError, match=r"age has a missing value.*index 'B'"):
        xm.annuity_due(table, ages, 0.0)
    assert xm.annuity_due(table, ages.fillna(60), 0.0, term=ages - 59).tolist() == approx([1, 1.75])


def test_a_refusal_to_read_names_the_argument_not_the_flag(tmp_path):
    path = tmp_path / "deaths.csv"
    path.write_text("Year,Age,Male,Female\n2000,60,5,4\n2000,61,6,5\n2001,60,5,4\n2001,61,6,5\n")
    with pytest.raises(xm.InputError, match="Pick one with the argument series"):
        xm.read(path, measure="deaths")
