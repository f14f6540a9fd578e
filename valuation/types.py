"""The two building blocks of every model: arrays, and assumptions that are checked when built."""

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

Array = NDArray[np.float64]

BP = 1e-4
"""One basis point, as a decimal rate."""


class Assumptions(BaseModel):
    """Immutable values that a user may type in the settings. Unknown names and non-finite numbers are errors."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
