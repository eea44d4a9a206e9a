"""A matrix is cached by its numbers and labels, so any change to either must give a fresh result."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlmort.data.cells import CellError
from xlmort.data.ranges import CleanMatrix, read_if_clean
from xlmort.functions.host_call import host_call
from xlmort.functions.machinery.cache import clear_caches, range_key


def rates(corner="mx", year=2000.0, age=60.0, last=62.0):
    return [[corner, year, year + 1], [age, 0.01, 0.02], [age + 1, 0.03, 0.04], [last, 0.05, 0.06]]


def key(rows):
    clean = read_if_clean(rows)
    assert isinstance(clean, CleanMatrix) and clean == rows
    return range_key(clean)[0]


def test_each_label_counts_in_the_key():
    others = [rates(), rates("qx"), rates(year=2001.0), rates(age=61.0, last=63.0), rates(last="62+"), rates()[:3]]
    assert len({key(rows) for rows in others}) == len(others)
    assert key(rates()) == key(rates())


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.integers(0, 3),
    st.integers(0, 2),
    st.one_of(st.floats(0, 1), st.sampled_from([None, "", True, "0.5", "62+", "qx", 61.0, CellError("#N/A")])),
)
def test_a_changed_cell_gives_what_it_gives_with_empty_caches(row, column, cell):
    changed = rates()
    changed[row][column] = cell
    clear_caches()
    fresh = host_call("CONVERT_RATES", [changed, "qx"])
    clear_caches()
    host_call("CONVERT_RATES", [rates(), "qx"])
    assert host_call("CONVERT_RATES", [changed, "qx"]) == fresh


@pytest.mark.parametrize("cell", [True, "high", CellError("#N/A"), -0.01])
def test_a_bad_cell_is_still_refused_by_its_place(cell):
    rows = rates()
    rows[2][2] = cell
    assert "age 61 in 2001" in host_call("CONVERT_RATES", [rows, "qx"])[0][0].message
