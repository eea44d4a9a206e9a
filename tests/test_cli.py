"""The commands, as a user types them."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.shared_files import shared
from xlmort import cli
from xlmort.hosts import installation
from xlmort.workbooks.dialects import Host
from xlmort.xlsx.package import Package


@pytest.fixture
def xlmort(monkeypatch, capsys, tmp_path):
    """Runs a command in an empty folder, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["xlmort", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        printed, status = capsys.readouterr(), stop.value.code
        return (1, printed.out + status) if isinstance(status, str) else (status, printed.out + printed.err)

    return run


def named(path, name):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    [(sheet, cell)] = book.defined_names[name].destinations
    return book[sheet][cell.replace("$", "")].value


def test_new_then_recalc(xlmort):
    status, printed = xlmort("new", "my book.xlsx")
    assert status == 0
    assert "ages 50 to 95, years 1974 to 2012" in printed
    assert f"{named('my book.xlsx', 'annuity_due_65'):.4f}" in printed
    assert named("my book.xlsx", "valuation_year") == 2013

    assert xlmort("recalc", "my book.xlsx", "-o", "zero.xlsx", "--set", "interest=0%")[0] == 0
    # With no interest an annuity-due is 1 + the curtate expectation, about half a year more than the complete one.
    assert named("zero.xlsx", "annuity_due_65") == approx(named("zero.xlsx", "expectancy_cohort") + 0.5, abs=0.01)

    status, printed = xlmort("recalc", "my book.xlsx", "-o", "bad.xlsx", "--set", "interest=4")
    assert status == 1
    assert "ANNUITY_DUE: interest is" in printed
    assert "Chart data" not in printed


def test_new_prints_a_warning_that_the_workbooks_own_input_cures(xlmort):
    deaths, exposures = (shared(f"data/hmd/USA/{kind}_1x1.txt") for kind in ("Deaths", "Exposures"))
    files = ("--deaths", deaths, "--exposures", exposures, "--series", "Male")
    assert "Warning: Mortality jumps in 2020" in xlmort("new", "usa.xlsx", "--template", "experience", *files)[1]
    assert xlmort("recalc", "usa.xlsx", "-o", "calm.xlsx", "--set", "excluded_years=2020-2022")[0] == 0
    assert Package(Path("calm.xlsx").read_bytes()).named_value("audit_warnings") == "none"


def test_new_says_first_that_the_other_program_is_installed_and_why_years_are_left_out(xlmort, monkeypatch):
    monkeypatch.setattr(installation, "present_hosts", lambda: [Host.CALC])
    deaths, exposures = (shared(f"data/hmd/GBRTENW/{kind}_1x1.txt") for kind in ("Deaths", "Exposures"))
    files = ("--deaths", deaths, "--exposures", exposures, "--series", "Male")
    printed = xlmort("new", "old.xlsx", *files)[1]
    assert "add --for calc" in printed.splitlines()[0]
    assert "Wrote old.xlsx for Excel" in printed
    assert "as the data ends in the pandemic" in printed
    now = date.today().year
    later = xlmort("new", "now.xlsx", *files, "--valuation-year", now)[1]
    shortfall = 1 - named("old.xlsx", "annuity_due_65") / named("now.xlsx", "annuity_due_65")
    assert f"{shortfall:.1%} below its price for {now}" in printed
    assert "add --valuation-year" not in later


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("new mine.xlsx", "mine.xlsx already exists"),
        ("new out.csv", "must end in .xlsx"),
        ("new out.xlsx --template prising", 'The nearest is "pricing"'),
        ("new out.xlsx --deaths mine.xlsx", "--deaths with --exposures"),
        ("new out.xlsx --rates absent.txt", "absent.txt"),
        ("new out.xlsx --years 1950-2012", "Choose within 1974 to 2012"),
        ("new out.xlsx --ages old", '--ages is "old"'),
        ("new out.xlsx --series men", 'no series "men"'),
        ("new out.xlsx --policies mine.xlsx", "does not take --policies"),
        ("new out.xlsx --template life-tables --valuation-year 2027", "It is for --template pricing"),
        ("new out.xlsx --table mine.xlsx --years 1980-2000", "fits no population"),
        ("new out.xlsx --sheet Males", "about a file that is not given"),
        ("recalc mine.xlsx -o out.xlsx", "mine.xlsx is not a readable"),
        ("recalc mine.xlsx -o mine.xlsx", "already exists"),
        ("recalc mine.xlsx -o out.xlsx --set interest", "NAME=VALUE"),
        ("self-test mine.xlsx", "already exists"),
        ("addin out.xlsx", "must end in .xlam"),
        ("install --for word", "Give excel or calc"),
    ],
)
def test_a_bad_command_gets_its_cure_and_writes_nothing(xlmort, tmp_path, arguments, message):
    (tmp_path / "mine.xlsx").write_text("mine")
    status, printed = xlmort(*arguments.split())
    assert status == 1
    assert message in printed
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.xlsx", "mine")]


def test_files_with_several_series_list_them(xlmort):
    deaths, exposures = (shared(f"data/hmd/GRC/{kind}_1x1.txt") for kind in ("Deaths", "Exposures"))
    for command in (["new", "out.xlsx", "--deaths", deaths, "--exposures", exposures], ["import", deaths]):
        status, printed = xlmort(*command)
        assert status == 1
        assert all(word in printed for word in ("--series", "Female", "Male", "Total"))
    status, printed = xlmort("import", deaths, "--series", "male")
    assert (status, printed[:16]) == (0, "deaths,1981,1982")


def test_addin_writes_an_add_in(xlmort, tmp_path):
    assert xlmort("addin", "xlmort.xlam")[0] == 0
    assert b"xl/vbaProject.bin" in (tmp_path / "xlmort.xlam").read_bytes()


def test_help_does_not_load_the_engine():
    code = "import sys, xlmort.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_pricing_workbook_is_made_recalculated_and_shared_without_loading_pandas_or_scipy(tmp_path):
    for words in ("new a.xlsx", "recalc a.xlsx -o b.xlsx --set interest=0.04", "share b.xlsx -o c.xlsx"):
        command = [sys.executable, "-X", "importtime", "-m", "xlmort", *words.split()]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert loaded & {"numpy", "pandas", "scipy"} == {"numpy"}, words
