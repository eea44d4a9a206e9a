"""Sheets, styles and marks added to a workbook that already exists."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, TypeAlias

from lxml import etree

from xlmort.workbooks import look
from xlmort.workbooks.look import STYLES, Style
from xlmort.workbooks.plan import Formula, Sheet
from xlmort.xlsx.addresses import Area, column_letters, position
from xlmort.xlsx.cell_markup import holding
from xlmort.xlsx.package import RELATIONS, Package
from xlmort.xlsx.plain_rows import MAIN, escaped

_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BEFORE_RULES = (
    "sheetData sheetCalcPr sheetProtection protectedRanges scenarios autoFilter sortState dataConsolidate "
    "customSheetViews mergeCells phoneticPr"
)
_STYLE_LISTS = "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs"


class ArrayFormula(Formula):
    """A formula that works on arrays, or holds a user's expression, which may."""

    __slots__ = ()


class ColumnFormula(ArrayFormula):
    """One that fills the rows of its entry."""

    __slots__ = ()


class CellsBelow:
    """A column's values after its first, which stands at `top`. Their markup is slow, so can be made early."""

    def __init__(self, top: tuple[int, int], values: Sequence[Any]) -> None:
        self._top, self.values = top, values

    @cached_property
    def markup(self) -> list[str]:
        letters = column_letters(self._top[1])
        return [
            f'<c r="{letters}{row}"><v>{value!r}</v></c>'
            if type(value) is float
            else _cell_markup(f"{letters}{row}", value)
            for row, value in enumerate(self.values, self._top[0] + 1)
        ]


class NumberColumn(float):
    """An entry that is the first of a column of numbers, which would be slow to put one by one."""

    below: CellsBelow

    @classmethod
    def at(cls, top: tuple[int, int], numbers: Sequence[float]) -> "NumberColumn":
        first = cls(numbers[0])
        first.below = CellsBelow(top, numbers[1:])
        return first


SheetResults: TypeAlias = Mapping[str, Mapping[tuple[int, int], tuple[Any, CellsBelow | None]]]
"""The value of each formula, and the rest of any column that it fills, by its sheet and place."""


def _cell_markup(address: str, value: Any, style: str = "", formula: str = "") -> str:
    if type(value) is float:
        return f'<c r="{address}"{style}>{formula}<v>{value!r}</v></c>'
    attributes, content = holding(style, formula, value, is_result=bool(formula))
    return f'<c r="{address}"{attributes}>{content}</c>'


def _element(markup: str) -> Any:
    return etree.fromstring(f'<root xmlns="{MAIN[1:-1]}">{markup}</root>')[0]


def _insert_after(parent: Any, tags: str, element: Any) -> None:
    """At its place in the schema's order: after every child with one of these tags."""
    earlier = {f"{MAIN}{tag}" for tag in tags.split()}
    parent.insert(max((i + 1 for i, child in enumerate(parent) if child.tag in earlier), default=0), element)


def _colour(tag: str, colour: str) -> str:
    return f'<{tag} rgb="FF{colour[1:]}"/>'


def free_name(wanted: str, taken: Sequence[str], joiner: str = " ") -> str:
    used = {name.casefold() for name in taken}
    names = (wanted, *(f"{wanted}{joiner}{n}" for n in range(2, len(used) + 3)))
    return next(name for name in names if name.casefold() not in used)


def sheet_names(package: Package) -> list[str]:
    return [sheet.get("name") for sheet in package.workbook.find(f"{MAIN}sheets")]


