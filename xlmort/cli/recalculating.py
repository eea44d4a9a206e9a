"""`xlmort recalc`."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from xlmort.cli.arguments import FILE, check_target, force_flag, say, source_argument
from xlmort.core.errors import InputError
from xlmort.core.progress import shown_progress

_MOST_CAUSES = 5


def _inputs(settings: Sequence[str]) -> dict[str, str]:
    inputs = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals or name.strip() in inputs:
            raise InputError(f'--set is "{setting}". Give each name once, as NAME=VALUE: --set interest=0.04.')
        inputs[name.strip()] = value.strip()
    return inputs


def _copy(source: Path, output: Path, inputs: Mapping[str, str], force: bool, all_errors: bool) -> None:
    check_target(output, source.suffix, force)
    with shown_progress(f"Reading {source.name}"):
        from xlmort.hosts.headless.headlines import headline_lines, named_results, verdict_lines
        from xlmort.hosts.headless.precedents import root_causes
        from xlmort.hosts.headless.recalc import recalculated
        from xlmort.hosts.saving import save_new

        done = recalculated(source, inputs)
        save_new(output, done.package.to_bytes(), force)
    if not done.faults:
        results = headline_lines(done.package, named_results(done.package, front_only=True))
        say([f"Wrote {output}", *results, *verdict_lines(done.package, done.warnings)])
        return
    print(f"Wrote {output}")
    lines = [f"{len(done.faults):,} cell{'s are' if len(done.faults) > 1 else ' is'} in error."]
    if all_errors:
        lines += map(str, done.faults)
    else:
        causes = root_causes(done.package, done.faults)
        lines[0] += f" The cause{'s' * (len(causes) > 1)}, where --all-errors would list every cell:"
        lines += [f"{fault}{f' ({count - 1} more are alike.)' * (count > 1)}" for fault, count in causes[:_MOST_CAUSES]]
        lines += [f"And {len(causes) - _MOST_CAUSES} other causes."] * (len(causes) > _MOST_CAUSES)
    print(*lines, sep="\n", file=sys.stderr)
    sys.exit(1)


def _scenarios(
    source: Path, file: Path, output: Path | None, inputs: Mapping[str, str], names: Sequence[str], force: bool
) -> None:
    if output:
        check_target(output, ".csv", force)
    with shown_progress(f"Reading {source.name}"):
        from xlmort.data.cells import text_of
        from xlmort.data.files.imported import Imported, to_csv
        from xlmort.hosts.headless.recalc import opened_with
        from xlmort.hosts.headless.scenario_file import read_scenarios
        from xlmort.hosts.headless.scenarios import result_cells, run_scenarios
        from xlmort.hosts.saving import save_new

        scenarios, package = read_scenarios(file), opened_with(source, inputs)
        results = result_cells(package, names)
        outcomes = list(run_scenarios(package, scenarios, results))
    rows = [[*each.given, *each.results, " | ".join(each.warnings), each.error] for each in outcomes]
    text = to_csv(Imported([[*map(text_of, scenarios[0]), *results, "warnings", "error"], *rows], file.name, ""))
    if output:
        save_new(output, text.encode("utf-8-sig"), force)  # the mark tells Excel the encoding
    print(f"Wrote {output}\n" if output else text, end="")
    if warned := sum(bool(each.warnings) for each in outcomes):
        print(f"{warned} of the {len(outcomes)} scenarios have warnings: see that column.", file=sys.stderr)
    if failed := [(number, each.error) for number, each in enumerate(outcomes, 1) if each.error]:
        print(f"{len(failed)} of the scenarios failed. Scenario {failed[0][0]}: {failed[0][1]}", file=sys.stderr)
        sys.exit(1)


@click.command(short_help="Recalculate a workbook with no spreadsheet program.")
@source_argument
@click.option(
    "-o", "--output", metavar="OUT", type=FILE, help="The copy to write; with --scenarios, a .csv of results."
)
@click.option("--set", "settings", metavar="NAME=VALUE", multiple=True, help="Set a named cell first. May be repeated.")
@force_flag
@click.option("--scenarios", type=FILE, help="A table with inputs' names across, and a row for each scenario.")
@click.option(
    "--result",
    "results",
    metavar="NAME",
    multiple=True,
    help="A named cell to report for each scenario. May be repeated.",
)
@click.option("--all-errors", is_flag=True, help="List every cell in error, not the causes.")
def recalc(
    source: Path,
    output: Path | None,
    settings: Sequence[str],
    force: bool,
    scenarios: Path | None,
    results: Sequence[str],
    all_errors: bool,
) -> None:
    """Recalculate a workbook with no spreadsheet program, and print its results. Exits with 1 on any error."""
    inputs = _inputs(settings)
    if scenarios:
        _scenarios(source, scenarios, output, inputs, results, force)
    elif results:
        raise InputError("--result chooses the columns of --scenarios. Give that too, or leave it out.")
    elif not output:
        raise InputError("give -o with the name of the copy to write, or --scenarios.")
    else:
        _copy(source, output, inputs, force, all_errors)
