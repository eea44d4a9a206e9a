"""`xlmort recalc` as a command: its headlines, its causes of error, and its scenarios."""

import csv
import io
import time

import pytest
from click.testing import CliRunner
from pytest import approx

from tests.hosts.headless.test_recalc import TABLE, workbook
from tests.shared_files import shared
from tests.workbook_checks import shipped
from xlmort import InputError
from xlmort.cli import app
from xlmort.core import progress
from xlmort.core.axes import Window
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.headlines import headline_lines, named_results, verdict_lines
from xlmort.hosts.headless.recalc import recalculated
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.hosts.share import share_workbook
from xlmort.xlsx.package import Package

CELLS = {
    "D1": 0.05,
    "D2": 65,
    "D3": f"=ANNUITY_DUE({TABLE}, age, rate)",
    "F1": f'=LIFE_TABLE({TABLE},,,"from_age="&age)',
    "D4": "=F3",  # inside a spill, which it does not name
    "D5": "=2*price",
    "C5": "Two pensions",
}
NAMES = {name: f"'My sheet'!$D${row}" for row, name in enumerate(("rate", "age", "price", "next_age", "double"), 1)}


@pytest.fixture
def recalc(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.xlsx").write_bytes(workbook(CELLS, NAMES).to_bytes())

    def run(*arguments, scenarios=None, book="book.xlsx"):
        if scenarios is not None:
            (tmp_path / "cases.csv").write_bytes(scenarios if isinstance(scenarios, bytes) else scenarios.encode())
            arguments += ("--scenarios", "cases.csv")
        return CliRunner().invoke(app, ["recalc", book, *arguments], catch_exceptions=False)

    return run


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_results_are_printed_beside_their_labels(recalc):
    assert "Two pensions  27.0996" in recalc("-o", "out.xlsx").stdout  # twice the textbook's 13.5498


def test_a_shared_copy_never_prints_a_result_that_did_not_follow(recalc, tmp_path):
    cells = CELLS | {"D4": f"=2*LIFE_EXPECTANCY({TABLE}, age)", "D6": "=next_age/2", "C6": "Expectation"}
    book = workbook(cells, NAMES | {"ex": "'My sheet'!$D$6"})
    calculate(book)
    (tmp_path / "copy.xlsx").write_bytes(share_workbook(book.to_bytes()).xlsx)
    copy = Package((tmp_path / "copy.xlsx").read_bytes())
    cells = {name: copy.locate(name) for name in ("double", "ex")}

    def printed(**inputs):
        done = recalculated(tmp_path / "copy.xlsx", inputs)
        return "\n".join(headline_lines(done.package, cells) + verdict_lines(done.package, done.warnings))

    assert "date" not in printed(rate=0.04) and "Warning" not in printed(rate=0.04)
    older = printed(age=70)
    assert "Two pensions  24.0166" in older and "Expectation   out of date" in older  # twice the textbook's 12.0083
    assert "this is a shared copy" in older
    with pytest.raises(InputError, match="is a shared copy"):
        recalc(scenarios="age\n70", book="copy.xlsx")


def test_a_percentage_may_have_a_space_that_does_not_break_and_a_name_is_offered_by_its_words(recalc):
    (row,) = table(recalc(scenarios="rate;age\n5,0\xa0%;65"))
    assert float(row["price"]) == approx(13.5498, abs=5e-5)
    with pytest.raises(InputError, match="These have that word: next_age"):
        recalc(scenarios="next\n65")


def test_one_cause_stands_for_the_cells_that_follow_from_it(recalc):
    result = recalc("-o", "out.xlsx", "--set", "rate=5")
    assert result.exit_code == 1
    count, cause = result.stderr.splitlines()
    assert count.startswith("2 cells") and cause.startswith("My sheet!D3: #VALUE! ANNUITY_DUE: interest is 5")
    assert "My sheet!D5" in recalc("-o", "all.xlsx", "--set", "rate=5", "--all-errors").stderr


@pytest.mark.parametrize(
    "text",
    [
        "scenario,age,rate\n=A,60,\nB,70,5%\nC,,0.05\n",
        'Scenario;Age;Rate\r\n=A;60;\r\nB;70;0,05\r\n\r\nC;;"5 %"\r\n'.encode("utf-16"),
        "sep=|\nscenario|age|rate\n=A|60\nB|70|.05\nC||5e-2",
    ],
)
def test_each_scenario_gives_the_textbooks_value_and_a_blank_keeps_the_workbooks_own(recalc, text):
    rows = table(recalc(scenarios=text))
    assert [float(row["price"]) for row in rows] == approx([14.9041, 12.0083, 13.5498], abs=5e-5)
    assert [row["next_age"] for row in rows] == ["61", "71", "66"]
    assert next(iter(rows[0].values())) == "'=A"


def test_a_failed_scenario_gives_its_cause_and_spoils_no_other(recalc):
    result = recalc("--result", "double", scenarios="rate\n5\n0,05\n")
    failed, sound = table(result)
    assert (result.exit_code, failed["double"], sound["error"]) == (1, "", "")
    assert failed["error"].startswith("ANNUITY_DUE: interest is 5")
    assert float(sound["double"]) == approx(27.0996, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rat\n0.04", 'The nearest is "rate"'),
        ("rate,Remarks\n0.04,low", "take out any title or other column"),
        ("price\n1", "by a formula"),
        ("rate,RATE\n1,2", "in two columns"),
        ("rate,age\n0,04,65", "3 values in line 2"),
        ("rate\n", "has no scenarios"),
    ],
)
def test_a_bad_file_of_scenarios_is_refused(recalc, text, message):
    with pytest.raises(InputError, match=message):
        recalc(scenarios=text)


def test_scenarios_on_the_pricing_template_give_what_whole_recalculations_do(recalc, tmp_path):
    (book := tmp_path / "pricing.xlsx").write_bytes(shipped("pricing"))
    cases = [{"interest": "5%", "fit_years": "1990 to 2012"}, {"interest": "2%", "fit_years": "1974 to 2005"}]
    text = "\n".join(",".join(line) for line in (cases[0], *(case.values() for case in cases)))
    for case, row in zip(cases, table(recalc(scenarios=text, book=book.name)), strict=True):
        whole = recalculated(book, case).package
        names = named_results(whole)
        assert "annuity_due_65" in names
        assert [float(row[name]) for name in names] == approx([whole.named_value(name) for name in names], rel=1e-13)


def test_a_scenarios_warning_says_where_it_arises_and_names_the_templates_input(recalc, tmp_path):
    files = Files(*(shared(f"data/hmd/NOR/{name}_1x1.txt") for name in ("Deaths", "Exposures")), series=["Male"])
    (book := tmp_path / "norway.xlsx").write_bytes(
        new_workbook(files=files, years=Window(1985, 2024)).package.to_bytes()
    )
    text = "fit_years,interest\n1985 to 2019,\n1985 to 2024,\n1985 to 2024,4%\n1985 to 2019,4%"
    calm, struck, again, calm_again = (row["warnings"] for row in table(recalc(scenarios=text, book=book.name)))
    assert "pandemic" not in calm + calm_again and struck == again
    assert "Spouse fit sheet" in [each.partition(":")[0] for each in struck.split(" | ") if "pandemic" in each]
    assert '"Years given no weight"' in struck and "option exclude" not in struck


def test_progress_is_shown_only_for_a_long_wait(capsys, monkeypatch):
    with progress.shown_progress("Quick"):
        pass
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.0)
    with progress.shown_progress("Slow"):
        while not (printed := capsys.readouterr().err):
            time.sleep(0.01)
    assert printed.startswith("Slow (")
