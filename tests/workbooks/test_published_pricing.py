"""`xlmort new --table`: the pricing template on a published table, and on a spouse's own."""

import pytest
from pytest import approx

from tests.shared_files import shared
from tests.workbook_checks import layout_faults, typed_formulas
from xlmort.core.errors import InputError
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.hosts.template_questions import ask_for_files
from xlmort.workbooks.actions.dialogue import Dialogue
from xlmort.workbooks.own_files import GivenFile

AGES = range(40, 121)


def makeham(age, level=1.0):
    return 1.0 if age == 120 else min(level * (0.0005 + 0.00002 * 1.1**age), 0.7)


@pytest.fixture
def files(tmp_path):
    def written(name, header, value):
        (path := tmp_path / name).write_text("\n".join([f"Age,{header}", *(f"{age},{value(age)}" for age in AGES)]))
        return GivenFile(path)

    return {
        "table": written("men.csv", "qx", makeham),
        "spouse-table": written("women.csv", "qx", lambda age: makeham(age, 0.6)),
        "scale": written("scale.csv", "improvement", lambda age: 0.015 * (age < 120)),
    }


def survival(age, level=1.0, improved_for=None):
    alive = [1.0]
    for t, attained in enumerate(range(age, 120)):
        alive.append(alive[-1] * (1 - makeham(attained, level) * (0.985 ** (improved_for + t) if improved_for else 1)))
    return alive


def annuity(alive):
    return sum(p / 1.03**t for t, p in enumerate(alive))


def priced(own, **settings):
    made = new_workbook(files=Files(own=own), settings={flag.replace("_", "-"): v for flag, v in settings.items()})
    assert made.faults == []
    return made


def test_a_table_with_a_scale_and_a_spouse_is_priced_as_by_hand(files):
    made = priced(files, base_year="2014", valuation_year="2027")
    assert "Fit" not in made.package.sheets
    assert layout_faults(made) == []
    assert max(len(text) for _, text in typed_formulas(made.book.plan)) <= 200
    set_inputs(made.package, {"payments": 1})
    assert calculate(made.package) == []
    member, spouse = survival(65, improved_for=13), survival(62, 0.6)
    widowed = annuity(spouse) - annuity([p * q for p, q in zip(member, spouse, strict=False)])
    value = made.package.named_value
    assert value("annuity_cohort") == approx(annuity(member), rel=1e-9)
    assert value("spouse_pension_cost") == approx(10_000 * (annuity(member) + widowed / 2), rel=1e-9)
    assert value("report_title") == "Annuity pricing: men with scale, 2027"


@pytest.mark.parametrize(
    ("file", "settings", "inputs", "published"),
    [
        ("t2360.xml", {}, {"pricing_age": 60, "interest": 0.04}, approx(14.167, abs=5e-4)),  # AM92 select
        ("t1578.xml", {"valuation_year": "2025"}, {"interest": 0.02}, approx(19.9729, abs=5e-5)),  # TGH05, born 1960
    ],
)
def test_a_select_table_and_a_generation_table_reach_their_published_annuities(file, settings, inputs, published):
    package = priced({"table": GivenFile(shared(f"data/publishers/{file}"))}, **settings).package
    set_inputs(package, inputs)
    assert calculate(package) == []
    assert package.named_value("annuity_cohort") == published


@pytest.mark.parametrize(
    ("flags", "settings", "message"),
    [
        (["table", "scale"], {}, "--base-year 2014"),
        (["scale"], {}, "--scale goes with --table"),
        (["table"], {"valuation_year": "2027"}, "changes nothing on a table with no years"),
        (["table"], {"base_year": "2014"}, "Give --scale"),
        ([], {"base_year": "2014"}, "Give --scale"),
    ],
)
def test_a_flag_that_is_missing_or_would_be_ignored_is_refused(files, flags, settings, message):
    with pytest.raises(InputError, match=message):
        priced({flag: files[flag] for flag in flags}, **settings)


def test_the_ribbon_asks_for_the_table_the_scale_and_its_base_year(files):
    table, scale = (str(files[flag].path) for flag in ("table", "scale"))
    answers = ["yes", "yes", table, "yes", scale, "last year", "2014", "no"]
    asked, settings = ask_for_files(Dialogue(answers=answers), "pricing")
    assert (asked, settings) == (Files(own={flag: files[flag] for flag in ("table", "scale")}), {"base-year": "2014"})
