"""Putting the add-in into Excel and Calc, taking it out, and explaining what is wrong.

Each command imports its own work, as `xlmort new` comes here only for `present_hosts`.
"""

import contextlib
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import xlmort
from xlmort.core.errors import InputError
from xlmort.hosts.calc.office import Office, find_office
from xlmort.hosts.excel.setup.windows import Windows, this_windows
from xlmort.hosts.findings import Report, SetupFinding, fault, note, report
from xlmort.workbooks.dialects import Host

_NO_HOST = (
    "Neither Excel for Windows nor LibreOffice Calc was found.",
    'Install one of them, then run "xlmort install". "xlmort new" and "xlmort recalc" need neither.',
)
_SECONDS_TO_FAIL = 3


def present_hosts() -> list[Host]:
    """The spreadsheet programs on this machine that the add-in can serve, Excel first."""
    windows = this_windows()
    found = {Host.EXCEL: windows is not None and windows.has_excel, Host.CALC: find_office() is not None}
    return [host for host, present in found.items() if present]


def _on_windows(step: Callable[[Windows], Iterable[SetupFinding]]) -> Iterable[SetupFinding]:
    windows = this_windows()
    if windows is None:
        return [fault("The Excel add-in works only in Excel for Windows.", "On this system use LibreOffice Calc.")]
    return step(windows)


def _guarded(step: Callable[[Host], Iterable[SetupFinding]], host: Host) -> Iterator[SetupFinding]:
    try:
        yield from step(host)
    except InputError as error:
        yield fault(str(error), "")


def _for_each(hosts: Sequence[Host], step: Callable[[Host], Iterable[SetupFinding]], if_none: SetupFinding) -> Report:
    sections = [(host.label, _guarded(step, host)) for host in dict.fromkeys(map(Host, hosts))]
    return report(sections or [("Spreadsheet programs", iter([if_none]))])


def install(hosts: Sequence[Host] | None = None) -> Report:
    """Add the add-in for this user, in place of any earlier one: to `hosts`, or to each that is present."""
    from xlmort.hosts.calc import setup as calc
    from xlmort.hosts.excel.runtime import Runtime
    from xlmort.hosts.excel.setup import placement

    def step(host: Host) -> Iterable[SetupFinding]:
        if host is Host.CALC:
            return calc.install(find_office(), Path(sys.executable))
        return _on_windows(lambda windows: placement.install(windows, Runtime.current()))

    return _for_each(hosts or present_hosts(), step, fault(*_NO_HOST))


def uninstall(hosts: Sequence[Host] | None = None, only_own: bool = False) -> Report:
    """Take the add-in out. With `only_own`, one that calculates with another Python is left alone."""
    from xlmort.hosts.calc import setup as calc
    from xlmort.hosts.excel.runtime import Runtime
    from xlmort.hosts.excel.setup import placement

    def step(host: Host) -> Iterable[SetupFinding]:
        if host is Host.CALC:
            return calc.uninstall(find_office(), Path(sys.executable) if only_own else None)
        return _on_windows(lambda windows: placement.uninstall(windows, Runtime.current() if only_own else None))

    return _for_each(hosts or _possible_hosts(), step, note("There is nothing to remove."))


def _possible_hosts() -> list[Host]:
    """Excel may have been removed before its add-in."""
    windows = this_windows()
    left_over = windows is not None and windows.addin.exists()
    return [Host.EXCEL] * left_over + present_hosts()


def doctor(hosts: Sequence[Host] | None = None) -> Report:
    """Check each known cause of trouble, and give its cure. It changes nothing."""
    from xlmort.hosts.calc import setup as calc
    from xlmort.hosts.excel.runtime import Runtime
    from xlmort.hosts.excel.setup import diagnosis

    examined = list(hosts or dict.fromkeys(_possible_hosts()))

    def step(host: Host) -> Iterable[SetupFinding]:
        if host is Host.CALC:  # beside Excel, nobody need have the add-in in Calc too
            return calc.diagnose(find_office(), Path(sys.executable), wanted=bool(hosts) or len(examined) == 1)
        return _on_windows(lambda windows: diagnosis.diagnose(windows, Runtime.current()))

    found = _for_each(examined, step, note(*_NO_HOST))
    heading = f"xlmort {xlmort.__version__} on Python {platform.python_version()}, {sys.executable}"
    closing = "Apply each cure, then run xlmort doctor again." if found.status else "No fault was found."
    return Report([heading, *found.lines, closing], found.status)


def _open_in_calc(office: Office, path: Path) -> None:
    """A LibreOffice that cannot start ends at once, and says why."""
    from xlmort.hosts.calc.embedded_python import environment_for

    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(f"This terminal has no display, so LibreOffice cannot show a window. Open {path} yourself.")
    command = [str(office.soffice), *office.settings, "--calc", str(path.resolve())]
    with tempfile.TemporaryFile() as said, contextlib.suppress(subprocess.TimeoutExpired):
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=said,
            stderr=said,
            env=environment_for(office),
            start_new_session=True,
        )
        status = process.wait(_SECONDS_TO_FAIL)
        said.seek(0)
        words = " ".join(said.read().decode(errors="replace").split())
        if status or "open display" in words:
            raise InputError(f"LibreOffice showed no window. Open {path} yourself. It said: {words[:300]}")


def open_workbook(path: Path, host: Host) -> None:
    """Show a workbook in a spreadsheet program, without waiting for it."""
    office = find_office()
    if host is Host.CALC and office is not None:
        _open_in_calc(office, path)
    elif host is Host.EXCEL and sys.platform == "win32":
        os.startfile(path.resolve())
    else:
        raise InputError(f"{host.label} was not found. Open {path} yourself.")
