"""Shared copies, recalculated by a Calc with no add-in and compared with the engine."""

import io
import re
from functools import cache

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from tests.calc import opened
from tests.pricing import by_hand
from tests.workbook_checks import built, package_faults, shipped
from xlmort import InputError
from xlmort import functions as xl
from xlmort.data.cells import CellError
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.hosts.new_workbook import calculated
from xlmort.hosts.share import share, share_workbook
from xlmort.hosts.share.detaching import calls_xlmort
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import Formula, Plan
from xlmort.xlsx.formula_text import links_out
from xlmort.xlsx.package import Package
from xlmort.xlsx.zip_parts import read_parts, write_parts

INPUTS = {
    "age": 65, "other_age": 62, "interest": 0.03, "term": 12, "wait": 0, "payments": 1, "stress": 1, "rise": 0.02,
    "certain": 5, "shape": "increasing", "when": 2025, "since": 1, "ending": 85, "portion": 0.5, "loading": 1,
}  # fmt: skip
LIVE = [
    "ANNUITY_DUE(ended, age, interest, term, , wait, payments, , stress)",
    "ANNUITY_DUE(opened, $B$1, interest, , , wait, payments, , stress)",
    'ANNUITY_IMMEDIATE(opened, age, interest, , , wait, payments, "growth="&rise&"; guarantee="&certain)',
    'ANNUITY_DUE(ended, age, interest, , , wait, payments, "guarantee="&certain&"; fractional=constant-force")',
    'LIFE_INSURANCE(opened, age, interest, , , wait, payments, "benefit=increasing; growth=1%; step=payment")',
    'LIFE_INSURANCE(opened, age, curve, , , wait, payments, "fractional=constant-force", stress)',
    'ENDOWMENT_INSURANCE(ended, age, curve, term, , wait, payments, "extrapolation=spot; benefit="&shape)',
    "PURE_ENDOWMENT(matrix, age, interest+0.01, term, when, , stress)",
    'ANNUITY_DUE(matrix, age, interest, , when, , payments, "basis=period")',
    'ANNUITY_DUE(matrix, age, interest, , , , , "born=1960")',
    "ANNUITY_DUE(short, age, interest, term)",
    'LIFE_INSURANCE(short, age, interest, , , , payments, "last_age="&ending)',
    'ANNUITY_DUE(CLOSE_TABLE(short), age, interest, "life", , , "monthly")',
    "ANNUITY_DUE(selected, 60+since, interest, , , , payments, , stress, since)",
    "ANNUITY_DUE(own, 60, interest)",
    "SURVIVAL(opened, age, term)",
    "ROUND(1000/ANNUITY_DUE(ended, age, interest), 2)+LIFE_INSURANCE(ended, age, interest)",
    "SUM(ANNUITY_DUE(ended, {60;70}, interest*{1,2}))",
    'JOINT_ANNUITY(matrix, age, opened, other_age, interest, "with-spouse", , when, wait, payments, portion)',
    'JOINT_ANNUITY(ended, age, opened, 70, interest, "with-spouse", , , wait, payments, 50%, "guarantee="&certain)',
    'JOINT_INSURANCE(opened, age, opened, 70, curve, "joint", , , wait, payments, '
    '"fractional=constant-force; growth="&rise&"; benefit="&shape)',
    'JOINT_INSURANCE(ended, age, opened, other_age, interest, "last-survivor", term, , , payments, "endowment")',
    'NET_PREMIUM(opened, age, interest, "life_insurance", , , 1000, , payments)',
    'NET_PREMIUM(ended, age, interest, "annuity_due", , , 1000, , , , wait, payments)',
    'NET_PREMIUM(ended, age, curve, "pure_endowment", term, , , 5)',
]
FROZEN = {
    'ANNUITY_DUE(ended, age, interest, , , , "continuous")': "Continuous",
    'ANNUITY_DUE(ended, age, interest, , , , 12, "fractional=woolhouse")': "Woolhouse",
    'ANNUITY_DUE(ended, age, curve, , , , , "interpolation=linear")': "spot curve",
    "ANNUITY_DUE(ended, age, interest, LIFE_EXPECTANCY(ended, age))": "xlmort function that is frozen",
    "ANNUITY_DUE(ended, age, interest, , , , 365)": "did not give its saved value",
    "LIFE_EXPECTANCY(ended, other_age)": "LIFE_EXPECTANCY needs the add-in",
}


