import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.data.rearranging import layouts, same, surfaces
from xlmort import InputError
from xlmort import functions as F
from xlmort.data.cells import CellError, transposed
from xlmort.data.columns import read_columns
from xlmort.data.ranges import matrix_rows, read_surface, read_surfaces
from xlmort.functions.example_ranges import DEATHS, EXPOSURES, TEXTBOOK

SMALL = [["deaths", 2000, 2001], [60, 10.0, 11.0], [61, 12.0, 13.0], [62, 14.0, 15.0]]
LIVES = [["exposure", 2000, 2001], *([age, 1000.0, 1000.0] for age in (60, 61, 62))]
LONG = [["Year", "Age", "Deaths"], *([year, row[0], row[year - 1999]] for year in (2000, 2001) for row in SMALL[1:])]


def changed(rows, i, j, cell):
    rows = [list(row) for row in rows]
    rows[i][j] = cell
    return rows


def scaled(rows, factor, corner=None):
    return [[corner or rows[0][0], *rows[0][1:]], *([row[0], *(factor * v for v in row[1:])] for row in rows[1:])]


@settings(max_examples=300)
@given(st.data(), surfaces())
def test_any_rearrangement_gives_the_same_surface(data, surface):
    assert same(read_surface(data.draw(layouts(surface))), surface)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (-1.0, "a negative value"),
        ("n/a", '"n/a"'),
        (CellError("#DIV/0!"), "the error #DIV/0!"),
        ("#N/A", "the error #N/A"),
        (True, "TRUE"),
    ],
)
def test_a_bad_cell_is_refused_by_age_and_year_in_every_form(cell, message):
    for rows in (changed(SMALL, 2, 2, cell), transposed(changed(SMALL, 2, 2, cell)), changed(LONG, 5, 2, cell)):
        with pytest.raises(InputError, match=f"^DEATH_RATES: deaths has {message} at age 61 in 2001"):
            F.DEATH_RATES(rows, LIVES)


@pytest.mark.parametrize(
    ("deaths", "exposures", "message"),
    [
        ([*LONG, LONG[2]], LIVES, "age 61 in 2000 twice"),
        (LONG[:5] + LONG[6:], LIVES, "skips age 61 in 2001"),
        (SMALL[:2] + SMALL[3:], LIVES, "skips age 61"),
        (changed(SMALL, 0, 2, 2000), LIVES, "year 2000 twice"),
        (changed(SMALL, 0, 2, "20O1"), LIVES, '"20O1" among its years'),
        (changed(SMALL, 0, 1, "#REF!"), LIVES, '"#REF!" among its years'),
        (changed(SMALL, 0, 1, None), LIVES, "a blank among its years"),
        (transposed(changed(SMALL, 1, 0, "sixty")), LIVES, '"sixty" among its ages'),
        (scaled(SMALL, 0.001, "Age"), LIVES, "like rates"),
        (changed(SMALL, 0, 0, None), changed(SMALL, 0, 0, None), "the same figures"),
        (changed(SMALL, 3, 0, "6two"), LIVES, '"6two" among its ages, after 61'),
        ([*SMALL, [None, 36.0, 39.0]], LIVES, "a blank among its ages"),
        ([*SMALL, ["#N/A"] * 3], LIVES, "#N/A"),
        ([*SMALL, ["Unknown", 1, 0]], LIVES, "unknown age"),
        (SMALL[1:], LIVES, "is not a matrix"),
        ([row[1:] for row in SMALL], LIVES, "is not a matrix"),
        (LIVES, SMALL, "swapped"),
        (changed(LIVES, 0, 0, None), changed(SMALL, 0, 0, None), "swapped"),
        (SMALL, [["exposure", 1990, 1991], *LIVES[1:]], "do not overlap"),
        ([["Year", "Age", "Female", "Male"], [2000, 60, 1, 2]], LIVES, "2 series.*MORT_MATRIX: Female; Male"),
        ([["Sex", "Year", "Age", "Deaths"], ["M", 2000, 60, 1], ["F", 2001, 60, 2]], LIVES, "2 series.*M; F"),
    ],
)
def test_faulty_ranges_are_refused_with_the_cause(deaths, exposures, message):
    with pytest.raises(InputError, match=message):
        F.DEATH_RATES(deaths, exposures)


def test_one_long_table_serves_as_both_deaths_and_exposures():
    both = [[*LONG[0], "Exposure"], *([*row, 1000] for row in LONG[1:])]
    assert F.DEATH_RATES(both, both) == F.DEATH_RATES(SMALL, LIVES)


def test_series_are_picked_by_key_and_column():
    rows = [["Country", "Year", "Age", "Female", "Male"], ["Greece", 2000, 60, 1, 2], ["Korea, South", 2000, 60, 3, 4]]
    assert F.MORT_MATRIX(rows, "men; korea, south") == [["value", 2000], [60, 4]]
    assert [each.values[0, 0] for each in read_surfaces(rows).values()] == [1, 2, 3, 4]
    assert F.MORT_MATRIX(F.MORT_MATRIX(SMALL, options="long")) == SMALL


