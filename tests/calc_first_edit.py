"""Whether a workbook follows its very first edit in Calc, as a user makes it: open, type, read.

    python -m tests.calc_first_edit [TEMPLATE ...] [--every N] [--kind KIND]

tries each input of each template and of its shared copy, on a newly opened file each time, and compares every cell with
a full recalculation. It exits with 1 if any cell is stale.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from tests.calc import opened
from tests.workbook_checks import built
from xlmort.hosts.share import share_workbook
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import Formula
from xlmort.workbooks.templates import NAMES
from xlmort.xlsx.addresses import Area


def another_value(line, stored):
    """A value near an input's own. Where none can be told, one that is refused does too: the refusal must spread."""
    rule = line.validation
    if rule and rule.choices:
        return next(choice for choice in rule.choices if choice != stored)
    if isinstance(stored, bool):
        return not stored
    if isinstance(stored, float):
        step = 1 if stored % 1 == 0 and (stored or (rule and rule.whole)) else 0.01
        return stored - step if rule and rule.high is not None and stored + step > rule.high else stored + step
    if window := re.fullmatch(r"(\d+) to (\d+)", stored or ""):
        return f"{int(window[1]) + 2} to {window[2]}"
    return "2005" if "year" in line.name else "other"


def edits(name):
    """Each input of a template, with a new value for it."""
    made = built(name, Host.CALC)
    lines = [line for line in made.book.inputs if line.name and not isinstance(line.value, Formula)]
    return {line.name: another_value(line, made.package.named_value(line.name)) for line in lines}


def written(name, kind, folder):
    """The `live` workbook for Calc, a `shared` copy of the one for Excel, or one `shared for Calc`."""
    xlsx = built(name, Host.EXCEL if kind == "shared" else Host.CALC).package.to_bytes()
    (path := Path(folder, f"{name} {kind}.xlsx")).write_bytes(xlsx if kind == "live" else share_workbook(xlsx).xlsx)
    return path


def first_edit(path, where, value, addin):
    """The stale cells, in words. Nothing is read before the edit, as reading a cell has Calc calculate it."""
    with opened(path, addin) as book:
        book.set(where, value)
        stale = book.ask("changed_by_recalculating")
        return [f"{Area(sheet, row, column)} is {seen!r}, not {right!r}" for sheet, row, column, seen, right in stale]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("templates", nargs="*", default=NAMES)
    parser.add_argument("--every", type=int, default=1, help="try only every Nth input")
    parser.add_argument("--kind", action="append", choices=["live", "shared", "shared for Calc"])
    given, tried, failed = parser.parse_args(), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        for name in given.templates:
            for kind in given.kind or ("live", "shared"):
                path = written(name, kind, folder)
                for where, value in list(edits(name).items())[:: given.every]:
                    stale = first_edit(path, where, value, addin=kind == "live")
                    tried, failed = tried + 1, failed + bool(stale)
                    print(
                        f"{name}, {kind}, {where} = {value!r}: {len(stale)} stale", *stale[:3], sep="\n  ", flush=True
                    )
    print(f"{failed} of {tried} first edits left a stale cell.")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
