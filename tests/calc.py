"""Headless LibreOffice Calc on a private profile, with or without the add-in. One starts per process, on first use.

    sheets = recalculated(path, {"interest": 0.03})       # every sheet's rows from A1
    with opened(path) as book:
        book.set("interest", 0.03)
        book.value("annuity_due_65")

Cells come back as floats, text ("" for a blank) and `CellError`. A place is a defined name or `Sheet!A1:B2`.
Calc starts from a shell with this environment active, and opens and calculates a workbook just as it does for a user.
"""

import atexit
import contextlib
import hashlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

from xlmort.data.cells import CellError
from xlmort.hosts.calc.embedded_python import EmbeddedPython
from xlmort.hosts.calc.extension import build_extension
from xlmort.hosts.calc.office import Office, find_office

_BOOKS = itertools.count()
ACTIVE_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])  # as `activate` sets it


def private_office(folder):
    """LibreOffice with its profile, and the extensions for all users, in `folder`."""
    office = find_office()
    if office is None or sys.platform == "win32":
        pytest.skip("needs LibreOffice Calc, on Linux or macOS")
    url = Path(folder).as_uri()
    return Office(office.soffice, (f"-env:UserInstallation={url}/user", f"-env:UNO_SHARED_PACKAGES_CACHE={url}/shared"))


@cache
def _python_with_uno(soffice):
    for python in (soffice.with_name("python"), soffice.parents[1] / "Resources/python", Path("/usr/bin/python3")):
        if python.is_file() and not subprocess.run([python, "-c", "import uno"], capture_output=True).returncode:
            return python
    return pytest.skip("needs LibreOffice's Python bridge (python3-uno)")


class Calc:
    """A running Calc. It ends with `stop`, or when this process does."""

    def __init__(self, office):
        python = _python_with_uno(office.soffice)
        pipe = f"xlmort_{os.getpid()}_{next(_BOOKS)}"
        flags = ["--headless", "--norestore", "--nologo", "--nodefault", f"--accept=pipe,name={pipe};urp;"]
        self.process = subprocess.Popen(
            [office.soffice, *office.settings, *flags],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "LC_ALL": "C.UTF-8", "PATH": ACTIVE_PATH},
            start_new_session=True,
        )
        self._driver = subprocess.Popen(
            [python, "-I", Path(__file__).with_name("calc_driver.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )

    def ask(self, *request):
        print(json.dumps(request), file=self._driver.stdin, flush=True)
        line = self._driver.stdout.readline() or '{"failure": "Calc stopped"}'
        reply = json.loads(line, object_hook=lambda each: CellError(each["error"]) if "error" in each else each)
        if "failure" in reply:
            raise RuntimeError(reply["failure"])
        return reply["value"]

    @contextlib.contextmanager
    def opened(self, path=None):
        book = Book(self)
        book.ask("open", Path(path).resolve().as_uri() if path else "private:factory/scalc")
        try:
            yield book
        finally:
            book.ask("close")

    def stop(self):
        try:
            self._driver.communicate(timeout=20)
            self.process.wait(timeout=20)
        except subprocess.TimeoutExpired:
            self._driver.kill()
            os.killpg(self.process.pid, signal.SIGKILL)


class Book:
    def __init__(self, calc):
        self._calc, self._number = calc, next(_BOOKS)

    def ask(self, command, *arguments):
        return self._calc.ask(command, self._number, *arguments)

    def set(self, where, value):
        """A number, text, None for a blank, or rows from the top-left cell. What depends on it follows."""
        self.ask("set", where, value)

    def type(self, where, text, array=False):
        """Enter a formula as a user does, with `;` between arguments."""
        self.ask("type", where, text, array)

    def recalculate(self):
        """Ctrl+Shift+F9, which no user should need. It is only for what a test compares with."""
        self.ask("recalculate")

    def rows(self, where):
        return self.ask("get", where)

    def value(self, where):
        return self.rows(where)[0][0]

    def formula(self, where):
        """As the formula bar shows it."""
        return self.ask("formula", where)

    def sheets(self):
        return self.ask("sheets")

    def save(self, path, page_per_sheet=False):
        """As .xlsx, .ods or .pdf. A PDF follows the print set-up, unless each sheet is to be one whole page."""
        self.ask("save", Path(path).resolve().as_uri(), page_per_sheet)


def _profile_with_addin():
    """A profile to copy, made once for each content of the extension."""
    digest = hashlib.sha256(build_extension(Path(sys.executable))).hexdigest()[:16]
    profile = Path(tempfile.gettempdir(), f"xlmort-calc-{os.getuid()}-{digest}")
    if not profile.exists():
        draft = Path(tempfile.mkdtemp(prefix="xlmort-calc-"))
        private_office(draft).add_extension(Path(sys.executable))
        try:
            draft.rename(profile)
        except OSError:  # another process got there first
            shutil.rmtree(draft)
    return profile


def running_calc(addin=True):
    return _started(addin)


@cache
def _started(addin):
    folder = Path(tempfile.mkdtemp(prefix="xlmort-calc-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    office = private_office(folder)
    if addin:
        shutil.copytree(_profile_with_addin(), folder, dirs_exist_ok=True)
        if embedded := EmbeddedPython.of(office):  # the rest of `xlmort install`, which is outside the profile
            embedded.add_signpost(Path(sys.prefix))
    calc = Calc(office)
    atexit.register(calc.stop)
    return calc


def opened(path=None, addin=True):
    """A workbook, or a new one if there is no path."""
    return running_calc(addin).opened(path)


@contextlib.contextmanager
def _changed(path, inputs, addin):
    with opened(path, addin) as book:
        for where, value in (inputs or {}).items():
            book.set(where, value)
        yield book


def recalculated(path, inputs=None, addin=True):
    """Every sheet's rows from A1, as Calc calculates them afresh on `inputs`. No stored value is left among them."""
    with _changed(path, inputs, addin) as book:
        book.recalculate()
        return book.sheets()


def export_pdf(path, pdf, inputs=None, addin=True, recalculate=False, page_per_sheet=False):
    with _changed(path, inputs, addin) as book:
        if recalculate:
            book.recalculate()
        book.save(pdf, page_per_sheet)
