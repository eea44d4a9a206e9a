"""Kinds of layout, each built from one known table and read back."""

import csv
import io
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.data.test_saved_files import workbook
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.data.files import FileHints, HintNeeded, list_series, read_file, read_table, to_csv
from xlmort.data.labels import Interval, age_in, year_in
from xlmort.workbooks.actions.data import read_asking
from xlmort.workbooks.actions.dialogue import Dialogue, UserQuestion

AGES = range(60, 70)


def q(age, duration=2, scale=1):
    return round(scale * 0.01 * 1.1 ** (age - 60) * (0.6, 0.8, 1)[min(duration, 2)], 7)


def lx(age, scale=1):
    return 100_000 * float(np.prod([1 - q(x, scale=scale) for x in range(60, age)]))


def select_lx(age, duration):
    return lx(age + 2) / float(np.prod([1 - q(age + k, k) for k in range(duration, 2)]))


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "table"

    def write(rows, delimiter=",", encoding="utf-8", case=str):
        if not isinstance(rows, bytes):
            mark = "," if delimiter == ";" else "."
            cells = [
                [case(c) if isinstance(c, str) else "" if c is None else str(c).replace(".", mark) for c in row]
                for row in rows
            ]
            csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(cells)
            rows = text.getvalue().encode(encoding)
        path.write_bytes(rows)
        return path

    return write


BY_ISSUE = [[x, q(x, 0), q(x + 1, 1), q(x + 2)] for x in AGES]
BY_ATTAINED = [[x, q(x, 0), q(x, 1), q(x)] for x in AGES]
SELECT_TABLES = [
    [["x", "q[x]", "q[x]+1", "q(x+2)"], *BY_ISSUE],
    [
        ["A select table"],
        ["[x]", "q_{[x]}", "q_{[x]+1}", "q_{x+2}", "x + 2"],
        *([*row, row[0] + 2] for row in BY_ISSUE),
    ],
    [["Issue Age", 1, 2, "Ult.", "Att. Age"], *([*row, row[0] + 2] for row in BY_ISSUE)],
    [["Issue", "Duration", None, None], ["Age at entry", "Year 1", "Year 2", "3+"], *BY_ISSUE],
    [["Age", "Select", None, "Ultimate", "Attained age"], [None, 0, 1], *([*row, row[0] + 2] for row in BY_ISSUE)],
    [["x", "1000q[x]", "1000q[x]+1", "1000qx+2"], *([x, *(round(1000 * r, 4) for r in row)] for x, *row in BY_ISSUE)],
    [
        ["Rates per 1,000"],
        ["Issue age", 1, 2, "Ultimate"],
        *([x, *(round(1000 * r, 4) for r in row)] for x, *row in BY_ISSUE),
    ],
    [["x", "q[x]", "q[x-1]+1", "qx"], *BY_ATTAINED],
    [["qx", "q[x-1]+1", "q[x]", "x"], *(row[::-1] for row in BY_ATTAINED)],
    [["Attained age", "Duration 0", "Duration 1", "Durations 2+"], *BY_ATTAINED],
    [["Age x", "Duration 0", "Duration 1", "Durations 2+"], *BY_ATTAINED, [70, None, q(70, 1), q(70)]],
    [["x", "l[x]", "l[x-1]+1", "lx"], *([x, select_lx(x, 0), select_lx(x - 1, 1), lx(x)] for x in AGES)],
    [
        ["x", "l[x]", "l[x]+1", "lx+2", "x+2"],
        *([None, None, None, lx(x), x] for x in (60, 61)),
        *([x, select_lx(x, 0), select_lx(x, 1), lx(x + 2), x + 2] for x in AGES),
    ],
    [["issue_age", "duration", "qx"], *([x, k + 1, q(x + k, k)] for x in AGES for k in range(5))],
]
SURVIVES = np.prod([1 - q(62 + k, k) for k in range(5)])
SAVED = st.tuples(
    st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16"]), st.sampled_from([str, str.upper, str.lower])
)


@pytest.mark.parametrize("rows", SELECT_TABLES)
@settings(max_examples=6)
@given(saved=SAVED)
def test_select_tables_in_any_layout_and_saved_in_any_way(save, rows, saved):
    assert F.SURVIVAL(rows, 62, 5) == approx(SURVIVES, rel=1e-12)
    imported = read_table(save(rows, *saved))
    assert F.SURVIVAL(imported.rows, 62, 5) == approx(SURVIVES, rel=1e-12)
    assert F.SURVIVAL(read_file(save(to_csv(imported).encode())).rows, 62, 5) == approx(SURVIVES, rel=1e-12)


