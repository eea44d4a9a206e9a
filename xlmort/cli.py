"""The `xlmort` command. Each command imports what it needs, so that the others start quickly."""

import io
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import xlmort
from xlmort.core.errors import InputError, about

if TYPE_CHECKING:
    from xlmort.core.axes import Window
    from xlmort.hosts.headless.calculation import Fault

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Force = Annotated[bool, typer.Option("--force", help="Replace the output file if it exists.")]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="OUT.xlsx", help="The copy to write.")]
Source = Annotated[Path, typer.Argument(metavar="IN.xlsx", help="A workbook with xlmort formulas.")]
For = Annotated[
    Literal["excel", "calc"], typer.Option("--for", case_sensitive=False, help="The program that will open it.")
]
Hosts = Annotated[
    list[str] | None, typer.Option("--for", metavar="excel|calc", help="Only this program; by default, each one here.")
]


def _print_version(asked: bool) -> None:
    if asked:
        print(xlmort.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Mortality models, life tables, prices and longevity capital as live spreadsheet formulas."""


def _say(lines: Iterable[str]) -> None:
    print(*lines, sep="\n")


def _check_target(path: Path, suffix: str, force: bool) -> None:
    from xlmort.hosts.saving import check_free

    if path.suffix.casefold() != suffix.casefold():
        raise InputError(f"{path} must end in {suffix}, or Excel will not open it.")
    check_free(path, force)


def _fail_on(faults: "Sequence[Fault]") -> None:
    if faults:
        print(
            f"{len(faults)} cell{'s are' if len(faults) > 1 else ' is'} in error:", *faults, sep="\n", file=sys.stderr
        )
        raise typer.Exit(1)


def _window(flag: str, text: str | None) -> "Window | None":
    from xlmort.functions.machinery.readers import read_window

    with about(flag):
        return None if text is None else read_window([[text]])


@app.command()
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

    _check_target(out, ".xlsx", force)
    files = Files(deaths, exposures, rates, series or ())
    made = new_workbook(template, files, _window("--ages", ages), _window("--years", years), Host(host))
    if made.faults:
        causes = dict.fromkeys(fault.error.message for fault in made.faults if fault.error.message) or [made.faults[0]]
        raise InputError(f"nothing was written, as the workbook does not calculate. {next(iter(causes))}")
    save_new(out, made.package.to_bytes(), force)
    _say([f"Wrote {out}", *made.summary()])


@app.command()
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

    _check_target(output, source.suffix, force)
    inputs = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals or name.strip() in inputs:
            raise InputError(f'--set is "{setting}". Give each name once, as NAME=VALUE: --set interest=0.04.')
        inputs[name.strip()] = value.strip()
    faults = recalculate(source, output, inputs, force)
    print(f"Wrote {output}")
    _fail_on(faults)


@app.command()
def share(source: Source, output: Output, force: Force = False) -> None:
    """Write a copy for people with no add-in: tables as values, and prices as ordinary formulas."""
    from xlmort.hosts.share import share as share_file

    _check_target(output, ".xlsx", force)
    shared = share_file(source, output, force)
    _say([f"Wrote {output}", shared.summary])


@app.command("import")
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


@app.command()
def addin(out: Annotated[Path, typer.Argument(metavar="OUT.xlam")], force: Force = False) -> None:
    """Write the Excel add-in, set to run this Python."""
    from xlmort.hosts.excel.addin import build_addin
    from xlmort.hosts.excel.runtime import Runtime
    from xlmort.hosts.saving import save_new

    _check_target(out, ".xlam", force)
    save_new(out, build_addin(Runtime.current()), force)
    print(f"Wrote {out}")


@app.command("self-test")
def self_test(
    out: Annotated[Path, typer.Argument(metavar="OUT.xlsx")], host: For = "excel", force: Force = False
) -> None:
    """Write a workbook that calls every function when it is opened, and shows PASS or FAIL."""
    from xlmort.hosts.saving import save_new
    from xlmort.workbooks.dialects import Host
    from xlmort.workbooks.self_test import self_test_file

    _check_target(out, ".xlsx", force)
    save_new(out, self_test_file(Host(host)), force)
    print(f"Wrote {out}. Open it with the add-in installed.")


def _report(step: str, hosts: list[str] | None) -> None:
    from xlmort.hosts import installation

    known = [host.value for host in installation.Host]
    if unknown := [host for host in hosts or () if host.casefold() not in known]:
        raise InputError(f'--for is "{unknown[0]}". Give excel or calc.')
    report = getattr(installation, step)([installation.Host(host.casefold()) for host in hosts or ()])
    _say(report.lines)
    raise typer.Exit(report.status)


@app.command()
def install(hosts: Hosts = None) -> None:
    """Put the add-in into Excel and LibreOffice Calc, or upgrade it."""
    _report("install", hosts)


@app.command()
def uninstall(hosts: Hosts = None) -> None:
    """Take the add-in out."""
    _report("uninstall", hosts)


@app.command()
def doctor(hosts: Hosts = None) -> None:
    """Explain what stops the add-in from working, and the cure."""
    _report("doctor", hosts)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Greek path must not stop a Western console
    try:
        app(prog_name="xlmort")
    except InputError as error:
        sys.exit(f"xlmort: {error}")
