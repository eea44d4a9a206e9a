"""Python's share of the Excel add-in. Excel's own time and that of COM are not measured."""

from tests.benchmarks.timing import Figure, cold_seconds, duration
from xlmort.functions.catalogue.tables.closure import CLOSED
from xlmort.hosts.excel.com_values import from_com, to_com
from xlmort.workbooks.self_test import self_test_file


def figures():
    rows = CLOSED.rows()
    sent = tuple(map(tuple, to_com(rows)))
    crossing = cold_seconds(lambda: to_com(from_com(sent)))
    return [
        Figure(f"Excel: converting a {len(rows)} by {len(rows[0])} range from COM and back", duration(crossing)),
        Figure("Excel: building the self-test workbook", duration(cold_seconds(self_test_file, runs=1))),
    ]
