"""Random streams, inverse Wishart draws and jumps."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from xlmort.risk.simulation.jumps import Jumps
from xlmort.risk.simulation.streams import Draws, Stream
from xlmort.risk.simulation.wishart import inverse_wishart_scales, upper_factor

COVARIANCE = np.array([[4.0, 1.2, -0.3], [1.2, 1.0, 0.1], [-0.3, 0.1, 0.5]])


@given(st.integers(40, 1_500))
def test_a_path_keeps_its_numbers_whatever_the_chunks_paths_and_horizon(size):
    pieces = [Draws(7, at, min(at + size, 1_234)).normal(Stream.PROCESS, 3, 2) for at in range(0, 1_234, size)]
    assert (np.concatenate(pieces, axis=-1) == Draws(7, 0, 2_000).normal(Stream.PROCESS, 5, 2)[:3, :, :1_234]).all()


def test_seeds_streams_and_blocks_are_unrelated():
    cases = [(1, 0, Stream.PROCESS), (2, 0, Stream.PROCESS), (1, 500, Stream.PROCESS), (1, 0, Stream.DRIFT)]
    drawn = [Draws(seed, start, start + 500).normal(stream, 40).ravel() for seed, start, stream in cases]
    assert np.corrcoef(drawn) == approx(np.eye(4), abs=0.03)


def test_upper_factor_rebuilds_a_covariance_even_if_singular():
    for covariance in (COVARIANCE, np.outer([1.0, 2.0], [1.0, 2.0]), np.zeros((2, 2))):
        factor = upper_factor(covariance)
        assert factor @ factor.T == approx(covariance)
        assert (np.tril(factor, -1) == 0).all()


def test_covariance_draws_follow_scipys_inverse_wishart():
    factors = upper_factor(COVARIANCE) @ inverse_wishart_scales(Draws(1, 0, 20_000), Stream.COVARIANCE, 3, 14)
    ours = factors @ factors.transpose(0, 2, 1)
    law = stats.invwishart(14, 14 * COVARIANCE)
    assert ours.mean(axis=0) == approx(law.mean(), abs=0.06)
    theirs = law.rvs(20_000, random_state=0)
    for i, j in zip(*np.triu_indices(3), strict=True):
        assert stats.ks_2samp(ours[:, i, j], theirs[:, i, j]).pvalue > 0.001


def test_jumps_have_the_stated_chance_size_and_spread():
    rises = Jumps(0.1, 0.2, 0.05).factors(Draws(1, 0, 20_000), 10) - 1
    assert (rises > 0).mean() == approx(0.1, abs=0.002)
    assert (rises[rises > 0].mean(), rises[rises > 0].std()) == approx((0.2, 0.05), abs=0.001)


def test_a_persistent_jump_fades_and_a_price_of_risk_raises_its_chance():
    draws = Draws(1, 0, 20_000)
    passing, lasting = (np.log(Jumps(persistence=share).factors(draws, 2)) for share in (0.0, 0.5))
    assert lasting[1] == approx(passing[1] + passing[0] / 2)
    priced = Jumps(0.04).factors(draws, 10, price=0.5)
    assert (priced > 1).mean() == approx(stats.norm.cdf(stats.norm.ppf(0.04) + 0.5), abs=0.002)
