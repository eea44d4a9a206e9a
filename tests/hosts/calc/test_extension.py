"""The extension's package, its worker and its pipe, without Calc."""

import ast
import io
import json
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlmort
from xlmort.hosts.calc.extension import build_extension, build_of, recorded_in
from xlmort.hosts.calc.worker import answer
from xlmort.hosts.calc.xlmort_calc.link import WorkerError, WorkerLink
from xlmort.hosts.calc.xlmort_calc.wire import as_text, from_text, pack, unpack

PYTHON = Path("/home/Νίκος Παππάς/.venv/bin/python")
VERSION = {"name": "XLMORT_VERSION", "arguments": []}


@pytest.fixture(scope="module")
def package():
    return zipfile.ZipFile(io.BytesIO(build_extension(PYTHON)))


def test_it_builds_byte_for_byte_the_same(package):
    assert build_extension(PYTHON) == package.fp.getvalue()


def test_its_description_records_its_python_in_plain_ascii(package):
    assert recorded_in(package.read("description.txt").decode("ascii")) == (PYTHON, build_of(PYTHON))
    assert build_of(PYTHON) != build_of(Path("/another/python"))


def test_what_runs_inside_calc_needs_only_an_old_python_and_uno(package):
    sources = [name for name in package.namelist() if name.endswith(".py")]
    nodes = [node for name in sources for node in ast.walk(ast.parse(package.read(name), feature_version=(3, 8)))]
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {
        "com",  # UNO's types
        "uno",
        "unohelper",
        "xlmort_calc",
    }


@given(
    st.integers(1, 5).flatmap(
        lambda n: st.lists(st.lists(st.sampled_from(["", "", 0.0, 0.1, "α"]), min_size=n, max_size=n), min_size=1)
    )
)
def test_a_range_keeps_its_shape_and_cells_on_the_wire(rows):
    assert unpack(from_text(as_text(pack(rows)))) == rows


def test_padding_does_not_travel():
    assert pack([["mx", 2012.0, ""], ["", 0.0, ""], ["", "", ""]]) == [3, 3, [["mx", 2012.0], ["", 0.0]]]


@pytest.mark.parametrize(
    "typed", [[10**6, 10**6, []], [-1, -1, []], [1, 1, [[1, 2]]], [1, 1, "x"], [1, 1], [1.5, 1, []]]
)
def test_text_that_only_looks_like_a_range_stays_text(typed):
    assert from_text(as_text(typed)) == [1, 1, [[as_text(typed)]]]


def test_the_worker_calls_only_registered_functions():
    ((error,),) = unpack(json.loads(answer(b'{"name": "__import__", "arguments": ["os"]}')))
    assert error["message"].startswith("XLMORT: there is no function __import__.")


def test_a_module_beside_a_workbook_or_on_pythonpath_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "xlmort.py").write_text("raise SystemExit('planted')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    link = WorkerLink(sys.executable)
    try:
        assert unpack(link.ask(VERSION)) == [[xlmort.__version__]]
    finally:
        link.close()


def test_a_python_that_fails_is_not_started_for_each_cell(tmp_path, monkeypatch):
    starts = []

    def missing(command, **_):
        starts.append(command)
        raise FileNotFoundError

    monkeypatch.setattr("subprocess.Popen", missing)
    link = WorkerLink(str(tmp_path / "python"))
    for _ in range(3):
        with pytest.raises(WorkerError, match="xlmort doctor"):
            link.ask(VERSION)
    assert len(starts) == 1
