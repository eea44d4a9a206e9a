"""A life in force through 2020, its dates typed into workbooks that count from 1900 and from 1904."""

import datetime as dt

import pytest
import xlsxwriter

from tests.calc import opened
from tests.hosts.excel.model_excel import model_excel
from tests.hosts.excel.pywin32_stand_in import xlwings_server
from xlmort.functions.host_call import host_call
from xlmort.hosts.date_system import in_date_system
from xlmort.workbooks.calc_names import calc_call

HEADERS = ["born", "entry", "exit", "died"]
DATES = [dt.date(1950, 1, 1), dt.date(2020, 1, 1), dt.date(2020, 12, 31)]
ARGUMENTS = ["A1:D2", "F1", "F2", '"age year"']
EXPECTED = [70, 2020, 0, pytest.approx(1)]


def serials(zero):
    return [float((date - zero).days) for date in DATES]


@pytest.mark.parametrize("date_1904", [False, True])
def test_in_calc(tmp_path, date_1904):
    with xlsxwriter.Workbook(tmp_path / "dates.xlsx", {"date_1904": date_1904, "default_date_format": "d mmm yy"}) as f:
        sheet = f.add_worksheet()
        sheet.write_row("A1", HEADERS)
        sheet.write_row("A2", [*DATES[:2], None, 0])
        sheet.write_column("F1", DATES[1:])
        sheet.write_array_formula("A5:D6", "=" + calc_call("EXPOSED_TO_RISK", ARGUMENTS, (2, 4)))
    with opened(tmp_path / "dates.xlsx") as book:
        assert book.rows("A6:D6") == [EXPECTED]


@pytest.mark.parametrize("zero", [dt.date(1899, 12, 30), dt.date(1904, 1, 1)])
def test_in_excel(zero):
    born, start, end = serials(zero)
    with xlwings_server() as server, model_excel(server) as excel:
        excel.date_1904 = zero.year == 1904
        excel.put("A1", [HEADERS, [born, start, "", 0.0]])
        excel.put("F1", [[start], [end]])
        excel.put("A5", f"=EXPOSED_TO_RISK({','.join(ARGUMENTS)})")
        assert excel.rows("A5#")[1:] == [EXPECTED]


@pytest.mark.parametrize(
    ("options", "year"),
    [
        (None, 2020),
        ("date_order=dmy", 2020),
        ([["", "date_order", "dmy", ""]], 2020),
        ("date_system=1900", 2016),
        ([["Date system", 1900.0]], 2016),
    ],
)
def test_it_joins_any_form_of_options_and_the_formulas_own_choice_stands(options, year):
    born, start, end = serials(dt.date(1904, 1, 1))
    arguments = [[HEADERS, [born, start + 9, None, 0.0]], start + 9, end, "year", options]
    assert [row[0] for row in host_call("EXPOSED_TO_RISK", in_date_system("1904", "EXPOSED_TO_RISK", arguments))][
        1:
    ] == [year]
