"""A published scale of which only some ages or years are selected."""

import pytest
from pytest import approx

from tests.basis.published_bases import mp_scale, rows_of
from tests.results import matrix
from xlmort import functions as F
from xlmort.core.errors import InputError


def published(edition):
    return matrix(rows_of(mp_scale(edition, "F"), "improvement"))


def rebuilt(scale, corner="improvement"):
    rows = [[corner, *scale.columns], *([age, *row] for age, row in zip(scale.index, scale.to_numpy(), strict=True))]
    return matrix(F.IMPROVEMENT_SCALE("rpec", rows, None, 0.005))


@pytest.mark.parametrize("edition", ["MP-2014", "MP-2019", "MP-2021"])
@pytest.mark.parametrize(("first", "last"), [(50, 120), (50, 100), (20, 95)])
def test_a_scale_cut_to_the_ages_of_a_scheme_takes_the_long_term_rate_from_its_jump_off(edition, first, last):
    whole = published(edition)
    assert rebuilt(whole.loc[first:last]).loc[72:95].to_numpy() == approx(rebuilt(whole).loc[72:95].to_numpy())


def test_projected_years_are_not_taken_for_history():
    with pytest.raises(InputError, match="holds a projection"):
        rebuilt(published("MP-2021").loc[:, 2021:])


def test_a_scale_with_no_corner_is_told_to_name_itself():
    with pytest.raises(InputError, match='type "improvement" in its corner'):
        rebuilt(published("MP-2021"), "Age")
