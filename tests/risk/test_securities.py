"""Bonds, swaps, forwards and hedges, against identities, closed forms and Noulis's findings."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from tests.results import items, matrix, table
from tests.risk.samples import closed, fit, joint
from tests.shared_files import england_and_wales
from xlmort import InputError
from xlmort import functions as xl
from xlmort.core.surface import Sex
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark

CURVE = [["Term", "Spot"], [1, 0.01], [10, 0.03], [30, 0.04]]


def bond(price_of_risk=None, sheet=None, interest=0.04, **others):
    return items(xl.LONGEVITY_BOND(sheet or fit("CBD"), 65, interest, 25, price_of_risk, **{"paths": 2000, **others}))


def test_the_survivor_index_and_the_bond_are_survival_and_an_annuity():
    rates, index = closed(fit("CBD")), table(xl.SURVIVOR_INDEX(fit("CBD"), 65, 40, paths=2000))
    assert index["best_estimate"].to_numpy() == approx(xl.SURVIVAL(rates, 65, [list(range(41))], 2013)[0], rel=1e-12)
    assert index.iloc[-1, :3].tolist() == [40, 2053, 105]
    assert bond(interest=CURVE)["best_estimate"] == approx(xl.ANNUITY_IMMEDIATE(rates, 65, CURVE, 25, 2013), rel=1e-12)
    found, t = bond(0.3), np.arange(1, 26)
    assert found["mean"] == approx(index["mean"][t] @ 1.04**-t)
    assert found["price"] == approx(index["mean"][t] @ (1.04**-t * np.exp(found["spread"] * t)), rel=1e-12)


@pytest.mark.parametrize("price_of_risk", [None, 0, "0 0"])
def test_a_zero_price_of_risk_gives_a_zero_spread(price_of_risk):
    found = bond(price_of_risk)
    assert (found["spread"], found["price"]) == (0, found["mean"])
    assert xl.MARKET_PRICE_OF_RISK(fit("CBD"), 65, 0.04, 25, spread=0, paths=500) == 0


def test_twenty_basis_points_reprice_and_rise_with_term_and_more_with_age():
    sheet = xl.MORT_FIT("CBD", *england_and_wales(), "60 to 89")
    implied = xl.MARKET_PRICE_OF_RISK(sheet, 65, 0.04, 25, spread=0.002, paths=4000)
    assert bond(implied, sheet, paths=4000)["spread"] == approx(0.002, abs=1e-12)
    other = bond(implied, sheet, paths=4000, seed=2)
    assert other["spread"] == approx(0.002, abs=3 * np.sqrt(2) * other["spread_se"])
    spreads = np.array(xl.LONGEVITY_SPREAD(sheet, [[60], [65], [70]], 0.04, [[20, 25, 30]], implied, 4000))
    assert (np.diff(spreads, axis=0) > 0).all()
    assert (np.diff(spreads, axis=1) > 0).all()


def test_noulis_two_quoted_spreads_are_those_of_a_price_on_slope_risk():
    # Section 3.2.5: 26.1 basis points for 20 years at 70, and 15.0 for 30 at 60, from an earlier release of the data.
    sheet = xl.MORT_FIT("CBD", *england_and_wales(), "60 to 89", "1982 to 2002")
    implied = xl.MARKET_PRICE_OF_RISK(sheet, 65, 0.04, 25, spread=0.002, options="index=2")
    spreads = xl.LONGEVITY_SPREAD(sheet, [[70, 60]], 0.04, [[20, 30]], [[0, implied]])
    assert spreads[0] == approx([0.00261, 0.00150], abs=0.00003)


@pytest.mark.parametrize(
    ("options", "given"),
    [("", "{0}"), ("index=2", "0 {0}"), ("index=1 2", "{0} {0}"), ("source=drift; risk=process covariance", "")],
)
def test_a_quoted_price_is_reproduced_by_any_one_source_of_risk(options, given):
    for quote in (bond()["mean"] * 1.01, bond()["mean"] * 0.99):
        implied = xl.MARKET_PRICE_OF_RISK(fit("CBD"), 65, 0.04, 25, quote, paths=500, options=options)
        others = None if given else f"drift_price={implied}; risk=process covariance"
        assert bond(given.format(implied), paths=500, options=others)["price"] == approx(quote, rel=1e-10)


def test_errors_of_the_spread_and_the_price_of_risk_match_the_spread_between_seeds():
    spreads = [bond(0.3, paths=200, seed=seed) for seed in range(50)]
    assert np.mean([each["spread_se"] for each in spreads]) == approx(np.std([e["spread"] for e in spreads]), rel=0.3)
    implied = np.array(
        [
            [
                xl.MARKET_PRICE_OF_RISK(fit(), 65, 0.04, 20, 10.9, None, 200, seed, output)
                for output in ("", "output=se")
            ]
            for seed in range(30)
        ]
    )
    assert implied[:, 1].mean() == approx(implied[:, 0].std(), rel=0.35)


def test_a_forward_rate_is_the_mean_of_q_under_the_drift_mu_less_c_lambda():
    kt = table(xl.FIT_GET(fit("CBD"), "kt")).iloc[:, 1:].to_numpy()
    changes, loading, h = np.diff(kt, axis=0), np.array([1, 80 - 72]), 10
    covariance, n = np.cov(changes.T), len(changes)
    upper = np.linalg.cholesky(covariance[::-1, ::-1])[::-1, ::-1]
    drift = changes.mean(axis=0) - upper @ [0.3, -0.2] - upper @ [0.5, 0.4] / np.sqrt(n)
    law = stats.norm((kt[-1] + h * drift) @ loading, np.sqrt(loading @ covariance @ loading * (h + h * h / n)))
    expected = law.expect(lambda x: 1 / (1 + np.exp(-x)), lb=law.ppf(1e-12), ub=law.ppf(1 - 1e-12))
    found = items(xl.Q_FORWARD(fit("CBD"), 80, 0.04, h, "0.3 -0.2", 50_000, options="drift_price=0.5 0.4; strike=5%"))
    assert found["forward_rate"] == approx(expected, abs=3 * found["forward_rate_se"])
    assert found["best_estimate"] == approx(-np.expm1(-matrix(xl.PROJECT_RATES(fit("CBD"), h)).loc[80, 2022]))
    assert found["value"] == approx((0.05 - found["forward_rate"]) / 1.04**h)


def test_in_a_joint_fit_the_price_of_risk_is_that_of_the_chosen_population():
    women = xl.LC_FIT(*map(matrix_rows, denmark(Sex.FEMALE)), ages="55 to 89")
    for name, alone in (("men", fit()), ("women", women)):
        spread = bond(0.3, joint("independent"), options=f"population={name}")["spread"]
        assert spread == approx(bond(0.3, alone)["spread"], rel=0.005)


def test_a_swap_at_its_fair_premium_exchanges_equal_legs():
    def swap(options=None):
        return xl.LONGEVITY_SWAP(fit("CBD"), 65, 0.04, 25, 0.3, 2000, options=options)

    fair, flows, price = items(swap()), table(swap("output=cash_flows")), bond(0.3)
    assert fair["fair_premium"] == approx(price["price"] / price["mean"] - 1)
    assert flows["Fixed"] @ flows["Discount"] == approx(price["price"])
    assert items(swap("premium=1%"))["value"] == approx(price["price"] - 1.01 * price["mean"])
    assert fair["net_mean"] == approx(price["mean"] - price["price"])


def test_a_one_year_catastrophe_bond_matches_the_integral_over_the_jump():
    weights = [["Age", "Weight"], ["60-64", 1], [70, 2]]
    options = "risk=jumps; jump_probability=20%; jump_size=30%; jump_sd=20%; jump_price=0.5; spread=2%"
    found = items(xl.CATASTROPHE_BOND(fit(), 1.1, 1.4, 0.03, 1, weights, paths=100_000, options=options))
    rates = matrix(xl.PROJECT_RATES(fit(), 1, options="history"))
    index = rates.loc[[60, 61, 62, 63, 64]].mean() + 2 * rates.loc[70]
    variance = np.log(1 + (0.2 / 0.3) ** 2)
    rise, trend = stats.lognorm(np.sqrt(variance), scale=0.3 * np.exp(-variance / 2)), index[2013] / index[2012]
    loss = integrate.quad(lambda level: rise.sf(level / trend - 1), 1.1, 1.4)[0] / 0.3
    priced = stats.norm.cdf(stats.norm.ppf(0.2) + 0.5) * loss
    expected = {
        "attachment_probability": 0.2 * rise.sf(1.1 / trend - 1),
        "exhaustion_probability": 0.2 * rise.sf(1.4 / trend - 1),
        "expected_loss": 0.2 * loss,
        "fair_spread": priced,
        "price": 1 + (0.02 - priced) / 1.03,
    }
    for name, value in expected.items():
        assert found[name] == approx(value, abs=3 * found[f"{name}_se"])


def test_losses_add_up_over_the_years_until_the_principal_is_gone():
    rates = matrix(xl.PROJECT_RATES(fit(), 3, options="history")).sum()
    layers = (rates[[2013, 2014, 2015]] / rates[2012] - 0.9).sum()
    assert items(xl.CATASTROPHE_BOND(fit(), 0.9, 1.9, 0.03, 3, paths=10))["best_estimate"] == approx(layers)
    assert items(xl.CATASTROPHE_BOND(fit(), 0.9, 1.0, 0.03, 3, paths=10))["best_estimate"] == 1


def hedge(options, instrument="swap", sheet=None):
    return items(xl.HEDGE_EFFECTIVENESS(sheet or joint(), instrument, 65, 0.03, paths=4000, options=options))


def test_a_hedge_on_the_same_population_is_close_to_perfect_and_one_on_another_is_not():
    same = hedge("population=women")
    assert (same["best_notional"], same["variance_reduction"], same["var_reduction"]) == approx((1, 1, 1))
    assert hedge("population=women; hedge_term=30")["variance_reduction"] > 0.98
    other = hedge("population=women; reference=men", sheet=joint("independent"))
    assert 0.1 < other["variance_reduction"] < 0.8
    assert other["variance_reduction"] == approx(other["correlation"] ** 2)
    assert other["warning"] == "none"
    assert hedge("population=women; reference=men")["variance_reduction"] < 0.98
    assert "no basis risk" in hedge("population=women; reference=men", sheet=joint("common-factor"))["warning"]


def test_the_best_notional_beats_its_neighbours():
    best = hedge("", "q-forward", fit())
    assert best["best_notional"] > 0
    for share in (0.9, 1.1):
        assert hedge(f"notional={share * best['best_notional']}", "q-forward", fit())["sd_hedged"] > best["sd_hedged"]


def test_a_small_books_own_deaths_cannot_be_hedged():
    rates = closed(fit())
    variance = xl.ANNUITY_IMMEDIATE(rates, 65, 0.03, year=2013, options="moment=2")
    variance -= xl.ANNUITY_IMMEDIATE(rates, 65, 0.03, year=2013) ** 2
    assert hedge("lives=400", sheet=fit())["sd_hedged"] == approx(np.sqrt(variance / 400), rel=0.04)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bond("0.1 0.1 0.1"), "3 prices of risk are given for 2 period indices"),
        (lambda: bond(50), "standard deviations"),
        (lambda: bond(0.2, options="risk=drift"), '"process" has a price, but is not simulated'),
        (lambda: xl.LONGEVITY_BOND(fit(), 65, 0.04, 80), "term is 80. Give whole years from 1 to 55"),
        (lambda: xl.MARKET_PRICE_OF_RISK(fit(), 65, 0.04, 25), "as price or as spread"),
        (lambda: xl.MARKET_PRICE_OF_RISK(fit(), 65, 0.04, 25, spread=20), "0.002 is 20 basis points"),
        (lambda: xl.MARKET_PRICE_OF_RISK(fit(), 65, 0.04, 25, 540, paths=100), "the quote is a price of 540"),
        (lambda: xl.CATASTROPHE_BOND(fit(), 130, 150, 0.03, 3), "such as 1.3 for 130%"),
        (lambda: xl.CATASTROPHE_BOND(fit(), 1.5, 1.3, 0.03, 3), "more than the attachment"),
        (lambda: xl.CATASTROPHE_BOND(fit(), 1.3, 1.5, 0.03, 3, [["Age", "Weight"], [30, 1]]), "weights asks for 30"),
        (lambda: hedge("reference=men", sheet=fit()), "one population"),
        (lambda: hedge("hedge_age=30", sheet=fit()), "the hedge's age is 30"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
