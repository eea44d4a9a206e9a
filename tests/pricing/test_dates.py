"""Prices on a valuation date, against the force of mortality summed from one birthday or New Year to the next."""

import datetime as dt
import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.pricing import by_hand
from tests.pricing.by_hand import CURVE, SELECT, SULT
from tests.results import table as frame
from xlmort import InputError
from xlmort import functions as xl


def force(age, year):
    return by_hand.improving(min(age, 120), year)


PROJECTED = by_hand.matrix(range(55, 121), range(2020, 2095), force)
dates = st.dates(dt.date(2020, 1, 1), dt.date(2024, 12, 31)) | st.just(dt.date(2020, 1, 1))
ages = st.sampled_from([60, 64.99, 65.003, 71.5])


def life(age, date):
    new_year = dt.date(date.year, 1, 1)
    now = date.year + (date - new_year).days / (new_year.replace(year=date.year + 1) - new_year).days

    def alive(time):
        cuts = [k - part % 1 for k in range(1, math.ceil(time) + 2) for part in (age, now)]
        edges = [0, *sorted(cut for cut in cuts if cut < time), time]
        pieces = pairwise(edges)
        return math.exp(-sum((b - a) * force(int(age + (a + b) / 2), int(now + (a + b) / 2)) for a, b in pieces))

    return alive


@settings(max_examples=25)
@given(ages, dates, st.sampled_from(["annuity_due", "annuity_immediate", "life_insurance", "endowment_insurance"]))
def test_a_life_meets_the_rate_of_its_age_in_each_calendar_year(age, date, product):
    alive = life(age, date)
    assert xl.SURVIVAL(PROJECTED, age, 23.4, valuation_date=date) == approx(alive(23.4), rel=1e-12)
    expected = by_hand.moment(by_hand.outcomes(product, alive, CURVE, 12.4, 2.3, 4))
    price = getattr(xl, product.upper())(PROJECTED, age, CURVE, 12.4, None, 2.3, 4, valuation_date=date)
    book = [["product", "age", "amount", "term", "deferral", "frequency"], [product, age, 1, 12.4, 2.3, 4]]
    in_a_book = xl.PORTFOLIO_VALUE(book, PROJECTED, CURVE, valuation_date=date)[1][1]
    assert [price, in_a_book] == approx([expected] * 2, rel=1e-11)


@settings(max_examples=15)
@given(ages, ages, dates)
def test_whole_life_values(age, spouse, date):
    assert xl.LIFE_INSURANCE(PROJECTED, age, 0, frequency="continuous", valuation_date=date) == approx(1, abs=1e-12)
    usual = (PROJECTED, age, PROJECTED, spouse, 0.03, "with-spouse", None, None, 3.3, 12, 0.5, "guarantee=5; growth=2%")
    header = "product age amount deferral frequency guarantee growth spouse_age spouse_share"
    book = [header.split(), ["annuity_due", age, 1, 3.3, 12, 5, 0.02, spouse, 0.5]]
    in_a_book = xl.PORTFOLIO_VALUE(book, PROJECTED, 0.03, valuation_date=date)[1][1]
    assert in_a_book == approx(xl.JOINT_ANNUITY(*usual, valuation_date=date), rel=1e-11)


def test_on_new_years_day_a_whole_age_follows_its_cohort():
    dated = xl.ANNUITY_DUE(PROJECTED, 65, 0.03, frequency=12, valuation_date="2022-01-01")
    assert dated == xl.ANNUITY_DUE(PROJECTED, 65, 0.03, None, 2022, None, 12, "fractional=constant-force")


def test_no_value_jumps_at_a_birthday_or_at_new_year():
    days = [dt.date(2021, 12, 28) + dt.timedelta(day) for day in range(12)]
    book = [["product", "born", "amount", "frequency"], ["annuity_due", "1957-01-04", 1, 12]]
    values = [xl.PORTFOLIO_VALUE(book, PROJECTED, 0.03, valuation_date=day)[1][1] for day in days]
    falls = [before - after for before, after in pairwise(values)]
    assert max(falls) < 1.1 * min(falls) < 0.002


def test_a_policy_between_anniversaries():
    # Three months after its tenth anniversary: nine premiums are left, and deaths are paid at each anniversary.
    header = ["product", "Date of birth", "Issue date", "Maturity date", "amount", "premium"]
    book = [header, ["endowment_insurance", dt.date(1960, 4, 1), "2012-01-01", 48214, 1000, 40]]
    alive, times = life(62, dt.date(2022, 4, 1)), [0, *(k + 0.75 for k in range(10))]
    expected = sum(1000 * (alive(a) - alive(b)) * 1.03**-b for a, b in pairwise(times))
    expected += 1000 * alive(9.75) * 1.03**-9.75 - sum(40 * alive(t) * 1.03**-t for t in times[1:-1])
    assert xl.PORTFOLIO_VALUE(book, PROJECTED, 0.03, valuation_date="2022-04-01")[1][1] == approx(expected, rel=1e-12)


