"""install, uninstall and doctor: for Calc on a real LibreOffice with a private profile."""

import sys
from pathlib import Path

import pytest

from tests.calc import ACTIVE_PATH, private_office
from xlmort.hosts import installation
from xlmort.hosts.calc import setup
from xlmort.hosts.calc.office import Office
from xlmort.hosts.installation import doctor, install, present_hosts, uninstall
from xlmort.workbooks.dialects import Host


def said(report):
    return report.status, " ".join(" ".join(report.lines).split())


@pytest.fixture(autouse=True)
def not_on_windows(monkeypatch):
    monkeypatch.setattr(installation, "this_windows", lambda: None)


def test_calc_install_repeat_diagnose_and_uninstall(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", ACTIVE_PATH)  # as for anyone who can type `xlmort doctor`
    office = private_office(tmp_path)
    monkeypatch.setattr(installation, "find_office", lambda: office)
    removed = []  # other tests' Calc needs the signpost in this environment
    monkeypatch.setattr(setup, "remove_signpost", removed.append)
    assert present_hosts() == [Host.CALC]
    status, text = said(doctor())
    assert (status, "FAULT The add-in is not installed. Cure: Run" in text) == (1, True)

    office.add_extension(tmp_path / "moved away" / "python")
    assert f"{tmp_path}/moved away/python, has been moved or deleted" in said(doctor())[1]
    assert "left in place" in said(uninstall(only_own=True))[1]

    assert install().status == 0
    assert len(list(tmp_path.rglob("xlmort.rdb"))) == 1
    status, text = said(doctor())
    assert (status, "up to date" in text, f"answers from {sys.executable}" in text) == (0, True, True)
    monkeypatch.setattr(setup, "build_of", lambda python: "of a later version")
    assert "FAULT The add-in was made by another version" in said(doctor())[1]

    assert said(uninstall()) == (0, "LibreOffice Calc ok The add-in is removed.")
    assert removed == [Path(sys.prefix)]
    assert [path for path in tmp_path.rglob("*") if "xlmort" in path.name] == []
    assert said(uninstall()) == (0, "LibreOffice Calc ok The add-in is not installed.")


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([], "Snap or Flatpak"),
        (["unopkg", "libsclo.so"], "python3-uno"),
        (["unopkg", "libpythonloaderlo.so"], "libreoffice-calc"),
    ],
)
def test_an_incomplete_libreoffice_is_explained(tmp_path, monkeypatch, parts, cause):
    for name in parts:
        (tmp_path / name).touch()
    monkeypatch.setattr(installation, "find_office", lambda: Office(tmp_path / "soffice"))
    for command in (install, doctor):
        status, text = said(command())
        assert (status, cause in text) == (1, True)


def test_a_python_without_xlmort_is_not_installed_into_calc(tmp_path):
    for name in ("unopkg", "libsclo.so", "libpythonloaderlo.so"):
        (tmp_path / name).touch()
    (finding,) = setup.install(Office(tmp_path / "soffice"), Path(tmp_path, "python"))
    assert finding.text.startswith("xlmort does not start in")


def test_with_no_spreadsheet_program_only_install_fails(monkeypatch):
    monkeypatch.setattr(installation, "find_office", lambda: None)
    assert present_hosts() == []
    assert [command().status for command in (install, uninstall, doctor)] == [1, 0, 0]
    assert "only in Excel for Windows" in said(install([Host.EXCEL]))[1]
    assert said(doctor([Host.CALC]))[0] == 1
