"""Building templates once, comparing workbooks cell by cell, validating a package, and checking its layout."""

import math
import re
import tempfile
from functools import cache
from itertools import accumulate, zip_longest
from pathlib import Path

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openxml_audit import FileFormat, OpenXmlValidator

from tests.shared_files import ROOT
from xlmort.data.cells import CellError
from xlmort.hosts.new_workbook import Files, new_workbook, populations_in
from xlmort.workbooks import look
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import Formula, Role
from xlmort.workbooks.template_data import template_data
from xlmort.workbooks.templates import lay_out, template
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.worksheet import MAIN


@cache
def built(name, host=Host.EXCEL):
    """A template on the sample. Shared between tests, so leave it unchanged."""
    return new_workbook(name, host=host)


def shipped(name):
    """A template's file, which `test_templates` holds to be what `built` gives. It needs no calculating."""
    return (ROOT / "workbook-templates" / f"{name}.xlsx").read_bytes()


def laid_out(name):
    """A template on the sample, before it is written or calculated."""
    return lay_out(name, template_data(populations_in(Files(), template(name).populations)))


def stored_values(package):
    """Each sheet's rows from A1."""
    return {
        name: sheet.values(Area(name, 1, 1, *map(max, zip(*sheet.cells, strict=True))))
        for name, sheet in package.sheets.items()
    }


def _same(one, other):
    if isinstance(one, CellError) and isinstance(other, CellError):
        return one.code == other.code
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)
    return one == other or (one in (None, "") and other in (None, ""))


def _is_undrawn(point):
    """Beyond a result, Excel leaves a chart's points blank and Calc pads them with #N/A."""
    return point in (None, "") or (isinstance(point, CellError) and point.code == "#N/A")


def assert_same_values(actual, expected):
    """Every cell agrees to 1e-9."""
    assert list(actual) == list(expected)
    differences = [
        f"{Area(name, i, j)}: {one!r} is not {other!r}"
        for name in expected
        for i, rows in enumerate(zip_longest(actual[name], expected[name], fillvalue=()), 1)
        for j, (one, other) in enumerate(zip_longest(*rows), 1)
        if not (_same(one, other) or (name.startswith("Chart data") and _is_undrawn(one) and _is_undrawn(other)))
    ]
    assert not differences, f"{len(differences)} cells differ:\n" + "\n".join(differences[:10])


def package_faults(xlsx):
    """What a port of Microsoft's Open XML SDK validator finds wrong."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "book.xlsx")).write_bytes(xlsx)
        result = OpenXmlValidator(FileFormat.MICROSOFT_365).validate(path)
    return [f"{error.part_uri} {error.path}: {error.description}" for error in result.errors]


# The widths of Calibri's letters at 11 points, in pixels. Any other character is as wide as a digit.
_PIXELS = {
    letter: pixels
    for letters, pixels in (
        (" ',.:;Iijl", 3.5),
        ("()-frtJ", 4.8),
        ("/csvxyzkL", 6.3),
        ("ABCDGHNOQRUV", 8.9),
        ("%MWmw", 11.5),
    )
    for letter in letters
}
_SCREEN_ROWS = 50
SCREEN_PIXELS = 1130  # of cells across a screen of 1366, in Excel's pixels, which Calc draws 12% wider
_MOST_COLUMNS = 40  # a wider table is a matrix of ages and years
_CODE = re.compile(r"\b[A-Za-z][a-z\d]*_[A-Za-z]")
_QUOTING = ("Checks",)  # its messages are there to be gathered, and the Summary has them in full


def _cell_styles(package):
    """For each style's number: its number format, the scale of its font, and its alignment."""
    root = package.xml("xl/styles.xml")
    codes = BUILTIN_FORMATS | {int(f.get("numFmtId")): f.get("formatCode") for f in root.iterfind("{*}numFmts/*")}
    scales = [
        float(font.find(f"{MAIN}sz").get("val")) / 11 * (1 if font.find(f"{MAIN}b") is None else 1.03)
        for font in root.find(f"{MAIN}fonts")
    ]
    return [
        (codes[int(xf.get("numFmtId"))], scales[int(xf.get("fontId"))], dict(xf[0].attrib) if len(xf) else {})
        for xf in root.find(f"{MAIN}cellXfs")
    ]


