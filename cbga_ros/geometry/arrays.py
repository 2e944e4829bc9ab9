"""The type of NumPy's arrays, spelt so that every supported release of NumPy accepts it."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = "np.ndarray[Any, np.dtype[Any]]"
