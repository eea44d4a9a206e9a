"""The front sheet's line about the data."""

from xlmort.workbooks.audit_sheet import in_brief

GREECE = "Human Mortality Database: Greece, Deaths (period 1x1), last modified 08 Nov 2021; series Male."


def test_a_short_source_is_given_whole():
    assert in_brief(GREECE) == GREECE


def test_a_long_source_is_cut_after_a_sentence():
    assert in_brief(f"{GREECE} {GREECE}") == f"{GREECE} (More on Audit.)"


def test_a_long_sentence_is_cut_after_a_clause():
    long = GREECE.replace("Greece", "The United States of America") + " " + GREECE
    assert in_brief(f"Deaths_1x1.txt: {long}").endswith("08 Nov 2021. (More on Audit.)")


def test_a_long_sentence_is_cut_after_a_word_and_says_so():
    brief = in_brief("word " * 60)
    assert len(brief) <= 150
    assert brief.endswith("word ... (More on Audit.)")