def test_years_of_birth_are_never_read_as_calendar_years():
    expected = [["mx", 1960, 1961], [60, 0.01, ""], [61, "", 0.02]]
    assert F.MORT_MATRIX([["cohort_mx", 1900], [60, 0.01], [61, 0.02]]) == expected
    assert F.MORT_MATRIX([["Year of birth", "Age", "mx"], [1900, 60, 0.01], [1900, 61, 0.02]]) == expected
    pasted = [["Sweden, Death rates (cohort 1x1)"], ["Year", "Age", "mx"], [1900, 60, 0.01], [1900, 61, 0.02]]
    assert F.MORT_MATRIX(pasted) == expected


@pytest.mark.parametrize("per", [1000, 100_000])
def test_rates_per_thousand_need_their_option_or_their_label(per):
    rates = F.DEATH_RATES(DEATHS.rows(), EXPOSURES.rows())
    column = [["Age", "mx"], *([row[0], row[-1]] for row in rates[1:])]
    for rows, year in ((rates, 2012), (column, None), (TEXTBOOK.rows(), None)):
        expected = approx(F.LIFE_EXPECTANCY(rows, 65, year))
        with pytest.raises(InputError, match=r"at age \d+.*per=1000"):
            F.LIFE_EXPECTANCY(scaled(rows, per), 65, year)
        assert F.LIFE_EXPECTANCY(scaled(rows, per), 65, year, options=f"per={per:,}") == expected
    labelled = scaled(rates, per, f"mx per {per:,}")
    for options in (None, f"per={per}"):
        assert F.LIFE_EXPECTANCY(labelled, 65, 2012, options=options) == approx(F.LIFE_EXPECTANCY(rates, 65, 2012))


def test_per_is_refused_where_it_has_no_meaning():
    with pytest.raises(InputError, match="option per is for rates"):
        F.MORT_MATRIX(SMALL, options="per=1000")


def test_a_table_reads_alike_however_it_is_laid_out():
    header, *body = TEXTBOOK.rows()
    expected = F.LIFE_EXPECTANCY([header, *body], 65)
    for rows in (
        body[::-1],
        transposed(body),
        transposed([header, *body]),
        [
            ["The table"],
            [],
            ["q(x)", "x", "Comment"],
            *([str(q), f"{age} years", "ok"] for age, q in body),
            ["Source: ours"],
        ],
        [["Exported", 2024], ["AGE", "QX"], *body, ["Total", 9.0]],
        [["Age", "1000qx"], *([age, 1000 * q] for age, q in body)],
        [["Year", "Age", "qx"], *([2020, *row] for row in body)],
    ):
        assert F.LIFE_EXPECTANCY(rows, 65) == approx(expected, rel=1e-12)


@pytest.mark.parametrize("header", ["rate", "Death rate", "Male", "qx (%)"])
def test_a_header_that_says_neither_m_nor_q_needs_the_option(header):
    rows = [["Age", header], *TEXTBOOK.rows()[1:]]
    with pytest.raises(InputError, match="qx, mx or lx"):
        F.LIFE_EXPECTANCY(rows, 65)
    assert F.LIFE_EXPECTANCY(rows, 65, options="measure=qx") == F.LIFE_EXPECTANCY(TEXTBOOK.rows(), 65)


def test_any_table_loses_its_title_total_and_footnote():
    columns = read_columns(
        [["Policies"], ["Age", "Amount"], [60, 5], [70, "1,000.5"], ["Total", 1005.5], ["Note: gross"]]
    )
    assert columns.numbers("amount", "Age").tolist() == [5, 1000.5]


def test_a_year_written_only_at_the_top_of_its_block():
    pivoted = [LONG[0], *([year if age == 60 else None, age, deaths] for year, age, deaths in LONG[1:])]
    assert F.MORT_MATRIX(pivoted) == SMALL


def test_the_mx_of_commutation_columns_is_no_rate():
    columns = F.COMMUTATION(TEXTBOOK.rows(), 0.05)
    assert F.ANNUITY_DUE(columns, 65, 0.05) == approx(13.5498, abs=5e-5)


def test_the_column_of_ages_may_stand_anywhere_if_it_is_headed():
    rows = [[row[1], row[0], row[2]] for row in changed(SMALL, 0, 0, "Age")]
    assert F.MORT_MATRIX(rows, options="measure=deaths") == SMALL


def test_a_table_by_age_must_hold_one_population():
    with pytest.raises(InputError, match="2 series under Sex"):
        F.LIFE_EXPECTANCY([["Sex", "Age", "qx"], ["M", 60, 0.5], ["F", 61, 1]], 60)


@settings(max_examples=200)
@given(st.data(), surfaces())
def test_stray_text_in_place_of_any_label_or_number_is_refused(data, surface):
    rows = data.draw(st.sampled_from([list, transposed]))(matrix_rows(surface))
    places = [(i, j) for i, row in enumerate(rows) for j in range(len(row)) if i or j]
    with pytest.raises(InputError):
        read_surface(changed(rows, *data.draw(st.sampled_from(places)), data.draw(st.sampled_from(["oops", "#REF!"]))))


def test_a_range_beyond_the_limit_is_refused_unread():
    with pytest.raises(InputError, match="more than 20,000,000 cells"):
        F.MORT_MATRIX([[1.0] * 16_384] * 1_300)
