"""Set xlmort up in .venv, write the sample workbook and print its results. With --test, run the tests instead.

It needs only Python 3.11 or later, and a connection to install the dependencies.
"""

from __future__ import annotations

import argparse
import hashlib
import itertools
import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
PROGRAMS = {"excel": "Excel", "calc": "LibreOffice Calc"}
OPEN_WORKBOOK = (
    "import sys, pathlib, xlmort, xlmort.hosts.installation as hosts\n"
    "try: hosts.open_workbook(pathlib.Path(sys.argv[1]), hosts.Host(sys.argv[2]))\n"
    "except xlmort.InputError as error: sys.exit(str(error))"
)


def run(*command: str | Path, folder: Path | None = None) -> None:
    status = subprocess.call([str(part) for part in command], cwd=folder)
    if status:
        sys.exit(status)


def stage_in(line: str) -> str | None:
    """What a line from pip says that it has come to."""
    if match := re.match(r"Collecting ([\w.-]+)", line):
        return f"fetching {match[1]}"
    if line.startswith("Installing collected packages"):
        return f"unpacking {line.count(',') + 1} packages"
    return None


def run_showing_progress(task: str, *command: str | Path, cure: str) -> None:
    """On a terminal one line shows the stage and the seconds; in a log each stage has a line."""
    said: list[str] = []
    stages, started, on_terminal = [task], time.monotonic(), sys.stdout.isatty()
    parts = [str(part) for part in command]
    process = subprocess.Popen(
        parts, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    )

    def listen() -> None:
        for line in process.stdout or ():
            said.append(line)
            if stage := stage_in(line):
                stages.append(f"{task}: {stage}")

    listener, shown = threading.Thread(target=listen, daemon=True), 0
    listener.start()
    with process:
        finished = False
        while not finished:
            listener.join(0.5)
            finished = not listener.is_alive()
            if on_terminal:
                print(f"\r{stages[-1][:64]} ({time.monotonic() - started:.0f} s)".ljust(76), end="", flush=True)
            elif fresh := stages[shown:]:
                print(*fresh, sep="\n", flush=True)
                shown += len(fresh)
    if on_terminal:
        print(f"\r{task}: {'failed' if process.returncode else 'done'}".ljust(76), flush=True)
    if process.returncode:
        print(*said[-20:], sep="", file=sys.stderr)
        sys.exit(cure)


def install(extras: str) -> None:
    """Make the environment and install into it, unless that is already done for these dependencies."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"xlmort{extras}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing xlmort into {ENVIRONMENT}. This takes a minute or two.", flush=True)
    cure = "Python could not make an environment. On Debian or Ubuntu, install python3-venv and try again."
    run_showing_progress("Making the environment", sys.executable, "-m", "venv", ENVIRONMENT, cure=cure)
    pip = (PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--progress-bar=off")
    cure = "The installation failed. Check the connection or proxy."
    run_showing_progress("Installing", *pip, "--editable", f".{extras}", cure=cure)
    stamp.write_text(wanted)


def spreadsheet_program() -> str | None:
    """excel or calc, preferring Excel, if either is here."""
    code = "from xlmort.hosts.installation import present_hosts; print(*present_hosts())"
    present = subprocess.run([str(PYTHON), "-c", code], capture_output=True, text=True, check=True).stdout.split()
    return next((program for program in PROGRAMS if program in present), None)


def free_name() -> Path:
    names = itertools.chain(["pricing.xlsx"], (f"pricing-{number}.xlsx" for number in itertools.count(2)))
    return next(Path(name) for name in names if not Path(name).exists())


def agrees(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    try:
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--test", action="store_true", help="run the tests")
    testing = parser.parse_args().test
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"xlmort needs Python 3.11 or later, and this is {sys.version.split()[0]}. See python.org/downloads.")
    install("[test]" if testing else "")
    if testing:
        run(PYTHON, "-m", "pytest", "-q", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", folder=ROOT)
        return

    print("Writing the sample workbook.", flush=True)
    program, workbook = spreadsheet_program(), free_name()
    run(PYTHON, "-m", "xlmort", "new", workbook, "--for", program or "excel")
    command = PYTHON.with_name("xlmort")
    if program and agrees(f"Install the add-in for {PROGRAMS[program]} and open the workbook?"):
        print("Installing the add-in.", flush=True)
        run(PYTHON, "-m", "xlmort", "install", "--for", program)
        print(f"Opening {workbook}. {PROGRAMS[program]} takes some seconds to start and calculate it.", flush=True)
        run(PYTHON, "-c", OPEN_WORKBOOK, workbook.resolve(), program)
    elif program:
        print(f"To make the formulas live in {PROGRAMS[program]}: {command} install")
    else:
        print(f"To try another interest rate: {command} recalc {workbook} -o at-4.xlsx --set interest=4%")


if __name__ == "__main__":
    main()
