"""The results of a profit test, as tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows
from xlmort.functions.layouts.pricing.policies import PolicyTable
from xlmort.functions.machinery.results import to_cells
from xlmort.pricing.portfolio.book import PolicyBook
from xlmort.pricing.profit.assumptions import ProfitModel, ProfitTarget
from xlmort.pricing.profit.measures import crossings, internal_rates, paybacks, rates_at, strains
from xlmort.pricing.profit.projection import (
    CAPITAL,
    CAPITAL_CHANGE,
    IN_FORCE,
    PREMIUMS_DUE,
    RESERVE,
    SIGNATURE,
)
from xlmort.pricing.profit.schedules import PREMIUM
from xlmort.pricing.profit.table import ProfitTest

_NONE, _SEVERAL, _NEVER = "none", "several", "never"
_LOAN = "Profits come before losses, so the IRR is the cost of a loan, and a lower one is better."
_MOST_CARD_CELLS = 20_000


def no_premium(target: ProfitTarget) -> str:
    """Why a target has no premium, and the cure."""
    if target.above is None:
        return "no premium meets the target. Lower it, or the shares of each premium that are paid out."
    return (
        "no premium earns the target IRR. Where profits are followed by losses, as with no reserves, that rate can be "
        "the cost of a loan and not a return: hold reserves with option zeroise, or give option target_margin. "
        "Otherwise lower the target, or the shares of each premium that are paid out."
    )


def _irr_note(signature: Floats, steps: int, irr: float, count: int, loan: bool) -> str:
    if count == 0:
        if not (signature < 0).any():
            return "There is no IRR: no period makes a loss."
        kind = "positive" if signature.sum() > 0 else "negative"
        return f"There is no IRR: the NPV is {kind} at every rate from -50% up."
    if count == 1 and not loan:
        return "There is one IRR."
    note = _LOAN
    if count > 1:
        rates = rates_at(crossings(signature[None], steps), signature[None], steps)
        note = f"There are {count} IRRs: {', '.join(f'{rate:.2%}' for rate in rates)}."
        note += "" if math.isnan(irr) else " The one shown is that above which the NPV turns negative."
    warn(f"{note} Judge by the NPV or the margin, or hold reserves that prevent later losses.")
    return note


def summary(test: ProfitTest, target: ProfitTarget | None) -> Rows:
    totals, steps = test.totals(), test.model.steps
    signature, factors = totals[SIGNATURE], test.factors(len(totals[SIGNATURE]))
    npv, premiums = float(signature @ factors), float(totals[PREMIUMS_DUE] @ factors)
    irr, count, loan = (each.item() for each in internal_rates(signature[None], steps))
    payback = paybacks((signature * factors)[None], steps).item()
    policies = float(test.counts.sum())
    premium = float(test.counts @ test.sizes[:, PREMIUM]) / policies
    earned = test.model.expected.interest.factors(np.arange(len(factors)) / steps)
    on_capital = (1 - test.model.tax) * totals[CAPITAL][:-1] * (earned[:-1] / earned[1:] - 1)
    rows: Rows = [
        ["Statistic", "Value"],
        ["npv", npv],
        ["irr", (_SEVERAL if count else _NONE) if math.isnan(irr) else irr],
        ["margin", npv / premiums if premiums else _NONE],
        ["payback", _NEVER if math.isnan(payback) else payback],
        ["strain", strains(signature[None], steps).item()],
        ["premium_value", premiums],
        ["cost_of_capital", 0.0 - float(totals[CAPITAL_CHANGE] @ factors + on_capital @ factors[1:])],
        ["policies", policies],
        ["premium", premium],
        ["irr_count", count],
        ["irr_note", _irr_note(signature, steps, irr, int(count), bool(loan))],
    ]
    if target:
        if math.isnan(scale := test.premium_scale(target)):
            warn(f"premium_for_target is {_NONE}, as {no_premium(target)}")
        found = (_NONE, _NONE) if math.isnan(scale) else (scale * premium, scale)
        rows += [["premium_for_target", found[0]], ["premium_scale", found[1]]]
    return rows


def by_period(test: ProfitTest, months: bool) -> pd.DataFrame:
    """A row for issue, and one for each period. Policies are counted at its start, and funds at its end."""
    totals, merged = test.totals(), 1 if months else test.model.steps
    length = len(totals[SIGNATURE])
    starts = np.append(0, np.arange(1, length, merged))
    ends = np.append(starts[1:], length) - 1
    in_force = totals.pop(IN_FORCE)[np.maximum(starts - 1, 0)]
    funds = {name: totals.pop(name)[ends] for name in (RESERVE, CAPITAL)}
    del totals[PREMIUMS_DUE]
    flows = {name: np.add.reduceat(values, starts) + 0.0 for name, values in totals.items()}
    discounted = np.add.reduceat(totals[SIGNATURE] * test.factors(length), starts)
    profit = np.divide(
        flows[SIGNATURE], in_force, out=np.full(len(starts), np.nan), where=in_force > 1e-9 * in_force[0]
    )
    results = {"Profit": profit, "Discounted": discounted, "Cumulative": np.cumsum(discounted)}
    period = {"Month" if months else "Year": np.arange(len(starts)), IN_FORCE: in_force}
    return pd.DataFrame(period | flows | results | funds)


@dataclass(frozen=True, eq=False)
class PolicyProfits:
    """Columns of cells, with a row for each policy. One in `faults` is an error, so that no sum skips it."""

    policies: PolicyTable
    columns: Mapping[str, Sequence[Any]]
    notes: Sequence[str]
    faults: Mapping[int, str]


@to_cells.register
def _profit_rows(result: PolicyProfits) -> Rows:
    policies = result.policies
    rows: Rows = list(map(list, zip(policies.names, *result.columns.values(), result.notes, strict=True)))
    for policy, fault in result.faults.items():
        note = f"{policies.describe(policy)}: {fault}"
        rows[policy][1:] = [*[InputError(f"PROFIT_TEST: {note}")] * len(result.columns), note]
    return [["Policy", *result.columns, "Note"], *rows]


def _or_words(values: Floats, words: str | np.ndarray) -> list[Any]:
    return np.where(np.isnan(values), np.asarray(words, dtype=object), values).tolist()


def by_policy(test: ProfitTest, policies: PolicyTable, solved: Floats | None) -> PolicyProfits:
    found = test.measures()
    irr, rates, premiums = found["irr"], found["rates"], found["premiums"]
    margin = np.divide(found["npv"], premiums, out=np.full(len(irr), np.nan), where=premiums > 0)
    columns = {
        "premium": test.sizes[:, PREMIUM].tolist(),
        "npv": found["npv"].tolist(),
        "irr": _or_words(irr, np.where(rates > 0, _SEVERAL, _NONE)),
        "margin": _or_words(margin, _NONE),
        "payback": _or_words(found["payback"], _NEVER),
        "strain": found["strain"].tolist(),
    }
    if solved is not None:
        columns["premium_for_target"] = _or_words(solved, _NONE)
    notes = np.array(["", "There is more than one IRR.", _LOAN], dtype=object)[(rates > 1) + 2 * (found["loan"] == 1)]
    return PolicyProfits(policies, columns, notes.tolist(), test.points.faults)


def present_values(test: ProfitTest, policies: PolicyTable) -> PolicyProfits:
    found = test.values()
    found["npv"] = np.sum(list(found.values()), axis=0)
    columns = {name: (values + 0.0).tolist() for name, values in found.items()}
    return PolicyProfits(policies, columns, [""] * len(test.sizes), test.points.faults)


def rate_card(
    book: PolicyBook, model: ProfitModel, target: ProfitTarget, ages: Sequence[float], terms: Sequence[float]
) -> Rows:
    """The premiums of one policy at each age and term. The term of a deferred annuity is its deferral."""
    if len(ages) * len(terms) > _MOST_CARD_CELLS:
        raise InputError(f"ages and terms make more than {_MOST_CARD_CELLS:,} premiums. Give fewer.")
    table = book.table.iloc[np.zeros(len(ages) * len(terms), dtype=int)].reset_index(drop=True)
    table["age"], table[card_column(book)] = np.repeat(ages, len(terms)), np.tile(terms, len(ages))
    if "spouse_age" in table:
        table["spouse_age"] += table["age"] - book["age"][0]
    if "premium_term" in table:
        usual, own = (PolicyBook(each.drop(columns="premium_term")).premium_term for each in (table, book.table))
        table["premium_term"] = usual if book.premium_term[0] == own[0] else np.minimum(table["premium_term"], usual)
    test = ProfitTest.of(PolicyBook(table), model)
    cells: list[Any] = test.premiums_for(target).tolist()
    for place in (place for place, premium in enumerate(cells) if math.isnan(premium)):
        where = f"at age {ages[place // len(terms)]:g} and term {terms[place % len(terms)]:g}"
        cells[place] = InputError(f"PROFIT_TEST: {where}, {test.points.faults.get(place, no_premium(target))}")
    if all(isinstance(cell, InputError) for cell in cells):
        raise InputError(str(cells[0]).removeprefix("PROFIT_TEST: "))
    header = ["Age", *("life" if term == math.inf else term for term in terms)]
    return [header, *([age, *cells[row * len(terms) : (row + 1) * len(terms)]] for row, age in enumerate(ages))]


def card_column(book: PolicyBook) -> str:
    """The column of a policy that a rate card's terms replace."""
    return "deferral" if book["deferral"][0] and book.holds(lambda product: product.is_annuity)[0] else "term"
