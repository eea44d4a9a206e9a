"""The quick ways to an axis of single ages give what the general ones do."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.kept_work import Work


def described(axis):
    known = axis.first, axis.last, axis.is_single, axis.is_contiguous, axis.open, axis.labels
    return *known, axis.widths.tolist(), axis.starts.flags.writeable, axis.widths.flags.writeable, Work.on(axis)


@given(st.integers(0, 3000), st.integers(1, 1100))
def test_a_span_is_the_axis_of_its_single_ages(first, count):
    assert described(Axis.span(first, first + count - 1)) == described(Axis.single(np.arange(first, first + count)))


@given(st.booleans(), st.integers(58, 66), st.integers(0, 6))
def test_a_cut_takes_the_positions_of_its_window(is_open, first, more):
    axis, window = Axis.single(np.arange(60, 66), is_open), Window(first, first + more)
    if first < 60 or first + more > 65:
        with pytest.raises(InputError, match="not in the data"):
            axis.cut(window, "ages")
        return
    (rows, cut), positions = axis.cut(window, "ages"), axis.positions(window, "ages")
    assert axis.starts[rows].tolist() == list(range(first, first + more + 1))
    assert described(cut) == described(axis.take(positions))
