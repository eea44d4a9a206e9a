"""Extracts that give a plausible rate which is not the one meant."""

import pandas as pd
import pytest

import xlmort as xm
from tests.experience.record_tables import simulated_lives
from xlmort.core.model_warnings import collected

LIVES = simulated_lives(4_000, 3)
DEAD = LIVES["status"] == "Death"


def study(lives, end="2019-12-31", by="sex", **options):
    return xm.exposed_to_risk(lives, "2000-01-01", end, by, **options)


def test_a_study_beyond_the_extracts_date_says_how_low_its_rates_are():
    sound = study(LIVES)["exposure"].sum()
    with pytest.warns(xm.ModelWarning, match=r"last 3\.0 years.*Move end") as seen:
        stretched = study(LIVES, "2022-12-31")["exposure"].sum()
    assert f"about {1 - sound / stretched:.0%} too low" in str(seen[0].message)


def test_an_extract_without_its_early_exits_is_warned_of():
    with pytest.warns(xm.ModelWarning, match=r"first 7\.0 years.*Move start"):
        study(LIVES[~(LIVES["exit"] < "2012-01-01")])


@pytest.mark.parametrize("count", [30, 300, 3_000])
def test_sound_extracts_have_no_warning(count):
    with collected() as warnings:
        for seed in range(10):
            study(simulated_lives(count, seed))
    assert not warnings


@pytest.mark.parametrize(("status", "words"), [("DTH", '"DTH"'), ("D", '"D"'), (None, "blank status")])
def test_deaths_under_another_code_or_none_are_not_lost_unseen(status, words):
    with pytest.warns(xm.ModelWarning, match=words):
        study(LIVES.assign(status=LIVES["status"].mask(DEAD & (LIVES["id"] % 3 == 0), status)))


@pytest.mark.parametrize("spelling", ["m", "Male"])
def test_a_level_spelt_two_ways_is_warned_of(spelling):
    with pytest.warns(xm.ModelWarning, match=f'"{spelling}".*Spell them alike'):
        study(LIVES.assign(sex=LIVES["sex"].mask((LIVES["sex"] == "M") & (LIVES["id"] % 3 == 0), spelling)))


def test_skipping_every_survivor_is_said_to_raise_the_rates():
    with pytest.warns(xm.ModelWarning, match="0% of the deaths, so rates without them are too high"):
        study(LIVES.assign(exit=LIVES["exit"].fillna(pd.Timestamp("1900-01-01"))), bad_rows="skip")


def test_the_cure_for_a_repeated_id_names_its_column():
    lives = pd.concat([LIVES, LIVES.head(1)]).rename(columns={"id": "Policy Number"})
    with pytest.raises(xm.InputError, match="life=Policy Number"):
        study(lives)
    assert study(lives, life="Policy Number")["exposure"].sum() == pytest.approx(study(LIVES)["exposure"].sum())
