"""Doctor for Excel: from the program, through the add-in and its Python, to a real call over COM."""

import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib import metadata
from pathlib import Path

from xlmort.hosts.excel.runtime import SERVER_MODULE, Runtime, dll_name
from xlmort.hosts.excel.setup import obstacles
from xlmort.hosts.excel.setup.placement import is_current, is_signed, recorded_runtime
from xlmort.hosts.excel.setup.windows import Windows, is_inside
from xlmort.hosts.findings import SetupFinding, Verdict, fault, note, ok

_CLIENT_MODULE = "xlmort.hosts.excel.setup.client"
_SECONDS = 180
_SLOW_MILLISECONDS = 50
_INSTALL = 'Close Excel, and run "xlmort install" or the setup program.'
_QUARANTINE = "If it goes again, an antivirus program is removing it: see Protection history in Windows Security."

Run = Callable[[Runtime, Sequence[str]], tuple[bool, str]]


def run_module(runtime: Runtime, arguments: Sequence[str]) -> tuple[bool, str]:
    """Whether a module succeeded in the add-in's Python; and the last line of its output, or of its complaint."""
    python = Path(runtime.python)
    console = python.with_name("python.exe")
    command = [str(console if console.exists() else python), *runtime.flags, "-X", "utf8", "-m", *arguments]
    # Files, not pipes: a process that the module leaves behind would hold a pipe open, and reading it would never end.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as complaints:
        try:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=complaints, cwd=python.parent, timeout=_SECONDS
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return False, str(error)
        stream = complaints if done.returncode else output
        stream.seek(0)
        said = stream.read().decode(errors="replace").strip()
    return not done.returncode, said.splitlines()[-1] if said else f"It ended with status {done.returncode}."


def _addin(windows: Windows, recorded: Runtime | None, own: Runtime) -> Iterator[SetupFinding]:
    addin = windows.addin
    if not addin.exists():
        yield fault(f"{addin} is missing, so Excel has no xlmort tab.", f"{_INSTALL} {_QUARANTINE}")
    elif recorded is None:
        yield fault(f"{addin} is damaged, or cannot be read.", f"{_INSTALL} {_QUARANTINE}")
    elif Path(recorded.python) != Path(own.python):
        yield note(f"The add-in calculates with another Python, {recorded.python}.", f"To use this one: {_INSTALL}")
    elif not is_current(addin, recorded):
        yield fault("The add-in was made by another version of xlmort or of xlwings.", _INSTALL)
    else:
        yield ok(f"{addin} is up to date.")
    if Path(f"{addin}:Zone.Identifier").exists():
        cure = "In Explorer, open its Properties and tick Unblock."
        yield fault("The add-in is marked as downloaded, so Excel blocks its macros.", cure)
    options = windows.key(r"HKCU\Software\Microsoft\Office\16.0\Excel\Options").values
    for path in (str(value).removeprefix("/R ").strip('"') for name, value in options.items() if name[:4] == "open"):
        if path.lower().endswith(addin.name) and not is_inside(path, addin):
            cure = "Clear its box under File > Options > Add-ins > Manage: Excel Add-ins."
            yield fault(f"Excel also loads {path}, and cannot open two add-ins of one name.", cure)


def _xlwings_version() -> Iterator[SetupFinding]:
    try:
        requirements = " ".join(metadata.requires("xlmort") or [])
    except metadata.PackageNotFoundError:  # run from a source folder
        return
    pinned, installed = re.search(r"xlwings==([\d.]+)", requirements), metadata.version("xlwings")
    if pinned and pinned[1] != installed:
        cure = f'Run "pip install {pinned[0]}". {_INSTALL}'
        yield fault(f"xlwings is {installed}, but this xlmort needs {pinned[1]}.", cure)


def _files(recorded: Runtime, is_own: bool) -> Iterator[SetupFinding]:
    if not Path(recorded.python).exists():
        yield fault(f"The add-in's Python, {recorded.python}, has been moved or deleted.", _INSTALL)
    elif is_own:
        yield from _xlwings_version()
        for library in (Path(recorded.dll_folder, dll_name(bits)) for bits in (32, 64)):
            if not library.exists():
                cure = f'Run the setup program again, or "pip install --force-reinstall xlwings". {_QUARANTINE}'
                yield fault(
                    f"{library} is missing.", cure.replace("xlwings", f"xlwings=={metadata.version('xlwings')}")
                )


def _server(windows: Windows, recorded: Runtime, run: Run) -> Iterator[SetupFinding]:
    started, said = run(recorded, [SERVER_MODULE, "--check"])
    if not started:
        if re.search("win32|pywintypes|pythoncom|gen_py", said, re.IGNORECASE) and "WinError" not in said:
            cure = (
                r'Delete %TEMP%\gen_py. Then run the setup program again, or "pip install --force-reinstall pywin32".'
            )
            yield fault(f"pywin32 is broken: {said}", cure)
        else:
            cure = f"Run the setup program again. If Windows blocks the program, ask IT to allow {recorded.folder}."
            yield fault(f"xlmort does not start in {recorded.python}: {said}", cure)
        return
    yield ok(f"xlmort {said} starts in {recorded.python}, with xlwings and pywin32.")
    answered, said = run(recorded, [_CLIENT_MODULE, str(windows.addin)])
    if not answered:
        cure = f"Restart Windows. If that does not help, ask IT what blocks DLLs or COM servers in {recorded.folder}."
        yield fault(f"Python could not be called through xlwings' DLL and COM: {said}", cure)
    elif (milliseconds := float(said.split()[-1])) > _SLOW_MILLISECONDS:
        cure = (
            f"Fill a grid with one formula, not one in each cell. Ask IT whether a scanner watches {recorded.folder}."
        )
        yield note(f"Calls are slow: each takes {milliseconds:.0f} ms to cross from Excel to Python.", cure)
    else:
        yield ok(f"A call through xlwings' DLL and COM takes {milliseconds:.1f} ms.")


def diagnose(windows: Windows, own: Runtime, run: Run = run_module) -> Iterator[SetupFinding]:
    """`own` is the Python that runs this command; the add-in may have been built for another."""
    recorded = recorded_runtime(windows.addin)
    yield from obstacles.edition(windows)
    yield from _addin(windows, recorded, own)
    yield from obstacles.trust_center(windows, is_signed(windows.addin))
    yield from obstacles.defender(windows, recorded or own)
    yield obstacles.python_location(windows, recorded or own)
    if recorded is not None:
        problems = list(_files(recorded, Path(recorded.python) == Path(own.python)))
        yield from problems
        if not any(problem.verdict is Verdict.FAULT for problem in problems):
            yield from _server(windows, recorded, run)
    if (windows.folder("USERPROFILE", "") / ".xlwings" / "xlwings.conf").exists():
        yield ok("You have an xlwings.conf. xlmort reads none, so it can stay.")
    yield note('Colleagues without xlmort see only the saved values. "xlmort share" makes a copy that stays live.')