def _number_shown(value, code):
    if code in ("General", "@"):
        return f"{value:.10g}"
    if capped := re.fullmatch(r'\[>=(\d+)\]"(\w+)";(.*)', code):
        return capped[2] if value >= int(capped[1]) else _number_shown(value, capped[3])
    decimals = code.split(";")[0].partition(".")[2].partition("E")[0].count("0")
    return f"{value:{',' * (',' in code)}.{decimals}{'%' if '%' in code else 'E' if 'E' in code else 'f'}}"


def _column_pixels(sheet, column):
    return int(7 * sheet.widths.get(column, look.COLUMN_WIDTH) + 5.5)


def _is_hidden(sheet, place):
    return sheet.heights.get(place[0]) == 0


def _has_formula(sheet, row, column):
    """One that gives "" stops its neighbour's text too."""
    return (row, column) in sheet.entries and isinstance(sheet.entries[row, column].value, Formula)


def _cell_faults(sheet, stored, filled, styles, shortened):
    for (row, column), value in filled.items():
        code, scale, alignment = styles[int(stored.attribute(row, column, "s") or 0)]
        entry = sheet.entries.get((row, column))
        span = entry.span if entry else 1
        room = sum(_column_pixels(sheet, column + n) for n in range(span)) - 9 * int(alignment.get("indent", 0)) - 2
        if isinstance(value, CellError):
            yield row, column, f"shows {value.code}"
        elif isinstance(value, float):
            if code == "General" and value % 1 and any(area.holds(row, column) for area in shortened):
                code = "#,##0.000000" if abs(value) < 100 else "#,##0.0000"
            shown = _number_shown(value, code)
            if code == "General" and len(shown.partition(".")[2]) > 6:
                yield row, column, f"shows the raw decimal {shown}"
            elif scale * sum(_PIXELS.get(letter, 7) for letter in shown) > room:
                yield row, column, f"is too narrow for {shown}"
        elif isinstance(value, str) and filled.get((row, column - 1)) != "warnings":  # the Summary has those in full
            if sheet.name in _QUOTING and entry and isinstance(entry.value, Formula):
                continue
            needed = scale * sum(_PIXELS.get(letter, 7.3) for letter in value)
            if alignment.get("wrapText"):
                room *= sum(sheet.heights.get(row + n, 15) for n in range(entry.rows if entry else 1)) // (14 * scale)
            elif span == 1:
                step = -1 if alignment.get("horizontal") == "right" else 1
                beside = column + step
                while needed > room and beside and (row, beside) not in filled and not _has_formula(sheet, row, beside):
                    room, beside = room + _column_pixels(sheet, beside), beside + step
            if needed > room:
                yield row, column, f"cuts off {value!r}"


def _covered(sheet, corner, size):
    width = height = 0
    across, down = size
    while across > 0:
        across, width = across - _column_pixels(sheet, corner.column + width), width + 1
    while down > 0:
        down, height = down - sheet.heights.get(corner.row + height, 15) * 4 / 3, height + 1
    return Area(sheet.name, corner.row, corner.column, height, width)


def _chart_faults(sheet, filled, package):
    taken = [block.area for block in sheet.blocks]
    for corner, chart in sheet.charts:
        area = _covered(sheet, corner, chart.size)
        if any(area.meets(other) for other in taken) or any(place in filled for place in area.places()):
            yield area.row, area.column, f"the chart {chart.title!r} covers cells or another chart"
        taken.append(area)
        points = (package.sheets[line.y.sheet].value(*place) for line in chart.series for place in line.y.places())
        numbers = [point for point in points if isinstance(point, float)]
        if not numbers:
            yield area.row, area.column, f"the chart {chart.title!r} is empty"
        elif chart.log_y and min(numbers) <= 0:
            yield area.row, area.column, f"the chart {chart.title!r} has {min(numbers)} on a log scale"


