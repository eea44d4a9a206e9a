"""Text given to the engine in place of an enum member means that member, or is refused."""

import pytest
from pytest import approx

from xlmort import InputError
from xlmort.core.axes import Window
from xlmort.data.samples import denmark
from xlmort.forecast.future import future_of
from xlmort.models.fitting import fit_model
from xlmort.models.settings import FitMethod, FitSettings
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import FlatRate
from xlmort.pricing.life import life_of
from xlmort.pricing.value import present_value
from xlmort.tables.closure import Closure, close_table
from xlmort.tables.lives import Basis, Reading


def test_a_basis_as_text_gives_that_basis_s_price():
    closed = close_table(future_of(fit_model(*denmark(), FitSettings(ages=Window(50, 95))), None).central(), Closure())

    def price(basis, product=Product.ANNUITY_DUE):
        return present_value(Contract(product), life_of(closed, 65, Reading(year=2013, basis=basis)), FlatRate(0.03))

    assert price("period") == price(Basis.PERIOD) < price(Basis.COHORT) - 0.1
    assert price("Cohort", "annuity due") == price(Basis.COHORT)


def test_a_method_as_text_fits_by_that_method():
    as_text, as_member, other = (
        fit_model(*denmark("male"), FitSettings(ages=Window(50, 95), method=method)).kt
        for method in ("poisson", FitMethod.POISSON, FitMethod.SVD)
    )
    assert as_text == approx(as_member, abs=0)
    assert as_text != approx(other, rel=1e-4)


def test_both_sexes_as_text_are_their_sum():
    assert denmark("total")[0].values == approx(denmark("male")[0].values + denmark("female")[0].values)


@pytest.mark.parametrize("make", [lambda: Reading(basis="perod"), lambda: Closure(method="x"), lambda: denmark("men")])
def test_text_that_is_no_choice_is_refused_by_name(make):
    with pytest.raises(InputError, match=r"^(basis|method|sex) is .* not a choice"):
        make()
