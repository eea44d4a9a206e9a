"""`xlmort import`, and the flags that say where and what a file's table is."""

import sys
from pathlib import Path
from typing import Annotated

import typer

SheetFlag = Annotated[str | None, typer.Option("--sheet", help="The sheet of a workbook that holds the table.")]
RangeFlag = Annotated[
    str | None, typer.Option("--range", help="The table's cells, such as B4:H106, or A5:A90,F5:F90 for two columns.")
]
MeasureFlag = Annotated[
    str | None,
    typer.Option(
        "--measure",
        help='What the numbers are, where the file does not say: qx, mx, lx, improvement, cohort_qx, "qx per 1000".',
    ),
]
SelectFlag = Annotated[
    str | None, typer.Option("--select", help="Whether a select table's rows go by issue or attained age.")
]


def import_file(
    file: Annotated[
        Path, typer.Argument(help="A published table, a file from the HMD, Eurostat, ONS, SSA, CDC or EIOPA, or yours.")
    ],
    series: Annotated[str | None, typer.Option(help="Which series or column. Leave it out to list them.")] = None,
    sheet: SheetFlag = None,
    cells: RangeFlag = None,
    measure: MeasureFlag = None,
    select: SelectFlag = None,
) -> None:
    """Print what a file holds as a CSV matrix or table."""
    from xlmort.data.files import FileHints, read_file, to_csv

    imported = read_file(file, series, hints=FileHints(sheet, cells, measure, select))
    print(imported.source, file=sys.stderr)
    sys.stdout.write(to_csv(imported))
