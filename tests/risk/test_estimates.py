"""Statistics and their Monte Carlo errors, against SciPy and against repeated samples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import mstats

from xlmort.risk.simulation.estimates import Sample, histogram, summary


@pytest.mark.parametrize("count", [20, 300, 10_000])
@pytest.mark.parametrize("probability", [0.005, 0.5, 0.995])
def test_harrell_davis_quantile_and_its_error_match_scipy(count, probability):
    values = np.random.default_rng(count).lognormal(size=count)
    estimate = Sample(values).quantile(probability)
    assert estimate.value == approx(mstats.hdquantiles(values, [probability])[0], rel=1e-11)
    assert estimate.se() == approx(mstats.hdquantiles_sd(values, [probability])[0], rel=1e-9)


def test_errors_match_the_spread_over_repeated_samples():
    random = np.random.default_rng(0)
    found = []
    for _ in range(400):
        sample = Sample(10 + random.gamma(4, size=2_000))
        estimates = (sample.mean, sample.sd, sample.quantile(0.95) / sample.mean)
        found.append([(each.value, each.se()) for each in estimates])
    values, errors = np.transpose(found)
    assert errors.mean(axis=1) == approx(values.std(axis=1), rel=0.1)


def test_paths_that_share_a_refit_do_not_count_as_independent():
    by_refit = np.random.default_rng(0).standard_normal(50)
    assert summary(np.repeat(by_refit, 40), refits=50)["mean_se"] == approx(by_refit.std(ddof=1) / np.sqrt(50))


@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=60))
def test_percentiles_rise_within_the_sample_and_a_histogram_holds_every_path(values):
    found = summary(np.array(values))
    levels = [min(values), *(found[name] for name in ("p0.5", "p5", "p50", "p95", "p99.5")), max(values)]
    assert (np.diff(levels) >= -1e-8).all()
    assert histogram(np.array(values), 7)["Share"].sum() == approx(1)
