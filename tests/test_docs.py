"""The manual says what the product does."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.shared_files import ROOT, shared
from xlmort.functions.reference import reference_pages
from xlmort.hosts.headless.calculation import calculate
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import Kind, StoredFormula

DOCS = ROOT / "docs"


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_the_function_reference_is_up_to_date():
    assert {page.name: text_of(page) for page in (DOCS / "functions").iterdir()} == reference_pages()


def test_the_python_examples_run(tmp_path, monkeypatch):
    for name in ("Deaths_1x1.txt", "Exposures_1x1.txt"):
        shutil.copy(shared(f"data/hmd/GRC/{name}"), tmp_path)
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(DOCS / "python.md"), module_relative=False)
    assert (outcome.failed, outcome.attempted > 20) == (0, True)


@pytest.mark.parametrize("page", [ROOT / "README.md", *DOCS.rglob("*.md")], ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", text_of(page))
    named = re.findall(r"`(tests/[\w/]+\.\w+)", text_of(page))
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_tutorial_works_word_for_word(tmp_path):
    tutorial = text_of(DOCS / "tutorial.md")
    for name in ("Deaths_1x1.txt", "Exposures_1x1.txt"):
        shutil.copy(shared(f"data/hmd/GRC/{name}"), tmp_path)
    for command, shown in re.findall(r"```console\n\$ (.*?)\n(.*?)```", tutorial, re.DOTALL):
        run = subprocess.run(
            [sys.executable, "-m", *shlex.split(command)], cwd=tmp_path, capture_output=True, text=True
        )
        assert run.returncode == 0, run.stderr
        assert {" ".join(line.split()) for line in shown.splitlines()} <= {
            " ".join(line.split()) for line in run.stdout.splitlines()
        }

    book = Package((tmp_path / "greece-4.xlsx").read_bytes())
    assert f"annuity at 65 becomes {book.named_value('annuity_due_65'):.4f}." in tutorial
    priced = re.findall(r"\| `=(\d+\*.*?)` \| ([\d,]+) \|", tutorial)
    [mistake] = re.findall(r"mistake: `=(.*?)`", tutorial)
    sheet = book.sheets["Audit"]
    for row, formula in enumerate([*(formula for formula, _ in priced), mistake], 1):
        sheet.set_formula(StoredFormula(Area("Audit", row, 9), formula, Kind.PLAIN))
    [fault] = calculate(book)
    assert [f"{sheet.value(row, 9):,.0f}" for row in (1, 2, 3)] == [figure for _, figure in priced]
    assert "stops at age 95" in fault.error.message
