"""Each button's plan, on a workbook that grows as a user would grow it."""

import pytest
from pytest import approx

from tests import calc
from tests.results import table
from tests.workbook_checks import assert_same_values, package_faults, stored_values
from xlmort import functions
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.data.cells import CellError, trimmed
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.hosts.new_workbook import calculated
from xlmort.workbooks.actions.charts import chart
from xlmort.workbooks.actions.data import check_data, import_data, show_help
from xlmort.workbooks.actions.dialogue import Asking, Dialogue, Selected, UserQuestion
from xlmort.workbooks.actions.models import fit_model, forecast, simulate
from xlmort.workbooks.actions.prices import life_table, price, sensitivity_grid
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import ChartKind, Formula, Plan
from xlmort.workbooks.writer import write_plan
from xlmort.xlsx.addresses import Area

DEATHS, EXPOSURES = (matrix_rows(each.select(Window(60, 95), Window(1998, 2012))) for each in denmark())
RATES = functions.DEATH_RATES(DEATHS, EXPOSURES)
FIT = functions.LC_FIT(DEATHS, EXPOSURES)
CLOSED = functions.CLOSE_TABLE(functions.PROJECT_RATES(FIT))
ACTIONS = [check_data, fit_model, forecast, life_table, price, sensitivity_grid, simulate, chart]


def typed(rows, sheet="Data"):
    return Selected(Area(sheet, 1, 1, len(rows), len(rows[0])), rows)


def run(action, selected=None, *answers, sheets=("Data",), **known):
    return action(Dialogue(sheets, lambda: selected, answers=answers, this_year=2026, **known))


def question(action, selected=None, *answers, **known):
    with pytest.raises(UserQuestion) as asked:
        run(action, selected, *answers, **known)
    return asked.value


class Workbook:
    def __init__(self, **tables):
        self.plan, self.tables = Plan(), {}
        for name, rows in tables.items():
            self.tables[name] = typed(rows, name.replace("_", "'s "))
            self.plan.sheet(self.tables[name].area.sheet).block("A1", rows, (0, 0))

    def press(self, action, selected=None, *answers):
        plan = run(action, selected, *answers, sheets=[sheet.name for sheet in self.plan.sheets])
        assert not plan.names and not {s.name for s in plan.sheets} & {s.name for s in self.plan.sheets}
        self.plan.sheets += plan.sheets

    def spill(self, name, rows):
        """The first table of a sheet, which is known to hold these rows."""
        block = next(sheet for sheet in self.plan.sheets if sheet.name == name).blocks[0]
        return Selected(block.area.part(height=len(rows), width=len(rows[0])), rows, True, block.content)


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    book = Workbook(Men_deaths=DEATHS, Exposures=EXPOSURES, Textbook=TEXTBOOK.rows(), Observed=RATES)
    deaths, exposures, textbook, observed = book.tables.values()
    (path := tmp_path_factory.mktemp("import") / "rates.csv").write_text("mx,2000,2001\n0,.01,.009\n1-4,.001,.0009\n")
    book.press(import_data, None, str(path))
    book.press(check_data, deaths, exposures)
    book.press(fit_model, deaths, exposures, "lc", "60 to 95; 1998 to 2012")
    fit = book.spill("Fit", FIT)
    book.press(forecast, fit)
    closed = book.spill("Closed rates", CLOSED)
    book.press(life_table, observed, "2012")
    book.press(price, closed, "2013", "65", "3%")
    book.press(price, textbook, "65", "5%")
    book.press(sensitivity_grid, textbook, "annuity-due", "65", "0,05")
    book.press(simulate, fit, "65", "3%")
    book.press(chart, observed)
    book.press(show_help, fit)
    return book


@pytest.fixture(scope="module")
def values(workbook):
    return stored_values(calculated(workbook.plan)[0])


def beside(rows, label):
    return next(row[1] for row in rows if row[0] == label)


def test_no_button_leaves_an_error(values):
    errors = {(name, c.code) for name, rows in values.items() for row in rows for c in row if isinstance(c, CellError)}
    assert all(name.startswith("Chart data") and code == "#N/A" for name, code in errors), errors


