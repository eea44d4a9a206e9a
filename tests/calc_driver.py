"""Drives one headless Calc for tests/calc.py: a line of JSON in, a line out. It runs on a Python that has `uno`."""

import json
import math
import signal
import sys
import time
import traceback

import uno
import unohelper
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.util import XModifyListener

FILTERS = {"pdf": "calc_pdf_Export", "xlsx": "Calc MS Excel 2007 XML", "ods": "calc8"}
FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA


def same(one, other):
    numbers = isinstance(one, float) and isinstance(other, float)
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9) if numbers else one == other


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    deadline = time.monotonic() + 180
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


class Changes(unohelper.Base, XModifyListener):
    is_due = True

    def modified(self, _event):
        self.is_due = True

    def disposing(self, _event):
        pass


class Driver:
    def __init__(self, pipe):
        self.context = connect(pipe)
        self.desktop = self.create("com.sun.star.frame.Desktop")
        self.documents, self.charts = {}, {}

    def create(self, service):
        return self.context.ServiceManager.createInstanceWithContext(service, self.context)

    def cells(self, book, where):
        document = self.documents[book]
        sheet, _, address = where.rpartition("!")
        if sheet:
            return document.Sheets.getByName(sheet.strip("'")).getCellRangeByName(address)
        if document.NamedRanges.hasByName(where):
            return document.NamedRanges.getByName(where).getReferredCells()
        return document.Sheets.getByIndex(0).getCellRangeByName(where)

    def open(self, book, url):
        self.documents[book] = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=True))
        if self.documents[book] is None:
            raise ValueError(f"Calc could not open {url}")

    def is_modified(self, book):
        return self.documents[book].isModified()

    def close(self, book):
        self.documents.pop(book).close(True)

    def set(self, book, where, value):
        corner = self.cells(book, where).RangeAddress
        rows = value if isinstance(value, list) else [[value]]
        left, top = corner.StartColumn, corner.StartRow
        sheet = self.documents[book].Sheets.getByIndex(corner.Sheet)
        cells = sheet.getCellRangeByPosition(left, top, left + len(rows[0]) - 1, top + len(rows) - 1)
        cells.setDataArray([["" if c is None else c if isinstance(c, str) else float(c) for c in row] for row in rows])

    def type(self, book, where, text, array):
        controller, cells = self.documents[book].CurrentController, self.cells(book, where)
        if array:
            cells.setArrayFormula(text)
            return
        controller.select(cells)
        dispatcher = self.create("com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(controller.Frame, ".uno:EnterString", "", 0, properties(StringName=text))

    def recalculate(self, book):
        self.documents[book].calculateAll()

    def changed_by_recalculating(self, book):
        """Each formula's cell that a full recalculation changes: its sheet, row and column, and both values."""
        areas = [
            (sheet.Name, cells.RangeAddress, cells)
            for sheet in self.documents[book].Sheets
            for cells in sheet.queryContentCells(FORMULA_CELLS)
        ]
        before = [cells.getDataArray() for _, _, cells in areas]
        self.recalculate(book)
        return [
            [name, row, column, seen, right]
            for (name, area, cells), earlier in zip(areas, before, strict=True)
            for row, pair in enumerate(zip(earlier, cells.getDataArray(), strict=True), area.StartRow + 1)
            if pair[0] != pair[1]
            for column, (seen, right) in enumerate(zip(*pair, strict=True), area.StartColumn + 1)
            if not same(seen, right)
        ]

    def read(self, cells):
        rows = [list(row) for row in cells.getDataArray()]
        errors = [(i, j) for i, row in enumerate(rows) if None in row for j, cell in enumerate(row) if cell is None]
        shown = {}
        for count, (i, j) in enumerate(errors):  # in a flood of errors, each column's first stands for the rest
            if count < 500 or j not in shown:
                shown[j] = cells.getCellByPosition(j, i).String
            rows[i][j] = {"error": shown[j]}
        return rows

    def get(self, book, where):
        return self.read(self.cells(book, where))

    def formula(self, book, where):
        return self.cells(book, where).getCellByPosition(0, 0).FormulaLocal

    def sheets(self, book):
        found = {}
        for sheet in self.documents[book].Sheets:
            cursor = sheet.createCursor()
            cursor.gotoEndOfUsedArea(False)
            end = cursor.RangeAddress
            found[sheet.Name] = self.read(sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow))
        return found

    def save(self, book, url, page_per_sheet):
        data = uno.Any("[]com.sun.star.beans.PropertyValue", properties(SinglePageSheets=page_per_sheet))
        self.documents[book].storeToURL(url, properties(FilterName=FILTERS[url.rpartition(".")[2]], FilterData=data))

    def insert_sheet(self, book, name):
        self.documents[book].Sheets.insertNewByName(name, 0)

    def remove_sheet(self, book, name):
        self.documents[book].Sheets.removeByName(name)

    def draw_charts(self, book, tab):
        """As a window does: each chart reads its cells at first, and then only if it was told to. Says which did."""
        if (book, tab) not in self.charts:
            charts = self.documents[book].Sheets.getByName(tab).Charts
            self.charts[book, tab] = [(chart.EmbeddedObject, Changes()) for chart in charts]
            for chart, changes in self.charts[book, tab]:
                chart.addModifyListener(changes)
        drawn = [changes.is_due for _, changes in self.charts[book, tab]]
        for chart, changes in self.charts[book, tab]:
            for series in chart.FirstDiagram.CoordinateSystems[0].ChartTypes[0].DataSeries if changes.is_due else ():
                for each in series.DataSequences:
                    each.Values.getData()
            changes.is_due = False
        return drawn

    def chart_series(self, book, tab):
        """For each series of a sheet's charts, its name and the cells of its values."""
        found = []
        for chart in self.documents[book].Sheets.getByName(tab).Charts:
            for kind in chart.EmbeddedObject.FirstDiagram.CoordinateSystems[0].ChartTypes:
                for series in kind.DataSeries:
                    [drawn] = [each for each in series.DataSequences if each.Values.Role == "values-y"]
                    found.append(
                        [list(drawn.Label.Data) if drawn.Label else [], drawn.Values.SourceRangeRepresentation]
                    )
        return found

    def help(self, book):
        described = self.create("com.sun.star.sheet.FunctionDescriptions")
        functions = [{p.Name: p.Value for p in described.getByIndex(i)} for i in range(described.Count)]
        return {
            f["Name"]: [f["Description"], [[a.Name, a.Description, a.IsOptional] for a in f.get("Arguments") or ()]]
            for f in functions
        }


def main():
    for stop in (signal.SIGINT, signal.SIGTERM):  # it ends with its input, and so takes Calc with it
        signal.signal(stop, signal.SIG_IGN)
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        command, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, command)(*arguments)}
        except Exception:
            reply = {"failure": traceback.format_exc()}
        try:
            print(json.dumps(reply), flush=True)
        except BrokenPipeError:
            break
    driver.desktop.terminate()


if __name__ == "__main__":
    main()