def own_workbook(host):
    plan = Plan()
    sheet, data = plan.sheet("Bob's prices"), plan.sheet("Live prices")
    for row, (name, value) in enumerate(INPUTS.items(), 1):
        sheet.put((row, 2), value, name=name)
    sheet.put_rows("D1", [[Formula(f"={text}")] for text in (*LIVE, *FROZEN)])
    sheet.put_rows("F2", [[Formula("=age")], [None], [15], [80]])
    sheet.put_rows("G1", [[Formula("=interest"), 0]])
    sheet.block("G2", Formula("=ANNUITY_DUE(opened, F2:F5, G1:H1)"), (6, 3), "grid", header=False)
    sheet.put("G9", Formula("=INDEX(grid, 1, 1)*2"))
    tables = {"ended": by_hand.CLOSED, "opened": by_hand.OPEN, "short": by_hand.CUT_AT_84, "curve": by_hand.CURVE}
    tables["own"] = [["Age", "qx"], [60, Formula("=0.1*loading")], [61, 1]]
    tables |= {
        "selected": by_hand.SELECT,
        "matrix": by_hand.matrix(range(60, 121), range(2020, 2090), by_hand.improving),
    }
    for place, (name, rows) in enumerate(tables.items()):
        data.put_rows((1, 1 + 6 * place), rows, name=name)
    return calculated(plan, host)[0].to_bytes()


@cache
def original_and_copy(name, host=Host.EXCEL):
    if name == "own":
        original = own_workbook(host)
    else:
        original = shipped(name) if host is Host.EXCEL else built(name, host).package.to_bytes()
    return original, share_workbook(original)


def saved(tmp_path, xlsx):
    (tmp_path / "copy.xlsx").write_bytes(xlsx)
    return tmp_path / "copy.xlsx"


def by_the_engine(original, inputs):
    package = Package(original)
    set_inputs(package, inputs)
    calculate(package)
    return package


def comparable(rows):
    return [["error" if isinstance(cell, CellError) else "" if cell is None else cell for cell in row] for row in rows]


def assert_live_cells_follow(book, shared, engine):
    live = [outcome for outcome in shared.outcomes if not outcome.reason]
    for outcome in live:
        area = outcome.area
        found, expected = book.rows(f"{area.sheet}!{area.a1}"), engine.sheets[area.sheet].values(area)
        for row, wanted in zip(comparable(found), comparable(expected), strict=True):
            near = [cell if isinstance(cell, str) else approx(cell, rel=1e-9, abs=1e-13) for cell in wanted]
            assert row == near, outcome.formula
    return len(live)


def out_of_date(book):
    return {row[0] for row in book.rows("Shared copy!A12:C200") if row[2] == "Out of date"}


def assert_stands_alone(xlsx):
    package = Package(xlsx)
    texts = [formula.text for sheet in package.sheets.values() for formula in sheet.formulas()]
    workings = [sheet for name, sheet in package.sheets.items() if name.startswith(("Live ", "Watched", "Shared"))]
    assert [f.text for sheet in workings for f in sheet.formulas() if len(f.text) >= 400] == []
    for text in (*texts, *package.defined_names().values()):
        assert not (calls_xlmort(text) or links_out(text) or "XLMORT" in text or "ANCHORARRAY" in text), text
        assert len(text) < 8192
    for part, content in package.parts.items():
        assert not re.search(rb"externalLink|externalReference|vbaProject|macroEnabled", part.encode() + content), part


@pytest.mark.parametrize("host", list(Host))
def test_the_pricing_template_stays_live_in_a_calc_with_no_addin(host, tmp_path):
    original, shared = original_and_copy("pricing", host)
    assert_stands_alone(shared.xlsx)
    opens_on = openpyxl.load_workbook(io.BytesIO(shared.xlsx), data_only=True, read_only=True).active
    assert opens_on.title == "Summary" and opens_on["A3"].value.startswith("A shared copy")
    assert all(outcome.reason.endswith("needs the add-in.") for outcome in shared.outcomes if outcome.reason)
    inputs = {"interest": 0.0412, "pricing_age": 71.5, "term": 13, "payments": 4, "escalation": 0.03}
    with opened(saved(tmp_path, shared.xlsx), addin=False) as book:
        assert (out_of_date(book), book.value("checks")) == (set(), "OK")
        book.set("interest", 0.0412)
        assert not {cells.split("!")[0] for cells in out_of_date(book)} & {"Fit", "Closed", "Annuities", "Grids"}
        assert book.value("checks") == "Note: amber results are out of date"
        for name, value in inputs.items():
            book.set(name, value)
        assert assert_live_cells_follow(book, shared, by_the_engine(original, inputs)) >= 50
        assert book.rows("Reconciliation!E9:E10") == [["OK"], ["OK"]]
        assert "Life tables" in {cells.split("!")[0] for cells in out_of_date(book)}