def test_the_fit_forecast_and_price_are_those_of_the_functions(values):
    assert beside(values["Fit"], "Deviance") == approx(functions.FIT_GET(FIT, "deviance"))
    assert beside(values["Price"], "Annuity-due") == approx(functions.ANNUITY_DUE(CLOSED, 65, 0.03, year=2013))
    assert beside(values["Simulation"], "Best estimate") == approx(beside(values["Price"], "Annuity-due"))
    assert 0 < beside(values["Simulation"], "Margin over best estimate") < 0.2
    life = table(trimmed([row[4:13] for row in values["Life table"][4:]])).set_index("Age")
    assert life.ex[65] == approx(functions.LIFE_EXPECTANCY(functions.CLOSE_TABLE(RATES), 65, 2012))


def test_the_price_and_both_grids_give_the_textbook_values(values):
    # Dickson, Hardy and Waters: the Standard Ultimate Life Table at 5%.
    assert beside(values["Price 2"], "Annuity-due") == approx(13.5498, abs=5e-5)
    assert beside(values["Price 2"], "Life insurance") == approx(0.35477, abs=5e-6)
    assert beside(values["Price 2"], "Endowment insurance") == "needs a term"
    by_interest, by_mortality = [row[5:12] for row in values["Sensitivity"] if row[4] == 80]
    assert [by_interest[3], by_mortality[3]] == approx([8.5484] * 2, abs=5e-5)
    assert by_interest == sorted(by_interest, reverse=True) and by_mortality == sorted(by_mortality, reverse=True)


def test_every_chart_has_points(workbook, values):
    charts = [each for sheet in workbook.plan.sheets for _, each in sheet.charts]
    assert len(charts) == 11
    for area in (area for each in charts for series in each.series for area in (series.x, series.y)):
        assert sum(isinstance(values[area.sheet][r - 1][c - 1], float) for r, c in area.places()) >= 7, area


def test_everything_recalculates_in_calc_and_follows_its_inputs(workbook, values, tmp_path):
    (path := tmp_path / "buttons.xlsx").write_bytes(write_plan(workbook.plan, Host.CALC))
    with calc.opened(path) as book:
        book.recalculate()  # a plan's file has no values yet
        assert_same_values(book.sheets(), values)
        book.set("Fit!B7", "2000 to 2012")
        book.set("Price!B9", 10)
        shorter = functions.CLOSE_TABLE(functions.PROJECT_RATES(functions.LC_FIT(DEATHS, EXPOSURES, years="2000-2012")))
        expected = functions.ENDOWMENT_INSURANCE(shorter, 65, 0.03, 10, 2013)
        assert beside(book.rows("Price!A1:B30"), "Endowment insurance") == approx(expected, rel=1e-9)


def test_the_sheets_make_a_valid_file(workbook):
    plan = Plan(sheets=[sheet for sheet in workbook.plan.sheets if sheet.name in ("Textbook", "Sensitivity", "Help")])
    assert package_faults(write_plan(plan)) == []


def test_only_import_writes_results_as_values_and_it_keeps_labels_as_text(workbook):
    pasted = [s for s in workbook.plan.sheets[4:] if any(not isinstance(b.content, Formula) for b in s.blocks)]
    assert [(sheet.name, sheet.blocks[0].content[2]) for sheet in pasted] == [("Rates", ["1-4", 0.001, 0.0009])]


def test_help_starts_at_the_function_in_the_selected_cell(values):
    assert beside(values["Help"], "Function") == "MORT_FIT" and len(values["Functions"]) == len(functions.REGISTRY) + 4


@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("rows", [[[None]], [["a", "b"], ["c", "d"]], [[1.0]], [[CellError("#REF!")]]])
def test_a_selection_of_the_wrong_kind_leads_to_a_request_for_the_right_one(action, rows):
    asked = question(action, typed(rows))
    assert asked.kind is Asking.RANGE and bool(asked.problem) == (rows != [[None]])


def test_a_refused_formula_passes_its_message_on():
    assert question(forecast, typed([[CellError()], ["LC_FIT: data is blank."]])).problem == "LC_FIT: data is blank."


def test_exposures_are_suggested_but_never_assumed():
    asked = question(fit_model, typed(DEATHS), tables=lambda corner: [Area(corner, 4, 1)])
    assert (asked.kind, asked.suggestion) == (Asking.RANGE, "exposure!$A$4")
    assert not question(fit_model, typed(DEATHS), tables=lambda corner: [Area("A", 4, 1), Area("B", 4, 1)]).suggestion
    assert "does not hold exposures" in question(fit_model, typed(DEATHS), typed(RATES, "Other")).problem


