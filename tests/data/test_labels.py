import datetime as dt

import pytest

from xlmort import InputError
from xlmort.data.cells import number_in
from xlmort.data.labels import read_ages, read_years
from xlmort.data.numerals import Notation, read_numbers

ABRIDGED = (0, "1-4", "5-9", "10-14", "15+")


def serial(*date):
    return float((dt.date(*date) - dt.date(1899, 12, 30)).days)


@pytest.mark.parametrize(
    "labels",
    [
        ["<1", "1 to 4 years", "5 – 9", "Aged 10-14", "15 and over"],
        ["Y_LT1", "Y1-4", "Y5-9", "Y10-14", "Y_GE15"],
        ["Less than 1 year", "From 1 to 4 years", "05-09", "10_14", "15 years or over"],
        ["Under 1", "1-4 ετών", "'5-9", "10-14", "15 και άνω"],
        ["0-1", "1-5", "5-10", "10-15", "≥15"],
        [0.0, 1.0, 5.0, 10.0, 15.0],
        [0, serial(2024, 1, 4), serial(2024, 5, 9), serial(2024, 10, 14), "15+"],
        [0, serial(2025, 4, 1), serial(2025, 9, 5), serial(2014, 10, 1), "15+"],
        [0, dt.datetime(2024, 4, 1), dt.date(2024, 9, 5), dt.datetime(2014, 10, 1), "15 +"],
        ["0", "01-Apr", "9-May", "Oct-14", "15plus"],
        ["0", "01/04/2024", "5/9/2024", "14.10.2024", "15+"],
    ],
)
def test_spellings_of_the_same_age_groups(labels):
    assert read_ages(labels)[0].labels == ABRIDGED


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([60, 61, 63], "skips age 62"),
        ([0, 1, 2, 4], "skips age 3"),
        ([62, 67, 72], "skips age 63"),
        ([0, 1, 5, 10, 20, 25, 30], "skips age 15"),
        ([60, 61, "61"], "age 61 twice"),
        (["60-64", "63-69"], "overlap"),
        (["85+", 86], "overlap"),
        ([60, 60.5], "60.5 among its ages, after 60"),
        ([0, True], "TRUE among its ages"),
    ],
)
def test_faulty_ages_are_named(labels, message):
    with pytest.raises(InputError, match=message):
        read_ages(labels)


def test_spellings_of_years():
    labels = ["1998-00", "X2001", "2002 [YR2002]", dt.datetime(2003, 1, 1), "2004 (provisional)", "2005–2009"]
    assert read_years(labels)[0].labels == ("1998-2000", 2001, 2002, 2003, 2004, "2005-2009")


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1,234", "0.5"], "", [1234, 0.5]),
        (["1.234", "0,5"], "", [1234, 0.5]),
        (["1,234", "12,5"], ";", [1.234, 12.5]),
        (["1 234,5", "1\u00a0000", "1'234.5", "1.234.567"], "", [1234.5, 1000, 1234.5, 1234567]),
        (["1,234", "523"], ",", [1234, 523]),
        (["1.234", "2.345"], ",", [1.234, 2.345]),
        (["1.234", 2.5], "", [1.234, 2.5]),
        (["523", *["1.234"] * 10], ";", [523, *[1234] * 10]),
        (["2,5%", "1e-3", "\u22120.5", " 7 "], "", [0.025, 0.001, -0.5, 7]),
    ],
)
def test_the_rest_of_a_block_shows_what_a_mark_means(cells, delimiter, expected):
    assert read_numbers([cells], lambda i, j: "here", Notation(delimiter=delimiter))[0].tolist() == expected


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["1,234", 5.0], ""),
        (["1.234", "523"], ""),
        (["1.234"], ";"),
        (["1.234", 523.0], ""),
        (["1.234", "2.345"], "\t"),
    ],
)
def test_a_mark_that_could_be_either_is_refused(cells, delimiter):
    with pytest.raises(InputError, match=r"at here, which could be 1\.234 or 1234"):
        read_numbers([cells], lambda i, j: "here", Notation(delimiter=delimiter))


@pytest.mark.parametrize("cell", ["1_000", "inf", "1.2.3", "12,34,5", "-", "1e999", True, float("inf"), 10**400])
def test_what_python_would_take_for_a_number_is_not_one(cell):
    with pytest.raises(InputError, match="at here"):
        read_numbers([[cell]], lambda i, j: "here")


def test_a_lone_value_with_round_thousands_is_not_a_decimal():
    assert (number_in("100,000"), number_in("1,124"), number_in("0,500")) == (None, 1.124, 0.5)
