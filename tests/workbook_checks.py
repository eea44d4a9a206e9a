"""Building templates once, comparing workbooks cell by cell, and validating a package."""

import math
import tempfile
from functools import cache
from itertools import zip_longest
from pathlib import Path

from openxml_audit import FileFormat, OpenXmlValidator

from xlmort.data.cells import CellError
from xlmort.hosts.new_workbook import new_workbook
from xlmort.workbooks.addresses import Area
from xlmort.workbooks.dialects import Host


@cache
def built(name, host=Host.EXCEL):
    """A template on the sample. Shared between tests, so leave it unchanged."""
    return new_workbook(name, host=host)


def stored_values(package):
    """Each sheet's rows from A1."""
    return {
        name: sheet.values(Area(name, 1, 1, *map(max, zip(*sheet.cells, strict=True))))
        for name, sheet in package.sheets.items()
    }


def _same(one, other):
    if isinstance(one, CellError) and isinstance(other, CellError):
        return one.code == other.code
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)
    return one == other or (one in (None, "") and other in (None, ""))


def assert_same_values(actual, expected):
    """Every cell agrees to 1e-9."""
    assert list(actual) == list(expected)
    differences = [
        f"{Area(name, i, j)}: {one!r} is not {other!r}"
        for name in expected
        for i, rows in enumerate(zip_longest(actual[name], expected[name], fillvalue=()), 1)
        for j, (one, other) in enumerate(zip_longest(*rows), 1)
        if not _same(one, other)
    ]
    assert not differences, f"{len(differences)} cells differ:\n" + "\n".join(differences[:10])


def package_faults(xlsx):
    """What a port of Microsoft's Open XML SDK validator finds wrong."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "book.xlsx")).write_bytes(xlsx)
        result = OpenXmlValidator(FileFormat.MICROSOFT_365).validate(path)
    return [f"{error.part_uri} {error.path}: {error.description}" for error in result.errors]
