"""The ridge of Renshaw-Haberman's likelihood."""

import numpy as np
import pytest
from pytest import approx

from tests.results import items
from tests.shared_files import hmd
from tests.sheets import danish_men, english_men, labelled, parameter
from xlmort import InputError
from xlmort.core.axes import Window
from xlmort.data.ranges import read_surface
from xlmort.functions import FIT_GET, MORT_FIT
from xlmort.functions.machinery.blas import one_thread
from xlmort.models.experience import read_experience
from xlmort.models.fitting import pose
from xlmort.models.settings import FitSettings
from xlmort.models.solver.estimation import COHORT_SLOPES, cohort_trend, tilted_starts
from xlmort.models.solver.fitter import is_peak, maximise
from xlmort.models.solver.parameters import zero_parameters
from xlmort.models.specs import Model


@pytest.fixture(autouse=True)
def _blas_as_the_functions_have_it():
    with one_thread():
        yield


def starts(data, ages, years, slopes):
    problem = pose(read_experience(*map(read_surface, data), Window(*ages), Window(*years)), FitSettings(Model.RH))
    spec, likelihood = problem.spec, problem.objective
    zero = zero_parameters(spec, problem.experience.ages.centres, len(problem.experience.years))
    trend = cohort_trend(likelihood)
    return [(spec, likelihood, start, trend) for start in tilted_starts(spec, likelihood, zero, trend, slopes)]


def test_starts_on_both_sides_of_the_ridge_reach_the_optimum_that_random_starts_in_stmomo_miss():
    for spec, likelihood, start, _ in starts(english_men(), (55, 89), (1961, 2011), (-0.1, -0.05, 0.05, 0.1)):
        solution = maximise(spec, likelihood, start)
        assert (solution.converged, solution.deviance) == (True, approx(2884.85581493, abs=1e-6))


@pytest.mark.parametrize(("country", "sex"), [("BEL", "Female"), ("DNK", "Female"), ("NOR", "Male")])
def test_no_fixed_cohort_slope_does_better_where_the_lee_carter_start_slides_away(country, sex):
    fit = items(MORT_FIT("RH", *hmd(country, sex), "55 to 89", "1969 to 2019"))
    profile = [maximise(*each) for each in starts(hmd(country, sex), (55, 89), (1969, 2019), np.linspace(-0.1, 0.1, 9))]
    assert fit["converged"] == "yes"
    assert fit["deviance"] <= min(each.deviance for each in profile)
    assert fit["deviance"] < profile[4].deviance - 1


def test_a_firm_first_optimum_ends_the_search():
    (spec, likelihood, start, _), *_ = starts(english_men(), (55, 89), (1961, 2011), COHORT_SLOPES)
    alone = maximise(spec, likelihood, start)
    assert is_peak(spec, likelihood, alone.parameters, 2.0)
    assert not is_peak(spec, likelihood, alone.parameters, 10.0)
    assert FIT_GET(MORT_FIT("RH", *english_men(), "55 to 89"), "iterations") <= alone.steps + 2


@pytest.mark.parametrize(
    ("country", "ages", "years"),
    [("USA", (20, 70), (1984, 2011)), ("GBR_NP", (55, 90), (2002, 2021))],
)
def test_the_search_goes_on_where_a_later_start_does_better(country, ages, years):
    first, *later = (maximise(*each[:3]).deviance for each in starts(hmd(country), ages, years, COHORT_SLOPES))
    fit = MORT_FIT("RH", *hmd(country), "{} to {}".format(*ages), "{} to {}".format(*years))
    assert FIT_GET(fit, "deviance") == approx(min(later), abs=1e-6)
    assert min(later) < first - 4


def test_offsetting_trends_are_a_warning_and_hunt_villegas_removes_them():
    arguments = "RH", *hmd("DNK", "Female"), "55 to 89", "1969 to 2019"
    free, held = MORT_FIT(*arguments), MORT_FIT(*arguments, "hunt_villegas")
    assert "offset each other" in FIT_GET(free, "warnings")
    assert FIT_GET(held, "warnings") == "none"
    gc = parameter(held, "gc").dropna()
    assert np.polyfit(gc.index - 1900, gc, 1) == approx([0, 0], abs=1e-10)
    assert FIT_GET(held, "npar") == FIT_GET(free, "npar") - 1
    assert FIT_GET(held, "deviance") > FIT_GET(free, "deviance")


def test_the_submodels_are_nested():
    def deviance(model, options=""):
        return FIT_GET(MORT_FIT(model, *danish_men(), "65 to 89", None, options), "deviance")

    assert deviance("H0") == deviance("APC")
    assert deviance("H1") == deviance("RH")
    assert deviance("RH", "cohort_loading=free") < min(deviance("H1"), deviance("H2"))
    assert max(deviance("H1"), deviance("H2")) < deviance("H0")
    assert deviance("H2") < deviance("AC")


def test_data_whose_optimum_is_at_the_far_end_of_the_ridge_are_refused_or_flagged():
    # a(x) + B(x) t + k(t) + g(t - x) is the limit of the model, and not a member of it.
    random, ages, years = np.random.default_rng(2), np.arange(14)[:, None], np.arange(20)
    kt, gc = random.normal(0, 0.05, 20), random.normal(0, 0.05, 33)
    rates = np.exp(-5 + 0.1 * ages + random.normal(-0.02, 0.01, (14, 1)) * years + kt + gc[years - ages + 13])
    data = labelled("mx", rates), labelled("exposure", np.full(rates.shape, 1e6))
    with pytest.raises(InputError, match=r"RH did not converge: .*opposite directions.*hunt_villegas"):
        MORT_FIT("RH", *data)
    kept = items(MORT_FIT("RH", *data, None, None, "keep_unconverged"))
    assert kept["converged"] == "no"
    assert kept["warnings"].startswith("RH did not converge")
