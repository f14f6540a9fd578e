"""The arrays that proxies are made of."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Exponents = NDArray[np.intp]
"""The degree of each term in each scaled driver, (T, D)."""
Term = tuple[int, ...]
"""One row of exponents."""
