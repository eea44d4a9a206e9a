"""`python -m tests.benchmarks [AREA ...]` prints the figures of each bench_AREA.py as a Markdown table."""

import importlib
import sys
from pathlib import Path

areas = sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
for area in areas:
    print(f"\n### {area.capitalize()}\n\n| Task | Measured | Target | Met |\n|---|---|---|---|")
    for figure in importlib.import_module(f"tests.benchmarks.bench_{area}").figures():
        met = {True: "yes", False: "**no**", None: ""}[None if figure.met is None else bool(figure.met)]
        print(f"| {figure.task} | {figure.measured} | {figure.target} | {met} |", flush=True)
