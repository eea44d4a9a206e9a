"""`xlmort import`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    pass


def import_file(
    file: Annotated[
        Path, typer.Argument(help="A file from the HMD, Eurostat, ONS, SSA, CDC, SOA or EIOPA, or your own.")
    ],
    series: Annotated[str | None, typer.Option(help="Which series. Leave it out to list them.")] = None,
) -> None:
    """Print what a file holds as a CSV matrix or table."""
    from xlmort.data.files import read_file, to_csv

    imported = read_file(file, series)
    print(imported.source, file=sys.stderr)
    sys.stdout.write(to_csv(imported))
