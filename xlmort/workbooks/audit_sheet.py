"""The audit sheet: where the data came from, every setting in force, and what went wrong anywhere."""

import math
from collections.abc import Sequence
from dataclasses import replace

import xlmort
from xlmort.core.surface import fingerprint
from xlmort.data.cells import number_in
from xlmort.functions import REGISTRY
from xlmort.workbooks.book import Book, Line, beyond, status_of
from xlmort.workbooks.look import AS_TYPED, GENERAL, MONEY, Style
from xlmort.workbooks.plan import Block, Formula, Shading, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of, calls_in

_FIT_ITEMS = 40  # room for a fit's Item | Value section
_TEXT_WIDTH = 100


class _Audit:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.row = sheet, 4

    def section(self, heading: str, lines: Sequence[Line]) -> Area:
        self.sheet.put_rows((self.row, 1), [[heading, ""]], Style.HEADER)
        for row, line in enumerate(lines, self.row + 1):
            self.sheet.put((row, 1), line.label, Style.PARAGRAPH)
            self.sheet.put((row, 2), line.value, Style.PARAGRAPH, line.number_format, line.name)
            height = math.ceil(len(line.value) / _TEXT_WIDTH) if type(line.value) is str else line.lines
            if height > 1:  # a stored row does not grow by itself
                self.sheet.heights[row] = 15 * height + 1
        values = self.sheet.area((self.row + 1, 2), len(lines))
        self.row += len(lines) + 2
        return values


def _provenance(book: Book) -> list[Line]:
    lines = [
        Line(None, "Version that built the workbook", xlmort.__version__),
        Line(None, "Version that last calculated it", Formula("=XLMORT_VERSION()")),
    ]
    for each in book.data.populations:
        surfaces = (each.deaths, each.exposures) if each.deaths and each.exposures else (each.rates,)
        lines.append(Line(None, f"Source as built: {each.name}", each.source))
        lines.append(Line(None, f"Fingerprint of all its data: {each.name}", fingerprint(*surfaces)))
    if book.pasted:
        values = (cell for block in book.pasted for row in block.content for cell in row)
        lines += [
            Line(
                "built_total",
                "Control total of the data as built",
                math.fsum(filter(None, map(number_in, values))),
                MONEY,
            ),
            Line("data_total", "Control total now", Formula(f"=SUM({', '.join(map(str, book.pasted))})"), MONEY),
        ]
    for label, fit in book.fits:
        lines.append(
            Line(None, f"Fingerprint of the cells now fitted: {label}", Formula(f"={fit.lookup('fingerprint')}"))
        )
    return lines


def _inputs_on(sheet: Sheet) -> list[Line]:
    """The named inputs that stand on their own sheet, not on the front one."""
    lines = []
    for name, target in sheet.names.items():
        area = area_of(target, sheet.name)
        entry = sheet.entries.get((area.row, area.column)) if area else None
        if entry and entry.style is Style.INPUT:
            lines.append(Line(None, f"{sheet.name} sheet ({name})", Formula(f'=TEXTJOIN(", ", TRUE, {name})')))
    return lines


def _default_seeds(blocks: Sequence[Block]) -> list[Line]:
    """The functions that may simulate, in a workbook that has no input for their seed."""
    called = dict.fromkeys(name for block in blocks for name in calls_in(str(block.content)) if name in REGISTRY)
    seeds = {name: REGISTRY[name].options.get("seed") for name in called}
    return [Line(None, f"Seed of {name}", f"Its default. {seed.help}") for name, seed in seeds.items() if seed]


def add_audit_sheet(book: Book) -> None:
    """Also adds the checks that every template has."""
    blocks = [block for sheet in book.plan.sheets for block in sheet.blocks if isinstance(block.content, Formula)]
    sheet = book.plan.sheet("Audit", "Audit", "The source of the data, every setting in force, and all warnings.")
    sheet.set_widths(56, _TEXT_WIDTH)
    sheet.freeze = "A4"
    audit = _Audit(sheet)
    audit.section("Data and version", _provenance(book))

    settings = [
        Line(
            None,
            f"{line.label} ({line.name})",
            Formula(f'=IF({line.name}="", "(blank)", {line.name})'),
            GENERAL if line.number_format == AS_TYPED else line.number_format,
        )
        for line in book.inputs
    ]
    settings += [line for each in book.plan.sheets for line in _inputs_on(each)]
    if not any("seed" in (line.name or "") for line in book.inputs):
        settings += _default_seeds(blocks) or [Line(None, "Seed", "None: no formula in this workbook is random.")]
    audit.section("Inputs", settings)

    if book.warnings:
        texts = [(line, str(line.value)[1:]) for line in sorted(book.warnings, key=lambda line: line.lines)]
        said = [
            replace(line, value=Formula(f'=IFERROR(IF({text}&""="", "none", {text}&""), "not calculated")'))
            for line, text in texts
        ]
        warnings = audit.section("Warnings", said)
        sheet.define("audit_warnings", str(warnings))
        book.check(
            "No warnings", f'COUNTIF({warnings}, "none")=ROWS({warnings})', "read them on the Audit sheet.", True
        )

    statuses = [
        Line(None, f"{b.area.sheet} sheet, at {b.area.cell().a1}" + (f" ({b.name})" if b.name else ""), status_of(b))
        for b in blocks
    ]
    tables = audit.section("Calculated tables", statuses)
    sheet.shadings.append((tables, Shading.CHECK))
    first_failure = f'INDEX({tables}, MATCH(FALSE, IFERROR({tables}="OK", FALSE), 0))'
    book.checks.insert(
        0,
        Line(
            None,
            "Every table calculates",
            Formula(f'=IF(COUNTIF({tables}, "OK")=ROWS({tables}), "OK", {first_failure})'),
        ),
    )
    if edges := ", ".join(str(edge) for block in book.pasted for edge in beyond(block.area)):
        cure = "the data is larger than its named range. Build again with xlmort new."
        book.check("Pasted data is all read", f"COUNTA({edges})=0", cure)

    for label, fit in book.fits:
        cells = [[f"INDEX({fit}, {row}, {column})" for column in (1, 2)] for row in range(2, _FIT_ITEMS + 2)]
        shown = [
            [Formula(f'=IFERROR(IF({item}&""="", "", {cell}), "")') for cell in (item, value)] for item, value in cells
        ]
        listed = audit.section(f"Settings and statistics: {label}", [Line(None, item, value) for item, value in shown])
        sheet.shadings.append((listed, Shading.MIXED))
