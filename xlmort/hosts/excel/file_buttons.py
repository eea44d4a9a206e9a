"""The buttons that make a whole workbook: New from template, Self-test, Freeze to values and Share."""

import tempfile
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

from xlmort.core.errors import InputError, about
from xlmort.hosts.excel.press import Press
from xlmort.hosts.excel.template_trials import trial
from xlmort.hosts.new_workbook import new_workbook
from xlmort.hosts.saving import save_new
from xlmort.hosts.template_questions import ask_for_files
from xlmort.workbooks.actions.dialogue import Asking, UserQuestion
from xlmort.workbooks.self_test import self_test_file
from xlmort.workbooks.templates import NAMES
from xlmort.xlsx.package import Package

_OPEN_XML = {51: ".xlsx", 52: ".xlsm"}  # by XlFileFormat


def _open_as_new(press: Press, name: str, xlsx: bytes) -> Any:
    """As from an Excel template: the workbook has no file until the user saves it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, f"{name}.xlsx")).write_bytes(xlsx)
        return press.app.api.Workbooks.Add(str(path))


def new_from_template(name: str, press: Press) -> str:
    files, settings = ask_for_files(press.dialogue, name)
    press.app.status_bar = f"xlmort: building and calculating the {name} workbook..."
    _open_as_new(press, name, new_workbook(name, files, settings=settings).package.to_bytes())
    return ""


def self_test(press: Press) -> str:
    trials = []
    if press.dialogue.confirm(
        "Also have Excel calculate each template, and check every cell? That takes some minutes."
    ):
        for number, name in enumerate(NAMES, 1):
            press.app.status_bar = f"xlmort: trying template {number} of {len(NAMES)}, {name}..."
            trials.append(trial(name, new_workbook(name).package, partial(_open_as_new, press)))
    press.app.status_bar = "xlmort: working out the expected values..."
    _open_as_new(press, "self-test", self_test_file(trials=trials))
    press.app.calculate()
    return ""


def _free_path(answer: str) -> Path:
    path = Path(answer if answer.lower().endswith(".xlsx") else f"{answer}.xlsx")
    if not path.is_absolute():
        raise InputError("Choose a folder on this computer or its network, not a web address.")
    if path.exists():
        raise InputError(f"{path.name} already exists.")
    return path


def _personal_headers(xlsx: bytes) -> str:
    from xlmort.hosts.share.detaching import Detacher
    from xlmort.hosts.share.personal import personal_data

    package = Package(xlsx)
    return ", ".join(personal_data(package, Detacher(package).tied_formulas()).headers)


def save_copy(press: Press, live: bool) -> str:
    """A copy that needs no add-in, with its prices `live` or as values. The open workbook stays as it is."""
    from xlmort.hosts.share import share_workbook

    book = press.book
    suffix = _OPEN_XML.get(book.api.FileFormat)
    if suffix is None:
        raise InputError(f"{book.name} is not an .xlsx or .xlsm workbook. Save it as one first.")
    suggestion = f"{PureWindowsPath(book.name).stem} ({'shared' if live else 'values'}).xlsx"
    question = UserQuestion(Asking.SAVE, "Save the copy under a new name", suggestion, "Excel workbook,*.xlsx")
    target = press.dialogue.ask(question, _free_path)
    press.app.status_bar = "xlmort: making the copy..."
    press.app.calculate()  # in manual mode the cells may lag behind their inputs
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        book.api.SaveCopyAs(str(copy := Path(folder, f"copy{suffix}")))
        xlsx = copy.read_bytes()
    with about(book.name):
        headers = _personal_headers(xlsx)
    leaves_out = bool(headers) and press.dialogue.confirm(f"Leave the personal columns out of the copy? {headers}")
    with about(book.name):
        shared = share_workbook(xlsx, live, personal=not leaves_out)
    save_new(target, shared.xlsx)
    return f"Saved {target}.\n\n{shared.summary.replace(', which --no-personal leaves out', '')}"