@pytest.mark.parametrize(("body", "keyed"), [(BY_ISSUE, "issue"), (BY_ATTAINED, "attained")])
def test_a_select_table_that_could_be_either_is_refused_with_the_option(save, body, keyed):
    rows = [["Age", 0, 1, "Ultimate"], *body]
    with pytest.raises(InputError, match='"select=issue" or "select=attained"'):
        F.SURVIVAL(rows, 62, 5)
    with pytest.raises(HintNeeded, match="--select"):
        read_file(save(rows))
    assert F.SURVIVAL(rows, 62, 5, options=f"select={keyed}") == approx(SURVIVES)
    assert F.SURVIVAL(read_file(save(rows), hints=FileHints(select=keyed)).rows, 62, 5) == approx(SURVIVES)


def test_select_tables_side_by_side_and_one_under_another():
    header, heavier = SELECT_TABLES[0][0], [[x, *(2 * rate for rate in row)] for x, *row in BY_ISSUE]
    beside = [
        [None, "Males", None, None, "Females"],
        header + header[1:],
        *(a + b[1:] for a, b in zip(heavier, BY_ISSUE, strict=True)),
    ]
    under = [["Males"], header, *heavier, ["Females"], header, *BY_ISSUE]
    for rows in (beside, under):
        assert F.SURVIVAL(rows, 62, 5, options="series=female") == approx(SURVIVES)
        with pytest.raises(InputError, match="Males; Females"):
            F.SURVIVAL(rows, 62, 5)


def life_table(x, scale=1):
    return [q(x, scale=scale), lx(x, scale), (lx(x, scale) + lx(x + 1, scale)) / 2]


PAIRS = [[x, *life_table(x, 2), *life_table(x)] for x in AGES]
NAMES = ["qx", "lx", "Lx"]
TWO_SEXES = [
    [[None, "Männer", None, None, "Frauen"], ["Vollendetes Alter", *NAMES, *NAMES], *PAIRS],
    [[None, None, "Hommes", None, None, "Femmes"], ["Âge x", *NAMES, *NAMES], *PAIRS],
    [["Edad", "Hombres", "Hombres", "Hombres", "Mujeres", "Mujeres", "Mujeres"], [None, *NAMES, *NAMES], *PAIRS],
    [
        ["Mannen", None, None, None, "Vrouwen"],
        ["Leeftijd", *NAMES] * 2,
        *([*row[:4], row[0], *row[4:]] for row in PAIRS),
    ],
    [
        ["Età", "Probabilità di morte", None, "Sopravviventi"],
        [None, *["Maschi", "Femmine"] * 2],
        *([r[0], r[1], r[4], r[2], r[5]] for r in PAIRS),
    ],
    [
        ["Πίνακας"],
        ["Άνδρες"],
        ["Ηλικία", *NAMES],
        *(r[:4] for r in PAIRS),
        ["Γυναίκες"],
        ["Ηλικία", *NAMES],
        *([r[0], *r[4:]] for r in PAIRS),
    ],
    [
        ["Age", "qx"],
        ["Males"],
        *(r[:2] for r in PAIRS),
        ["Females"],
        *([r[0], r[4]] for r in PAIRS),
        ["Source: made up"],
    ],
    [["Age", "Male qx", "Male lx", "Female qx", "Female lx"], *([r[0], r[1], r[2], r[4], r[5]] for r in PAIRS)],
    [
        ["No.", "Male", "Female", None],
        [None, "q(x)", "q(x)", "Age"],
        *([k, r[1], r[4], r[0]] for k, r in enumerate(PAIRS, 1)),
    ],
    [["Probabilities of death per 1,000"], ["Age", "Men", "Women"], *([r[0], 1000 * r[1], 1000 * r[4]] for r in PAIRS)],
    [["Age", "Male", "Female"], [None, "qx ‰", "qx ‰"], *([r[0], 1000 * r[1], 1000 * r[4]] for r in PAIRS)],
    [
        ["Age", "Male", None, "Female", None],
        [None, "qx", "Flag", "qx", "Flag"],
        *([r[0], r[1], "p", r[4], "e"] for r in PAIRS),
    ],
    [["Age", *AGES], ["Male qx", *(r[1] for r in PAIRS)], ["Female qx", *(r[4] for r in PAIRS)]],
    [["x", "qx", "qy"], *([r[0], r[1], r[4]] for r in PAIRS)],
]


@pytest.mark.parametrize("rows", TWO_SEXES)
@settings(max_examples=6)
@given(saved=SAVED)
def test_two_sexes_in_any_layout_and_saved_in_any_way(save, rows, saved):
    for sex, scale in (("male", 2), ("female", 1)):
        right = approx(lx(67, scale) / lx(62, scale), rel=1e-12)
        assert F.SURVIVAL(rows, 62, 5, options=f"series={sex}") == right
        assert F.SURVIVAL(read_table(save(rows, *saved), sex).rows, 62, 5) == right


