"""`xlmort recalc` and `xlmort share`, which each write a copy of a workbook."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from xlmort.cli.arguments import Force, Output, Source, check_target, say
from xlmort.core.errors import InputError

if TYPE_CHECKING:
    from xlmort.hosts.headless.calculation import Fault


def _fail_on(faults: "Sequence[Fault]") -> None:
    if faults:
        print(
            f"{len(faults)} cell{'s are' if len(faults) > 1 else ' is'} in error:", *faults, sep="\n", file=sys.stderr
        )
        raise typer.Exit(1)


def recalc(
    source: Source,
    output: Output,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set a named cell first. May be repeated.")
    ] = None,
    force: Force = False,
) -> None:
    """Recalculate a workbook with no spreadsheet program. Exits with 1, naming each cell, if any is in error."""
    from xlmort.hosts.headless.recalc import recalculate

    check_target(output, source.suffix, force)
    inputs = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals or name.strip() in inputs:
            raise InputError(f'--set is "{setting}". Give each name once, as NAME=VALUE: --set interest=0.04.')
        inputs[name.strip()] = value.strip()
    faults = recalculate(source, output, inputs, force)
    print(f"Wrote {output}")
    _fail_on(faults)


def share(source: Source, output: Output, force: Force = False) -> None:
    """Write a copy for people with no add-in: tables as values, and prices as ordinary formulas."""
    from xlmort.hosts.share import share as share_file

    check_target(output, ".xlsx", force)
    shared = share_file(source, output, force)
    say([f"Wrote {output}", shared.summary])
