"""A plan: sheets, values, formulas and charts, for no host in particular.

The writer turns a plan into a file, and the ribbon applies one to an open workbook. Formulas are written as they are
typed in English Excel: `=LC_FIT(deaths, exposures)`, `=SUM(Fit!$A$5#)`. Text is never read as a formula unless it is
a `Formula`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TypeAlias

from xlmort.data.cells import Rows
from xlmort.workbooks.look import Style
from xlmort.xlsx.addresses import Area, Place, position, text_literal


class Formula(str):
    """Text that is a formula, with its leading =."""

    __slots__ = ()


Value: TypeAlias = float | int | str | bool | None


def operand(value: Value) -> str:
    """A value as a part of a formula."""
    if isinstance(value, Formula):
        return value[1:]
    return text_literal(value) if isinstance(value, str) else str(value).upper()


@dataclass(frozen=True)
class Entry:
    """One cell. `span` and `rows` merge it across and down, for text that wraps. A click on it goes to `link`."""

    value: Value
    style: Style = Style.PLAIN
    number_format: str = "General"
    span: int = 1
    rows: int = 1
    link: Area | None = None


@dataclass(frozen=True)
class Vector:
    """A column or row of a block, without its header, for a chart. `key` is its header, or None for the labels."""

    block: "Block"
    key: Value
    across: bool = False


@dataclass(frozen=True, eq=False)
class Block:
    """A formula that spills, or values to paste over. `area` is the room kept for it, and its range in Calc.

    `formats` are number formats by column, the last one repeating. In an f-string a block is a reference to all of it.
    """

    area: Area
    content: Formula | Rows
    name: str | None = None
    formats: Sequence[str] = ("General",)
    header: bool = True

    @property
    def reference(self) -> str:
        return f"{self.area.cell()}#" if isinstance(self.content, Formula) else str(self.area)

    def __str__(self) -> str:
        return self.name or self.reference

    @property
    def body(self) -> Area:
        """The room for a matrix's values, without its labels."""
        return self.area.part(1, 1)

    def column(self, header: Value = None) -> Vector:
        """The column under a header, which may be a Formula; without one, the first column."""
        return Vector(self, header)

    def row(self, label: Value = None) -> Vector:
        """The row beside a label, which may be a Formula; without one, the header row."""
        return Vector(self, label, across=True)

    def lookup(self, label: Value, header: Value = "Value") -> str:
        """Formula text for the cell beside `label` and under `header`. A column headed Value is the second."""
        if type(label) is str and type(header) is str:
            column = 2 if header == "Value" else f"MATCH({operand(header)}, INDEX({self}, 1, 0), 0)"
            return f"VLOOKUP({operand(label)}, {self}, {column}, FALSE)"
        return f"INDEX({self}, {self.position(label, across=True)}, {self.position(header)})"

    def position(self, key: Value, across: bool = False) -> str:
        """Formula text for the number of the column under a header or, `across`, of the row beside a label.

        Both are compared as text, so that 65 finds a label that was pasted as "65".
        """
        wanted = operand(key) if type(key) is str else f'({operand(key)})&""'
        return f'MATCH({wanted}, INDEX({self}, {"0, 1" if across else "1, 0"})&"", 0)'


class ChartKind(Enum):
    LINES = auto()  # x against y, so the axis follows the data
    COLUMNS = auto()  # x holds categories, here and below
    BARS = auto()
    PYRAMID = auto()  # bars that overlap; give one side as negative numbers
    TORNADO = auto()  # bars each side of zero: one series for the stresses down, and one for those up
    STACKED = auto()  # columns
    WATERFALL = auto()  # one series of changes, among which `Chart.totals` are levels


class Stroke(Enum):
    SOLID = auto()
    DASHED = auto()
    POINTS = auto()
    HIDDEN = auto()  # a column that only lifts those stacked on it


@dataclass(frozen=True)
class ChartSeries:
    """`name` is text, a Formula or a cell. `colour` is a place in the palette, by default the series' own."""

    name: str | Area
    x: Area | Vector
    y: Area | Vector
    stroke: Stroke = Stroke.SOLID
    colour: int | None = None
    in_legend: bool = True


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    series: Sequence[ChartSeries]
    kind: ChartKind = ChartKind.LINES
    x_format: str = "0"
    y_format: str = "General"
    log_y: bool = False
    x_limits: tuple[float | None, float | None] = (None, None)
    y_limits: tuple[float | None, float | None] = (None, None)
    size: tuple[int, int] = (520, 300)  # pixels; a row is 20 high, and a column 7 for each character, plus 5
    totals: Sequence[int] = (0, -1)  # of a waterfall: the places of the values that are levels
    x_step: float | None = None  # between the labels of a scale, where the host's choice would crowd them


class Shading(Enum):
    HEAT = auto()  # light to dark, split at the median
    SIGNED = auto()  # blue below zero and red above
    CHECK = auto()  # by row: green where its first cell starts with OK or PASS, amber for Note, and otherwise red
    MIXED = auto()  # among words and whole numbers, decimals are shown to four places, or more if they are small
    PARAMETERS = auto()  # among labels and whole numbers, decimals are shown to six places


@dataclass(frozen=True)
class Validation:
    """A drop-down list, of values or of what some cells hold, or bounds on a number. `prompt` shows on selection."""

    choices: Sequence[Value] = ()
    low: float | None = None
    high: float | None = None
    whole: bool = False
    listed_in: Area | None = None
    prompt: str = ""


