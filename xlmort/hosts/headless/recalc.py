"""`xlmort recalc`."""

from collections.abc import Mapping
from pathlib import Path

from xlmort.core.errors import InputError, about
from xlmort.data.cells import number_in
from xlmort.hosts.headless.calculation import Fault, calculate
from xlmort.hosts.saving import read_bytes, save_new
from xlmort.xlsx.package import Package


def set_inputs(package: Package, inputs: Mapping[str, float | str | bool]) -> None:
    """Set named cells. Text that reads as a number, TRUE or FALSE becomes one; any other text stays text."""
    for name, value in inputs.items():
        area = package.locate(name)
        if area != area.cell():
            raise InputError(f'has {area.height} by {area.width} cells under the name "{name}". Set a single cell.')
        sheet = package.sheets[area.sheet]
        for stored in sheet.formulas():
            if stored.area.meets(area):
                raise InputError(f'calculates "{name}" by a formula, at {stored.area}. Set one of its inputs instead.')
        if isinstance(value, str):
            number = number_in(value)
            value = {"TRUE": True, "FALSE": False}.get(value.upper(), value) if number is None else number
        sheet.set_constant(area.row, area.column, value)


def recalculate(
    source: Path, target: Path, inputs: Mapping[str, float | str | bool], overwrite: bool = False
) -> list[Fault]:
    """Write a recalculated copy of a workbook, and return its cells in error."""
    with about(str(source)):
        package = Package(read_bytes(source))
        set_inputs(package, inputs)
        faults = calculate(package)
    save_new(target, package.to_bytes(), overwrite)
    return faults
