"""The projection in the CMI's style, against its formulas worked cell by cell (../shared/bases, topic 1)."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.basis.published_bases import headline_expectancy, mp_scale, rows_of
from tests.results import matrix
from tests.shared_files import hmd, shared_table
from xlmort import InputError
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES, TEXTBOOK

DANES = DEATHS.rows(), EXPOSURES.rows()


def scale(options=None, long_term=0.015):
    return matrix(F.IMPROVEMENT_SCALE("apci", *DANES, long_term, options=options))


def test_the_scale_follows_its_formulas_from_mgcvs_parameters():
    fits = shared_table("bases/uk_apci_fits.csv").query("last_year == 2019")
    alpha, beta, kappa, gamma = (
        dict(zip(own["index"].astype(int), own.value, strict=True))
        for own in (fits[fits.parameter == name] for name in ("alpha", "beta", "kappa", "gamma"))
    )

    def moved(initial, goal, period, t, share):
        u, slope = t / max(period, 1e-9), (8 * share - 4) * (initial - goal) / max(period, 1e-9)
        return goal if t >= period else goal + (initial - goal) * (1 - 3 * u**2 + 2 * u**3) + slope * t * (1 - u) ** 2

    def fall(x, t):
        taper, old, z = np.interp(x, (85, 110), (1, 0)), np.interp(x, (100, 110), (1, 0)), x - t
        initial = (-beta[min(x, 100)] + kappa[2018] - kappa[2019]) * old + 0.005 * taper
        period = moved(initial, 0.015 * taper, np.interp(x, (50, 60, 80, 95), (10, 20, 20, 5)), t, 0.75)
        if z < 20:
            return period
        initial = (gamma[2018 - min(z, 100)] - gamma[2019 - min(z, 100)]) * np.interp(z, (100, 110), (1, 0))
        return period + moved(initial, 0, np.interp(z, (20, 50, 60, 95, 105, 110), (10, 40, 40, 5, 5, 0)), t, 0.25)

    def log_rate(x):
        if x > 100:
            return log_rate(100) + (x - 100) * (log_rate(100) - log_rate(99))
        return alpha[x] + beta[x] * 20 + kappa[2019] + gamma[2019 - x]

    options = "addition=0.5%; period_midpoint=75%; cohort_midpoint=25%"
    found = matrix(F.IMPROVEMENT_SCALE("apci", *hmd("GBRTENW", "Female"), 0.015, None, "1979 to 2019", options))
    assert (found.index[0], found.index[-1], found.columns[0], found.columns[-1]) == (20, 120, 1980, 2120)
    for x in (20, 33, 55, 65, 88, 100, 104, 109, 115):
        q = -np.expm1(-np.exp(log_rate(x) - np.cumsum([0, *(fall(x, t) for t in range(1, 60))])))
        assert found.loc[x, 2020:2078].to_numpy() == approx(1 - q[1:] / q[:-1], abs=1e-8)
    fitted = [
        -math.expm1(-math.exp(alpha[70] + beta[70] * (t - 1999) + kappa[t] + gamma[t - 70])) for t in (2004, 2005)
    ]
    assert found.at[70, 2005] == approx(1 - fitted[1] / fitted[0], abs=1e-8)


@pytest.mark.parametrize("sex", "MF")
def test_the_distance_from_the_cmis_headline_is_that_of_an_independent_calculation(sex):
    row = shared_table("bases/uk_cmi_headlines.csv").query("figure == 'e65_2019_CMI_2018' and sex == @sex").iloc[0]
    found = headline_expectancy(sex, 2018, 2019)
    assert found == approx(row.reached, abs=0.005)
    assert round(abs(found - row.published), 2) <= 0.15


def test_a_fit_and_its_data_give_one_scale_which_rebuilds_the_models_rates():
    fit = F.MORT_FIT("APCI", *DANES, "20 to 98", None, "s_kappa=6")
    rows = F.IMPROVEMENT_SCALE("apci", fit, None, 0.015)
    assert matrix(rows).to_numpy() == approx(scale("s_kappa=6").to_numpy())
    rates = F.IMPROVEMENT_SCALE("apci", fit, None, 0.015, options="output=rates")
    assert matrix(rates).loc[:98, :2012].to_numpy() == approx(matrix(F.FITTED_RATES(fit)).to_numpy())
    improved = matrix(F.APPLY_IMPROVEMENT(rates, 2000, rows, None, "on=qx"))
    assert improved.loc[:110].to_numpy() == approx(-np.expm1(-matrix(rates).loc[:110, 2000:2100].to_numpy()))


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.floats(-0.01, 0.04), st.floats(0, 0.03), st.floats(0, 1), st.integers(1, 20))
def test_the_share_left_at_the_midpoint_is_the_share_asked_for(initial, goal, share, half):
    options = f"initial_period={initial:.6f}; period_midpoint={share:.6f}; period_convergence={2 * half}"
    part = scale(f"{options}; output=age-period", goal).loc[70]
    assert part[2012 + half] == approx(goal + share * (initial - goal), abs=1e-6)
    assert part.loc[2012 + 2 * half :].to_numpy() == approx(goal)


def test_a_cohort_keeps_its_own_improvement_until_it_converges():
    part = scale("initial_cohort=59:0 60:1% 61:0; cohort_convergence=10; output=cohort")
    assert part[2017][part[2017] != 0].to_dict() == {65: approx(0.005)}
    assert not part[2022].any()


def test_a_rate_is_tapered_and_a_table_is_not():
    ages = [60, 85, 95, 110]
    assert scale("output=age-period").loc[ages, 2080].tolist() == approx([0.015, 0.015, 0.009, 0])
    assert scale("output=age-period; taper=90 to 100").loc[ages, 2080].tolist() == approx([0.015, 0.015, 0.0075, 0])
    own = [["Age", "long_term"], [70, 0.02], [100, 0.005]]
    assert scale("output=age-period", own).loc[ages, 2080].tolist() == approx([0.02, 0.0125, 0.0075, 0.005])


def test_the_addition_reaches_the_past_only_on_request():
    plain, added = scale("output=age-period"), scale("output=age-period; addition=0.5%; addition_from=2010")
    assert (added - plain).loc[70, 2009:2012].tolist() == approx([0, 0.005, 0.005, 0.005])
    assert scale("output=age-period; addition=0.5%").loc[:, :2012].equals(plain.loc[:, :2012])


def test_a_published_history_converges_along_its_ages():
    published = mp_scale("MP-2020", "M")
    found = matrix(F.IMPROVEMENT_SCALE("apci", rows_of(published, "improvement"), None, 0.015))
    assert found.loc[:, :2016].to_numpy() == approx(published.loc[:, :2016].to_numpy())
    assert 1 - found.at[70, 2026] == approx(math.sqrt((1 - published.at[70, 2016]) * math.exp(-0.015)))


def test_a_select_table_is_improved_by_attained_age_and_year():
    qx = dict(TEXTBOOK.rows()[1:])
    select = [["select_qx", 1, 2, "ultimate_age", "ultimate"]]
    select += [[age, 0.5 * qx[age], 0.8 * qx[age + 1], age + 2, qx[age + 2]] for age in range(20, 129)]
    rows = F.IMPROVEMENT_SCALE("apci", *DANES, 0.015)
    improved, left = F.APPLY_IMPROVEMENT(select, 2010, rows), (1 - matrix(rows).loc[:, 2011:]).cumprod(axis=1)
    rates = np.array([0.5 * qx[60] * left.at[60, 2020], 0.8 * qx[61] * left.at[61, 2021], qx[62] * left.at[62, 2022]])
    assert F.PURE_ENDOWMENT(improved, 60, 0, 3, 2020) == approx(np.prod(1 - rates), rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scale("order=2"), "order belongs to rpec"),
        (lambda: scale("addition=0.5"), "0.5% is 0.005"),
        (lambda: scale("period_midpoint=50"), "share of the gap"),
        (lambda: scale("cohort_convergence=2050"), "number of years"),
        (lambda: scale("year_weights=2020:0"), "not a fitted year"),
        (lambda: scale("taper=90 to 100", [["Age", "long_term"], [60, 0.01]]), "not tapered"),
        (lambda: F.IMPROVEMENT_SCALE("apci", F.LC_FIT(*DANES), None, 0.01), "a fit of LC"),
        (lambda: F.IMPROVEMENT_SCALE("apci", F.DEATH_RATES(*DANES), None, 0.01), "Give exposures"),
        (
            lambda: F.IMPROVEMENT_SCALE("apci", F.MORT_FIT("APCI", *DANES), None, 0.01, None, None, "s_kappa=6"),
            "unused",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
