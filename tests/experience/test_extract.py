import io

import pandas as pd
import pytest
from click.testing import CliRunner

from tests.experience.record_tables import simulated_lives, table
from xlmort import InputError
from xlmort.basis.experience.records.extract import Extract
from xlmort.basis.experience.records.ledger import Ledger
from xlmort.cli.exposure import exposure
from xlmort.functions import EXPOSED_TO_RISK
from xlmort.functions.catalogue.basis.record_studies import ExposureOptions

PERIOD = "2005-01-01", "2019-12-31"


def run(path, *more):
    return CliRunner().invoke(
        exposure, [str(path), "--start", PERIOD[0], "--end", PERIOD[1], *more], catch_exceptions=False
    )


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"sep": ";", "date_format": "%d.%m.%Y", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16"},
    ],
)
def test_the_command_prints_the_cells_of_the_function(tmp_path, layout):
    lives = simulated_lives(500, 1).replace({"sex": {"F": "féminin, 1"}})
    lives.to_csv(tmp_path / "lives.csv", index=False, **layout)
    result = run(tmp_path / "lives.csv", "--by", "age sex")
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(result.stdout)), table(EXPOSED_TO_RISK(lives, *PERIOD, "age sex"))
    )
    assert "Records in" in result.stderr


@pytest.mark.parametrize(("option", "columns"), [({"life": "id"}, []), ({}, []), ({"identical": "drop"}, ["id"])])
def test_repeats_are_found_however_far_apart_in_the_file(tmp_path, option, columns):
    lives = simulated_lives(300, 2).drop(columns=columns)
    lives = pd.concat([lives, lives[:40]], ignore_index=True)
    lives.to_csv(tmp_path / "lives.csv", index=False)
    extract, shares = Extract(tmp_path / "lives.csv"), []
    options = {"bad_rows": "skip", **option}
    study = ExposureOptions(**options).study(extract.headers, *PERIOD, ["year sex"], Ledger())
    extract.feed(study, shares.append, batch=100)
    expected = table(EXPOSED_TO_RISK(lives, *PERIOD, "year sex", list(map(list, options.items()))))
    pd.testing.assert_frame_equal(study.cells(), expected, check_dtype=False, rtol=1e-12)
    assert expected["deaths"].sum() == (lives["status"][:300] == "Death").sum()
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no records"),
        ("born,entry,exit,died\n1950-01-01,2010-01-01,,0,5\n", "more values than headers"),
        ("born,entry,exit,died\n1950-01-01,2010-01-01,,0\n1950-01-01,2010-01-01,,0,5\n", "more values than headers"),
        ("born,entry,exit,died\n1950-01-01,2010-01-01,,0\n\n1950-01-01,2010-01-01,,1\n", "no date: row 4"),
        ("born,entry,exit,died\n1950-01-01,2010-01-01,,0\n1950-01-01,2010-0", "cannot be read: row 3"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, words):
    (tmp_path / "lives.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        run(tmp_path / "lives.csv")
