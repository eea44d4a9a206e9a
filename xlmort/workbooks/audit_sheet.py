"""The audit sheet: where the data came from, and every setting in force."""

import math
from collections.abc import Sequence
from itertools import chain
from textwrap import shorten

import xlmort
from xlmort.core.surface import fingerprint
from xlmort.functions import REGISTRY
from xlmort.workbooks.book import Book, Line
from xlmort.workbooks.look import AS_TYPED, GENERAL, MONEY, Style
from xlmort.workbooks.plan import Block, Formula, Role, Shading, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of, calls_among

_FIT_ITEMS = 40  # room for a fit's Item | Value section
_TEXT_WIDTH = 100
_SUMMED_AT_ONCE = 10  # tables, which keeps a formula short
_LONGEST_SOURCE = 150  # what the front sheet's line holds, with the words that a shared copy puts before it
_MORE = " (More on Audit.)"


class _Audit:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.row = sheet, 4

    def section(self, heading: str, lines: Sequence[Line]) -> Area:
        self.sheet.put_rows((self.row, 1), [[heading, ""]], Style.HEADER)
        for row, line in enumerate(lines, self.row + 1):
            self.sheet.put((row, 1), line.label, Style.PARAGRAPH)
            self.sheet.put((row, 2), line.value, Style.PARAGRAPH, line.number_format, line.name)
            typed = len(line.value) if type(line.value) is str else _LONGEST_SOURCE * (line.name == "data_note")
            height = math.ceil(typed / _TEXT_WIDTH)
            if height > 1:  # a stored row does not grow by itself
                self.sheet.heights[row] = 15 * height + 1
        values = self.sheet.area((self.row + 1, 2), len(lines))
        self.row += len(lines) + 2
        return values


def control_total(blocks: Sequence[Block]) -> float:
    """The sum of the numbers in pasted blocks, as they are built."""
    values = (cell for block in blocks for row in block.content for cell in row)
    return math.fsum(cell for cell in values if isinstance(cell, int | float) and not isinstance(cell, bool))


def _provenance(book: Book) -> list[Line]:
    lines = [
        Line(None, "Version that built the workbook", xlmort.__version__),
        Line(None, "Version that last calculated it", Formula("=XLMORT_VERSION()")),
    ]
    for each in book.data.populations:
        surfaces = (each.deaths, each.exposures) if each.deaths and each.exposures else (each.rates,)
        lines.append(Line(None, f"Source as built: {each.name}", each.source))
        lines.append(Line(None, f"Fingerprint of all its data: {each.name}", fingerprint(*surfaces)))
    lines += [Line(None, "Source as built", source) for source in book.sources]
    if book.pasted:
        names = [str(block) for block in book.pasted]
        if len(names) > _SUMMED_AT_ONCE:
            first = Formula(f"=SUM({', '.join(names[:_SUMMED_AT_ONCE])})")
            lines.append(Line("first_total", "Control total now, of the first tables", first, MONEY))
            names[:_SUMMED_AT_ONCE] = ["first_total"]
        lines += [
            Line("built_total", "Control total of the data as built", control_total(book.pasted), MONEY),
            Line("data_total", "Control total now", Formula(f"=SUM({', '.join(names)})"), MONEY),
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


def _default_seeds(book: Book) -> list[Line]:
    """The functions that may simulate, in a workbook that has no input for their seed."""
    cells = [block.content for sheet in book.plan.sheets for block in sheet.blocks]
    formulas = [*cells, *(entry.value for sheet in book.plan.sheets for entry in sheet.entries.values())]
    calls = (calls_among(each, REGISTRY.__contains__) for each in formulas if isinstance(each, Formula))
    called = dict.fromkeys(chain.from_iterable(calls))
    seeds = {name: REGISTRY[name].options.get("seed") for name in called}
    return [Line(None, f"Seed of {name}", f"Its default. {seed.help}") for name, seed in seeds.items() if seed]


def _pasted_name(book: Book) -> str:
    unknown = "new data (name it on Inputs)"
    series = '&" and "&'.join(line.name for line in book.inputs if line.name and line.name.startswith("data_series"))
    if not series:
        return unknown
    title = f"{next(iter(book.long_tables))}_title"
    return Formula(f'=IFERROR(TRIM(LEFT({title}, FIND(",", {title})-1))&", "&LOWER({series}), "{unknown}")')


def in_brief(sources: str) -> str:
    """As much as the front sheet's line holds, in whole sentences or clauses unless the first is too long."""
    if len(sources) <= _LONGEST_SOURCE:
        return sources
    start = shorten(sources, _LONGEST_SOURCE - len(_MORE), placeholder=" ...")
    whole = start.rpartition(". ")[0] or start.rpartition("; ")[0]
    return f"{whole}.{_MORE}" if whole else f"{start}{_MORE}"


def _labels(book: Book) -> list[Line]:
    """What the front sheet calls the data. Neither line outlives the data that it describes."""
    sources = " ".join(dict.fromkeys([*(each.source for each in book.data.populations), *book.sources]))
    brief = in_brief(sources)
    changed = "=IFERROR(ROUND(data_total/built_total-1, 12)<>0, TRUE)" if book.pasted else "=FALSE"
    notice = '"The data has been changed since the workbook was built. The Audit sheet has its first source."'
    lines = [
        Line("built_source", "Source, in brief", f"Data: {brief}" if brief else "Data: as typed in this workbook."),
        Line("data_changed", "The data has been changed", Formula(changed)),
        Line("data_note", "For the Summary", Formula(f"=IF(data_changed, {notice}, built_source)")),
    ]
    if book.data.populations:
        label = "=IF(AND(population_changed, population_name=built_name), pasted_name, population_name)"
        own = [block for block in book.pasted if block.name in book.long_tables]  # not members, curves or records
        moved = f"=IFERROR(ROUND(SUM({', '.join(map(str, own))})/population_total-1, 12)<>0, TRUE)" if own else "=FALSE"
        lines.append(
            Line("population_total", "Control total of the population's data as built", control_total(own), MONEY)
        )
        lines.append(Line("population_changed", "The population's data has been changed", Formula(moved)))
        lines.append(Line("built_name", "Population as built", book.data.label))
        lines.append(Line("pasted_name", "Population, by a pasted file's title", _pasted_name(book)))
        lines.append(Line("population_label", "Population, for the title", Formula(label)))
    return lines


def add_audit_sheet(book: Book) -> None:
    sheet = book.plan.sheet("Audit", "Audit", "The source of the data, and every setting in force.", Role.AUDIT)
    sheet.set_widths(56, _TEXT_WIDTH)
    sheet.freeze = "A4"
    audit = _Audit(sheet)
    audit.section("Data and version", _provenance(book) + _labels(book))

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
        settings += _default_seeds(book) or [Line(None, "Seed", "None: no formula in this workbook is random.")]
    audit.section("Inputs", settings)

    for label, fit in book.fits:
        cells = [[f"INDEX({fit}, {row}, {column})" for column in (1, 2)] for row in range(2, _FIT_ITEMS + 2)]
        shown = [
            [Formula(f'=IFERROR(IF({item}&""="", "", {cell}), "")') for cell in (item, value)] for item, value in cells
        ]
        listed = audit.section(f"Settings and statistics: {label}", [Line(None, item, value) for item, value in shown])
        sheet.shadings.append((listed, Shading.MIXED))
