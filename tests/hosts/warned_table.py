"""A small table on which a price warns, and one on which it does not."""

from xlmort.functions.host_call import call_with_warnings


def ending_at(age):
    return [["Age", "qx"], [age - 2, 0.1], [age - 1, 0.2], [f"{age}+", 1]]


SOUND = [["Age", "qx"], [60, 0.1], [61, 0.2], [62, 1]]


def warning_at(age):
    (text,) = call_with_warnings("ANNUITY_DUE", [ending_at(age), age - 1, 0.03])[1]
    assert f"{age}+" in text
    return text
