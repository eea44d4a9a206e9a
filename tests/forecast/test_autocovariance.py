"""ARMA autocovariances beside statsmodels and a closed form."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from xlmort.forecast.time_series.autocovariance import autocovariances


def test_arma_1_1_has_its_textbook_form():
    phi, theta = 0.6, -0.25
    first = (1 + phi * theta) * (phi + theta) / (1 - phi**2)
    expected = [(1 + 2 * phi * theta + theta**2) / (1 - phi**2), first, phi * first, phi**2 * first]
    assert autocovariances(np.array([phi]), np.array([theta]), 4) == approx(expected, rel=1e-14)


@given(
    st.lists(st.integers(-9, 9).filter(bool), max_size=4), st.lists(st.floats(-2, 2), max_size=5), st.integers(1, 30)
)
def test_any_order_agrees_with_statsmodels(tenths, ma, count):
    from statsmodels.tsa.arima_process import arma_acovf

    polynomial = np.atleast_1d(np.poly(np.array(tenths) / 10))  # its inverse roots are inside the unit circle
    expected = arma_acovf(polynomial, np.append(1.0, ma), nobs=40)[:count]
    assert autocovariances(-polynomial[1:], np.array(ma), count) == approx(expected, abs=1e-8 * expected[0])
