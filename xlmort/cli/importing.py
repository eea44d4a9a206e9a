"""`xlmort import`."""

import sys
from pathlib import Path

import click

from xlmort.cli.arguments import FILE


@click.command("import")
@click.argument("file", type=FILE)
@click.option("--series", help="Which series or column. Leave it out to list them.")
@click.option("--sheet", help="The sheet of a workbook that holds the table.")
@click.option("--range", "cells", help="The table's cells, such as B4:H106, or A5:A90,F5:F90 for two columns.")
@click.option(
    "--measure",
    help='What the numbers are, where the file does not say: qx, mx, lx, improvement, cohort_qx, "qx per 1000".',
)
@click.option("--select", help="Whether a select table's rows go by issue or attained age.")
def import_file(
    file: Path, series: str | None, sheet: str | None, cells: str | None, measure: str | None, select: str | None
) -> None:
    """Print what a file holds as a CSV matrix or table.

    FILE is a published table, a file from the HMD, Eurostat, ONS, SSA, CDC or EIOPA, or one of your own.
    """
    from xlmort.data.files import FileHints, read_file, to_csv

    imported = read_file(file, series, hints=FileHints(sheet, cells, measure, select))
    print(imported.source, file=sys.stderr)
    sys.stdout.write(to_csv(imported))
