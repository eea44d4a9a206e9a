"""Files as people and spreadsheets save them, and files that must be refused."""

import contextlib
import csv
import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.data.rearranging import layouts, same, surfaces
from xlmort import InputError
from xlmort.core.surface import Measure
from xlmort.data.files import limits, list_series, read_file, read_matrix, to_csv

HMD = """Utopia, Deaths (period 1x1), \tLast modified: 17 Mar 2021;  Methods Protocol: v6 (2017)

  Year   Age   Female    Male   Total
  2000     0     1.50    2.00    3.50
  2000    1+        .    4.00       .
  2001     0     5.00    6.00   11.00
  2001    1+     7.00    8.00   15.00
"""
MAGEC = """freq,unit,sex,age,geo\\TIME_PERIOD\t2019 \t2020 \t2021
A,NR,M,TOTAL,EL\t: \t2441900 \t61 p
A,NR,M,UNK,EL\t: \t0 \t1
A,NR,M,Y1,EL\t: c\t2441864 b\t20 ep
A,NR,M,Y_LT1,EL\t: \t6 \t10
A,NR,M,Y_OPEN,EL\t: \t30 \t30
A,NR,F,Y_LT1,EL\t1 \t2 \t3
"""
SDMX = """STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,unit,Unit of measure,age,Age class,sex,Sex,geo,\
Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG
dataflow,ESTAT:DEMO_PJAN(1.0),Population,NR,Number,Y_LT1,Less than 1 year,M,Males,EL,Greece,2020,,100,,
dataflow,ESTAT:DEMO_PJAN(1.0),Population,NR,Number,Y_LT1,Less than 1 year,M,Males,EL,Greece,2021,,120,,b
"""
XTBML = """<?xml version="1.0"?><XTbML><ContentClassification><ContentType>Annuitant Mortality</ContentType>
<TableName>Ours</TableName></ContentClassification><Table><MetaData><ScalingFactor>0</ScalingFactor>
<AxisDef id="Age"/></MetaData><Values><Axis><Y t="60">0.5</Y><Y t="61">1</Y></Axis></Values></Table></XTbML>"""
SOA_CSV = (
    "Table Name:,Ours\nTable Identity:,1\nContent Type:,CSO\n\nTable # ,1\nAxisName:,Age\nRow\\Column,1\n60,0.5\n61,1\n"
)
WONDER = (
    '"Notes"\t"Age"\t"Age Code"\tDeaths\tCrude Rate\n\t"1 year"\t"1"\t5\t2.5\n"---"\n"Calculate Rates Per: 1,000"\n'
)


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def write(content, name="data.csv"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return write


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


BOOK = workbook(A=[["mx", 2000], [60, 0.1]])


@settings(max_examples=200)
@given(st.data(), surfaces())
def test_any_saved_form_gives_the_same_surface(save, data, surface):
    delimiter = data.draw(st.sampled_from(",;\t"))
    european = str.maketrans(".,", ",.")
    numbers = [str, "{:,.5f}".format, lambda v: str(v).translate(european), lambda v: f"{v:,.5f}".translate(european)]
    rows = data.draw(layouts(surface, data.draw(st.sampled_from(numbers))))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=data.draw(st.sampled_from(["\n", "\r\n", "\r"]))).writerows(
        rows
    )
    encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1253"]))
    imported = read_file(save(text.getvalue().encode(encoding)))
    assert same(imported.content, surface)
    assert same(read_file(save(to_csv(imported))).content, surface)


@settings(max_examples=20)
@given(st.data(), surfaces())
def test_any_workbook_gives_the_same_surface(save, data, surface):
    assert same(read_file(save(workbook(About=[["Read me"]], Data=data.draw(layouts(surface))))).content, surface)


