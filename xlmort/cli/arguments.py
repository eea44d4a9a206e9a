"""The arguments, checks and printing that the commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

import typer

from xlmort.core.errors import InputError

Force = Annotated[bool, typer.Option("--force", help="Replace the output file if it exists.")]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="OUT.xlsx", help="The copy to write.")]
Source = Annotated[Path, typer.Argument(metavar="IN.xlsx", help="A workbook with xlmort formulas.")]
For = Annotated[
    Literal["excel", "calc"], typer.Option("--for", case_sensitive=False, help="The program that will open it.")
]


def say(lines: Iterable[str]) -> None:
    print(*lines, sep="\n")


def check_target(path: Path, suffix: str, force: bool) -> None:
    from xlmort.hosts.saving import check_free

    if path.suffix.casefold() != suffix.casefold():
        raise InputError(f"{path} must end in {suffix}, or Excel will not open it.")
    check_free(path, force)
