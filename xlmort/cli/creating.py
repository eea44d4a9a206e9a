"""`xlmort new`."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from xlmort.cli.arguments import FILE, check_target, force_flag, host_flag, say
from xlmort.core.errors import InputError, about
from xlmort.core.progress import shown_progress

if TYPE_CHECKING:
    from xlmort.core.axes import Window
    from xlmort.hosts.new_workbook import Files
    from xlmort.workbooks.dialects import Host

_POPULATION_FILES = {
    "deaths": "A file of deaths; give --exposures too.",
    "exposures": "A file of person-years.",
    "rates": "A file of central death rates, in place of both.",
}
_OWN_FILES = {
    "members": "A scheme's members, for buy-in.",
    "records": "A portfolio's records of lives, for experience.",
    "policies": "Policies, for profit-test.",
    "table": "A published mortality table, in place of a fit.",
    "scale": "An improvement scale.",
    "female-table": "The women's table, where both sexes are valued.",
    "female-scale": "The women's improvement scale.",
    "spouse-table": "The spouse's own table, for pricing.",
    "curve": "A yield curve.",
}
_ABOUT_FILES = {
    "series": "Which series, such as Male. Twice for two-populations. For another file: scale=Male.",
    "sheet": "The sheet to read. For another file: scale=Male.",
    "range": "The cells to read, such as B4:H106.",
    "measure": "What the numbers are, such as qx or lx.",
    "select": "A select table's rows: issue or attained ages.",
}
_SETTINGS = ("valuation-year", "valuation-date", "base-year")
_YEAR = click.IntRange(1500, 2600)


def _window(flag: str, text: str | None) -> "Window | None":
    from xlmort.functions.machinery.readers import read_window

    with about(flag):
        return None if text is None else read_window([[text]])


def _said_of(texts: Sequence[str], flags: Collection[str]) -> dict[str, list[str]]:
    """The values of a repeated flag, by the file that each names, as in scale=Male. "" has the others."""
    found: dict[str, list[str]] = {}
    for text in texts:
        flag, _, value = text.partition("=")
        named = bool(value) and flag in flags
        found.setdefault(flag if named else "", []).append(value if named else text)
    return found


def _files(
    name: str, population: Sequence[Path | None], own: Mapping[str, Path | None], said: Mapping[str, Sequence[str]]
) -> "Files":
    """A plain --series, --sheet or the like is about the population's files, or without them the first other file."""
    from xlmort.hosts.new_workbook import Files, population_count
    from xlmort.workbooks.own_files import GivenFile

    given = {flag: path for flag, path in own.items() if path}
    about_file: dict[str, dict[str, str]] = {flag: {} for flag in ("", *given)}
    series: list[str] = []
    for kind, texts in said.items():
        for flag, values in _said_of(texts, own).items():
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


def _flags(described: Mapping[str, str], **settings: Any) -> Callable[[Any], Any]:
    """Options that differ only in their names and their help."""

    def declare(command: Any) -> Any:
        for flag, text in reversed(list(described.items())):
            command = click.option(f"--{flag}", help=text, **settings)(command)
        return command

    return declare


@click.command(short_help="Write a live workbook, on your files or the sample.")
@click.argument("out", metavar="OUT.xlsx", type=FILE)
@click.option(
    "--template",
    default="pricing",
    help="pricing, model-selection, two-populations, life-tables, longevity-risk, experience, buy-in, "
    "improvement-basis or profit-test.",
)
@_flags(_POPULATION_FILES, type=FILE, metavar="FILE")
@click.option("--ages", help="The ages to fit, such as 60-89.")
@click.option("--years", help="The years to fit, such as 1981-2019.")
@_flags(_OWN_FILES, type=FILE, metavar="FILE")
@_flags(_ABOUT_FILES, multiple=True)
@click.option(
    "--valuation-year", type=_YEAR, metavar="YEAR", help="The year of the prices. Default: the first projected."
)
@click.option("--valuation-date", help="The date of the values, such as 2026-12-31.")
@click.option("--base-year", type=_YEAR, metavar="YEAR", help="The year of the table's rates, from which a scale runs.")
@host_flag
@force_flag
def new(out: Path, template: str, ages: str | None, years: str | None, host: str, force: bool, **others: Any) -> None:
    """Write a live workbook with every value calculated, on your files or the Danish sample."""
    from xlmort.hosts.new_workbook import new_workbook
    from xlmort.hosts.saving import save_new
    from xlmort.workbooks.dialects import Host

    check_target(out, ".xlsx", force)
    given = {name.replace("_", "-"): value for name, value in others.items()}
    settings = {flag: str(given[flag]) for flag in _SETTINGS if given[flag] is not None}
    own, said = ({flag: given[flag] for flag in flags} for flags in (_OWN_FILES, _ABOUT_FILES))
    files = _files(template, [given[flag] for flag in _POPULATION_FILES], own, said)
    if mismatch := _other_host(Host(host)):
        print(mismatch, flush=True)
    with shown_progress("Reading the data"):
        made = new_workbook(template, files, _window("--ages", ages), _window("--years", years), Host(host), settings)
    if made.faults:
        causes = dict.fromkeys(fault.error.message for fault in made.faults if fault.error.message) or [made.faults[0]]
        raise InputError(f"nothing was written, as the workbook does not calculate. {next(iter(causes))}")
    save_new(out, made.package.to_bytes(), force)
    say([f"Wrote {out} for {Host(host).label}", *made.summary()])