class Additions:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._formats: dict[Style, str] = {Style.PLAIN: "0"}
        self._marks: dict[str, str] = {}
        self._priorities: dict[str, int] = {}

    def _add_style(self, kind: str, markup: str) -> str:
        """Add to one of the lists of styles, and return the new place in it."""
        styles = self._package.xml("xl/styles.xml")
        if (listed := styles.find(f"{MAIN}{kind}")) is None:
            _insert_after(styles, _STYLE_LISTS.partition(kind)[0], listed := _element(f"<{kind}/>"))
        listed.append(_element(markup))
        listed.set("count", str(len(listed)))
        return str(len(listed) - 1)

    def _format(self, style: Style) -> str:
        if style not in self._formats:
            wanted = STYLES[style]
            font = "<b/>" * wanted.get("bold", False) + f'<sz val="{wanted.get("font_size", 11)}"/>'
            font += _colour("color", wanted.get("font_color", "#000000")) + '<name val="Calibri"/>'
            font_id, fill_id = self._add_style("fonts", f"<font>{font}</font>"), "0"
            if "bg_color" in wanted:
                fill = f'<patternFill patternType="solid">{_colour("fgColor", wanted["bg_color"])}</patternFill>'
                fill_id = self._add_style("fills", f"<fill>{fill}</fill>")
            ids = f'numFmtId="0" fontId="{font_id}" fillId="{fill_id}" borderId="0" xfId="0"'
            alignment = '<alignment horizontal="left"/>' * (style is Style.LABEL)
            applied = 'applyFont="1" applyFill="1" applyAlignment="1"'
            self._formats[style] = self._add_style("cellXfs", f"<xf {ids} {applied}>{alignment}</xf>")
        return self._formats[style]

    def add_sheet(self, sheet: Sheet, values: SheetResults, first: bool = False) -> None:
        """`values` holds the result of each formula. A first sheet is also the one that the workbook opens on."""
        package = self._package
        number = next(n for n in range(1, len(package.parts) + 2) if f"xl/worksheets/sheet{n}.xml" not in package.parts)
        part = f"xl/worksheets/sheet{number}.xml"
        key = package.add_part(part, _sheet_markup(sheet, self._rows(sheet, values), first), _WORKSHEET, "worksheet")
        listed = package.workbook.find(f"{MAIN}sheets")
        entry = etree.Element(f"{MAIN}sheet", name=sheet.name)
        entry.set("sheetId", str(max(int(each.get("sheetId")) for each in listed) + 1))
        entry.set(f"{{{RELATIONS}}}id", key)
        if first:
            self._make_way()
        listed.insert(0 if first else len(listed), entry)
        package.read_sheet(sheet.name, part)

    def _rows(self, sheet: Sheet, values: SheetResults) -> str:
        """Written as text, which is several times quicker than building each cell."""
        rows: dict[int, list[str]] = defaultdict(list)
        styles = dict.fromkeys(entry.style for entry in sheet.entries.values())
        marks = {style: f' s="{self._format(style)}"' * (style is not Style.PLAIN) for style in styles}
        results = values[sheet.name]
        for row, column in sorted(sheet.entries, key=itemgetter(1, 0)):
            entry, letters = sheet.entries[row, column], column_letters(column)
            formula, first = "", entry.value
            below = first.below if isinstance(first, NumberColumn) else None
            if isinstance(first, Formula):
                whole = ""
                if isinstance(first, ArrayFormula):
                    whole = f' t="array" ref="{sheet.area((row, column), entry.rows).a1}"'
                formula = f"<f{whole}>{escaped(first[1:])}</f>"
                first, below = results[row, column]
            rows[row].append(_cell_markup(f"{letters}{row}", first, marks[entry.style], formula))
            for number, markup in enumerate(below.markup if below else (), row + 1):
                rows[number].append(markup)
        return "".join(f'<row r="{number}">{"".join(rows[number])}</row>' for number in sorted(rows))

    def _make_way(self) -> None:
        """Names count sheets by place, and two selected sheets would be edited as a group."""
        workbook = self._package.workbook
        for name in workbook.iter(f"{MAIN}definedName"):
            if name.get("localSheetId") is not None:
                name.set("localSheetId", str(int(name.get("localSheetId")) + 1))
        self._select_none()

    def open_on_first_sheet(self) -> None:
        self._select_none()
        for view in next(iter(self._package.sheets.values())).root.iterfind(f"{MAIN}sheetViews/{MAIN}sheetView"):
            view.set("tabSelected", "1")

    def _select_none(self) -> None:
        for view in self._package.workbook.iter(f"{MAIN}workbookView"):
            view.attrib.pop("activeTab", None)
            view.attrib.pop("firstSheet", None)
        for sheet in self._package.sheets.values():
            for view in sheet.root.iterfind(f"{MAIN}sheetViews/{MAIN}sheetView"):
                view.attrib.pop("tabSelected", None)

    def define(self, wanted: str, area: Area) -> str:
        """A new name for the whole workbook, as near to the one wanted as is free."""
        workbook = self._package.workbook
        if (names := workbook.find(f"{MAIN}definedNames")) is None:
            _insert_after(workbook, "sheets functionGroups externalReferences", names := _element("<definedNames/>"))
        name = free_name(wanted, [each.get("name") for each in names], "_")
        etree.SubElement(names, f"{MAIN}definedName", name=name).text = str(area)
        return name

    def mark(self, area: Area, out_of_date: str, frozen: bool) -> None:
        """Amber while the condition `out_of_date` holds, and grey italics if frozen. These outrank the sheet's own."""
        root = self._package.sheets[area.sheet].root
        amber = f"<fill><patternFill>{_colour('bgColor', look.CAUTION['bg_color'])}</patternFill></fill>"
        italic = "<i/>" * frozen
        rules = [(out_of_date, f"<font>{italic}{_colour('color', look.CAUTION['font_color'])}</font>{amber}")]
        rules += [("TRUE", f"<font>{italic}{_colour('color', look.GREY)}</font>")] * frozen
        group = _element(f'<conditionalFormatting sqref="{area.a1}"/>')
        for condition, appearance in rules:
            if appearance not in self._marks:
                self._marks[appearance] = self._add_style("dxfs", f"<dxf>{appearance}</dxf>")
            self._priorities[area.sheet] = self._priorities.get(area.sheet, 0) + 1
            rule = etree.SubElement(group, f"{MAIN}cfRule", type="expression", dxfId=self._marks[appearance])
            rule.set("priority", str(-self._priorities[area.sheet]))
            etree.SubElement(rule, f"{MAIN}formula").text = condition
        _insert_after(root, _BEFORE_RULES, group)

    def finish(self) -> None:
        """Number the marks, which were counted below zero, ahead of each sheet's own rules."""
        for name, count in self._priorities.items():
            for rule in self._package.sheets[name].root.iter("{*}cfRule"):
                priority = int(rule.get("priority", 0))
                rule.set("priority", str(-priority if priority < 0 else priority + count))


