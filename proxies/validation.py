"""Judging a proxy's errors against a tolerance, when the figures that it is compared with are noisy too."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from proxies.types import Array

NOISE_ALLOWANCE = 3.0
"""An error fails when it exceeds the tolerance by more than this many standard errors."""


@dataclass(frozen=True)
class Check:
    """The worst of several errors, and the standard error of the figure that it was measured against."""

    name: str
    error: float
    tolerance: float
    noise: float
    unit: str
    passed: bool

    @classmethod
    def of(cls, name: str, errors: Array, noises: Array, tolerance: float, unit: str) -> Self:
        """The worst error is the largest of those that fail, or else the largest of all."""
        sizes, noises = np.abs(errors).ravel(), noises.ravel()
        failing = ~(sizes <= tolerance + NOISE_ALLOWANCE * noises)
        worst = np.argmax(np.where(failing, sizes, -1) if failing.any() else sizes)
        return cls(name, float(sizes[worst]), tolerance, float(noises[worst]), unit, not failing.any())

    @property
    def in_doubt(self) -> bool:
        """Whether more paths might reverse it: the error is over the tolerance, by less than twice the allowance."""
        return self.tolerance < self.error <= self.tolerance + 2 * NOISE_ALLOWANCE * self.noise

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))
