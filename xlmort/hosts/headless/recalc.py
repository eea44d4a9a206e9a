"""`xlmort recalc`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlmort.core.errors import InputError, about
from xlmort.data.cells import number_in
from xlmort.hosts.headless.calculation import Calculation, Fault
from xlmort.hosts.saving import read_bytes, save_new
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package


def input_cell(package: Package, name: str) -> Area:
    """The one cell of a name, which no formula fills. A refusal reads on from the workbook's name."""
    area = package.locate(name)
    if area != area.cell():
        raise InputError(f'has {area.height} by {area.width} cells under the name "{name}". Set a single cell.')
    for stored in package.sheets[area.sheet].formulas():
        if stored.area.meets(area):
            raise InputError(f'calculates "{name}" by a formula, at {stored.area}. Set one of its inputs instead.')
    return area


def typed_value(value: Any) -> Any:
    """Text that reads as a number, TRUE or FALSE becomes one; any other text stays text."""
    if not isinstance(value, str):
        return value
    number = number_in(value)
    return {"TRUE": True, "FALSE": False}.get(value.strip().upper(), value.strip()) if number is None else number


def set_inputs(package: Package, inputs: Mapping[str, float | str | bool]) -> None:
    for name, value in inputs.items():
        area = input_cell(package, name)
        package.sheets[area.sheet].set_constant(area.row, area.column, typed_value(value))


def opened_with(source: Path, inputs: Mapping[str, float | str | bool]) -> Package:
    """A workbook with some of its named cells set, and not yet calculated."""
    with about(str(source)):
        package = Package(read_bytes(source))
        set_inputs(package, inputs)
    return package


@dataclass(frozen=True)
class Recalculated:
    package: Package
    faults: list[Fault]
    warnings: list[str]


def recalculated(source: Path, inputs: Mapping[str, float | str | bool]) -> Recalculated:
    package = opened_with(source, inputs)
    with about(str(source)):
        calculation = Calculation(package)
        calculation.run()
        return Recalculated(package, calculation.store(), list(calculation.warnings()))


def recalculate(
    source: Path, target: Path, inputs: Mapping[str, float | str | bool], overwrite: bool = False
) -> list[Fault]:
    """Write a recalculated copy of a workbook, and return its cells in error."""
    done = recalculated(source, inputs)
    save_new(target, done.package.to_bytes(), overwrite)
    return done.faults