@pytest.mark.parametrize("host", list(Host))
def test_what_can_be_live_is_and_the_rest_says_why_not(host):
    _, shared = original_and_copy("own", host)
    reasons = {outcome.area.a1: outcome.reason for outcome in shared.outcomes}
    assert [reasons[f"D{row}"] for row in range(1, len(LIVE) + 1)] == [""] * len(LIVE)
    for row, words in enumerate(FROZEN.values(), len(LIVE) + 1):
        assert words in reasons[f"D{row}"]
    assert_stands_alone(shared.xlsx)
    assert package_faults(shared.xlsx) == []


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"interest": -0.01, "age": 70.3, "term": 7.4, "wait": 2.6, "payments": 12, "stress": 0.8, "when": 2031},
        {
            "interest": 0.0,
            "age": 80.0,
            "term": 45,
            "payments": 2,
            "stress": 1.7,
            "certain": 22.25,
            "shape": "decreasing",
        },
        {"age": 60.0, "wait": 35, "rise": -0.02, "since": 0.0, "portion": 1.0, "other_age": 79.9, "stress": 0.2},
        {"interest": 4.0},  # each of these is refused by the engine for some cells, and must be an error here too
        {"age": 59.0},
        {"age": 83.0, "when": 2060},
        {"term": "life", "shape": "decreasing", "rise": 0.25, "interest": -0.2},
        {"payments": 2.5, "when": 2019, "portion": 50.0, "stress": -1.0},
    ],
)
def test_live_cells_follow_the_engine_and_refuse_what_it_refuses(inputs, tmp_path):
    original, shared = original_and_copy("own")
    with opened(saved(tmp_path, shared.xlsx), addin=False) as book:
        for name, value in inputs.items():
            book.set(name, value)
        assert assert_live_cells_follow(book, shared, by_the_engine(original, inputs)) == len(LIVE) + 1


def test_a_change_that_a_cell_cannot_follow_is_never_silent(tmp_path):
    _, shared = original_and_copy("own")
    with opened(saved(tmp_path, shared.xlsx), addin=False) as book:
        for name, value, row in [("ending", 84, 12), ("loading", 2, 15)]:
            assert isinstance(book.value(f"Bob's prices!D{row}"), float)
            book.set(name, value)
            assert isinstance(book.value(f"Bob's prices!D{row}"), CellError)
        book.set("other_age", 63)
        assert out_of_date(book) == {f"Bob's prices!D{row}" for row in (12, 15, len(LIVE) + len(FROZEN))}
        assert book.value("Shared copy!B9") == 3


def test_a_pasted_curve_stays_live_and_recalc_reads_the_copy():
    original, shared = original_and_copy("own")
    inputs = {"'Live prices'!T4": 0.035, "age": 66.5}
    copy, engine = by_the_engine(shared.xlsx, inputs), by_the_engine(original, inputs)
    rows = range(1, len(LIVE) + 1)
    assert [copy.named_value(f"'Bob''s prices'!D{row}") for row in rows] == approx(
        [engine.named_value(f"'Bob''s prices'!D{row}") for row in rows], rel=1e-9
    )


def test_a_workbook_saved_by_calc_is_shared(tmp_path):
    with opened(saved(tmp_path, original_and_copy("own", Host.CALC)[0])) as book:
        book.set("interest", 0.05)
        book.save(tmp_path / "saved.xlsx")
    shared = share(tmp_path / "saved.xlsx", tmp_path / "shared.xlsx")
    assert sum(not outcome.reason for outcome in shared.outcomes) == len(LIVE) + 1
    assert_stands_alone(shared.xlsx)