def test_a_column_of_smokers_rates_is_no_key():
    rows = [["Age", "Smoker", "Non-smoker"], *([x, q(x, scale=2), q(x)] for x in AGES)]
    assert F.SURVIVAL(rows, 60, 1, options="series=smoker; measure=qx") == 1 - q(60, scale=2)
    with pytest.raises(InputError, match="Pick a column"):
        F.SURVIVAL(rows, 60, 1, options="measure=qx")


def test_a_column_that_is_not_read_is_reported():
    with pytest.warns(ModelWarning, match='Only the column "qx" of the table is read, and not Smokers'):
        F.SURVIVAL([["Age", "qx", "Smokers"], *([x, q(x), q(x, scale=2)] for x in AGES)], 60, 1)


@pytest.mark.parametrize("fault", ["6l", "#REF!"])
def test_a_row_with_a_faulty_age_is_never_passed_over(fault):
    for position in (2, 5, -1):
        rows = [list(row) for row in TWO_SEXES[0]]
        rows[position][0] = fault
        with pytest.raises(InputError, match=fault):
            F.SURVIVAL(rows, 62, 1, options="series=Frauen")


@pytest.mark.parametrize(
    "top",
    [
        [["Sterbewahrscheinlichkeiten nach Geburtsjahr"], ["Alter", 1950, 1951, 1952]],
        [["qx"], [None, "Geboortejaar"], ["Leeftijd", 1950, 1951, 1952]],
        [["qx: age \\ year of birth", 1950, 1951, 1952]],
        [["qx", "Born 1950", "Born 1951", "Born 1952"]],
        [[None, "Generation"], ["qx", 1950, 1951, 1952]],
        [["cohort_qx", 1950, 1951, 1952]],
    ],
)
def test_generation_tables_of_q_with_their_padding(save, top):
    rows = [*top, *([x, *(q(x, scale=3 - k) * (x + k >= 62) for k in range(3))] for x in AGES)]
    for each in (rows, read_table(save(rows)).rows):
        assert F.SURVIVAL(each, 62, 5, options="born=1951") == approx(lx(67, 2) / lx(62, 2))
        with pytest.raises(InputError, match="Its rates start at age 62"):
            F.SURVIVAL(each, 60, 5, options="born=1950")


def test_a_title_that_only_names_a_generation_table_is_followed_with_a_warning():
    body = [[x, *(q(x, scale=1 + k / 10) for k in range(12))] for x in AGES]
    with pytest.warns(ModelWarning, match="years of birth"):
        assert F.SURVIVAL([["Cohort life table"], ["qx", *range(1950, 1962)], *body], 60, 5, 2010) == approx(
            lx(65) / 1e5
        )
    assert F.SURVIVAL([["Cohort life table"], ["period_qx", *range(1950, 1962)], *body], 60, 1, 1950) == 1 - q(60)


@pytest.mark.parametrize(
    "top",
    [[["Age", "Lapse rate"]], [["Stornowahrscheinlichkeiten"], ["Alter", "Männer"]], [["Lapse rates"], ["Age", "qx"]]],
)
def test_lapses_are_never_priced_as_q(save, top):
    rows = [*top, *([x, 0.05] for x in AGES)]
    for each in (rows, read_file(save(rows)).rows):
        with pytest.raises(InputError, match="holds lapse"):
            F.SURVIVAL(each, 60, 1, options="measure=qx")
    with pytest.raises(InputError, match="holds lapse"):
        read_table(save(rows), hints=FileHints(measure="qx"))


def test_labels_in_other_languages():
    assert {age_in(label) for label in ("60 Jahre", "60 ans", "60 jaar", "60 años", "60 anni", "≤ 60")} == {
        Interval(60)
    }
    older = ("85 Jahre und älter", "85 ans ou plus", "85 jaar of ouder", "85 y más años", "85 anni e più")
    assert set(map(age_in, older)) == {Interval(85, 1, True)}
    assert set(map(age_in, ("1 bis unter 5 Jahre", "De 1 a 4 años", "1 tot 5 jaar"))) == {Interval(1, 4)}
    assert set(map(year_in, ("Year 2030", "2030+", "Jahr 2030", "2030 and later", "≥ 2030"))) == {Interval(2030)}


