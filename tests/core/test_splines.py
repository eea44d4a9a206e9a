import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BSpline

from xlmort.core.splines import Splines, difference_penalty


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 4])
def test_basis_matches_scipy(degree):
    splines = Splines.over(55, 89, 7, degree)
    points = np.linspace(splines.left, splines.right - 1e-9, 53)
    assert splines.basis(points) == approx(BSpline.design_matrix(points, splines.knots, degree).toarray(), abs=1e-12)


def test_knots_are_those_of_mortalitysmooth():
    ages, years = Splines.over(55, 89, 7), Splines.over(1961, 2011, 10).extended(2, 3)
    assert (ages.left, ages.right, len(ages)) == approx((54.66, 89.34, 10))
    assert (years.knots[0], years.knots[-1], len(years)) == approx((1935.0, 2042.1, 18))


def test_penalty_sums_squared_differences():
    squares = np.arange(6.0) ** 2
    assert squares @ difference_penalty(6) @ squares == 4 * 2**2
    assert squares @ difference_penalty(6, order=3) @ squares == 0
