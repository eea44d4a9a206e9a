"""LibreOffice's Python, started from a shell in which a virtual environment is active."""

import os
import subprocess
import venv

import pytest

from tests.calc import private_office
from xlmort.core.errors import InputError
from xlmort.hosts import installation
from xlmort.hosts.calc import setup
from xlmort.hosts.calc.embedded_python import EmbeddedPython, environment_for, remove_signpost
from xlmort.hosts.calc.office import Office
from xlmort.workbooks.dialects import Host


@pytest.fixture
def active(tmp_path, monkeypatch):
    """LibreOffice, its Python, and a new environment at the head of the PATH."""
    office = private_office(tmp_path)
    embedded = EmbeddedPython.of(office)
    if embedded is None:
        pytest.skip("needs a LibreOffice that embeds the system's Python")
    venv.create(prefix := tmp_path / "Ελένη's venv", symlinks=True)
    monkeypatch.setenv("PATH", os.pathsep.join([str(prefix / "bin"), os.environ["PATH"]]))
    return office, embedded, prefix


def test_doctor_sees_the_fault_and_the_signpost_cures_it_and_no_other_python_is_changed(active):
    office, embedded, prefix = active
    python = prefix / "bin/python3"

    def search_path():
        return subprocess.run([python, "-c", "import sys; print(sys.path)"], capture_output=True, check=True).stdout

    (finding,), before = setup.shell_faults(office, python), search_path()
    assert "General input/output error" in finding.text and finding.cure.startswith('Run "xlmort install"')
    embedded.add_signpost(prefix)
    assert list(setup.shell_faults(office, python)) == [] and search_path() == before
    remove_signpost(prefix)
    assert not embedded.starts_in(dict(os.environ))


def test_activating_xlmorts_environment_is_offered_only_where_it_would_cure_the_fault(active, tmp_path):
    office, embedded, _ = active
    venv.create(own := tmp_path / "own", symlinks=True)
    (finding,) = setup.shell_faults(office, own / "bin/python3")
    assert "activate" not in finding.cure
    embedded.add_signpost(own)
    (finding,) = setup.shell_faults(office, own / "bin/python3")
    assert finding.cure.startswith(f"Run source {own}/bin/activate first.")


def test_a_workbook_is_opened_with_a_path_that_works_whatever_is_active(active):
    office, embedded, _ = active
    assert not embedded.starts_in(dict(os.environ)) and embedded.starts_in(environment_for(office))


def test_a_libreoffice_that_shows_no_window_is_reported(tmp_path, monkeypatch):
    (soffice := tmp_path / "soffice").write_text('#!/bin/sh\necho "X11 error: Can\'t open display" >&2\n')
    soffice.chmod(0o755)
    monkeypatch.setattr(installation, "find_office", lambda: Office(soffice))
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(InputError, match="no display"):
        installation.open_workbook(tmp_path / "book.xlsx", Host.CALC)
    monkeypatch.setenv("DISPLAY", "none")
    with pytest.raises(InputError, match=r"showed no window.*Can't open display"):
        installation.open_workbook(tmp_path / "book.xlsx", Host.CALC)
