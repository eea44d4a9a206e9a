"""The layouts of a pension valuation: by member, in total, and as cash flows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.calendar_days import first_of_month, years_between
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.data.dates import DateSystem, date_text, serial_numbers
from xlmort.functions.layouts.pensions.members import MemberList
from xlmort.functions.machinery.results import to_cells
from xlmort.pricing.pensions.payment_days import LONG_AGO, NEVER
from xlmort.pricing.pensions.scheme import Tranches
from xlmort.pricing.pensions.valuation import EXPENSES, OWN, SPOUSE, SchemeValuation, SchemeValues


@dataclass(frozen=True, eq=False)
class MemberValues:
    members: MemberList
    values: SchemeValues


@to_cells.register
def _member_rows(result: MemberValues) -> Rows:
    """A row that could not be valued is an error, so that no sum skips it."""
    members, by_row = result.members, result.values.by_row
    columns = members.names, by_row.sum(axis=0).tolist(), by_row[OWN].tolist(), by_row[SPOUSE].tolist()
    rows: Rows = [[name, value, own, spouse, ""] for name, value, own, spouse in zip(*columns, strict=True)]
    for row, doubt in members.doubts.items():
        rows[row][4] = f"{members.describe(row)} {doubt}"
    for row, fault in result.values.faults.items():
        note = f"{members.describe(row)}: {fault}"
        rows[row][1:] = *[InputError(f"PENSION_VALUE: {note}")] * 3, note
    return [["Member", "Value", "Own", "Spouse", "Note"], *rows]


def total_rows(members: MemberList, valuation: SchemeValuation) -> Rows:
    """pensioners, deferred and dependants split the value without its expenses, as own and spouse do."""
    values, tranches, now = valuation.values, valuation.tranches, valuation.basis.calendar.valuation
    kinds = np.where(tranches.dependant, 2, tranches.starts > now)
    of_rows = np.zeros(len(members.places), dtype=np.int64)
    of_rows[tranches.row] = kinds
    benefits = np.bincount(of_rows, values.by_row[OWN] + values.by_row[SPOUSE], 3)
    pension = float(tranches.pension.sum())
    statistics = {
        "value": values.total,
        "duration": values.duration,
        **dict(zip(("own", "spouse", "expenses"), values.by_row.sum(axis=1), strict=True)),
        **dict(zip(("pensioners", "deferred", "dependants"), benefits, strict=True)),
        "members": len(np.unique(tranches.member)),
        "rows": len(members.places),
        "rows_in_doubt": len(members.doubts),
        "pension": pension,
        "mean_age": float(years_between(tranches.born, now) @ tranches.pension) / pension if pension else None,
    }
    return [["Statistic", "Value"], *map(list, statistics.items())]


def payment_table(valuation: SchemeValuation) -> pd.DataFrame:
    """A row for each payment day, after one for any initial expense."""
    values = valuation.values
    days, times, discounts = first_of_month(values.on_days("months")), *map(values.on_days, ("times", "discounts"))
    payments = values.payments
    if values.initial_expense:
        days = np.append(valuation.basis.calendar.valuation, days)
        times, discounts = np.append(0.0, times), np.append(1.0, discounts)
        payments = np.column_stack(([0.0, 0.0, values.initial_expense], payments))
    total = payments.sum(axis=0)
    flows = {"Own": payments[OWN], "Spouse": payments[SPOUSE], "Expenses": payments[EXPENSES], "Total": total}
    table = pd.DataFrame(
        {"Date": list(map(date_text, days)), "Time": times, **flows, "Discount": discounts, "Value": total * discounts}
    )
    return table.iloc[: np.flatnonzero(total).max(initial=0) + 1]


def yearly_table(payments: pd.DataFrame) -> pd.DataFrame:
    """The payments of each calendar year."""
    years = payments["Date"].str[:4].astype(int).rename("Year")
    return payments[["Own", "Spouse", "Expenses", "Total", "Value"]].groupby(years).sum().reset_index()


def term_rows(members: MemberList, tranches: Tranches, place: int, system: DateSystem) -> Rows:
    """Item, Value: one tranche as it is valued, with dates as serial numbers and a blank for what it lacks."""
    tranche = tranches.take(place)

    def day(days: Any) -> float | None:
        return float(serial_numbers(days, system)) if LONG_AGO < days < NEVER else None

    items: dict[str, Any] = {
        "id": members.names[int(tranche.row)],
        "tranches": len(tranches),
        "sex": "MF"[int(tranche.sex)],
        "born": day(tranche.born),
        "factor": tranche.factor,
        "pension": tranche.pension,
        **{name: day(getattr(tranche, name)) for name in ("starts", "ends", "guarantee_end")},
    }
    for name in ("increase", "revaluation"):
        rule = members.rules[getattr(tranche, name)]
        bounds = {f"{name}_{key}": getattr(rule, key) for key in ("floor", "cap")}
        items |= {f"{name}_index": rule.index, f"{name}_rate": rule.rate}
        items |= {key: bound if np.isfinite(bound) else None for key, bound in bounds.items()}
    spouse = {
        "married": tranche.married,
        "spouse_share": tranche.spouse_share,
        "deferment_share": tranche.deferment_share,
        "spouse_sex": "MF"[int(tranche.spouse_sex)],
        "spouse_born": day(tranche.spouse_born),
        "spouse_factor": tranche.spouse_factor,
    }
    items |= spouse if tranche.has_spouse else dict.fromkeys(spouse)
    return [["Item", "Value"], *map(list, items.items())]
