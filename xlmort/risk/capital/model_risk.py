"""The spread of one value across models."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlmort.risk.simulation.estimates import summary
from xlmort.risk.simulation.values import Distribution

_TAILS = (0.5, 99.5)
_COLUMNS = ("mean", "sd", "mean_se", "p0.5", "p99.5", "p99.5_se")


def compare_distributions(found: Mapping[str, Distribution]) -> pd.DataFrame:
    """A row for each model; `pooled`, which takes each with an equal chance; and `range`, the highest less the lowest.

    `difference` is each best estimate's distance from their mean, as a share of it.
    """
    best = np.array([each.best_estimate for each in found.values()])
    differences = best / best.mean() - 1 if best.mean() else 0 * best
    # A different run of paths from each model, since all of them use the same random numbers.
    pooled = np.concatenate([np.array_split(each.values, len(found))[i] for i, each in enumerate(found.values())])
    summaries = [summary(each.values, _TAILS, each.refits) for each in found.values()]
    summaries.append(summary(pooled, _TAILS, max(each.refits for each in found.values())))
    table = pd.DataFrame(summaries)[list(_COLUMNS)]
    table.insert(0, "best_estimate", [*best, best.mean()])
    table.insert(1, "difference", [*differences, 0.0])
    models = table.iloc[:-1].drop(columns=["mean_se", "p99.5_se"])
    table.loc[len(table)] = models.max() - models.min()
    table.insert(0, "Model", [*found, "pooled", "range"])
    return table