def test_without_live_every_formula_is_frozen_at_its_value():
    original, _ = original_and_copy("own")
    shared = share_workbook(original, live=False)
    copy, before = Package(shared.xlsx), Package(original).sheets["Bob's prices"]
    assert all(outcome.reason for outcome in shared.outcomes)
    assert list(copy.sheets) == ["Shared copy", "Bob's prices", "Live prices", "Watched cells", "On opening"]
    assert all((copy.sheets[before.name].value(*place) or 0) == (before.value(*place) or 0) for place in before.cells)
    assert_stands_alone(shared.xlsx)


def test_a_stale_value_is_not_replaced_by_a_different_one():
    package = Package(original_and_copy("own")[0])
    set_inputs(package, {"certain": 9})
    reasons = {outcome.area.a1: outcome.reason for outcome in share_workbook(package.to_bytes()).outcomes}
    assert ["stale" in reasons[cell] for cell in ("D2", "D3", "D4")] == [False, True, True]


def tangled_workbook():
    """Macros, a link, names and rules that call xlmort, and no stored results."""
    book = xlsxwriter.Workbook(output := io.BytesIO())
    sheet = book.add_worksheet("Main")
    for row, cells in enumerate(by_hand.CLOSED):
        sheet.write_row(row, 0, cells)
    sheet.write_column("D1", [0.03, 65])
    book.define_name("Main!rate", "=Main!$D$1")
    book.define_name("factor", "=_xludf.ANNUITY_DUE(Main!$A:$B,Main!$D$2,0.02)")
    book.define_name("table", "=OFFSET(Main!$A$1,0,0,COUNTA(Main!$A$1:$A$99),2)")
    for row, text in enumerate(["factor*2", "ANNUITY_DUE(table,D2,rate)", "MyMacro(D1)", "[2]Other!A1+1", "D1*2"]):
        sheet.write_formula(row, 5, f"={text}")
    sheet.conditional_format("F1", {"type": "formula", "criteria": "=factor>9", "format": book.add_format({"bold": 1})})
    sheet.insert_button("H1", {"macro": "MyMacro"})
    book.add_vba_project(io.BytesIO(b"a project"), is_stream=True)
    book.close()
    return output.getvalue()


def test_names_rules_links_and_macros_are_all_cut(tmp_path):
    shared = share_workbook(tangled_workbook())
    assert [(outcome.area.a1, outcome.reason) for outcome in shared.outcomes] == [
        ("F1", ""), ("F2", ""), ("F3", "It calls a macro."), ("F4", "It refers to another workbook."),
    ]  # fmt: skip
    assert "Removed 1 format" in shared.summary
    assert_stands_alone(shared.xlsx)
    assert b"FmlaMacro" not in b"".join(read_parts(shared.xlsx).values())
    assert package_faults(shared.xlsx) == []
    assert list(openpyxl.load_workbook(io.BytesIO(shared.xlsx))["Main"].defined_names) == ["rate"]
    with opened(saved(tmp_path, shared.xlsx), addin=False) as book:
        book.set("Main!D1", [[0.05], [70]])
        assert book.value("Main!F1") == approx(2 * xl.ANNUITY_DUE(by_hand.CLOSED, 70, 0.02), rel=1e-12)
        assert book.value("Main!F2") == approx(xl.ANNUITY_DUE(by_hand.CLOSED, 70, 0.05), rel=1e-12)
        book.set("Main!B20", 0.5)
        assert all(isinstance(row[0], CellError) for row in book.rows("Main!F1:F2"))


def test_nothing_of_the_users_is_overwritten_and_bad_files_are_refused(tmp_path):
    source, target = saved(tmp_path, tangled_workbook()), tmp_path / "out.xlsx"
    target.write_text("mine")
    for arguments, cure in [
        ((source, target), "already exists"),
        ((source, source, True), "the workbook itself"),
        ((source, tmp_path / "out.xlsm"), "must end in .xlsx"),
        ((target, tmp_path / "new.xlsx"), "not a readable"),
    ]:
        with pytest.raises(InputError, match=cure):
            share(*arguments)
    assert target.read_text() == "mine"
    with pytest.raises(InputError, match="no xlmort formulas"):
        share_workbook(share(source, target, force=True).xlsx)
    with pytest.raises(InputError, match="data connections"):
        share_workbook(write_parts({**read_parts(source.read_bytes()), "xl/connections.xml": b"<connections/>"}))
