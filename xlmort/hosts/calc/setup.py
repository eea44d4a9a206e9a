"""Install, uninstall and doctor for Calc."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from xlmort.hosts.calc.embedded_python import EmbeddedPython, remove_signpost
from xlmort.hosts.calc.extension import build_of, recorded_in
from xlmort.hosts.calc.office import Office
from xlmort.hosts.calc.xlmort_calc.link import WorkerError, WorkerLink
from xlmort.hosts.findings import SetupFinding, Verdict, fault, note, ok

_INSTALL = 'Run "xlmort install", then restart LibreOffice.'
_ABSENT = fault("LibreOffice was not found.", "Install it, or put the folder of its soffice program on the PATH.")
_SANDBOXED = fault(
    "LibreOffice has no unopkg program beside it. A Snap or Flatpak edition cannot reach xlmort's Python.",
    "Install LibreOffice from your system's packages, or from libreoffice.org.",
)


def _obstacles(office: Office | None) -> list[SetupFinding]:
    if office is None:
        return [_ABSENT]
    if not office.has_part("unopkg*"):
        return [_SANDBOXED]
    found = []
    if not office.has_part("*sclo.*"):
        found.append(fault("LibreOffice is installed without Calc.", "Install the package libreoffice-calc."))
    if not office.has_part("*pythonloaderlo.*"):
        cure = "Install the package python3-uno (Debian, Ubuntu) or libreoffice-pyuno (Fedora, openSUSE)."
        found.append(fault("LibreOffice is installed without its support for Python.", cure))
    return found


def _worker(python: Path) -> SetupFinding:
    """Start the worker just as Calc does."""
    link = WorkerLink(str(python))
    try:
        version = link.ask({"name": "XLMORT_VERSION", "arguments": []})[2][0][0]
    except WorkerError:
        cure = f"Install xlmort into a virtual environment: \"{python} -I -c 'import xlmort.functions'\" must work."
        return fault(f"xlmort does not start in {python}.", f"{cure} {_INSTALL}")
    finally:
        link.close()
    return ok(f"xlmort {version} answers from {python}.")


def _prefix(python: Path) -> Path:
    return python.parent.parent


def shell_faults(office: Office, python: Path) -> Iterator[SetupFinding]:
    """A fault if Calc, started from this shell, could run no add-in."""
    embedded = EmbeddedPython.of(office)
    if embedded and not embedded.starts_in(dict(os.environ)):
        found = Path(shutil.which("python3") or embedded.interpreter)
        elsewhere = (
            f"Start LibreOffice from the desktop's menu, or as: PATH={embedded.interpreter.parent}:$PATH soffice"
        )
        activated = {**os.environ, "PATH": os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])}
        if (script := python.with_name("activate")).exists() and embedded.starts_in(activated):
            elsewhere = f"Run {shlex.join(['source', str(script)])} first. Or: {elsewhere}"
        cause = "PYTHONHOME" if "PYTHONHOME" in os.environ else found
        yield fault(
            f"Started from this shell, LibreOffice is misled by {cause}. It cannot then open xlmort's workbooks, and "
            'says "General input/output error".',
            f"{_INSTALL} If that does not help: {elsewhere}" if found.parent == python.parent else elsewhere,
        )


def install(office: Office | None, python: Path) -> Iterator[SetupFinding]:
    obstacles = _obstacles(office) or [each for each in [_worker(python)] if each.verdict is Verdict.FAULT]
    if office is None or obstacles:
        yield from obstacles
        return
    office.add_extension(python)
    if embedded := EmbeddedPython.of(office):
        embedded.add_signpost(_prefix(python))
    users = "all users, as LibreOffice allows root nothing else" if office.for_all_users else "this user"
    yield ok(f"The add-in is installed for {users}. Restart LibreOffice if it is open.")
    yield from (note(each.text, each.cure) for each in shell_faults(office, python))


def uninstall(office: Office | None, only_of: Path | None = None) -> Iterator[SetupFinding]:
    if office is None or not office.has_part("unopkg*"):
        yield ok("The add-in is not installed.")
    elif (listing := office.extension_listing()) is None:
        if office.extension_listing(all_users=True) is None:
            yield ok("The add-in is not installed.")
        else:
            yield note("The add-in is installed for all users.", 'Run "xlmort uninstall" as root.')
    elif only_of is not None and (python := recorded_in(listing)[0]) != only_of:
        yield note(f"The add-in is left in place: it belongs to {python}.")
    else:
        office.remove_extension()
        if recorded := recorded_in(listing)[0]:
            remove_signpost(_prefix(recorded))
        yield ok("The add-in is removed.")


def diagnose(office: Office | None, python: Path, wanted: bool = True) -> Iterator[SetupFinding]:
    """Where the add-in is not `wanted`, its absence is no fault."""
    obstacles = _obstacles(office)
    if office is None or obstacles:
        yield from obstacles if wanted else (note(each.text, each.cure) for each in obstacles)
        return
    yield ok(f"LibreOffice is {office.soffice}, with Calc and support for Python.")
    listing = office.extension_listing() or office.extension_listing(all_users=True)
    if listing is None:
        yield (fault if wanted else note)("The add-in is not installed.", _INSTALL)
        return
    if re.search(r"is registered: (?!yes)", listing):
        yield fault("The add-in is disabled.", "Enable xlmort under Tools > Extensions, then restart LibreOffice.")
    recorded, build = recorded_in(listing)
    if recorded is None or not recorded.exists():
        yield fault(f"The add-in's Python, {recorded}, has been moved or deleted.", _INSTALL)
        return
    if recorded != python:
        yield note("The add-in calculates with another Python than this command.", f"To use this one: {_INSTALL}")
    elif build != build_of(python):
        yield fault("The add-in was made by another version of xlmort.", _INSTALL)
    else:
        yield ok("The add-in is installed and up to date.")
    yield from shell_faults(office, python)
    yield _worker(recorded)
