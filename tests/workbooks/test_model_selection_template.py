"""What is particular to the model-selection template."""

import pytest
from pytest import approx

from tests.results import table
from tests.sheets import danish_men
from tests.workbook_checks import shipped
from xlmort.functions import COMPARE_MODELS
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.xlsx.package import Package

WINDOW = "50 to 95", "1974 to 2012"


def test_the_headline_results_are_those_of_the_comparison():
    package = Package(shipped("model-selection"))
    expected = table(COMPARE_MODELS(*danish_men(), None, *WINDOW, None, None, "hunt_villegas")).set_index("Model")
    assert package.named_value("best_model") == expected.index[0]
    assert package.named_value("model_rank") == expected.Rank["PLAT"]
    assert package.named_value("model_annuity") == approx(expected.annuity["PLAT"])
    assert package.named_value("annuity_spread") == approx(expected.annuity.max() / expected.annuity.min() - 1)


@pytest.mark.parametrize(("model", "rival", "link"), [("RH", "M7", "logit"), ("AC", "CBD", "log")])
def test_choosing_another_model_changes_every_sheet(model, rival, link):
    package = Package(shipped("model-selection"))
    set_inputs(package, {"model": model, "rival_model": rival, "link": link, "fit_ages": "60 to 89"})
    assert not calculate(package)
    options = f"link={link}; hunt_villegas"
    expected = table(COMPARE_MODELS(*danish_men(), "RH AC", "60 to 89", None, None, None, options)).set_index("Model")
    assert package.named_value("model_annuity") == approx(expected.annuity[model])
    assert (package.named_value("model_rank") == "not compared") == (model == "AC")
    assert package.sheets["Rival residuals"].value(1, 1) == f"{rival}: scaled deviance residuals"
