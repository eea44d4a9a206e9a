"""In a shared copy, a number that no longer follows the inputs is amber, wherever it is shown."""

import math
import re

from tests.hosts.share.test_share import by_the_engine, original_and_copy
from tests.pricing import by_hand
from xlmort.hosts.new_workbook import calculated
from xlmort.hosts.share import share_workbook
from xlmort.workbooks.plan import Formula, Plan
from xlmort.xlsx.addresses import Area


def amber(copy, name):
    """The places on a sheet at which a rule of the copy's now holds."""
    states = copy.locate("shared_states")
    stale = {str(n) for n, (state,) in enumerate(copy.sheets[states.sheet].values(states), 1) if state != "Current"}
    return {
        place
        for rules in copy.sheets[name].root.iterfind("{*}conditionalFormatting")
        if stale & set(re.findall(r"INDEX\(shared_states,(\d+)\)<>", "".join(rules.itertext())))
        for place in Area.parse(name, rules.get("sqref")).places()
    }


def unmarked_differences(name, inputs):
    original, shared = original_and_copy(name)
    copy, engine = by_the_engine(shared.xlsx, inputs), by_the_engine(original, inputs)
    differing = {
        sheet.name: {
            place
            for place in sheet.cells
            if isinstance(right := sheet.value(*place), float)
            and not (
                isinstance(shown := copy.sheets[sheet.name].value(*place), float)
                and math.isclose(shown, right, abs_tol=1e-9)
            )
        }
        for sheet in engine.sheets.values()
    }
    assert any(differing.values())
    return [Area(sheet, *place) for sheet, places in differing.items() for place in places - amber(copy, sheet)], copy


def test_no_stale_number_of_a_template_is_left_unmarked():
    unmarked, copy = unmarked_differences("longevity-risk", {"interest": 0.04})
    assert unmarked == []
    front = copy.sheets["Summary"]
    marked = {str(front.value(row, 1)): (row, 2) in amber(copy, "Summary") for row in range(5, 13)}
    assert marked["Capital: one year, 99.5%"]
    assert [is_amber for label, is_amber in marked.items() if "best estimate" in label] == [False]


def test_the_mark_passes_through_ordinary_live_and_frozen_formulas():
    plan = Plan()
    sheet = plan.sheet("Chain")
    sheet.put_rows("F1", by_hand.CLOSED, name="rates")
    sheet.put("A1", 65, name="age")
    chain = [
        "=LIFE_EXPECTANCY(rates, age)",
        "=ROUND(B1, 0)",
        "=ANNUITY_DUE(rates, 60, 0.03, B2)",
        "=SUM(B3:B3)+60",
        "=LIFE_EXPECTANCY(rates, B4)",
        "=B5/2",
        "=ANNUITY_DUE(rates, age, 0.03)",
        "=B7/2",
    ]
    sheet.put_rows("B1", [[Formula(text)] for text in chain])
    shared = share_workbook(calculated(plan)[0].to_bytes()).xlsx
    assert amber(by_the_engine(shared, {}), "Chain") == set()
    assert amber(by_the_engine(shared, {"age": 70}), "Chain") == {(row, 2) for row in range(1, 7)}
