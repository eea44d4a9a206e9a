"""What cannot be priced is refused, with the cure."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pricing import by_hand
from tests.pricing.by_hand import CLOSED, CURVE, CUT_AT_84, OPEN, SULT
from xlmort import InputError
from xlmort import functions as xl
from xlmort.data.cells import CellError
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.registry import REGISTRY, Category

SHORT_PROJECTION = by_hand.matrix(range(60, 121), range(2020, 2040), by_hand.improving)


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ({"mortality": CUT_AT_84}, "stops at age 84.*CLOSE_TABLE"),
        ({"mortality": CUT_AT_84, "frequency": 12, "options": "fractional=woolhouse"}, "CLOSE_TABLE"),
        ({"mortality": CUT_AT_84, "term": 22}, "CLOSE_TABLE"),
        ({"mortality": SHORT_PROJECTION, "year": 2020}, "no year 2040.*Project to 2075"),
        ({"age": 15}, "age is 15.*ages 20 to 130"),
        ({"mortality": OPEN, "age": 83}, "open group.*CLOSE_TABLE"),
        ({"mortality": [["Age", "qx"], [65, 0.5], [66, 1.2]]}, "q above 1 at age 66.*at most 1"),
        ({"interest": 4}, "interest is 4.*give 0.04"),
        ({"interest": 0.5}, "interest is 0.5.*give 0.005"),
        ({"interest": -1, "options": "any_rate"}, "interest is -1"),
        ({"interest": CURVE[1:]}, "without its header"),
        ({"interest": [[10, 0.03], [5, 0.02]]}, "without its header"),
        ({"interest": [["Years", "Rate"], *CURVE[1:]]}, "without its header"),
        ({"interest": [[1, 2, 3], [0.01, 0.02, 0.03]]}, "without its header"),
        ({"interest": [*CURVE, [40, 3.1]]}, "at term 40 is 3.1"),
        ({"interest": [*CURVE, [5, 0.02]]}, "term 5 twice"),
        ({"interest": [*CURVE, [40, None]]}, "blank as the spot rate at term 40"),
        ({"interest": CURVE, "options": "extrapolation=none"}, "stops at term 30"),
        ({"options": "interpolation=linear"}, "for a curve"),
        ({"options": "growth=3"}, "option growth is 3.*give 0.03"),
        ({"options": "benefit=decreasing"}, "term is for life"),
        ({"options": "step=payment"}, "the benefit is level"),
        ({"options": "moment=2; fractional=woolhouse"}, "udd"),
        ({"frequency": 2.5}, "frequency is 2.5"),
        ({"deferral": -1}, "deferral is -1"),
        ({"mortality": OPEN, "interest": -0.2, "options": "growth=20%"}, "no limit.*Give a term"),
    ],
)
@pytest.mark.parametrize("function", [xl.ANNUITY_DUE, xl.LIFE_INSURANCE])
def test_a_refusal_gives_the_cure(function, arguments, cure):
    with pytest.raises(InputError, match=f"^{function.name}: .*{cure}"):
        function(**{"mortality": SULT, "age": 65, "interest": 0.03, **arguments})


def test_a_table_cut_short_serves_every_value_that_stays_inside_it():
    ended = "last_age=85"
    assert xl.ANNUITY_DUE(CUT_AT_84, 65, 0.03, 21) == xl.ANNUITY_DUE(CUT_AT_84, 65, 0.03, options=ended)
    assert xl.LIFE_INSURANCE(CUT_AT_84, 65, 0.03, 20) == xl.LIFE_INSURANCE(CUT_AT_84, 65, 0.03, 20, options=ended)
    with pytest.raises(InputError, match="CLOSE_TABLE"):
        xl.ANNUITY_IMMEDIATE(CUT_AT_84, 65, 0.03, 21)


def test_woolhouse_never_gives_a_negative_insurance():
    with pytest.raises(InputError, match="exceeds the value itself"):
        xl.LIFE_INSURANCE(SULT, 20, 0.2, 1, frequency=12, options="fractional=woolhouse")


def test_one_bad_rate_spoils_only_its_own_cell():
    row = xl.ANNUITY_DUE(OPEN, 65, [[0.03, 4, -0.25, None]], options="growth=5%")[0]
    assert row[0] == xl.ANNUITY_DUE(OPEN, 65, 0.03, options="growth=5%")
    assert ["0.04" in str(row[1]), "no limit" in str(row[2]), row[3]] == [True, True, ""]


ODD_CELLS = [0, -1, 0.5, 1e-12, 1, 2, 89.99, 90.5, 299, 366, 1e18, 1e299, "life", "continuous", "x", True, CellError()]
ODD_OPTIONS = [
    "growth=25%", "any_rate; growth=99", "any_rate; growth=-0.99", "fractional=woolhouse", "moment=4", "guarantee=300",
    "fractional=constant-force", "benefit=increasing; step=payment", "last_age=66", "renewal=1e18; inflation=25%",
    "origin=150; radix=1e299", "any_rate", "premium=0",
]  # fmt: skip


@pytest.mark.parametrize("name", [name for name, each in REGISTRY.items() if each.category is Category.PRICING])
@settings(max_examples=60)
@given(data=st.data())
def test_odd_input_gives_numbers_or_a_refusal(name, data):
    function = REGISTRY[name]
    arguments = example_arguments(function.example)
    for parameter in function.parameters:
        if parameter.name.startswith("mortality"):
            arguments[parameter.name] = data.draw(st.sampled_from([SULT, OPEN, CLOSED, CUT_AT_84]))
        elif parameter.name.startswith("age"):
            arguments[parameter.name] = 65
    names = [p.name for p in function.parameters if p.reader and not p.reader.takes_range]
    arguments |= data.draw(st.dictionaries(st.sampled_from(names), st.sampled_from(ODD_CELLS), max_size=2))
    usable = [text for text in ODD_OPTIONS if set(re.findall(r"(?:^|; )(\w+)", text)) <= set(function.options)]
    try:
        result = function(**{**arguments, "options": data.draw(st.sampled_from([None, *usable]))})
    except InputError as error:
        assert str(error).startswith(f"{name}: ")
        assert str(error).endswith(".")
    else:
        # Under Note, in a total, or for a term that a member lacks.
        has_blanks = name in ("PORTFOLIO_VALUE", "PENSION_VALUE", "ANALYSIS_OF_CHANGE", "MEMBER_TERMS")
        assert isinstance(result, float) or has_blanks or not any("" in row for row in result)
