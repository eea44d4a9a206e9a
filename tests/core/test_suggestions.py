"""A cure offers a name only if that is surely what was meant."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlmort import InputError
from xlmort.core.errors import suggest
from xlmort.functions import ANNUITY_DUE, NET_PREMIUM
from xlmort.functions.example_ranges import TEXTBOOK

OPTIONS = list(ANNUITY_DUE.options)


def test_escalation_is_growth_and_term_is_an_insurance():
    with pytest.raises(InputError, match='The nearest is "growth"'):
        ANNUITY_DUE(TEXTBOOK.rows(), 65, 0.03, options="escalation=3%")
    with pytest.raises(InputError, match='The nearest is "life_insurance"'):
        NET_PREMIUM(TEXTBOOK.rows(), 40, 0.03, "term", 20)


def test_a_word_that_is_near_nothing_gets_the_list_alone():
    assert suggest("escalation", ["extrapolation", "step"]) == "Choose from: extrapolation, step."
    assert suggest("M9", ["M7", "M8"]) == "Choose from: M7, M8."
    assert suggest("commission", map(str, range(100))) == "Check its spelling."


@given(st.sampled_from([name for name in OPTIONS if len(name) > 3]), st.integers(0, 20))
def test_a_dropped_letter_is_found(name, place):
    place %= len(name)
    typed = name[:place] + name[place + 1 :]
    assert suggest(typed, [name, "unrelated"]).startswith(f'The nearest is "{name}"')
