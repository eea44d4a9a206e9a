"""Actual against expected, and the Brass fit, against closed forms and simulation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import expit, logit

from tests.results import items, matrix, table
from tests.tables.ranges import column, surface
from xlmort import InputError
from xlmort.basis.experience.investigation import Amounts, Records, Study, Weight, actual_vs_expected
from xlmort.functions import ACTUAL_VS_EXPECTED, ADJUST_RATES, ANNUITY_DUE, BRASS_FIT, GROUP_AGES
from xlmort.functions.catalogue.basis.experience import EXPERIENCE
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.example_ranges import DEATHS, EXPOSURES, TEXTBOOK

AGES = np.arange(60, 121)
MX = 0.01 * 1.09 ** (AGES - 60)
STANDARD = column("mx", 60, MX)
HEADER = ["Age", "deaths", "exposure"]


def test_the_ratio_its_exact_interval_and_its_credibility():
    result = table(ACTUAL_VS_EXPECTED([HEADER, [60, 10, 1250], [66, 0, 100]], STANDARD)).set_index("Age")
    assert result.index.tolist() == ["Total", "60-64", "65-69"]
    row = result.loc["60-64"]
    assert row[["expected", "ratio"]].tolist() == approx([12.5, 0.8])
    assert (12.5 * row[["lower", "upper"]]).tolist() == approx([4.795, 18.390], abs=5e-4)  # Garwood's limits
    assert (result.loc["65-69", ["lower", "upper"]] * 100 * MX[6]).tolist() == approx([0, -math.log(0.025)])
    z = math.sqrt(10 / 1082.2)
    overall = z * 10 / (12.5 + 100 * MX[6]) + 1 - z
    assert result["credible_ratio"].tolist() == approx([overall, z * 0.8 + (1 - z) * overall, overall], rel=1e-5)


def test_a_population_meets_its_own_rates():
    for by in ("Age", "Year"):
        ratios = table(ACTUAL_VS_EXPECTED(DEATHS.rows(), RATES.rows(), EXPOSURES.rows(), None, by))["ratio"]
        assert ratios.to_numpy() == approx(1)
    fixed = table(ACTUAL_VS_EXPECTED(DEATHS.rows(), RATES.rows(), EXPOSURES.rows(), 2012, "Year"))
    assert fixed["expected"][1] == approx(matrix(EXPOSURES.rows())[1974] @ matrix(RATES.rows())[2012])


def test_groups_initial_exposure_and_select_tables():
    def expected(rows, standard=STANDARD, options=None):
        return ACTUAL_VS_EXPECTED(rows, standard, options=options)[1][3]

    alive = np.exp(-np.cumsum([0, *MX[:5]]))
    assert expected([HEADER, ["60-64", 1, 100]]) == approx(100 * (1 - alive[5]) / (-np.diff(alive) / MX[:5]).sum())
    assert expected([HEADER, ["60+", 1, 100]], column("mx", 60, [0.1] * 61)) == approx(10)
    assert expected([HEADER, [60, 1, 100]], column("qx", 60, [0.1, 1])) == approx(10 / 0.95)
    assert expected([HEADER, [60, 1, 100]], column("qx", 60, [0.1, 1]), "exposure=initial") == approx(10)
    select = [["select_qx", 1, "ultimate_age", "ultimate"], [60, 0.1, 61, 0.4], [61, 0.2, 62, 1]]
    assert expected([[*HEADER, "duration"], [61, 1, 10, 0], [61, 1, 100, 1]], select, "exposure=initial") == approx(42)


def test_amounts_weight_the_ratio_and_widen_the_interval():
    lives = [[*HEADER, "amount", "Sex"], [60, 20, 1000, 100, "M"], [60, 5, 1000, 900, "F"]]
    by_amount = table(ACTUAL_VS_EXPECTED(lives, STANDARD, by="sex", options="weight=amounts"))
    assert by_amount["Sex"].tolist() == ["Total", "F", "M"]
    assert by_amount["ratio"].tolist() == approx([0.65, 0.5, 2])
    totals = [[*HEADER, "deaths_amount", "exposure_amount", "exposure_amount2"], [60, 25, 2000, 6500, 1e6, 8.2e8]]
    assert ACTUAL_VS_EXPECTED(totals, STANDARD, options="weight=amounts")[1][1:] == approx(
        by_amount.iloc[0, 1:].tolist()
    )
    assert by_amount["credibility"][0] == approx(math.sqrt(6500 / 820 / 1082.2), rel=1e-4)


def test_intervals_by_amounts_cover_the_truth():
    random = np.random.default_rng(5)
    lives, trials = 1000, 400
    amounts, ones = np.tile(random.lognormal(0, 1, lives), trials), np.ones(lives * trials)
    deaths = random.poisson(0.9 * 0.2 * ones)
    records = Records(
        np.repeat(np.arange(trials), lives),
        ones.astype(int),
        deaths,
        ones,
        amounts=Amounts(deaths * amounts, amounts, amounts**2),
    )
    result = actual_vs_expected(records, 0.2 * ones, "Age", 1, Study(Weight.AMOUNTS))[1:]
    assert 0.93 < ((result["lower"] < 0.9) & (result["upper"] > 0.9)).mean() < 0.99


def test_buhlmann_believes_groups_only_as_far_as_they_differ():
    def weights(deaths):
        rows = [[*HEADER, "scheme"], *([60, d, 10_000, i] for i, d in enumerate(deaths))]
        return table(ACTUAL_VS_EXPECTED(rows, STANDARD, by="scheme", options="credibility=buhlmann"))["credibility"][1:]

    assert weights([98, 100, 102]).tolist() == [0, 0, 0]
    assert weights([70, 100, 130]).to_numpy() == approx(1 - 100 / np.var([70, 100, 130], ddof=1))


def test_the_tests_of_a_standard():
    rows = [HEADER, *([int(x), 120, 100 / m] for x, m in zip(AGES[:10], MX, strict=False))]
    tests = items(ACTUAL_VS_EXPECTED(rows, STANDARD, options="output=tests; dispersion=2"))
    assert (tests["chi_square"], tests["chi_square_p"]) == approx((20, stats.chi2.sf(20, 10)))


def test_credible_ratios_make_a_basis():
    ratios = ACTUAL_VS_EXPECTED(EXPERIENCE.rows(), RATES.rows())
    basis = matrix(ADJUST_RATES(RATES.rows(), ratios)) / matrix(RATES.rows())
    assert basis.loc[[50, 64, 65], 2012].tolist() == approx([ratios[2][-1], ratios[2][-1], ratios[3][-1]])


def exact_portfolio(mx):
    return [HEADER, *([int(x), 1000 * m, 1000] for x, m in zip(AGES[:35], mx, strict=False))]


def test_brass_returns_the_relation_behind_exact_data():
    mx = -np.log(expit(0.3 - 1.1 * logit(1 - np.exp(-MX))))
    fit = items(BRASS_FIT(exact_portfolio(mx), STANDARD, options="output=parameters"))
    assert (fit["alpha"], fit["beta"], fit["deviance"]) == approx((-0.3, 1.1, 0), abs=1e-7)
    assert table(BRASS_FIT(exact_portfolio(mx), STANDARD))["mx"].to_numpy() == approx(mx, rel=1e-6)
    alive = expit(-2 * (-0.2 + 0.9 * logit(1 - np.exp(-np.cumsum(MX))) / 2))
    mx = -np.diff(np.log(alive), prepend=0)
    fit = items(BRASS_FIT(exact_portfolio(mx), STANDARD, options="output=parameters; relation=lx"))
    assert (fit["alpha"], fit["beta"]) == approx((-0.2, 0.9), abs=1e-7)
    assert table(BRASS_FIT(exact_portfolio(mx), STANDARD, options="relation=lx"))["mx"].to_numpy() == approx(
        mx, rel=1e-5
    )


def test_brass_errors_match_the_spread_of_simulated_fits():
    random = np.random.default_rng(6)
    fits = [
        BRASS_FIT(exact_portfolio(random.poisson(200 * MX) / 1000), STANDARD, options="output=parameters")[2]
        for _ in range(150)
    ]
    assert np.std([beta for _, beta, _ in fits]) == approx(np.mean([se for *_, se in fits]), rel=0.15)


def test_a_brass_basis_is_projected_as_its_standard_is_and_prices():
    standard = surface(lambda x, t: MX[x - 60] * 0.98 ** (t - 2020), AGES.tolist(), range(2020, 2081))
    basis = BRASS_FIT(exact_portfolio(0.8 * MX), standard, None, 2020, "beta=1")
    assert ACTUAL_VS_EXPECTED(exact_portfolio(0.8 * MX), basis, None, 2020)[1][4] == approx(1, abs=0.01)
    assert ANNUITY_DUE(basis, 65, 0.03, None, 2020) > 1.05 * ANNUITY_DUE(standard, 65, 0.03, None, 2020)
    grouped = [GROUP_AGES(each.rows()) for each in (DEATHS, EXPOSURES)]
    fit = items(BRASS_FIT(grouped[0], RATES.rows(), grouped[1], None, "output=parameters"))
    assert (fit["alpha"], fit["beta"]) == approx((0, 1), abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [50, 1, 10]], STANDARD), "age is 50"),
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [60, None, 10]], STANDARD), "under deaths in row 1"),
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [60.5, 1, 10]], STANDARD), "ages last birthday"),
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [60, 1, 9], [65, 1, 9], [70, 1, 9]], STANDARD), "label them"),
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [60, 1, 10]], RATES.rows()), "year is blank"),
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [60, 1, 10]], STANDARD, by="Sex"), "no column"),
        (lambda: ACTUAL_VS_EXPECTED([HEADER, [60, 1, 10]], STANDARD, options="weight=amounts"), "no amounts"),
        (lambda: ACTUAL_VS_EXPECTED(DEATHS.rows(), TEXTBOOK.rows()), "exposures is blank"),
        (lambda: BRASS_FIT([HEADER, [60, 1, 10], [61, 2, 10]], STANDARD), "too few to fit"),
        (lambda: BRASS_FIT(exact_portfolio(MX[34::-1]), STANDARD), "degenerates"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
