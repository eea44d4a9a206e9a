"""`xlmort new`."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from xlmort.cli.arguments import For, Force, check_target, say
from xlmort.core.errors import InputError, about
from xlmort.core.progress import shown_progress

if TYPE_CHECKING:
    from xlmort.core.axes import Window
    from xlmort.hosts.new_workbook import Files
    from xlmort.workbooks.dialects import Host


def _window(flag: str, text: str | None) -> "Window | None":
    from xlmort.functions.machinery.readers import read_window

    with about(flag):
        return None if text is None else read_window([[text]])


def _file(what: str) -> Any:
    return typer.Option(metavar="FILE", help=what)


def _said_of(texts: Sequence[str], flags: Collection[str]) -> dict[str, list[str]]:
    """The values of a repeated flag, by the file that each names, as in scale=Male. "" has the others."""
    found: dict[str, list[str]] = {}
    for text in texts:
        flag, _, value = text.partition("=")
        named = bool(value) and flag in flags
        found.setdefault(flag if named else "", []).append(value if named else text)
    return found


def _files(
    name: str, population: Sequence[Path | None], own: Mapping[str, Path | None], said: Mapping[str, list[str] | None]
) -> "Files":
    """A plain --series, --sheet or the like is about the population's files, or without them the first other file."""
    from xlmort.hosts.new_workbook import Files, population_count
    from xlmort.workbooks.own_files import GivenFile

    given = {flag: path for flag, path in own.items() if path}
    about_file: dict[str, dict[str, str]] = {flag: {} for flag in ("", *given)}
    series: list[str] = []
    for kind, texts in said.items():
        for flag, values in _said_of(texts or (), own).items():
            if not flag and kind == "series" and (population_count(name, given) or not given):
                series = values
                continue
            target = flag or ("" if any(population) else next(iter(given), None))
            if target not in about_file:
                raise InputError(f"--{kind} is about a file that is not given. Give the file, or leave it out.")
            if len(values) > 1 or kind in about_file[target]:
                raise InputError(f"--{kind} is given twice for one file. Name the file, as in --{kind} scale=...")
            about_file[target][kind] = values[0]
    files = {
        flag: GivenFile(path, about_file[flag].pop("series", None), about_file[flag]) for flag, path in given.items()
    }
    deaths, exposures, rates = population
    return Files(deaths, exposures, rates, series, files, about_file[""])


def _other_host(host: "Host") -> str:
    """What to say first when only the other program is installed, in which the workbook would show #NAME?."""
    from xlmort.hosts.installation import present_hosts

    present = present_hosts()
    if not present or host in present:
        return ""
    return (
        f"This workbook is for {host.label}, but only {present[0].label} is installed here, where its formulas would "
        f"give #NAME?. To open it here, add --for {present[0].value}."
    )


def new(
    out: Annotated[Path, typer.Argument(metavar="OUT.xlsx", help="The workbook to write.")],
    template: Annotated[
        str,
        typer.Option(
            help="pricing, model-selection, two-populations, life-tables, longevity-risk, experience, buy-in, "
            "improvement-basis or profit-test."
        ),
    ] = "pricing",
    deaths: Annotated[Path | None, _file("A file of deaths; give --exposures too.")] = None,
    exposures: Annotated[Path | None, _file("A file of person-years.")] = None,
    rates: Annotated[Path | None, _file("A file of central death rates, in place of both.")] = None,
    series: Annotated[
        list[str] | None,
        typer.Option(help="Which series, such as Male. Twice for two-populations. For another file: scale=Male."),
    ] = None,
    ages: Annotated[str | None, typer.Option(help="The ages to fit, such as 60-89.")] = None,
    years: Annotated[str | None, typer.Option(help="The years to fit, such as 1981-2019.")] = None,
    table: Annotated[Path | None, _file("A published mortality table, in place of a fit.")] = None,
    scale: Annotated[Path | None, _file("An improvement scale.")] = None,
    female_table: Annotated[Path | None, _file("The women's table, where both sexes are valued.")] = None,
    female_scale: Annotated[Path | None, _file("The women's improvement scale.")] = None,
    spouse_table: Annotated[Path | None, _file("The spouse's own table, for pricing.")] = None,
    members: Annotated[Path | None, _file("A scheme's members, for buy-in.")] = None,
    records: Annotated[Path | None, _file("A portfolio's records of lives, for experience.")] = None,
    policies: Annotated[Path | None, _file("Policies, for profit-test.")] = None,
    curve: Annotated[Path | None, _file("A yield curve.")] = None,
    valuation_year: Annotated[
        int | None, typer.Option(min=1500, max=2600, help="The year of the prices. Default: the first projected.")
    ] = None,
    valuation_date: Annotated[str | None, typer.Option(help="The date of the values, such as 2026-12-31.")] = None,
    base_year: Annotated[
        int | None, typer.Option(min=1500, max=2600, help="The year of the table's rates, from which a scale runs.")
    ] = None,
    sheet: Annotated[list[str] | None, typer.Option(help="The sheet to read. For another file: scale=Male.")] = None,
    cells: Annotated[list[str] | None, typer.Option("--range", help="The cells to read, such as B4:H106.")] = None,
    measure: Annotated[list[str] | None, typer.Option(help="What the numbers are, such as qx or lx.")] = None,
    select: Annotated[list[str] | None, typer.Option(help="A select table's rows: issue or attained ages.")] = None,
    host: For = "excel",
    force: Force = False,
) -> None:
    """Write a live workbook with every value calculated, on your files or the Danish sample."""
    from xlmort.hosts.new_workbook import new_workbook
    from xlmort.hosts.saving import save_new
    from xlmort.workbooks.dialects import Host

    check_target(out, ".xlsx", force)
    own = {
        "members": members, "records": records, "policies": policies, "table": table, "scale": scale,
        "female-table": female_table, "female-scale": female_scale, "spouse-table": spouse_table, "curve": curve,
    }  # fmt: skip
    said = {"series": series, "sheet": sheet, "range": cells, "measure": measure, "select": select}
    given = {"valuation-year": valuation_year, "valuation-date": valuation_date, "base-year": base_year}
    settings = {flag: str(value) for flag, value in given.items() if value is not None}
    files = _files(template, (deaths, exposures, rates), own, said)
    if mismatch := _other_host(Host(host)):
        print(mismatch, flush=True)
    with shown_progress("Reading the data"):
        made = new_workbook(template, files, _window("--ages", ages), _window("--years", years), Host(host), settings)
    if made.faults:
        causes = dict.fromkeys(fault.error.message for fault in made.faults if fault.error.message) or [made.faults[0]]
        raise InputError(f"nothing was written, as the workbook does not calculate. {next(iter(causes))}")
    save_new(out, made.package.to_bytes(), force)
    say([f"Wrote {out} for {Host(host).label}", *made.summary()])
