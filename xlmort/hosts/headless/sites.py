"""A workbook's formulas while they are calculated: their results, and the cells that each may fill."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from xlmort.data.cells import CellError, Rows
from xlmort.hosts.headless.engine import from_engine
from xlmort.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import MAIN, Kind, StoredFormula

NOT_AVAILABLE = CellError("#N/A")
_MOST_PADDED = 6_000  # cells


@dataclass(eq=False, slots=True)
class FormulaSite:
    """A formula, and where its calculation stands."""

    stored: StoredFormula
    spills: bool = False
    result: Rows = field(default_factory=lambda: [[NOT_AVAILABLE]])  # as last calculated
    shown: Rows = field(default_factory=lambda: [[NOT_AVAILABLE]])  # as last written to the engine's sheet
    last_call: Rows | None = None  # an xlmort function's cells, which still have their messages
    last_name: str = ""
    last_turn: int = 0  # of its latest xlmort call, among all the workbook's
    warnings: tuple[str, ...] = ()  # of the xlmort calls that gave `result`
    new_warnings: tuple[str, ...] = ()  # of those in the evaluation that is under way
    size: tuple[int, int] | None = None  # that of the range which a call for Calc fills

    def with_messages(self, value: Any) -> Rows:
        """A value from the engine as rows, its errors given back the messages that the engine dropped."""
        if type(value) is float or type(value) is str:
            return [[value]]
        result = from_engine(value)
        rows = result if isinstance(result, list) else [[result]]
        said = self.last_call or [[None]]
        same_shape = (len(said), len(said[0])) == (len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            for j, cell in enumerate(() if set(map(type, row)) <= {float, str} else row):
                if cell is None:
                    row[j] = 0.0  # as a formula shows a blank cell
                elif type(cell) is CellError and isinstance(own := said[i][j] if same_shape else said[0][0], CellError):
                    row[j] = own
        return rows

    @property
    def is_padded(self) -> bool:
        """Whether it fills a large fixed range, as Calc's tables do: mostly with empty text, which is slow to write."""
        return self.stored.kind is Kind.ARRAY and self.stored.area.height * self.stored.area.width > _MOST_PADDED

    @property
    def area(self) -> Area:
        return self.stored.area.part(height=len(self.shown), width=len(self.shown[0]))

    @property
    def wanted(self) -> Area:
        return self.stored.area.part(height=len(self.result), width=len(self.result[0]))

    def meets(self, area: Area) -> bool:
        """Whether the result lies in any of these cells of its own sheet."""
        own = self.stored.area
        rows = own.row <= area.last_row and area.row < own.row + len(self.result)
        return rows and own.column <= area.last_column and area.column < own.column + len(self.result[0])


class FormulaSites:
    """Every formula of a package, by number."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self.all = [FormulaSite(stored) for sheet in package.sheets.values() for stored in sheet.formulas()]
        self.by_sheet: dict[str, list[FormulaSite]] = defaultdict(list)
        self._by_cell: dict[tuple[str, int, int], FormulaSite] = {}
        self._filled: dict[str, set[tuple[int, int]]] = defaultdict(set)  # by results when the file was saved
        for site in self.all:
            area = site.stored.area
            self.by_sheet[area.sheet].append(site)
            self._by_cell[area.sheet, area.row, area.column] = site
            if area.height * area.width > 1:
                self._filled[area.sheet].update(area.places())

    def at(self, cell: Area) -> FormulaSite | None:
        """The formula that stands in the first of these cells."""
        return self._by_cell.get((cell.sheet, cell.row, cell.column))

    def was_filled(self, cell: Area) -> bool:
        """Whether a formula's result of several cells held this one when the file was saved."""
        return (cell.row, cell.column) in self._filled[cell.sheet]

    def within(self, area: Area) -> list[FormulaSite]:
        return [site for site in self.by_sheet[area.sheet] if site.meets(area)]

    def first_error(self, area: Area) -> CellError | None:
        for site in self.within(area):
            top, left = site.stored.area.row, site.stored.area.column
            for row, cells in enumerate(site.result, top):
                for column, cell in enumerate(cells if CellError in map(type, cells) else (), left):
                    if type(cell) is CellError and area.holds(row, column):
                        return cell
        return None

    def shaped(self, site: FormulaSite, rows: Rows) -> Rows:
        """What the sheet shows of a result: all of it, what fits a fixed range, or why it cannot."""
        area, height, width = site.stored.area, len(rows), len(rows[0])
        if site.stored.kind is Kind.ARRAY:
            if (height, width) == (area.height, area.width):
                return rows
            wide = [(row * area.width if width == 1 else row + [NOT_AVAILABLE] * area.width) for row in rows]
            tall = wide * area.height if height == 1 else wide + [[NOT_AVAILABLE] * area.width] * area.height
            return [row[: area.width] for row in tall[: area.height]]
        if height == width == 1:
            return rows
        if not site.spills:
            return [[CellError(message="the formula gives several values in one cell. Refer to single cells.")]]
        wanted = replace(area, height=height, width=width)
        if blocker := self._blocker(site, wanted):
            return [[CellError("#SPILL!", f"the result needs {wanted.a1}, but {blocker}. Make room for it.")]]
        return rows

    def _blocker(self, site: FormulaSite, wanted: Area) -> str | None:
        if wanted.last_row > LAST_ROW or wanted.last_column > LAST_COLUMN:
            return "the sheet ends"
        for other in self.within(wanted):
            if other is not site:
                return f"the formula in {other.stored.area.cell().a1} is in the way"
        if wanted.height <= site.stored.area.height and wanted.width <= site.stored.area.width:
            return None
        sheet, filled = self._package.sheets[wanted.sheet], self._filled[wanted.sheet]
        for merged in sheet.root.iterfind(f"{MAIN}mergeCells/{MAIN}mergeCell"):
            if wanted.meets(Area.parse(wanted.sheet, merged.get("ref"))):
                return f"{merged.get('ref')} is merged"
        for place in wanted.places()[1:]:
            if place in sheet.cells and place not in filled and sheet.value(*place) is not None:
                return f"{Area(wanted.sheet, *place).a1} is not empty"
        return None
