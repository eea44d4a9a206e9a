"""The arguments, checks and printing that the commands share."""

from collections.abc import Iterable
from pathlib import Path

import click

from xlmort.core.errors import InputError

FILE = click.Path(path_type=Path, readable=False)  # the command itself says why a file cannot be read
force_flag = click.option("--force", is_flag=True, help="Replace the output file if it exists.")
source_argument = click.argument("source", metavar="IN.xlsx", type=FILE)
host_flag = click.option(
    "--for",
    "host",
    type=click.Choice(["excel", "calc"], case_sensitive=False),
    default="excel",
    help="The program that will open it.",
)


def say(lines: Iterable[str]) -> None:
    print(*lines, sep="\n")


def check_target(path: Path, suffix: str, force: bool) -> None:
    from xlmort.hosts.saving import check_free

    if path.suffix.casefold() != suffix.casefold():
        raise InputError(f"{path} must end in {suffix}, or Excel will not open it.")
    check_free(path, force)
