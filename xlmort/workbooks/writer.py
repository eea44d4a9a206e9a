"""A plan written as an .xlsx file. Its formulas have no values yet: hosts.headless calculates them."""

import io
import re
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

import xlsxwriter

from xlmort.data.cells import Rows
from xlmort.workbooks import look
from xlmort.workbooks.addin_link import link_to_addin
from xlmort.workbooks.array_evaluation import needs_array_evaluation
from xlmort.workbooks.chart_writer import write_chart
from xlmort.workbooks.dialects import Dialect, Host, xlmort_function
from xlmort.workbooks.look import STYLES, Style
from xlmort.workbooks.plan import Block, Entry, Formula, Plan, Shading, Sheet, Validation
from xlmort.xlsx.addresses import Area, position, quoted
from xlmort.xlsx.formula_text import filled_down, with_rows
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import Kind, StoredFormula

_FORMATTED_BY_CELL = 6_000  # a larger block is formatted by whole columns, which keeps the file small
_ALWAYS_BY_CELL = 200  # and so is one between these sizes, if nothing else needs its columns
_WIDEST_BY_CELL = 200  # columns; a wider header is formatted by its whole row
_TAKES_ARRAYS = re.compile(r"\b(SUM|MAX|MIN|AVERAGE|AND|OR|COUNT|TEXTJOIN|SUMPRODUCT|MATCH|INDEX)\(")
_RELEASED_NAMES = ("pension_value",)  # older than the function of that name, and promised to stay
_PERCENT_HINT = " Type the number alone: the cell adds the % sign."
_PAGE_PIXELS = 1_500  # a wider sheet prints on several pages across
_LANDSCAPE_ROWS, _PAGE_ROWS = 50, 65  # a shorter one is shrunk to one page, so that no chart is cut
_DECIMALS = {  # the format of a number that is not whole, by the least size that gets it
    Shading.MIXED: ((0.01, "#,##0.0000"), (0.0001, look.RATE), (0, "0.00E+00")),
    Shading.PARAMETERS: ((0, "#,##0.000000"),),
}


def planned_package(plan: Plan, host: Host = Host.EXCEL) -> Package:
    return _Writer(plan, host).write()


def write_plan(plan: Plan, host: Host = Host.EXCEL) -> bytes:
    return planned_package(plan, host).to_bytes()


def _corners(area: Area) -> tuple[int, int, int, int]:
    """As XlsxWriter counts, from 0."""
    return area.row - 1, area.column - 1, area.last_row - 1, area.last_column - 1


