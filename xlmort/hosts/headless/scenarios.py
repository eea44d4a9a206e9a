"""`xlmort recalc --scenarios`: a row of inputs in, a row of results out, with the workbook loaded once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from xlmort.core.errors import InputError, about
from xlmort.core.progress import doing
from xlmort.data.cells import CellError, Rows, is_blank, text_of
from xlmort.functions.layouts.option_labels import OPTION_LABELS, labels_in, reworded
from xlmort.hosts.headless.calculation import Calculation
from xlmort.hosts.headless.headlines import named_results
from xlmort.hosts.headless.precedents import formulas_behind
from xlmort.hosts.headless.recalc import input_cell, typed_value
from xlmort.hosts.headless.shared_copies import USE_THE_ORIGINAL, is_shared_copy
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package

LABEL = "scenario"


@dataclass(frozen=True)
class ScenarioOutcome:
    """If any result is in error all are blank, and `error` gives the cause."""

    given: Sequence[Any]
    results: Sequence[Any]
    warnings: Sequence[str]
    error: str


def _input_cells(package: Package, header: Sequence[str]) -> dict[int, Area]:
    """By column. A column headed "scenario" only labels the rows."""
    cells: dict[int, Area] = {}
    for column, name in enumerate(header):
        if not name:
            raise InputError(f"column {column + 1} of the scenarios has no heading. Head it with an input's name.")
        if name.casefold() != LABEL or LABEL in package.defined_names():
            try:
                cell = input_cell(package, name)
            except InputError as error:
                raise InputError(
                    f"the workbook {error} The scenarios' first row may hold only inputs' names, and \"{LABEL}\" over "
                    "a column of labels: take out any title or other column."
                ) from None
            if cell in cells.values():
                raise InputError(f'the scenarios set "{name}" in two columns. Give it once.')
            cells[column] = cell
    return cells


def result_cells(package: Package, names: Sequence[str]) -> dict[str, Area]:
    """The cells of these names, or else the workbook's own results."""
    if is_shared_copy(package):
        raise InputError(f"the workbook is a shared copy, whose frozen results follow no scenario. {USE_THE_ORIGINAL}")
    with about("the workbook"):
        cells = {name: package.locate(name) for name in names} or named_results(package)
    for name, area in cells.items():
        if area != area.cell():
            raise InputError(f'the result "{name}" is {area.height} by {area.width} cells. Name single cells.')
    if not cells:
        raise InputError("the workbook has no named results on its first sheet. Give --result NAME for each.")
    return cells


def run_scenarios(package: Package, scenarios: Rows, results: Mapping[str, Area]) -> Iterator[ScenarioOutcome]:
    """`scenarios` has the inputs' names in its first row. A blank keeps the workbook's own value."""
    cells = _input_cells(package, [text_of(name) for name in scenarios[0]])
    own = {cell: package.sheets[cell.sheet].value(cell.row, cell.column) for cell in cells.values()}
    calculation = Calculation(package, partial(formulas_behind, package, results.values()))
    held = dict(own)
    for number, row in enumerate(scenarios[1:], 1):
        for column, cell in cells.items():
            value = own[cell] if is_blank(row[column]) else typed_value(row[column])
            if (type(value), value) != (type(held[cell]), held[cell]):
                calculation.set_value(cell, value)
                held[cell] = value
        doing(f"Scenario {number:,} of {len(scenarios) - 1:,}")
        calculation.run()
        values = [calculation.value(cell) for cell in results.values()]
        failed = [f"{name} is {each.code}." for name, each in zip(results, values, strict=True) if _is_error(each)]
        causes = (fault.error.message for fault in calculation.faults() if fault.error.message) if failed else ()
        error = next(iter(causes), failed[0]) if failed else ""
        given = [held[cells[column]] if column in cells else cell for column, cell in enumerate(row)]
        shown = [""] * len(values) if failed else values
        yield ScenarioOutcome(given, shown, _worded(package, calculation.warnings()), error)


def _worded(package: Package, warnings: Mapping[str, str]) -> list[str]:
    """Each after its sheet's name, and with an option called by the label of the template's input that sets it."""
    cells = package.locate(OPTION_LABELS) if warnings and OPTION_LABELS in package.defined_names() else None
    labels = labels_in(package.sheets[cells.sheet].values(cells)) if cells else {}
    return [f"{sheet} sheet: {reworded(text, labels)}" for text, sheet in warnings.items()]


def _is_error(value: object) -> bool:
    return isinstance(value, CellError)
