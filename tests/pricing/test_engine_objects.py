"""The engine's own objects: what they refuse, and what a policy's legs inherit from its contract."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

from xlmort import InputError
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import FlatRate, SpotCurve
from xlmort.pricing.joint import joint_values
from xlmort.pricing.life import Life
from xlmort.pricing.premiums import Expenses, Policy, premium_contract
from xlmort.pricing.value import present_value

DUE = Product.ANNUITY_DUE
LIFE = Life(np.array([0.5, 1.0]))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FlatRate(3), "rate is 3, which is 300% a year. For 3% give 0.03.*any_rate=True"),
        (lambda: FlatRate(np.nan), "rate is nan"),
        (lambda: FlatRate(-1, any_rate=True), "from -99%"),
        (lambda: SpotCurve([1, 2], [0.02, 3]), "rate at term 2 is 3"),
        (lambda: SpotCurve([2, 1], [0.02, 0.03]), "terms do not rise"),
        (lambda: SpotCurve([1, 2], [0.02]), "do not pair up"),
        (lambda: Contract(DUE, deferral=-1), "deferral is -1"),
        (lambda: Contract(DUE, term=-5), "term is -5"),
        (lambda: Contract(DUE, term=np.nan), "term is nan"),
        (lambda: Contract(DUE, guarantee=-1), "guarantee is -1"),
        (lambda: Contract(DUE, frequency=2.5), "frequency is 2.5"),
        (lambda: Contract(DUE, frequency=0), "frequency is 0"),
        (lambda: Contract(DUE, growth=2), "growth is 2"),
        (lambda: Contract("annuity"), "not a choice"),
        (lambda: Life(np.array([12.0, 1.0])), "qx has a value outside"),
        (lambda: Life(np.array([1.0]), offset=65.5), "offset is 65.5"),
        (lambda: Expenses(renewal_share=5), "renewal_share is 5"),
        (lambda: Expenses(initial=-1), "initial is -1"),
        (lambda: Expenses(inflation=3), "inflation is 3"),
        (lambda: Policy(Contract(DUE), Contract(DUE), -1), "amount is -1"),
        (lambda: joint_values(Contract(DUE), (LIFE, LIFE), [FlatRate(0)], "with-spouse", 50), "share is 50"),
    ],
)
def test_an_object_refuses_what_a_cell_refuses(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_high_rate_is_allowed_on_request():
    assert present_value(Contract(DUE), LIFE, FlatRate(3, any_rate=True)) == approx(1 + 0.5 / 4)


@pytest.mark.parametrize("product", Product)
@pytest.mark.parametrize("premium_term", [0, 5])
def test_a_new_field_of_a_contract_reaches_its_premiums_and_expenses(product, premium_term):
    @dataclass(frozen=True)
    class InCurrency(Contract):
        currency: str = "home"

    contract = InCurrency(product, 10, currency="foreign")
    costs = Expenses(initial=1, initial_share=0.5, renewal=1, renewal_share=0.1, claim=1, claim_share=0.1)
    policy = Policy(contract, premium_contract(contract, premium_term, 1), 100, costs)
    legs = [policy.premiums, *(leg for _, leg in policy.fixed_expenses + policy.premium_expenses)]
    assert [leg.currency for leg in legs] == ["foreign"] * 7