class Role(Enum):
    """What a sheet is for, which sets the colour of its tab and its place among the others."""

    FRONT = "Overview", Style.FRONT_TAB
    INPUTS = "Inputs", Style.INPUT_TAB
    REPORT = "Reports", Style.REPORT_TAB
    DATA = "Data", Style.DATA_TAB
    WORKINGS = "Workings", Style.WORKINGS_TAB
    AUDIT = "Audit", Style.AUDIT_TAB

    def __init__(self, label: str, style: Style) -> None:
        self.label, self.style = label, style


@dataclass
class Sheet:
    name: str
    entries: dict[tuple[int, int], Entry] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    charts: list[tuple[Area, Chart]] = field(default_factory=list)  # added by workbooks.charts.add_chart
    shadings: list[tuple[Area, Shading]] = field(default_factory=list)
    validations: list[tuple[Area, Validation]] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)  # names for the whole workbook, and what they refer to
    widths: dict[int, float] = field(default_factory=dict)  # characters, by column
    heights: dict[int, float] = field(default_factory=dict)  # points, by row; 0 hides it
    freeze: Place | None = None  # the first cell that scrolls
    role: Role | None = None
    one_page: Area | None = None  # cells that print as a single page

    def area(self, at: Place, height: int = 1, width: int = 1) -> Area:
        return Area(self.name, *position(at), height, width)

    def put(
        self,
        at: Place,
        value: Value,
        style: Style = Style.PLAIN,
        number_format: str = "General",
        name: str | None = None,
        span: int = 1,
        rows: int = 1,
    ) -> Area:
        """One value, or one `Formula` that gives one value."""
        area = self.area(at)
        self._claim(area if rows == span == 1 else area.part(height=rows, width=span))
        self.entries[area.row, area.column] = Entry(value, style, number_format, span, rows)
        if name:
            self.define(name, str(area))
        return area

    def link(self, at: Place, text: str, target: Area, style: Style = Style.LINK) -> None:
        """Text that goes to `target` when it is clicked."""
        area = self.put(at, text, style)
        self.entries[area.row, area.column] = Entry(text, style, link=target)

    def put_rows(
        self,
        at: Place,
        rows: Sequence[Sequence[Value]],
        style: Style = Style.PLAIN,
        number_format: str = "General",
        name: str | None = None,
    ) -> Area:
        area = self.area(at, len(rows), max(map(len, rows)))
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                self.put((area.row + down, area.column + across), value, style, number_format)
        if name:
            self.define(name, str(area))
        return area

    def block(
        self,
        at: Place,
        content: Formula | Rows,
        room: tuple[int, int],
        name: str | None = None,
        formats: Sequence[str] = ("General",),
        header: bool = True,
    ) -> Block:
        """A table, matrix or grid, with `room` for the most rows and columns that it may grow to."""
        if not isinstance(content, Formula):
            if isinstance(content, str):
                raise TypeError("a block's formula must be a Formula")
            room = max(room[0], len(content)), max(room[1], len(content[0]))
        block = Block(self.area(at, *room), content, name, formats, header)
        self._claim(block.area)
        self.blocks.append(block)
        if name:
            self.define(name, block.reference)
        return block

    def define(self, name: str, refers_to: str) -> None:
        if not re.fullmatch(r"[A-Za-z_]\w*", name) or re.fullmatch(r"[A-Za-z]{1,3}\d+|([Rr]\d*)?([Cc]\d*)?", name):
            raise ValueError(f"Excel does not allow the name {name}")
        self.names[name] = refers_to

    def set_widths(self, *widths: float, first: int = 1) -> None:
        self.widths.update(enumerate(widths, first))

    def _claim(self, area: Area) -> None:
        """Nothing may stand in another thing's room."""
        if area.height == area.width == 1:
            taken = (area.row, area.column) in self.entries
        elif area.height * area.width < len(self.entries):
            taken = any(place in self.entries for place in area.places())
        else:
            taken = any(area.holds(*place) for place in self.entries)
        if taken or (self.blocks and any(area.meets(block.area) for block in self.blocks)):
            raise ValueError(f"{area} overlaps something else in the plan")


@dataclass
class Plan:
    title: str = ""
    sheets: list[Sheet] = field(default_factory=list)
    chart_data: str = "Chart data"  # the sheet on which charts get their points, added when it is first needed
    chart_points: dict[tuple[object, ...], Area] = field(default_factory=dict)  # what that sheet already holds

    def sheet(self, name: str, title: str = "", note: str = "", role: Role | None = None) -> Sheet:
        """A new sheet, with its title in A1 and a line of explanation in A2. Content starts on row 4."""
        if any(sheet.name.casefold() == name.casefold() for sheet in self.sheets):
            raise ValueError(f"the plan already has a sheet {name}")
        sheet = Sheet(name, role=role)
        if title:
            sheet.put("A1", title, Style.TITLE)
        if note:
            sheet.put("A2", note, Style.NOTE)
        self.sheets.append(sheet)
        return sheet

    @property
    def names(self) -> dict[str, str]:
        found: dict[str, tuple[str, str]] = {}
        for name, target in (pair for sheet in self.sheets for pair in sheet.names.items()):
            if found.setdefault(name.casefold(), (name, target)) != (name, target):
                raise ValueError(f"the name {name} is defined twice")
        return dict(found.values())
