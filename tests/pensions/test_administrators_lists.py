"""Members and tables as administrators and publishers send them, which could pass for something else."""

from datetime import date

import pytest
from pytest import approx

from xlmort import InputError
from xlmort import functions as F

TABLE = [["Age", "qx"], *([age, 0.1] for age in range(100)), [100, 1.0]]
HEADER, MEMBER = ["sex", "born", "pension"], ["M", "1954-03-17", 1000]


def valued(header, *rows):
    return F.PENSION_VALUE([header, *rows], date(2026, 12, 31), TABLE, TABLE, 0.04, 0.06)[1:]


@pytest.mark.parametrize("label", ["Spouse", "Widow's", "Contingent", "Total", "Monthly", "Previous", "Child"])
def test_a_pension_and_an_increase_under_a_label_that_is_no_tranche_are_not_added_to_the_members(label):
    with pytest.raises(InputError, match=f'has a column "{label} pension"'):
        valued([*HEADER, f"{label} pension", f"{label} increase"], [*MEMBER, 500, 0.03])


@pytest.mark.parametrize(
    ("column", "cure"),
    [
        ("Deceased", "Take out the members who have died"),
        ("DOD", "Take out the members who have died"),
        ("Currency", "ignore=currency"),
        ("Spouse's pension", 'headed "spouse_share"'),
        ("Pre97 pension", 'add a column "pre97 increase"'),
    ],
)
def test_a_column_that_bears_on_the_value_is_refused_with_its_cure(column, cure):
    with pytest.raises(InputError, match=cure):
        valued([*HEADER, column], [*MEMBER, 1])


def test_a_monthly_amount_is_named_and_never_taken_for_a_yearly_one():
    for more in ([], ["Monthly increase"]):
        with pytest.raises(InputError, match='Turn "Monthly pension" into the whole amount a year'):
            valued(["sex", "born", "Monthly pension", *more], MEMBER + [0.03] * len(more))


def test_the_markets_ways_of_writing_terms_are_read():
    sent = valued(
        ["sex", "born", "Current pension (£ p.a.)", "Escalation p.a.", "Spouse %"], [*MEMBER, "2.5% LPI", "2/3"]
    )
    assert sent[0][1] == approx(valued([*HEADER, "increase", "spouse_share"], [*MEMBER, 0.025, 2 / 3])[0][1], rel=1e-12)


def test_a_child_is_paid_for_life_only_if_the_list_says_so():
    rows = [["F", "2015-03-17", 1000, "Child", ends] for ends in (None, "2033-03-17", "9999-12-31")]
    blank, ending, lasting = valued([*HEADER, "status", "ends"], *rows)
    assert isinstance(blank[1], InputError)
    assert "would be paid for life" in blank[4]
    assert 0 < ending[1] < lasting[1]


def test_a_table_that_is_blank_at_young_ages_values_the_members_whom_it_covers():
    blanked = [TABLE[0], *([age, q if age >= 50 else None] for age, q in TABLE[1:])]
    members = [HEADER, MEMBER, ["F", "1990-03-17", 1000]]
    old, young = F.PENSION_VALUE(members, date(2026, 12, 31), blanked, blanked, 0.04)[1:]
    assert old[1] == approx(valued(HEADER, MEMBER)[0][1], rel=1e-12)
    assert "needs a rate at age 36" in young[4]


def test_generations_that_die_out_at_different_ages_need_no_rates_after_that():
    years = range(1950, 1960)

    def table(after_the_end):
        def q(age, last):
            return 0.1 if age < last else 1.0 if age == last else after_the_end

        return [["cohort_qx", *years], *([age, *(q(age, born - 1860) for born in years)] for age in range(60, 101))]

    blank, full = (
        F.PENSION_VALUE([HEADER, MEMBER], date(2026, 12, 31), table(q), table(q), 0.04)[1][1] for q in (None, 1.0)
    )
    assert blank == approx(full, rel=1e-12)