def layout_faults(made):
    """Errors, raw decimals, cells too narrow, charts that are empty or cover something, and long sheets unfrozen.

    Widths are estimated from the font. Only the first fault of a column is given.
    """
    plan, package = made.book.plan, made.package
    styles, faults = _cell_styles(package), {}
    rules = package.xml("xl/styles.xml").find(f"{MAIN}dxfs")
    shortening = {str(number) for number, rule in enumerate(rules) if rule.find(f"{MAIN}numFmt") is not None}
    for sheet in plan.sheets:
        if sheet.name == plan.chart_data:
            continue
        stored = package.sheets[sheet.name]
        filled = {place: value for place in stored.cells if (value := stored.value(*place)) not in (None, "")}
        faults |= {(sheet.name, at): f"{sheet.area(at)} is hidden" for at in sheet.entries if _is_hidden(sheet, at)}
        filled = {place: value for place, value in filled.items() if not _is_hidden(sheet, place)}
        shortened = [
            Area.parse(sheet.name, each.get("sqref"))
            for each in stored.root.iterfind(f"{MAIN}conditionalFormatting")
            if any(rule.get("dxfId") in shortening for rule in each)
        ]
        for row, column, fault in _cell_faults(sheet, stored, filled, styles, shortened):
            faults.setdefault((sheet.name, column), f"{Area(sheet.name, row, column)} {fault}")
        for row, column, fault in _chart_faults(sheet, filled, package):
            faults[sheet.name, fault] = f"At {Area(sheet.name, row, column)}, {fault}"
        if not sheet.freeze and max(filled)[0] > _SCREEN_ROWS:
            faults[sheet.name] = f"{sheet.name} is long and has no frozen panes"
    return list(faults.values())


def _report_cell_faults(sheet, stored, styles):
    headers = [block.area.part(height=1) for block in sheet.blocks if block.header]
    scrolls = [block.area for block in sheet.blocks if block.area.width > _MOST_COLUMNS]
    edges = [0, *accumulate(_column_pixels(sheet, column) for column in range(1, _MOST_COLUMNS + 2))]
    for row, column in stored.cells:
        value = stored.value(row, column)
        if value in (None, "") or _is_hidden(sheet, (row, column)) or any(a.holds(row, column) for a in scrolls):
            continue
        entry, end = sheet.entries.get((row, column)), math.inf
        if column + (entry.span if entry else 1) <= len(edges):
            end = edges[column + (entry.span - 1 if entry else 0)]
        if isinstance(value, str):
            if _CODE.search(value) or (value[0].islower() and any(area.holds(row, column) for area in headers)):
                yield row, column, f"shows a programmer's name: {value[:40]!r}"
            _, scale, alignment = styles[int(stored.attribute(row, column, "s") or 0)]
            if end <= SCREEN_PIXELS and not alignment.get("wrapText") and alignment.get("horizontal") != "right":
                end = edges[column - 1] + scale * sum(_PIXELS.get(letter, 7.3) for letter in value)
        if end > SCREEN_PIXELS:
            yield row, column, "runs off the screen"


def report_faults(made):
    """On the sheets that are for reading: programmers' names, and cells beside the screen. A matrix may scroll."""
    styles, faults = _cell_styles(made.package), {}
    for sheet in (sheet for sheet in made.book.plan.sheets if sheet.role is Role.REPORT):
        for row, column, fault in _report_cell_faults(sheet, made.package.sheets[sheet.name], styles):
            faults.setdefault((sheet.name, fault[:10]), f"{Area(sheet.name, row, column)} {fault}")
    return list(faults.values())


def typed_formulas(plan):
    """Each formula with its cell, as it is typed in Excel."""
    for sheet in plan.sheets:
        yield from (
            (sheet.area(at), each.value) for at, each in sheet.entries.items() if isinstance(each.value, Formula)
        )
        yield from ((each.area.cell(), each.content) for each in sheet.blocks if isinstance(each.content, Formula))
