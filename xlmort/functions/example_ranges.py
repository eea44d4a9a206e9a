"""The inputs that the functions' examples share."""

import math

from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions.machinery.examples import ExampleRange


def _standard_ultimate_table() -> Rows:
    a, b, c = 0.00022, 2.7e-6, 1.124  # Makeham's law, from Dickson, Hardy and Waters
    rows = [[age, -math.expm1(-a - b * c**age * (c - 1) / math.log(c))] for age in range(20, 130)]
    return [["Age", "qx"], *rows, [130, 1.0]]


DEATHS = ExampleRange("deaths", "Deaths of Danish men, 1974-2012", lambda: matrix_rows(denmark()[0]))
EXPOSURES = ExampleRange("exposures", "Person-years of Danish men, 1974-2012", lambda: matrix_rows(denmark()[1]))
TEXTBOOK = ExampleRange("textbook", "The Standard Ultimate Life Table", _standard_ultimate_table)
