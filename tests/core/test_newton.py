"""The last digits of a minimum, against closed forms."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from xlmort.core.newton import curvature, sharpen, sharpen_squares


def poisson_loss(deaths):
    """Its minimum is at the log of the deaths."""
    return lambda logs: float((np.exp(logs) - deaths * logs).sum())


def test_the_curvature_of_a_quadratic_is_its_matrix():
    second, at = np.array([[2.0, -0.5, 0.3], [-0.5, 1.0, 0.1], [0.3, 0.1, 4.0]]), np.array([1.0, -2.0, 0.5])
    gradient, found = curvature(lambda x: x @ second @ x / 2, at, at @ second @ at / 2, 1e-3)
    assert gradient == approx(second @ at, abs=1e-10)
    assert found == approx(second, abs=1e-7)


@given(st.lists(st.floats(0.5, 500), min_size=1, max_size=4), st.floats(-1e-3, 1e-3))
def test_a_minimum_is_found_to_more_digits_than_its_loss_can_tell(deaths, miss):
    found = sharpen(poisson_loss(np.array(deaths)), np.log(deaths) + miss, 1e-2)
    assert found == approx(np.log(deaths), abs=1e-9)


def test_a_saddle_or_a_distant_minimum_is_left_alone():
    near = np.array([1e-3, 1e-3])
    assert sharpen(lambda x: x[0] ** 2 - x[1] ** 2, near, 1e-3).tolist() == near.tolist()
    assert sharpen(poisson_loss(np.array([5.0, 5.0])), near, 1e-3).tolist() == near.tolist()


def test_each_least_squares_problem_settles_on_its_own_mean():
    values = np.array([[1.0, 2.0, 6.0], [10.0, 20.0, 30.0], [1.0, np.nan, 1.0]])
    near = np.log([[3.001], [19.99], [1.5]])
    found = np.exp(sharpen_squares(lambda logs: values - np.exp(logs), near))
    assert found[:, 0] == approx([3, 20, 1.5], rel=1e-11)