def _sheet_markup(sheet: Sheet, rows: str, selected: bool) -> bytes:
    pane = ""
    if sheet.freeze:
        row, column = position(sheet.freeze)
        splits = f'xSplit="{column - 1}" ' * (column > 1) + f'ySplit="{row - 1}"'
        corner = "bottomRight" if column > 1 else "bottomLeft"
        pane = f'<pane {splits} topLeftCell="{sheet.area(sheet.freeze).a1}" activePane="{corner}" state="frozen"/>'
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{width}" customWidth="1"/>'
        for column, width in sorted(sheet.widths.items())
    )
    return (
        f'<worksheet xmlns="{MAIN[1:-1]}"><sheetPr>{_colour("tabColor", look.NAVY if selected else look.RULE)}'
        '<pageSetUpPr fitToPage="1"/></sheetPr><sheetViews>'
        f'<sheetView showGridLines="0" tabSelected="{int(selected)}" workbookViewId="0">{pane}</sheetView></sheetViews>'
        f'<sheetFormatPr defaultColWidth="12.7" defaultRowHeight="15"/><cols>{widths}</cols>'
        f"<sheetData>{rows}</sheetData>"
        '<pageSetup paperSize="9" fitToHeight="0" orientation="landscape"/></worksheet>'
    ).encode()
