"""`xlmort share`."""

from pathlib import Path

import click

from xlmort.cli.arguments import FILE, check_target, force_flag, say, source_argument
from xlmort.core.progress import shown_progress


@click.command(short_help="Write a copy for people with no add-in.")
@source_argument
@click.option("-o", "--output", metavar="OUT.xlsx", type=FILE, required=True, help="The copy to write.")
@force_flag
@click.option("--no-personal", is_flag=True, help="Leave out names, addresses and dates of birth.")
def share(source: Path, output: Path, force: bool, no_personal: bool) -> None:
    """Write a copy for people with no add-in: tables as values, and prices as ordinary formulas."""
    check_target(output, ".xlsx", force)
    with shown_progress(f"Reading {source.name}"):
        from xlmort.hosts.share import share as share_file

        shared = share_file(source, output, force, personal=not no_personal)
    say([f"Wrote {output}", shared.summary])