def test_selecting_the_exposures_first_gives_the_same_fit():
    deaths, exposures = typed(DEATHS), typed(EXPOSURES, "Other")
    one, other = (run(fit_model, a, b, "CBD", "; ").sheets[0] for a, b in ((deaths, exposures), (exposures, deaths)))
    assert one.blocks[0].content == other.blocks[0].content
    assert [each.y_title for _, each in one.charts] == ["bx2", "kt1", "kt2"]


def test_rates_alone_are_not_asked_for_a_model_and_a_bad_window_is_asked_again():
    assert question(fit_model, typed(RATES)).suggestion == "60 to 95; 1998 to 2012"
    again = question(fit_model, typed(RATES), "50 to 95; 1998 to 2012")
    assert "ages asks for 50" in again.problem and again.suggestion == "50 to 95; 1998 to 2012"
    assert run(fit_model, typed(RATES), "50 to 95", "60 to 90").sheets[0].name == "Fit"


def test_a_matrix_with_no_corner_is_asked_what_it_holds():
    unnamed = typed([[None, *DEATHS[0][1:]], *DEATHS[1:]])
    assert question(fit_model, unnamed).kind is Asking.CONFIRM
    assert "exposures" in question(fit_model, unnamed, "yes").prompt


def test_a_period_price_is_never_passed_off_as_a_cohort_one():
    assert question(price, typed(RATES)).suggestion == "2012"
    assert "no future improvement" in question(price, typed(RATES), "2012", "65").prompt
    sheet = run(price, typed(RATES), "2012", "65", "yes", "3%").sheets[0]
    assert "period" in [entry.value for entry in sheet.entries.values()]
    with pytest.raises(InputError, match="Forecast"):
        run(price, typed(RATES), "2012", "65", "no")


@pytest.mark.parametrize(("answers", "fault"), [(["old"], "Give a number"), (["-3"], "age"), (["65", "4"], "interest")])
def test_a_bad_answer_is_refused_with_the_reason(answers, fault):
    assert fault in question(price, typed(TEXTBOOK.rows()), *answers).problem


def test_a_fit_is_projected_and_closed_before_it_is_priced():
    plan = run(price, typed(FIT), "65", "3%", sheets=["data", "PRICE"])
    assert [sheet.name for sheet in plan.sheets] == ["Price 2", "Projected rates", "Closed rates"]


def test_a_pasted_fit_under_a_title_is_charted_from_its_header():
    titled = typed([["Parameters", *[None] * (len(FIT[0]) - 1)], *FIT])
    assert run(forecast, titled).sheets[0].blocks[0].content.startswith("=KT_FORECAST(Data!$A$2:")
    assert len(run(chart, titled).sheets[0].charts) == 3


def test_a_joint_fit_is_asked_for_its_population():
    joint = typed(functions.MULTI_FIT.run_example())
    asked = question(forecast, joint)
    assert f"population={asked.suggestion}" in run(forecast, joint, asked.suggestion).sheets[0].blocks[0].content


def test_a_file_of_several_series_is_asked_which(tmp_path):
    path = tmp_path / "Deaths_1x1.txt"
    lines = [f"  {year}  {age}  10.0  20.0  30.0" for year in (2000, 2001) for age in (0, 1)]
    path.write_text("\n".join(["Utopia, Deaths (period 1x1)", "", "  Year  Age  Female  Male  Total", *lines]))
    assert "Female; Male; Total" in question(import_data, None, str(path)).prompt
    (sheet,) = run(import_data, None, str(path), "male").sheets
    assert (sheet.name, sheet.blocks[0].content[1]) == ("Deaths", [0, 20.0, 20.0])


@pytest.mark.parametrize(
    ("rows", "titles", "kind"),
    [
        (functions.KT_FORECAST(FIT, 10), ["kt"], ChartKind.LINES),
        ([["Model", "BIC"], ["LC", 9.0], ["CBD", 8.0]], ["BIC"], ChartKind.COLUMNS),
        ([[None] * 3, *([None, *row] for row in TEXTBOOK.rows())], ["qx"], ChartKind.LINES),
        ([list(column) for column in zip(*RATES, strict=True)], ["mx by year", "mx by age"], ChartKind.LINES),
    ],
)
def test_the_chart_suits_the_table(rows, titles, kind):
    charts = [each for _, each in run(chart, typed(rows)).sheets[0].charts]
    assert [(each.title, each.kind) for each in charts] == [(title, kind) for title in titles]