class _Writer:
    def __init__(self, plan: Plan, host: Host) -> None:
        self.plan, self.dialect = plan, Dialect(plan, host)
        self.output = io.BytesIO()
        self.book = xlsxwriter.Workbook(self.output, {"in_memory": True})
        self.formats: dict[tuple[Any, ...], Any] = {}
        self.stored: dict[tuple[str, str], str] = {}
        self.names = plan.names
        self.arrays: dict[str, bool] = {}
        self.numbers: list[tuple[Area, Rows]] = []  # the bodies of large matrices, which XlsxWriter is slow to write
        self.spilling: list[StoredFormula] = []  # as it is formulas of one cell, which may be thousands

    def write(self) -> Package:
        book = self.book
        book.set_properties({"title": self.plan.title, "author": "xlmort", "created": datetime(2026, 1, 1, tzinfo=UTC)})
        book.set_size(2400, 1400)
        book.set_tab_ratio(85)
        book.calc_on_load = False  # so that a reader without the add-in sees numbers, not #NAME?
        book.calc_id = 191029  # Excel recalculates on opening a file from an older calculation engine
        for sheet in sorted(self.plan.sheets, key=lambda sheet: sheet.name == self.plan.chart_data):
            self._sheet(sheet, book.add_worksheet(sheet.name))
        for name, target in self.plan.names.items():
            hidden = xlmort_function(name)
            if hidden and (name not in _RELEASED_NAMES or hidden in self.dialect.called):
                raise ValueError(f"in Excel, the name {name} would hide the function")
            book.define_name(name, self.dialect.stored(f"={target}", ""))
        book.close()
        data = self.output.getvalue()
        package = Package(link_to_addin(data, self.dialect.called) if self.dialect.host is Host.EXCEL else data)
        for corner, rows in self.numbers:
            package.sheets[corner.sheet].set_results(corner.row, corner.column, rows)
        mark = package.dynamic_mark() if self.spilling else ""
        for formula in self.spilling:
            package.sheets[formula.area.sheet].set_formula(formula, mark)
        return package

    def _format(self, style: Style, number_format: str = "General", **changes: Any) -> Any:
        key = (style, number_format, *changes.items())
        if key not in self.formats:
            self.formats[key] = self.book.add_format({**STYLES[style], "num_format": number_format, **changes})
        return self.formats[key]

    def _sheet(self, sheet: Sheet, page: Any) -> None:
        column_formats: dict[int, Any] = {}
        row_formats: dict[int, Any] = {}
        for block in sheet.blocks:
            self._block(sheet, block, page, column_formats, row_formats)
        for place, entry in sheet.entries.items():
            self._entry(sheet, place, entry, page)
        columns = range(1, max([40, *sheet.widths, *column_formats]) + 1)
        looks = ((sheet.widths.get(column, look.COLUMN_WIDTH), column_formats.get(column)) for column in columns)
        first_column = 0
        for (width, cell_format), alike in groupby(looks):
            count = len(list(alike))
            page.set_column(first_column, first_column + count - 1, width, cell_format)
            first_column += count
        for row in sorted({*sheet.heights, *row_formats}):
            page.set_row(row - 1, sheet.heights.get(row), row_formats.get(row))
        for area, shading in sheet.shadings:
            self._shade(area, shading, page)
        for area, validation in sheet.validations:
            first = sheet.entries.get((area.row, area.column))
            rule = _rule(validation, percent=first is not None and "%" in first.number_format)
            page.data_validation(*_corners(area), rule | {"input_message": validation.prompt[:255]})
        for area, chart in sheet.charts:
            write_chart(self.book, page, area, chart)
        if sheet.freeze:
            row, column = position(sheet.freeze)
            page.freeze_panes(row - 1, column - 1)
        self._page_setup(sheet, page)

    def _page_setup(self, sheet: Sheet, page: Any) -> None:
        page.hide_gridlines(2)
        page.set_landscape()
        page.set_paper(9)  # A4
        page.set_margins(0.4, 0.4, 0.5, 0.6)
        page.set_footer("&L&F&C&A&RPage &P of &N")
        if sheet.role:
            page.set_tab_color(STYLES[sheet.role.style]["bg_color"])
        if sheet.one_page:
            page.print_area(*_corners(sheet.one_page))
            page.fit_to_pages(1, 1)
            return
        last = max((block.area.last_column for block in sheet.blocks), default=0)
        last = max([last, *(column for _, column in sheet.entries)])
        if sum(7 * sheet.widths.get(column, look.COLUMN_WIDTH) for column in range(1, last + 1)) <= _PAGE_PIXELS:
            rows = _last_row(sheet)
            page.fit_to_pages(1, int(rows <= _PAGE_ROWS))
            if _LANDSCAPE_ROWS < rows <= _PAGE_ROWS:
                page.set_portrait()
        else:
            page.set_print_scale(55)
        if sheet.freeze:
            row, column = position(sheet.freeze)
            if row > 1:
                page.repeat_rows(row - 2 - (sheet.heights.get(row - 1) == 0), row - 2)
            if column > 1:
                page.repeat_columns(0, column - 2)

    def _entry(self, sheet: Sheet, place: tuple[int, int], entry: Entry, page: Any) -> None:
        row, column = place[0] - 1, place[1] - 1
        changes: dict[str, Any] = {}
        if entry.style is Style.HEADER and _starts_a_header(sheet, place):
            changes = {"align": "left"}
        if entry.style is Style.LEFT_CAPTION and not _starts_a_header(sheet, place):
            changes = {"indent": 1}
        cell_format = self._format(entry.style, entry.number_format, **changes)
        if entry.span > 1:
            page.merge_range(row, column, row + entry.rows - 1, column + entry.span - 1, "", cell_format)
        if entry.link:
            page.write_url(row, column, f"internal:{quoted(entry.link.sheet)}!{entry.link.a1}", cell_format)
        if not isinstance(entry.value, Formula):
            _write_value(page, row, column, entry.value, cell_format)
            return
        shape, rows = filled_down(entry.value, place[0])
        if (sheet.name, shape) not in self.stored:
            self.stored[sheet.name, shape] = self.dialect.stored(shape, sheet.name)
        text = with_rows(self.stored[sheet.name, shape], rows)
        needs_array, is_merged = self._needs_array(shape), entry.span > 1
        if needs_array and is_merged:
            raise ValueError(
                f"{sheet.area(place)} is merged, so Excel would read one cell of each range in {entry.value[:80]}. "
                "Put the formula in a cell of its own, and refer to that."
            )
        is_simple = (sheet.name == self.plan.chart_data and "MATCH(" not in text) or "(" not in text
        if is_merged or (is_simple and not needs_array):
            page.write_formula(row, column, text, cell_format)  # merged cells cannot hold an array formula
        elif self.dialect.host is Host.EXCEL:  # or Excel would add @, and read one cell of each range
            page.write_blank(row, column, None, cell_format)
            self.spilling.append(StoredFormula(Area(sheet.name, *place), text.removeprefix("="), Kind.DYNAMIC))
        elif needs_array or _TAKES_ARRAYS.search(text):
            page.write_array_formula(row, column, row, column, text, cell_format)
        else:
            page.write_formula(row, column, text, cell_format)

    def _needs_array(self, formula: str) -> bool:
        if formula not in self.arrays:
            names = self.names
            self.arrays[formula] = needs_array_evaluation(formula, lambda w: w in names and self._needs_array(names[w]))
        return self.arrays[formula]

    def _block(
        self, sheet: Sheet, block: Block, page: Any, column_formats: dict[int, Any], row_formats: dict[int, Any]
    ) -> None:
        top, left, bottom, right = _corners(block.area)
        typed = not isinstance(block.content, Formula)

        def format_at(down: int, across: int) -> Any:
            number_format = block.formats[min(across, len(block.formats) - 1)]
            text: dict[str, Any] = (
                {"align": "left", "indent": int(across > 0)} if number_format == look.TEXT or not across else {}
            )
            if block.header and not down:
                return self._format(Style.LABEL, **({"align": "right"} | text))
            number_format = look.GENERAL if number_format == look.TEXT else number_format
            if block.header and not across:
                return self._format(Style.LABEL, number_format)
            return self._format(Style.DATA if typed else Style.RIGHT, number_format, **(text if block.header else {}))

        size = block.area.height * block.area.width
        by_cell = size <= _FORMATTED_BY_CELL and (size <= _ALWAYS_BY_CELL or not _ends_its_columns(block, sheet))
        formats = [[format_at(down, across) for across in range(len(block.formats) + 1)] for down in (0, 1)]
        formats = [(row + row[-1:] * block.area.width)[: block.area.width] for row in formats]
        if block.area.width > _WIDEST_BY_CELL and not by_cell and _has_its_top_row(block, sheet):
            row_formats[top + 1] = formats[0][-1]
        for across, (head, body) in enumerate(zip(*formats, strict=True)):
            if head is not row_formats.get(top + 1):
                page.write_blank(top, left + across, None, head)
            if by_cell:
                for row in range(top + 1, bottom + 1):
                    page.write_blank(row, left + across, None, body)
            else:
                column_formats[left + across + 1] = body
        if isinstance(block.content, Formula):
            text = self.dialect.stored(block.content, block.area.sheet, block.area)
            if self.dialect.host is Host.EXCEL:
                page.write_dynamic_array_formula(top, left, top, left, text, format_at(0, 0))
            else:
                page.write_array_formula(top, left, top, left, text, format_at(0, 0))
                anchor = page.table[top][left]  # widened here, as XlsxWriter would fill the range in one format
                page.table[top][left] = anchor._replace(range=block.area.a1)
        else:
            rows = block.content
            if not by_cell and all(type(value) is float for values in rows[1:] for value in values[1:]):
                self.numbers.append((block.body, [list(values[1:]) for values in rows[1:]]))
                rows = [rows[0], *(values[:1] for values in rows[1:])]
            for down, values in enumerate(rows):
                for across, (value, cell_format) in enumerate(zip(values, formats[min(down, 1)], strict=False)):
                    _write_value(page, top + down, left + across, value, cell_format)
        for across, number_format in enumerate(block.formats):
            if number_format == look.TEXT:
                self._shade(block.area.part(across=across, width=1), Shading.MIXED, page)
        first = block.area.cell().a1
        if block.header:
            filled = self.book.add_format({"bg_color": look.PALE, "bottom": 1, "bottom_color": look.RULE})
            rule = {"type": "formula", "criteria": f'={first}<>""', "format": filled}
            page.conditional_format(top, left, top, right, rule)
        if block.area.sheet != self.plan.chart_data:
            rule = {"type": "errors", "format": self.book.add_format(look.BAD)}
            page.conditional_format(top, left, bottom, right, rule)

    def _shade(self, area: Area, shading: Shading, page: Any) -> None:
        if shading in _DECIMALS:
            first = area.cell().a1
            for least, number_format in _DECIMALS[shading]:
                test = f"=IF(ISNUMBER({first}),AND(ABS({first})>={least},{first}<>INT({first})),FALSE)"
                rule = {
                    "type": "formula",
                    "criteria": test,
                    "format": self.book.add_format({"num_format": number_format}),
                }
                page.conditional_format(*_corners(area), rule | {"stop_if_true": True})
            return
        if shading is Shading.CHECK:
            first = f'IFERROR(${area.cell().a1},"error")'
            tests = (f'OR(LEFT({first},2)="OK",LEFT({first},4)="PASS")', f'LEFT({first},4)="Note"', f'{first}<>""')
            for test, colours in zip(tests, (look.GOOD, look.CAUTION, look.BAD), strict=True):
                rule = {"type": "formula", "criteria": f"={test}", "format": self.book.add_format(colours)}
                page.conditional_format(*_corners(area), rule | {"stop_if_true": True})
            return
        low, middle, high = look.HEAT if shading is Shading.HEAT else look.SIGNED
        scale = {"type": "3_color_scale", "min_color": low, "mid_color": middle, "max_color": high}
        ends = {"min_type": "percentile", "min_value": 2, "max_type": "percentile", "max_value": 98}
        centre = {"mid_type": "num", "mid_value": 0} if shading is Shading.SIGNED else {}
        page.conditional_format(*_corners(area), scale | ends | centre)


