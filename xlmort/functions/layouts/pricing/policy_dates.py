"""From the dates in a table of policies to ages and times in years, as at a valuation date."""

from collections.abc import Mapping

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.calendar_days import first_of_month, month_of, years_between
from xlmort.core.errors import InputError
from xlmort.pricing.life import INSTANT
from xlmort.pricing.limits import LONGEST_TERM
from xlmort.pricing.portfolio.book import PolicyBook

DATE_COLUMNS = ("born", "issue", "starts", "maturity", "spouse_born")
DATE_ALIASES = {
    "birth": "born", "birth_date": "born", "date_of_birth": "born", "dob": "born", "issued": "issue",
    "issue_date": "issue", "maturity_date": "maturity", "expiry": "maturity",
    "expiry_date": "maturity", "spouse_dob": "spouse_born", "spouse_date_of_birth": "spouse_born",
}  # fmt: skip


def years_by_months(start: Floats | float, end: Floats | float) -> Floats:
    """The calendar months between dates, over 12, so that a monthly instalment falls on the same day of each month.

    A day that a month lacks becomes its last. It is negative where `end` is the earlier, and NaN for a blank.
    """
    first = month_of(start)
    day = start - first_of_month(first)

    def due_in(months: np.ndarray) -> Floats:
        return np.minimum(first_of_month(months) + day, first_of_month(months + 1) - 1)

    month = month_of(end)
    month = month - (end < due_in(month))
    last = due_in(month)
    return (month - first + (end - last) / (due_in(month + 1) - last)) / 12


def as_at(book: PolicyBook, dates: Mapping[str, Floats], today: float | None, select: tuple[bool, bool]) -> PolicyBook:
    """The book with its dates as ages and times. `select` says for each sex whether its table is a select one."""
    if not dates:
        return book
    if today is None:
        raise InputError(f'policies has dates under "{next(iter(dates))}", but valuation_date is blank. Give it.')
    born, issue, starts, maturity, spouse_born = (dates.get(name, np.full(len(book), np.nan)) for name in DATE_COLUMNS)
    issued, started, matures = ~np.isnan(issue), ~np.isnan(starts), ~np.isnan(maturity)
    age = np.where(np.isnan(born), book["age"], years_between(born, today))
    spouse_age = np.where(np.isnan(spouse_born), book["spouse_age"], years_between(spouse_born, today))
    paying = np.where(issued, years_by_months(issue, today), 0.0)
    origin = np.where(started, -years_by_months(starts, today), book["deferral"] - paying)
    contract_day = np.where(issued, issue, today)
    deferral = np.where(started, np.maximum(years_by_months(contract_day, starts), 0.0), book["deferral"])
    by_date = np.where(started, years_by_months(starts, maturity), years_by_months(contract_day, maturity) - deferral)
    term = np.where(matures, by_date, book["term"])
    issue_age = np.where(np.isnan(born), age - paying, years_between(born, issue))
    rules: list[tuple[Bools, str]] = [
        (np.isnan(age), "age and born are both blank. Fill in one."),
        (~np.isnan(born) & ~np.isnan(book["age"]), "age and born are both given. Keep one."),
        (
            ~np.isnan(spouse_born) & ~np.isnan(book["spouse_age"]),
            "spouse_age and spouse_born are both given. Keep one.",
        ),
        (issued & (book["duration"] != 0), "duration and issue are both given. Keep one."),
        (started & (book["deferral"] != 0), "deferral and starts are both given. Keep one."),
        (matures & (book["term"] < np.inf), "term and maturity are both given. Keep one."),
        (born > today, "born is after the valuation date. Correct it."),
        (spouse_born > today, "spouse_born is after the valuation date. Correct it."),
        (issue > today, "issue is after the valuation date. Correct it, or leave the policy out."),
        (issue_age < -INSTANT, "issue is before the life was born. Correct one of them."),
        (starts < np.fmax(issue, born), "starts is before the birth or the issue. Correct one of them."),
        (origin + term < -INSTANT, "the policy ended before the valuation date. Correct it, or leave it out."),
        (term < 0, "maturity is before the end of the deferral. Correct one of them."),
        ((matures & (term > LONGEST_TERM)) | (deferral > LONGEST_TERM), f"a date is over {LONGEST_TERM} years away."),
    ]
    faults = dict(book.faults)
    for rows, fault in rules:
        for row in np.flatnonzero(rows).tolist():
            faults.setdefault(row, fault)
    by_issue_age = issued & np.where(book["sex"] == 1, select[1], select[0])
    columns = {
        "age": np.where(by_issue_age, np.floor(issue_age + INSTANT) + paying, age),
        "duration": np.where(issued, paying, book["duration"]),
        "spouse_age": spouse_age, "deferral": deferral, "term": term, "origin": origin, "paying": paying,
    }  # fmt: skip
    return PolicyBook(book.table.assign(**columns), faults)
