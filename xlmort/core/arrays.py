"""Array types shared by the engine."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]


def read_only(values: ArrayLike, dtype: Any = np.float64) -> NDArray[Any]:
    """A copy that cannot be written to, as cached objects are shared between calls."""
    array = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array