def test_a_sheet_a_range_and_a_measure_reach_any_table(save):
    rows = [["Basis", 7], [], [None, "life", "note", "death"], *([None, x, "n/a", 1000 * q(x)] for x in AGES), [5, 6]]
    for path, sheet in ((save(workbook(Other=[[1, 2]], Mine=rows)), "mine"), (None, None)):
        path = path or save(rows)
        with pytest.raises(HintNeeded, match="--range"):
            read_table(path)
        for cells in ("B4:B13,D4:D13", "$b$3:$b$13;d3:d13"):
            found = read_table(path, hints=FileHints(sheet, cells, "qx per 1000")).rows
            assert found == [["Age", "qx"], *([x, approx(q(x))] for x in AGES)]
        with pytest.raises(InputError, match="q above 1"):
            read_table(path, hints=FileHints(sheet, "B4:B13,D4:D13", "qx"))
    with pytest.raises(HintNeeded, match=r'no sheet "Mein"\. The nearest is "Mine"'):
        read_file(save(workbook(Mine=rows)), hints=FileHints("Mein"))
    for hints in (FileHints(range="B4"), FileHints(range="Z90:Z99"), FileHints(range="B4:D13", measure="quux")):
        with pytest.raises(HintNeeded):
            read_file(save(rows), hints=hints)


def zipped(**parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def ods(rows, extra=""):
    def cell(value):
        kind = f'"float" office:value="{value}"' if not isinstance(value, str) else '"string"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows) + extra
    content = f'<office:document-content><table:table table:name="A">{body}</table:table></office:document-content>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(**{"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsb(rows, far=()):
    """The fewest records of MS-XLSB that make a workbook."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for i, row in (*enumerate(map(enumerate, rows)), *far):
        sheet += record(0, struct.pack("<I", i) + bytes(13))
        for j, value in row:
            place = struct.pack("<II", j, 0)
            sheet += (
                record(6, place + text(value))
                if isinstance(value, str)
                else record(5, place + struct.pack("<d", value))
            )
    book = (
        record(131)
        + record(143)
        + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("A"))
        + record(144)
        + record(132)
    )
    links = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    parts = {
        "workbook.bin": book,
        "_rels/workbook.bin.rels": links,
        "worksheets/sheet1.bin": sheet + record(146) + record(130),
    }
    return zipped(**{f"xl/{name}": content for name, content in parts.items()})


@pytest.mark.parametrize("write", [ods, xlsb])
def test_other_workbooks_are_read_and_their_text_stays_text(save, write):
    assert to_csv(read_file(save(write([["Age", "=1+1", "qx"], [60, 2, 0.5]])))) == "Age,'=1+1,qx\n60,2,0.5\n"


def test_a_small_workbook_with_a_vast_sheet_is_refused_before_it_is_read(save):
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="16000"/></table:table-row>'
    )
    for content in (ods([["Age", "qx"]], repeated), xlsb([["Age", "qx"]], [(1_000_000, [(16_000, 1)])])):
        with pytest.raises(InputError, match="more than 20,000,000 cells"):
            read_file(save(content))
    blank = repeated.replace('office:value-type="float" office:value="1" ', "")
    assert list_series(save(ods([["Age", "qx"], [60, 0.5]], blank))) == []


def test_the_ribbon_asks_what_the_flags_say(save):
    def asked(path, *answers):
        try:
            return read_asking(Dialogue(answers=answers), path).rows
        except UserQuestion as question:
            return f"{question.prompt} {question.problem}"

    rows = [["Basis", 7], [], [None, "life", "note", "basis"], *([None, x, "n/a", q(x)] for x in AGES), [5, 6]]
    path = save(workbook(Other=[[1, 2]], Mine=rows))
    steps = [("Which sheet", "mine"), ("Which cells", "B4"), ("has no range", "B4:B13,D4:D13"), ("What are", "qx")]
    for k, (prompt, _) in enumerate(steps):
        assert prompt in asked(path, *(answer for _, answer in steps[:k]))
    assert asked(path, *(answer for _, answer in steps)) == [["Age", "qx"], *([x, q(x)] for x in AGES)]
    path = save([["Age", 0, 1, "Ultimate"], *BY_ISSUE])
    assert "issue age or by attained" in asked(path)
    assert F.SURVIVAL(asked(path, "issue"), 62, 5) == approx(SURVIVES)
    path = save(TWO_SEXES[0])
    assert 'no series "Kinder"' in asked(path, "Kinder")
    assert asked(path, "women")[1][1] == asked(path, "range", "A2:A12,E2:E12")[1][1] == q(60)


def test_born_on_a_period_basis_is_warned_of_unless_the_table_is_by_birth():
    rows = [["cohort_qx", 1950, 1951], *([x, q(x), q(x, scale=2)] for x in AGES)]
    right = approx(sum(lx(x, 2) for x in (61, 62)) / 1e5)
    assert F.LIFE_EXPECTANCY(rows, 60, None, None, 2, "born=1951; curtate") == right
    with pytest.warns(ModelWarning, match="basis is period by default"):
        F.LIFE_EXPECTANCY(F.ADJUST_RATES(rows, 1), 60, None, None, 2, "born=1951")
