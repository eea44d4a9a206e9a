"""The waits that matter most, beside release 1.0.0 in the same run. XLMORT_RELEASE names a folder that holds it:

    mkdir ../release && git archive edb9e5a | tar -x -C ../release
    pip install typer  # which its commands need

The versions take turns, and the best time on the clock counts, since a user waits for that and not for CPU time.
"""

import os
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tests.benchmarks.bench_pricing import factor_grid, projection, rate_grid
from tests.benchmarks.edits import recorded_calls
from tests.benchmarks.timing import Figure, duration
from tests.shared_files import ROOT, england_and_wales
from xlmort.data.cells import CellError
from xlmort.hosts.headless.calculation import Calculation
from xlmort.xlsx.package import Package

AGES = "55 to 89"
_SAME = 1e-9
_TURNS = 8  # of each command, as one run may take half as long again as the next
_TURNS_FOR_CALC = 3
_COMMANDS = {
    "new": "new made.xlsx --for {host}",
    "recalc": "recalc made.xlsx -o recalculated.xlsx --set interest=0.04",
    "share": "share made.xlsx -o shared.xlsx",
}
_SCENARIOS = "recalc made.xlsx --scenarios rates.csv -o results.csv"


def _environment(folder):
    """With that version first on the path, and with compiled bytecode, as an installation has it."""
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return {**inherited, "PYTHONPATH": str(folder)}


def _timer(folder):
    command = [sys.executable, "-P", str(Path(__file__).with_name("call_timer.py"))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=_environment(folder))


def _send(timer, request):
    pickle.dump(request, timer.stdin)
    timer.stdin.flush()


def _numbers(results, but=None):
    """`but` names an item of a parameter sheet to leave out."""
    cells = [cell for rows in results for row in rows for cell in (row[2:] if but and row[0] == but else row)]
    if refusal := next((cell for cell in cells if isinstance(cell, CellError)), None):
        raise RuntimeError(f"a timed call was refused: {refusal.message}")
    return np.array([cell for cell in cells if isinstance(cell, int | float)], dtype=float)


def _in_turn(timers, calls, turns, runs=1, earlier=(), but=None):
    """This version's time, the release's, and the largest gap between their numbers (relative, above 1)."""
    best, numbers = [np.inf, np.inf], [None, None]
    for _ in range(turns):
        for side, timer in enumerate(timers):
            _send(timer, (earlier, calls, runs))
            seconds, results = pickle.load(timer.stdout)
            best[side], numbers[side] = min(best[side], seconds), _numbers(results, but)
    return *best, float(np.max(np.abs(numbers[0] - numbers[1]) / np.maximum(np.abs(numbers[1]), 1)))


def _ratio(task, seconds, released, gap=None, times=None):
    measured = f"{duration(seconds)} against {duration(released)}: {released / seconds:.1f} times"
    measured += "" if gap is None else f", within {gap:.0e}"
    if times is None:
        return Figure(task, measured)
    return Figure(task, measured, f"{times:g} times", released / seconds >= times and (gap or 0) <= _SAME)


def _new_interest(release):
    """The calls that open the release's own longevity-risk workbook, and those that follow a new rate."""
    package = Package((release / "workbook-templates" / "longevity-risk.xlsx").read_bytes())
    sheet = Calculation(package)
    opening = recorded_calls(sheet.run)
    sheet.set_value(package.locate("interest"), 0.04)
    return opening, recorded_calls(sheet.run)


def _functions(timers, release):
    opening, edit = _new_interest(release)
    yield _ratio("Longevity-risk template, a new interest rate", *_in_turn(timers, edit, 4, 1, opening), times=10)
    data = england_and_wales()
    capital = "ONE_YEAR_VAR", ["LC", *data, 65, 0.03, None, None, None, f"ages={AGES}"]
    yield _ratio("ONE_YEAR_VAR, 10,000 refits, cold", *_in_turn(timers, [capital], 3), times=2)
    for task, grid, turns, runs, times in (
        ("100 ages by 100 factors", factor_grid(projection(), 100), 2, 1, 20),
        ("50 ages by 20 rates", rate_grid(projection()), 8, 3, 1),
    ):
        yield _ratio(f"Monthly annuities, {task}", *_in_turn(timers, [("ANNUITY_DUE", grid)], turns, runs), times=times)

    def fit(model, runs, but=None):
        return _in_turn(timers, [("MORT_FIT", [model, *data, AGES, None, "link=log"])], 24, runs, but=but)

    yield _ratio("Renshaw-Haberman, ages 55-89 (not comparing `iterations`)", *fit("RH", 2, "iterations"), times=3)
    fits = {model: fit(model, 8) for model in ("LC", "CBD", "APC", "M6", "M7")}
    yield from (_ratio(f"{model}, ages 55-89", *found) for model, found in fits.items())
    seconds, released, gaps = zip(*fits.values(), strict=True)
    means = map(statistics.geometric_mean, (seconds, released))
    yield _ratio("Those five, as a geometric mean", *means, max(gaps), times=1.5)


def _command_seconds(version, words, folder):
    command = [sys.executable, "-m", "xlmort", *words.split()]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=_environment(version), capture_output=True, check=True)
    return time.perf_counter() - start


def _best_seconds(versions, host, turns):
    """By command and version. Each version makes its own pricing workbook, and recalculates and shares that."""
    times = {}
    for _ in range(turns):
        with ExitStack() as stack:
            folders = {version: stack.enter_context(tempfile.TemporaryDirectory()) for version in versions}
            Path(folders[ROOT], "rates.csv").write_text("interest\n" + "".join(f"{n / 2000}\n" for n in range(1, 101)))
            runs = [(name, words, version) for name, words in _COMMANDS.items() for version in versions]
            for name, words, version in (*runs, ("scenarios", _SCENARIOS, ROOT)):
                seconds = _command_seconds(version, words.format(host=host), folders[version])
                times[name, version] = min(seconds, times.get((name, version), seconds))
    return times


def _commands(versions):
    for version in versions:
        subprocess.run([sys.executable, "-m", "compileall", "-q", version / "xlmort"], check=True)
    for host, turns in (("excel", _TURNS), ("calc", _TURNS_FOR_CALC)):
        times, book = _best_seconds(versions, host, turns), f"pricing for {host.capitalize()}"
        for name in _COMMANDS if len(versions) > 1 else ():
            yield _ratio(f"`xlmort {name}`, on {book}", *(times[name, version] for version in versions), times=2.5)
        many, one = times["scenarios", ROOT], times["recalc", ROOT]
        measured = f"{duration(many)}, as long as {many / one:.1f} single runs"
        yield Figure(f"`xlmort recalc --scenarios`, 100 interest rates on {book}", measured, "under 5", many < 5 * one)


def figures():
    if not (named := os.environ.get("XLMORT_RELEASE")):
        yield Figure("Beside release 1.0.0", "not run: set XLMORT_RELEASE to a folder that holds it")
        yield from _commands([ROOT])
        return
    versions = [ROOT, Path(named).resolve()]
    if not (versions[1] / "xlmort").is_dir():
        raise SystemExit(f"XLMORT_RELEASE is {named}, which has no folder xlmort.")
    with ExitStack() as stack:
        timers = [stack.enter_context(_timer(version)) for version in versions]
        for timer in timers:
            stack.callback(_send, timer, None)
        yield from _functions(timers, versions[1])
    yield from _commands(versions)
