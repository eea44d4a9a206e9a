"""Worksheet results in forms that are easy to assert on."""

import numpy as np
import pandas as pd


def table(rows):
    """A table as a DataFrame, with NaN for blanks."""
    return pd.DataFrame([[np.nan if cell == "" else cell for cell in row] for row in rows[1:]], columns=rows[0])


def matrix(rows):
    """A matrix as a DataFrame with ages down and years across."""
    return table(rows).set_index(rows[0][0]).astype(float)


def items(rows):
    """The first two columns, such as Item and Value, as a dict."""
    return {row[0]: row[1] for row in rows[1:] if row[0] != ""}
