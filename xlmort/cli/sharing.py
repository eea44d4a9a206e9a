"""`xlmort share`."""

from typing import Annotated

import typer

from xlmort.cli.arguments import Force, Output, Source, check_target, say
from xlmort.core.progress import shown_progress


def share(
    source: Source,
    output: Output,
    force: Force = False,
    no_personal: Annotated[
        bool, typer.Option("--no-personal", help="Leave out names, addresses and dates of birth.")
    ] = False,
) -> None:
    """Write a copy for people with no add-in: tables as values, and prices as ordinary formulas."""
    check_target(output, ".xlsx", force)
    with shown_progress(f"Reading {source.name}"):
        from xlmort.hosts.share import share as share_file

        shared = share_file(source, output, force, personal=not no_personal)
    say([f"Wrote {output}", shared.summary])
