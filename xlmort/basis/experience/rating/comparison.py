"""Nested models compared: each adds one term to the last."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlmort.basis.experience.rating.terms import BASE, RatingDesign


def comparison(
    design: RatingDesign, deviances: Sequence[float], tests: Sequence[float], dispersion: float | None
) -> pd.DataFrame:
    """A row for the base and for each term. `tests` are the terms' chi-square statistics, and `aic` is relative to
    the best model's, on the deviance divided by `dispersion`. It is blank if that is None."""
    from scipy.special import chdtrc

    sizes = np.array([1, *design.ends])
    added, chi_square = np.append(np.nan, np.diff(sizes)), np.append(np.nan, np.maximum(tests, 0))
    aic = np.array(deviances) / (dispersion or np.nan) + 2 * sizes
    return pd.DataFrame(
        {
            "Model": [BASE, *(f"with {':'.join(term)}" for term in design.terms)],
            "parameters": sizes,
            "deviance": deviances,
            "chi_square": chi_square,
            "df": added,
            "p": chdtrc(added, chi_square),
            "aic": aic - aic.min(),
        }
    )
