"""The pricing workbook in LibreOffice Calc. The time is that of Calc and its worker together, read from /proc."""

import os
import statistics
import subprocess
import tempfile
from pathlib import Path

from tests.benchmarks.timing import Figure, duration
from tests.calc import opened, running_calc
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.workbooks.dialects import Host


def _cpu_seconds():
    members = subprocess.run(["pgrep", "--session", str(running_calc().process.pid)], capture_output=True, text=True)
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in members.stdout.split()]
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def figures():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pricing.xlsx")
        path.write_bytes(new_workbook("pricing", Files(), host=Host.CALC).package.to_bytes())
        with opened(path) as book:
            for task, name, values in (
                ("a new interest rate", "interest", [0.021, 0.022, 0.023]),
                ("new fitting years", "fit_years", ["1980 to 2012", "1981 to 2012", "1982 to 2012"]),
            ):
                times = []
                for value in values:
                    start = _cpu_seconds()
                    book.set(name, value)
                    book.value("annuity_due_65")
                    headline = _cpu_seconds()
                    book.recalculate()
                    times.append((headline - start, _cpu_seconds() - headline))
                headline, everything = map(statistics.median, zip(*times, strict=True))
                yield Figure(f"Calc, pricing workbook: the headline price after {task}", duration(headline))
            yield Figure("Calc, pricing workbook: then every formula again (Ctrl+Shift+F9)", duration(everything))
