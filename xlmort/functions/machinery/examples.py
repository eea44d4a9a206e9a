"""Each function's example: the reference prints it, a test runs it, and the self-test workbook calls it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from xlmort.data.cells import Rows


@dataclass(frozen=True, eq=False)
class ExampleRange:
    """A named range that examples refer to. `name` must be valid as a defined name in Excel."""

    name: str
    description: str
    rows: Callable[[], Rows]


def example_arguments(example: Mapping[str, Any]) -> dict[str, Any]:
    """An example's arguments, with each named range replaced by its cells."""
    return {name: value.rows() if isinstance(value, ExampleRange) else value for name, value in example.items()}


def formula_text(value: Any) -> str:
    """One argument as it is typed in a formula."""
    if isinstance(value, ExampleRange):
        return value.name
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(formula_text, row)) for row in value) + "}"
    return "" if value is None else str(value).upper()