@settings(max_examples=200)
@given(st.data())
def test_any_file_gives_a_result_or_a_refusal(save, data):
    samples = [
        HMD,
        MAGEC,
        SDMX,
        XTBML,
        SOA_CSV,
        WONDER,
        "mx;2000;2001\n60;0,1;0,2\n61;0,3;0,4\n",
        "Term,Spot\n1,0.01\n",
    ]
    content = data.draw(st.sampled_from([*(text.encode() for text in samples), BOOK]))
    pieces = st.sampled_from([b"", b"\n", b",", b"\t", b'"', b";", b" ", b"-1", b"1e999", b"Age", b"\0", b"\xff"])
    for _ in range(data.draw(st.integers(1, 3))):
        at, lost = data.draw(st.integers(0, len(content))), data.draw(st.sampled_from([0, 1, 3, 12, 40, 9999]))
        content = content[:at] + data.draw(pieces | st.binary(max_size=4)) + content[at + lost :]
    path = save(content)
    with contextlib.suppress(InputError):
        series = next(iter(list_series(path)), None)
        assert len(read_file(path, series).rows) > 1
        assert read_matrix(path, series, Measure.DEATHS).measure is Measure.DEATHS


@pytest.mark.parametrize(("encoding", "name"), [("cp1253", "Κρήτη"), ("cp1252", "Côte d’Azur")])
def test_windows_code_pages_are_told_apart(save, encoding, name):
    path = save(f"Region;Year;Age;Deaths\n{name};2000;60;5\nB;2000;60;7\n".encode(encoding))
    assert list_series(path) == [name, "B"]


def test_greek_headers(save):
    assert read_file(save("ΈΤΟΣ;Ηλικία;Θάνατοι\n2000;85 και άνω;1.234,5\n")).rows == [["deaths", 2000], ["85+", 1234.5]]


@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode())])
def test_eurostat_deaths(save, pack):
    path = save(pack(MAGEC), "estat_demo_magec.tsv")
    imported = read_file(path, "Greece, male")
    assert imported.rows == [["deaths", 2020, 2021], [0, 6, 10], [1, 2441864, 20], ["2+", 30, 30]]
    assert (list_series(path), imported.series) == (["M", "F"], "M")
    assert "1 of unknown age left out" in imported.source


def test_counts_on_the_first_of_january_become_mid_year_exposures(save):
    imported = read_file(save(SDMX), "male, EL", Measure.EXPOSURE)
    assert imported.rows == [["exposure", 2020], [0, 110]]
    assert "means of consecutive counts" in imported.source


def test_small_files_of_each_kind(save):
    assert read_file(save(HMD), "female").rows == [["deaths", 2000, 2001], [0, 1.5, 5], ["1+", "", 7]]
    assert read_file(save(XTBML)).rows == read_file(save(SOA_CSV)).rows == [["Age", "qx"], [60, 0.5], [61, 1]]
    assert read_file(save(WONDER), "crude rate").rows == [["Age", "mx"], [1, 0.0025]]


def test_sheets_are_series_and_dates_are_age_groups(save):
    ages = [0, dt.datetime(2024, 4, 1), "5+"]
    path = save(workbook(Deaths=[["Age", 2000], *zip(ages, [1, 2, 3], strict=True)], Exposures=[["Age", 2000], [0, 9]]))
    assert list_series(path) == ["Deaths", "Exposures"]
    assert read_file(path, None, Measure.DEATHS).rows == [["deaths", 2000], [0, 1], ["1-4", 2], ["5+", 3]]


