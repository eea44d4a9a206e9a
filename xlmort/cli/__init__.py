"""The `xlmort` command. Each command imports what it needs, so that the others start quickly."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

import xlmort
from xlmort.cli import creating, exposure, importing, installing, recalculating, sharing
from xlmort.core.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


app.command("new")(creating.new)
app.command("recalc")(recalculating.recalc)
app.command("share")(sharing.share)
app.command("import")(importing.import_file)
app.command("exposure")(exposure.exposure)
app.command("addin")(installing.addin)
app.command("self-test")(installing.self_test)
app.command("install")(installing.install)
app.command("uninstall")(installing.uninstall)
app.command("doctor")(installing.doctor)


def _print_version(asked: bool) -> None:
    if asked:
        print(xlmort.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Mortality models, life tables, prices and longevity capital as live spreadsheet formulas."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Greek path must not stop a Western console
    gc.set_threshold(1_000_000)  # a workbook is that many live objects, which the default would walk again and again
    atexit.register(gc.freeze)  # or Python would walk them once more as it exits
    try:
        app(prog_name="xlmort")
    except InputError as error:
        sys.exit(f"xlmort: {error}")
