"""A simulated path whose oldest rates have passed 1 is closed like any other."""

import numpy as np

from xlmort.core.axes import Axis
from xlmort.tables.closure.ages import closure_ages
from xlmort.tables.closure.kannisto import kannisto_rates


def test_rates_too_high_to_give_a_line_are_carried_on_level():
    plan = closure_ages(Axis.span(80, 95), None, None)
    rising = 1.1 ** np.arange(16)
    paths = np.array([0.05 * rising, 0.95 * rising, 1.2 * rising, np.nan * rising])
    closed = kannisto_rates(paths, plan, np.full(4, 110))
    assert closed[0] == kannisto_rates(paths[0], plan, 110)
    assert closed[1:3].tolist() == paths[1:3, -1].tolist()
    assert np.isnan(closed[3])