def test_text_that_looks_like_a_formula_stays_text(save):
    text = to_csv(read_file(save("Age,=1+1,@A1,+y,-z\n60,1,2,3,-4\n")))
    assert text == "Age,'=1+1,'@A1,'+y,'-z\n60,1,2,3,-4\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("<!DOCTYPE html><html>Log in</html>", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "damaged workbook, or has a password"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
        ("one,two\nthree,four\n", "no table labelled by age or year"),
        (HMD.rpartition("  2001")[0], "stops part of the way through 2001"),
        (HMD.replace("6.00", ""), "4 values on line 6"),
        (HMD.replace("6.00", "-6.00"), "negative value at age 0 in 2001"),
        ("Year,Age,Male\n2000,60,1,234\n2000,61,999\n", '"234" under no header'),
        ("Year;Age;Male\n2000;60;1.234\n2000;61;999\n", "age 60 in 2000, which could be"),
        (workbook(A=[["mx", 2000], [60, "=1/3"]]), "no saved value, in cell B2"),
        (XTBML.replace("<XTbML>", '<!DOCTYPE x [<!ENTITY a "0.5">]><XTbML>').replace(">0.5<", ">&a;<"), "entities"),
    ],
    ids=lambda value: "" if len(value) > 45 or isinstance(value, bytes) else None,
)
def test_faulty_files_are_refused_with_the_cause(save, content, message):
    with pytest.raises(InputError, match=f"^data.csv .*{message}"):
        read_file(save(content), "Male" if "Male" in str(content) else None)


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in ((tmp_path / "none.csv", "is not there"), (tmp_path, "is a folder")):
        with pytest.raises(InputError, match=message):
            read_file(path)


def repacked(data, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return packed.getvalue()


def test_limits(save):
    with save("").open("wb") as file:
        file.truncate(limits.LARGEST_FILE + 1)
    with pytest.raises(InputError, match="is more than 100 MB"):
        read_file(file.name)
    for content, message in (
        (repacked(BOOK, lambda xml: xml + bytes(limits.LARGEST_UNPACKED)), "unpacks to more than 200 MB"),
        (repacked(BOOK, lambda xml: b'<!DOCTYPE x [<!ENTITY a "1">]>' + xml), "entities"),
        ("Age,qx" + "," * 10_000 + "\n" + "60,1\n" * 3000, "more than 20,000,000 cells"),
    ):
        with pytest.raises(InputError, match=message):
            read_file(save(content))


def test_a_renamed_eurostat_file_is_known_by_its_header_or_its_shape(save):
    def tsv(dimensions, key, count):
        lines = [f"{key.format(age)}\t{count(age)}\t{count(age) + 2}" for age in range(10, 85)]
        return save("\n".join([f"{dimensions},geo\\TIME_PERIOD\t2020\t2021", *lines]), "renamed.tsv")

    deaths = tsv("freq,unit,sex,age", "A,NR,M,Y{},EL", lambda age: age**2)
    assert read_file(deaths).rows[:2] == [["deaths", 2020, 2021], [10, 100, 102]]
    people = tsv("freq,unit,age,sex", "A,NR,Y{},M,EL", lambda age: 1000 - age)
    assert read_file(people, None, Measure.EXPOSURE).rows[:2] == [["exposure", 2020], [10, 991]]


def test_eurostats_spreadsheet(save):
    rows = [
        ["Dataset:", "Deaths by age and sex"],
        ["TIME", "2019", None, "2020", None],
        ["AGE (Labels)"],
        ["Total", 35, None, 39, "p"],
        ["Less than 1 year", 10, None, 11, "p"],
        ["1 year", 20, "b", 22],
        ["Open-ended age class", 5, None, 6],
        ["Unknown", 0, None, 0],
        [":", "not available"],
    ]
    assert read_file(save(workbook(A=rows))).rows == [["value", 2019, 2020], [0, 10, 11], [1, 20, 22], ["2+", 5, 6]]
    rows[5][1] = ":"  # the open class of 2019 then starts at 1, not 2
    with pytest.raises(InputError, match="Open-ended age class"):
        read_file(save(workbook(A=rows)))


@pytest.mark.parametrize(
    ("header", "series"),
    [("deaths_female,deaths_male,exposure_female,exposure_male", "men"), ("Note,Dx,Flag,Ex", None)],
)
def test_one_file_of_deaths_and_exposures(save, header, series):
    path = save(f"Year,Age,{header}\n2000,60,1,2,30,40\n")
    assert [read_matrix(path, series, each).values[0, 0] for each in (Measure.DEATHS, Measure.EXPOSURE)] == [2, 40]