@settings(max_examples=60)
@given(st.dates(dt.date(2015, 1, 1), dt.date(2019, 12, 31)), dates, st.sampled_from(["issue", "starts"]))
def test_every_instalment_from_the_valuation_date_on_is_counted(first, date, column):
    def due(month):
        year, month = divmod(12 * first.year + first.month - 1 + month, 12)
        last = dt.date(year + (month == 11), (month + 1) % 12 + 1, 1) - dt.timedelta(1)
        return last.replace(day=min(first.day, last.day))

    header = ["product", "age", column, "amount", "term", "frequency"]
    book = [header, ["annuity_due", 60, first, 12, 15, 12], ["annuity_immediate", 60, first, 12, 15, 12]]
    rows = xl.PORTFOLIO_VALUE(book, SULT, 0, factor=0, valuation_date=date)
    expected = [sum(due(month) >= date for month in range(180)), sum(due(month) > date for month in range(1, 181))]
    assert [row[1] for row in rows[1:]] == approx(expected)


def test_an_annuity_in_payment_rises_on_its_anniversary_and_keeps_what_is_left_of_its_guarantee():
    header = ["product", "born", "starts", "amount", "term", "frequency", "growth", "guarantee"]
    book = [header, ["annuity_due", "1952-01-01", "2018-04-01", 1200, 10, 12, 0.03, 5]]
    alive = life(70, dt.date(2022, 1, 1))
    sizes = [100 * 1.03 ** ((month + 9) // 12) * 1.04 ** (-month / 12) for month in range(75)]
    expected = sum(size * (1 if month < 15 else alive(month / 12)) for month, size in enumerate(sizes))
    usual = {"valuation_date": "2022-01-01"}
    assert xl.PORTFOLIO_VALUE(book, PROJECTED, 0.04, **usual)[1][1] == approx(expected, rel=1e-12)
    flows = frame(xl.PORTFOLIO_VALUE(book, PROJECTED, 0.04, output="cash_flows", **usual))
    assert [flows["Benefits"][0], flows["Value"].sum()] == approx([300 + 9 * 103, expected])


def test_a_select_table_is_read_by_age_at_issue_and_policy_year():
    book = [["product", "born", "issue", "amount", "term"], ["pure_endowment", "1959-09-17", "2020-07-01", 1, 3]]
    value = xl.PORTFOLIO_VALUE(book, SELECT, 0, valuation_date="2021-01-01")[1][1]
    assert value == approx(0.99**0.5 * 0.98 * 0.9)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"born": None}, "age and born are both blank"),
        ({"age": 60}, "age and born are both given"),
        ({"born": "2030-01-01"}, "born is after the valuation date"),
        ({"born": "1/2/60"}, 'born is "1/2/60"'),
        ({"issue": "2023-01-01"}, "issue is after the valuation date"),
        ({"issue": "1950-01-01"}, "issue is before the life was born"),
        ({"maturity": "2021-12-31"}, "ended before the valuation date"),
        ({"issue": "2010-01-01", "term": 10}, "ended before the valuation date"),
        ({"maturity": "2030-01-01", "term": 5}, "term and maturity are both given"),
        ({"issue": "2010-01-01", "duration": 5}, "duration and issue are both given"),
        ({"frequency": "continuous"}, "12 or 365"),
    ],
)
def test_a_bad_row_is_named_and_the_others_are_valued(cells, message):
    sound = dict.fromkeys(cells) | {"product": "life_insurance", "born": "1960-05-05", "amount": 1}
    book = [list(sound), list(sound.values()), list((sound | cells).values())]
    rows = xl.PORTFOLIO_VALUE(book, SULT, 0.03, valuation_date="2022-01-01")
    assert 0 < rows[1][1] < 1
    assert isinstance(rows[2][1], InputError)
    assert rows[2][2].startswith("row 3 of policies")
    assert message in rows[2][2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"year": 2022}, "valuation_date and year are both given"),
        ({"options": "born=1957"}, "option born are both given"),
        ({"options": "fractional=udd"}, "constant force"),
        ({"valuation_date": "2019-12-31"}, "valuation_date is in 2019"),
        ({"valuation_date": 2022}, "valuation_date is 2022"),
        ({"valuation_date": "2060-06-30"}, "Project to"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        xl.ANNUITY_DUE(PROJECTED, 65, 0.03, **{"valuation_date": "2022-06-30", **arguments})


def test_dates_need_a_valuation_date():
    with pytest.raises(InputError, match='dates under "born", but valuation_date is blank'):
        xl.PORTFOLIO_VALUE([["product", "born", "amount"], ["annuity_due", "1950-02-03", 1]], SULT, 0.03)


@pytest.mark.parametrize("today", ["2021-12-31", "2022-01-01", "2023-06-17"])
def test_a_level_pension_has_the_value_that_pension_value_gives(today):
    # PENSION_VALUE counts the days to each payment, where a month here is a twelfth of a year: under 2 days apart.
    # The deferred life has no spouse, whom PENSION_VALUE would pay from a death in deferment.
    lives = [["M", "1955-03-17", "1960-02-29", "2020-04-01", 0.5], ["F", "1962-08-30", None, "2027-09-01", None]]
    header = ["sex", "born", "spouse_born", "starts", "spouse_share"]
    members = [[*header, "pension", "id"], *[[*life, 1200, life[0]] for life in lives]]
    book = [[*header, "amount", "product", "frequency"], *[[*life, 1200, "annuity_due", 12] for life in lives]]
    women = by_hand.matrix(range(55, 121), range(2020, 2095), lambda age, year: 0.7 * force(age, year))
    pensions = frame(xl.PENSION_VALUE(members, today, PROJECTED, women, 0.03))["Value"]
    policies = frame(xl.PORTFOLIO_VALUE(book, PROJECTED, 0.03, None, women, valuation_date=today))["Value"]
    assert policies.tolist() == approx(pensions.tolist(), rel=2 / 365 * 0.07)
