"""`xlmort exposure`."""

import csv
import sys
from pathlib import Path

import click

from xlmort.cli.arguments import FILE


@click.command(short_help="Print the deaths and exposure of a file of records.")
@click.argument("file", type=FILE)
@click.option("--start", required=True, help="The first day of the study, such as 2019-01-01.")
@click.option("--end", required=True, help="The last day of the study.")
@click.option("--by", default="age", help='What to cut and group by, such as "age year sex".')
@click.option("--options", default="", help='Those of EXPOSED_TO_RISK, such as "born=DOB; bad_rows=skip".')
def exposure(file: Path, start: str, end: str, by: str, options: str) -> None:
    """Print the deaths and exposure of a file of records, of any size, as CSV.

    FILE is a CSV file with a header line, and a line for each policy or life. The reconciliation of records in to
    records used goes to standard error.
    """
    from xlmort.basis.experience.records.extract import Extract
    from xlmort.basis.experience.records.ledger import LISTING_HEADERS, Ledger
    from xlmort.core.model_warnings import collected
    from xlmort.core.progress import doing, shown_progress
    from xlmort.functions.catalogue.basis.record_studies import EXPOSED_TO_RISK, ExposureOptions, ExposureOutput
    from xlmort.functions.machinery.options import build_options, read_options

    chosen = build_options(ExposureOptions, read_options([[options]], EXPOSED_TO_RISK.options))
    printed = csv.writer(sys.stdout, lineterminator="\n")
    ledger = Ledger(printed.writerow if chosen.output is ExposureOutput.ROWS else None)
    extract = Extract(file)
    study = chosen.study(extract.headers, start, end, [by], ledger)
    if chosen.output is ExposureOutput.ROWS:
        printed.writerow(LISTING_HEADERS)
    with collected() as warnings, shown_progress("Reading records"):
        extract.feed(study, lambda share: doing(f"{share:.0%} done, {ledger.records_in:,} records read"))
        table = study.cells() if chosen.output is ExposureOutput.CELLS else ledger.table()
    if chosen.output is not ExposureOutput.ROWS:
        table.to_csv(sys.stdout, index=False, lineterminator="\n")
    if chosen.output is not ExposureOutput.RECONCILIATION:
        lines = [line for line in ledger.table().to_numpy().tolist() if line[1] or line[2]]
        print(f"{'':52}{'records':>12}{'deaths':>10}", file=sys.stderr)
        for item, records, deaths, rows in lines:
            count = "" if deaths is None else f"{deaths:,}"
            print(f"{item:52}{records:12,}{count:>10}  {rows}".rstrip(), file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
