"""The `xlmort` command. Each command imports what it needs, so that the others start quickly."""

import atexit
import gc
import io
import os
import sys

import click

import xlmort
from xlmort.cli import creating, exposure, importing, installing, recalculating, sharing
from xlmort.core.errors import InputError


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_InOrder, context_settings={"show_default": True})
@click.version_option(xlmort.__version__, message="%(version)s", help="Print the version.")
def app() -> None:
    """Mortality models, life tables, prices and longevity capital as live spreadsheet formulas."""


for _command in (
    *(creating.new, recalculating.recalc, sharing.share, importing.import_file, exposure.exposure),
    *(installing.addin, installing.self_test, installing.install, installing.uninstall, installing.doctor),
):
    app.add_command(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Greek path must not stop a Western console
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # every call runs on one, so starting others is a waste
    gc.set_threshold(1_000_000)  # a workbook is that many live objects, which the default would walk again and again
    atexit.register(gc.freeze)  # or Python would walk them once more as it exits
    try:
        app(prog_name="xlmort")
    except InputError as error:
        sys.exit(f"xlmort: {error}")
