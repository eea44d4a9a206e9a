"""Data to start from: a publisher's file, or the embedded sample."""

import re
from os import PathLike
from typing import Any, Literal

from xlmort.api.tables import ResultTable, table_of
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.files import read_file
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import DENMARK_CREDIT, denmark

_FLAG = re.compile(r"--(series|sheet|range|measure|select)\b")


def read(path: str | PathLike[str], series: str | None = None, **where: Any) -> ResultTable:
    """Read deaths, exposures, rates, a mortality table, a scale or a spot curve from any file that xlmort imports.

    `series` picks one of several, such as "Male"; a refusal lists them. The keywords of `xlmort import` (`sheet`,
    `range`, `measure`) serve a layout that is not recognised. `attrs["source"]` says what was read and what was not.
    """
    try:
        imported = read_file(path, series, **where)
    except InputError as error:
        error.args = (_FLAG.sub(r"the argument \1", str(error)),)
        raise
    for message in imported.warnings:
        warn(message)
    table = table_of(imported.rows)
    table.attrs["source"] = imported.source
    return table


def sample(sex: Literal["male", "female", "total"] = "male") -> tuple[ResultTable, ResultTable]:
    """Denmark's deaths and exposures at ages 0 to 99+, 1974-2012."""
    deaths, exposures = (table_of(matrix_rows(surface)) for surface in denmark(sex))  # type: ignore[arg-type]
    deaths.attrs["source"] = exposures.attrs["source"] = DENMARK_CREDIT
    return deaths, exposures
