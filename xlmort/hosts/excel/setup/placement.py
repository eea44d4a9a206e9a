"""The add-in's one file, in the user's XLSTART folder. It needs no administrator, and no key in the registry."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import xlmort
from xlmort.core.errors import InputError
from xlmort.hosts.excel.addin import build_addin, runtime_of
from xlmort.hosts.excel.runtime import Runtime
from xlmort.hosts.excel.setup.obstacles import store_python
from xlmort.hosts.excel.setup.windows import Windows
from xlmort.hosts.findings import SetupFinding, fault, note, ok
from xlmort.xlsx.zip_parts import read_parts

_CLOSE_EXCEL = "Close every Excel window, then try again."


def recorded_runtime(addin: Path) -> Runtime | None:
    """None if the file is missing or damaged."""
    try:
        return runtime_of(addin.read_bytes())
    except (OSError, InputError):
        return None


def is_signed(addin: Path) -> bool:
    if recorded_runtime(addin) is None:
        return False
    return any(name.startswith("xl/vbaProjectSignature") for name in read_parts(addin.read_bytes()))


def is_current(addin: Path, runtime: Runtime) -> bool:
    """Whether the file is what this xlmort builds. Signing changes its bytes, so a signed one goes by its version."""
    if recorded_runtime(addin) != runtime:
        return False
    if is_signed(addin):
        properties = read_parts(addin.read_bytes()).get("docProps/core.xml", b"")
        return f"<cp:version>{xlmort.__version__}</cp:version>".encode() in properties
    return read_parts(addin.read_bytes()) == read_parts(build_addin(runtime))


def install(windows: Windows, runtime: Runtime) -> Iterator[SetupFinding]:
    addin = windows.addin
    if obstacle := store_python(runtime):
        yield obstacle
        return
    if is_current(addin, runtime):
        yield ok(f"{addin} is already up to date.")
        return
    was_signed = is_signed(addin)
    draft = addin.parent.with_name(f"{addin.name}.new")  # not in XLSTART, where Excel would open half a file
    try:
        addin.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(build_addin(runtime))
        draft.replace(addin)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        yield fault(f"{addin} could not be written: {error.strerror}.", _CLOSE_EXCEL)
        return
    yield ok(f"The add-in is {addin}. Start Excel, and look for the xlmort tab.")
    if was_signed:
        yield note("The add-in that it replaces was signed.", "Have this one signed too.")


def uninstall(windows: Windows, only_of: Runtime | None = None) -> Iterator[SetupFinding]:
    addin = windows.addin
    if not addin.exists():
        yield ok("The add-in is not installed.")
        return
    owner = recorded_runtime(addin)
    if only_of and owner and Path(owner.python) != Path(only_of.python) and Path(owner.python).exists():
        yield note(f"The add-in is left in place: it belongs to {owner.python}.")
        return
    try:
        addin.unlink()
    except OSError as error:
        yield fault(f"{addin} could not be removed: {error.strerror}.", _CLOSE_EXCEL)
        return
    if not windows.has_excel:  # then these folders were made for the add-in alone, if they are empty
        with contextlib.suppress(OSError):
            addin.parent.rmdir()
            addin.parent.parent.rmdir()
    yield ok(f"{addin} is removed.")
