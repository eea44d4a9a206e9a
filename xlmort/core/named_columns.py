"""A table of results as plain columns, which needs no pandas: that takes longer to load than a workbook to price."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

NamedColumns: TypeAlias = dict[str, Sequence[Any] | NDArray[Any]]
"""Each column under its header. NaN is a blank."""


def is_frame(value: object) -> TypeGuard["pd.DataFrame"]:
    """Whether it is a DataFrame, which it can only be if pandas is loaded already."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_series(value: object) -> TypeGuard["pd.Series[Any]"]:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))
