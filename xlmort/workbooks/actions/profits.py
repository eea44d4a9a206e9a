"""Profit test."""

from xlmort.core.errors import about
from xlmort.functions.layouts.pricing.policies import LapsingPolicyOptions, read_policies
from xlmort.functions.layouts.pricing.policy_checks import refuse_faults
from xlmort.workbooks import look
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.workbooks.actions.pages import Live, NewSheets, Page, call
from xlmort.workbooks.actions.selections import complete_rates
from xlmort.workbooks.plan import Chart, ChartSeries, Plan, Value

# The inputs that are options, each with a note and a format. All costs start at nothing, for the user to fill in.
_OPTIONS = (
    ("hurdle", 0.08, "The rate at which profits are discounted.", look.PERCENT),
    ("target_margin", 0.05, "A blank premium is set to earn it.", look.PERCENT),
    ("initial", 0, "The expense at issue, for each policy.", look.MONEY),
    ("yearly", 0, "The expense a year, for each policy.", look.MONEY),
    ("commission", 0, "A share of the first year's premiums.", look.PERCENT),
    ("renewal_commission", 0, "A share of later premiums.", look.PERCENT),
    ("tax", 0, "On profits.", look.PERCENT),
    ("zeroise", "yes", "Set negative reserves to nothing.", look.GENERAL),
)
_YEARS_ROOM = 200


def _options(page: Page, lines: list[tuple[str, Value, str, str]]) -> Live:
    for line in lines:
        page.input(*line)
    last = page.last_cell
    area = page.sheet.area((last.row - len(lines) + 1, 1), len(lines), 2)
    return Live(str(area), [[name, value] for name, value, *_ in lines])


def profit_test(dialogue: Dialogue) -> Plan:
    sheets = NewSheets(dialogue)
    rates = complete_rates(dialogue, sheets)

    def accept(selected: Selected) -> tuple[Selected, bool, bool]:
        with about(selected.address):
            table = read_policies(selected.rows, LapsingPolicyOptions())
        refuse_faults(table, table.book.faults, by_policy=False)
        book = table.book
        yearly = all((book[name] == 1).all() for name in ("frequency", "premium_frequency"))
        return selected, yearly, "sex" in book.table and book.table["sex"].nunique() > 1

    prompt = "Select the policies, with their header row: product, age, amount, and others such as term and premium."
    policies, yearly, both_sexes = dialogue.range(prompt, accept)
    unisex = both_sexes and dialogue.confirm("The policies have men and women. Test both on the one table?")
    page = sheets.page("Profit test", "Profit test", f"Of the policies in {policies.address}, on {rates.source}.")
    page.heading("Inputs")
    given = {
        "policies": Live.of(policies),
        "mortality": rates.live,
        "interest": page.input("Earned rate", 0.03, "Effective, a year.", look.PERCENT),
        "reserves": page.input("Reserving rate", 0.02, "Reserves are by the gross premium method.", look.PERCENT),
        "lapses": page.input("Lapse rate", 0, "A year.", look.PERCENT),
        "surrender": page.input("Surrender value", 0, "A share of the amount.", look.PERCENT),
    }
    if rates.year:
        given["year"] = page.input("Year", rates.year, "The calendar year of issue.")
    lines: list[tuple[str, Value, str, str]] = [*_OPTIONS, ("step", "year" if yearly else "month", "", look.GENERAL)]
    lines += [("unisex", "yes", "Both sexes on the one table.", look.GENERAL)] if unisex else []
    given["options"] = _options(page, lines)
    page.table("Results", call("PROFIT_TEST", **given), (look.GENERAL, "#,##0.0000"), widths=(19, 18))
    flows = call("PROFIT_TEST", **given, output="years")
    block = page.table("Cash flows", flows, (look.GENERAL, look.MONEY), (_YEARS_ROOM, 0), [6, *[14] * 19]).block
    assert block
    series = [ChartSeries("Signature", block.column("Year"), block.column("Signature"))]
    page.chart(Chart("The profit signature", "Year", "Expected profit", series, y_format=look.COUNT))
    return sheets.finished(page)
