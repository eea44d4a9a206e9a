"""`xlmort new`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlmort.cli.arguments import For, Force, check_target, say
from xlmort.core.errors import InputError, about

if TYPE_CHECKING:
    from xlmort.core.axes import Window


def _window(flag: str, text: str | None) -> "Window | None":
    from xlmort.functions.machinery.readers import read_window

    with about(flag):
        return None if text is None else read_window([[text]])


def new(
    out: Annotated[Path, typer.Argument(metavar="OUT.xlsx", help="The workbook to write.")],
    template: Annotated[
        str,
        typer.Option(help="pricing, model-selection, two-populations, life-tables, longevity-risk or experience."),
    ] = "pricing",
    deaths: Annotated[Path | None, typer.Option(help="A file of deaths; give --exposures too.")] = None,
    exposures: Annotated[Path | None, typer.Option(help="A file of person-years.")] = None,
    rates: Annotated[Path | None, typer.Option(help="A file of central death rates, in place of both.")] = None,
    series: Annotated[
        list[str] | None, typer.Option(help="Which series of the files, such as Male. Twice for two-populations.")
    ] = None,
    ages: Annotated[str | None, typer.Option(help="The ages to fit, such as 60-89.")] = None,
    years: Annotated[str | None, typer.Option(help="The years to fit, such as 1981-2019.")] = None,
    host: For = "excel",
    force: Force = False,
) -> None:
    """Write a live workbook with every value calculated, on your files or the Danish sample."""
    from xlmort.hosts.new_workbook import Files, new_workbook
    from xlmort.hosts.saving import save_new
    from xlmort.workbooks.dialects import Host

    check_target(out, ".xlsx", force)
    files = Files(deaths, exposures, rates, series or ())
    made = new_workbook(template, files, _window("--ages", ages), _window("--years", years), Host(host))
    if made.faults:
        causes = dict.fromkeys(fault.error.message for fault in made.faults if fault.error.message) or [made.faults[0]]
        raise InputError(f"nothing was written, as the workbook does not calculate. {next(iter(causes))}")
    save_new(out, made.package.to_bytes(), force)
    say([f"Wrote {out}", *made.summary()])
