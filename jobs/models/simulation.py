"""What calibration needs from a model that is too slow to run daily.

Everywhere here `rates` (n, K) are key rates in decimals, each of which makes a sound curve; `drivers` holds the levels
(n,) of each driver besides rates; and a slope is ∂value/∂rate for rates in decimals, so a DV01 is a slope times 1e-4.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from valuation.types import Array


@dataclass(frozen=True)
class Sample:
    """Cheap, noisy and unbiased: values (n,) of the whole block, and their slopes (n, K) on the same paths."""

    values: Array
    slopes: Array | None = None


@dataclass(frozen=True)
class Batches:
    """Independent and equally good estimates of the whole block: values (B, n) and slopes (B, n, K).

    Their mean is the answer. Their spread gives the standard error of any figure made from them, such as the change
    between two curves or a parallel DV01, so B should be 16 or more. A model with no noise gives one batch.
    """

    values: Array
    slopes: Array | None = None


def standard_error(batches: Array) -> Array:
    """Of the mean over the first axis; 0 for a single batch."""
    if len(batches) == 1:
        return np.zeros_like(batches[0])
    return np.asarray(batches.std(axis=0, ddof=1) / np.sqrt(len(batches)))


class Simulation(Protocol):
    """A block's model as at one date. It is sent to Dask workers, so it must be picklable and open no file.

    Calls come one at a time, and may use every core. A result depends on the arguments alone.
    """

    @property
    def fingerprint(self) -> str:
        """A hash of all else that results depend on: policies, assumptions, date and curve construction."""

    @property
    def account_value(self) -> float | None:
        """What value errors are measured against. Without one, they are measured against the opening value."""

    def sample(self, rates: Array, drivers: Mapping[str, Array], seed: int) -> Sample:
        """Runs to fit to. Each row has its own few paths, and in a large block its own sample of policies.

        These depend only on the seed and the row's number, so that a second call with a driver bumped gives its slope.
        """

    def accurate(self, rates: Array, drivers: Mapping[str, Array], seed: int, effort: float) -> Batches:
        """The whole block, with the same paths for every row, whatever its number.

        An effort of 1 is the model's default number of paths. With the block's seed that is the anchor, and must be
        what `Model.value` gives by default. The cost of a row should be in proportion to the effort: validation asks
        for about 20 rows at an effort of 1/16, on another seed.
        """
