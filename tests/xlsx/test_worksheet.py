"""A worksheet's cells as text, against openpyxl's reading of the same file, however its XML is spelt."""

import io
import re

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from xlmort.core.errors import InputError
from xlmort.data.cells import CellError
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import MAIN, Kind, StoredFormula, Worksheet
from xlmort.xlsx.zip_parts import read_parts, write_parts

PART = "xl/worksheets/sheet1.xml"
FORMULA = 'IF(A1<2,"<c r=""A1""> & </c>",\'Sheet\'!B1)'
ROWS = (
    '<row r="1" spans="1:4"><c r="A1"><v>1.5</v></c><c r="B1" t="b"><v>1</v></c><c r="C1" t="e"><v>#N/A</v></c>'
    '<c r="D1" t="inlineStr"><is><t xml:space="preserve"> a &lt;f&gt; é</t></is></c></row>'
    '<row r="2"><c r="A2" t="str"><f>IF(A1&lt;2,"&lt;c r=""A1""&gt; &amp; &lt;/c&gt;",\'Sheet\'!B1)</f>'
    '<v>x&amp;y</v></c><c r="B2"><f t="array" ref="B2:C2">A1:B1*2</f><v>3</v></c>'
    '<c r="C2"><v>2</v></c><c r="D2" s="0"/></row>'
)
SHEET = f'<worksheet xmlns="{MAIN[1:-1]}"><dimension ref="A1:D2"/><sheetData>{ROWS}</sheetData></worksheet>'
SPELLINGS = {
    "plain": SHEET.encode(),
    "prefixed": re.sub(r"<(/?)(\w)", r"<\1x:\2", SHEET).replace("xmlns=", "xmlns:x=").encode(),
    "indented": etree.tostring(etree.fromstring(SHEET), pretty_print=True),
    "no addresses": re.sub(r'(<c|<row) r="\w+"', r"\1", SHEET).encode(),
    "address last": re.sub(r'<c (r="\w+") (\w="\w+")', r"<c \2 \1", SHEET).encode(),
    "single quotes": re.sub(r' (r|t|ref)="([\w:]+)"', r" \1='\2'", SHEET).encode(),
    "comments": SHEET.replace("<c ", '<!-- <c r="Z9"><v>9</v></c> --><c ').encode(),
    "sections": SHEET.replace("x&amp;y", "<![CDATA[x&y]]>").replace("é", "&#xE9;").encode(),
    "UTF-16": f'<?xml version="1.0" encoding="UTF-16"?>{SHEET}'.encode("utf-16"),
    "Latin-1": f'<?xml version="1.0" encoding="ISO-8859-1"?>{SHEET}'.encode("latin-1"),
    "rich text": re.sub("<is>.*</is>", "<is><r><t> a </t></r><r><t>&lt;f> é</t></r></is>", SHEET).encode(),
}


def workbook_with(part):
    openpyxl.Workbook().save(file := io.BytesIO())
    return write_parts(read_parts(file.getvalue()) | {PART: part})


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_is_read_alike_and_survives_a_change(spelling):
    package = Package(workbook_with(SPELLINGS[spelling]))
    sheet = package.sheets["Sheet"]
    assert sheet.values(Area("Sheet", 1, 1, 2, 4)) == [[1.5, True, CellError("#N/A"), " a <f> é"], ["x&y", 3, 2, None]]
    assert len(sheet.cells) == 8
    assert list(sheet.formulas()) == [
        StoredFormula(Area("Sheet", 2, 1), FORMULA, Kind.PLAIN),
        StoredFormula(Area("Sheet", 2, 2, 1, 2), "A1:B1*2", Kind.ARRAY),
    ]
    sheet.set_results(2, 1, [[7.0, "b", 8.0], [9.0]])
    saved = io.BytesIO(package.to_bytes())
    assert list(openpyxl.load_workbook(saved, data_only=True).active.values) == [
        (1.5, True, "#N/A", " a <f> é"),
        (7, "b", 8, None),
        (9, None, None, None),
    ]
    assert openpyxl.load_workbook(saved).active["A2"].value == f"={FORMULA}"


@pytest.mark.parametrize(
    "damaged",
    [SHEET.replace("</row>", "", 1), SHEET.replace("&amp;y", "&y"), SHEET[:300], f"<!DOCTYPE worksheet>{SHEET}"],
    ids=["an open row", "a bare ampersand", "cut short", "a document type"],
)
def test_a_damaged_sheet_is_refused(damaged):
    with pytest.raises(InputError, match=r"not a readable \.xlsx"):
        Package(workbook_with(damaged.encode()))


VALUES = st.none() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False) | st.text(min_size=1)
EMPTY = workbook_with(f'<worksheet xmlns="{MAIN[1:-1]}"><sheetData/></worksheet>'.encode())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(25, 28), VALUES, st.booleans()), max_size=12))
def test_cells_written_in_any_order_are_saved_in_order_and_read_back(changes):
    package, expected = Package(EMPTY), {}
    for row, column, value, is_typed in changes:
        sheet, expected[row, column] = package.sheets["Sheet"], value
        sheet.set_constant(row, column, value) if is_typed else sheet.set_results(row, column, [[value]])
    saved = package.to_bytes()
    addresses = [cell.get("r") for cell in etree.fromstring(read_parts(saved)[PART]).iter(f"{MAIN}c")]
    places = [openpyxl.utils.cell.coordinate_to_tuple(address) for address in addresses]
    assert places == sorted(set(places))
    again = Package(saved).sheets["Sheet"]
    assert {place: again.value(*place) for place in expected} == expected


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from([*Kind, "constant", "result", "remove"]), *[st.integers(1, 3)] * 3), max_size=6)
)
def test_the_formulas_after_any_changes_are_those_of_the_saved_sheet(changes):
    sheet = Worksheet("Sheet", SHEET.encode(), [])
    for change, row, column, height in changes:
        if isinstance(change, Kind):
            sheet.set_formula(StoredFormula(Area("Sheet", row, column, height), f'{row}&"<{column}"', change))
        elif change == "constant":
            sheet.set_constant(row, column, 1.0 if height > 1 else None)
        elif change == "result":
            sheet.set_result(row, column, "text")
        elif (row, column) in sheet.cells:
            sheet.remove(row, column)
        if height == 2:
            sheet.formulas()  # as a caller may, between changes
    assert sheet.formulas() == Worksheet("Sheet", sheet.to_bytes(), []).formulas()