def _ends_its_columns(block: Block, sheet: Sheet) -> bool:
    """Whether no other block shares its columns, and nothing stands below it."""
    area = block.area
    columns = range(area.column, area.last_column + 1)
    others = (other.area for other in sheet.blocks if other is not block)
    is_alone = not any(other.column <= area.last_column and area.column <= other.last_column for other in others)
    return is_alone and not any(row > area.row and column in columns for row, column in sheet.entries)


def _last_row(sheet: Sheet) -> int:
    charts = (corner.row + chart.size[1] // 20 for corner, chart in sheet.charts)
    return max([0, *charts, *(block.area.last_row for block in sheet.blocks), *(row for row, _ in sheet.entries)])


def _has_its_top_row(block: Block, sheet: Sheet) -> bool:
    top = block.area.row
    others = (other.area for other in sheet.blocks if other is not block)
    return not any(other.row <= top <= other.last_row for other in others) and all(
        top != row for row, _ in sheet.entries
    )


def _starts_a_header(sheet: Sheet, place: tuple[int, int]) -> bool:
    before = sheet.entries.get((place[0], place[1] - 1))
    return before is None or before.style not in (Style.HEADER, Style.LEFT_HEADER, Style.CAPTION, Style.LEFT_CAPTION)


def _write_value(page: Any, row: int, column: int, value: Any, cell_format: Any) -> None:
    if value is None or value == "":
        page.write_blank(row, column, None, cell_format)
    elif isinstance(value, str):
        # XlsxWriter would take text in <r>...</r> for markup.
        page.write_string(row, column, f"{value} " if value.endswith("</r>") else value, cell_format)
    elif isinstance(value, bool):
        page.write_boolean(row, column, value, cell_format)
    else:
        page.write_number(row, column, value, cell_format)


def _rule(validation: Validation, percent: bool) -> dict[str, Any]:
    if validation.choices or validation.listed_in:
        source = list(validation.choices) or f"={validation.listed_in}"
        return {"validate": "list", "source": source, "error_message": "Choose from the list."}
    if validation.low is None and validation.high is None and not validation.whole:
        return {"validate": "any"}
    low = -1e15 if validation.low is None else validation.low
    high = 1e15 if validation.high is None else validation.high
    bounds = [
        f"{word} {100 * bound:g}%" if percent else f"{word} {bound:g}"
        for word, bound in (("from", validation.low), ("up to", validation.high))
        if bound is not None
    ]
    hint = _PERCENT_HINT if percent else ""
    return {
        "validate": "integer" if validation.whole else "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
        "error_message": f"Give a {'whole ' if validation.whole else ''}number {' '.join(bounds)}.{hint}",
    }
