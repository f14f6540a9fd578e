"""Annual rates of death by sex, age and calendar year."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from valuation.errors import ValuationError
from valuation.types import Array, Assumptions

LAST_AGE = 120
"""Nobody outlives this year of age."""
AGES = np.arange(LAST_AGE + 1)


class Makeham(Assumptions):
    """The force of mortality μ(x) = a + b·cˣ. The defaults are illustrative."""

    a: float = Field(0.00022, ge=0)
    b: float = Field(2.7e-6, ge=0)
    c: float = Field(1.124, gt=1, le=2)

    def rates(self) -> Array:
        """q(x) = 1 − exp(−a − b·cˣ·(c − 1) / ln c) at each of AGES."""
        return -np.expm1(-self.a - self.b * self.c**AGES * (self.c - 1) / np.log(self.c))

    def table(self) -> "MortalityTable":
        return MortalityTable(np.stack([self.rates(), self.rates()]))


@dataclass(frozen=True)
class MortalityTable:
    """q(x, year) = rates(x)·(1 − improvement(x))^(year − base_year).

    Both arrays are (2, AGES): men, then women. NaN marks an age that a table lacks.
    """

    rates: Array
    improvement: Array = field(default_factory=lambda: np.zeros((2, len(AGES))))
    base_year: int = 2000

    def annual_rates(self, female: ArrayLike, age: ArrayLike, year: ArrayLike) -> Array:
        """The chance of dying within a year, broadcast over the arguments. Ages and years are rounded down."""
        sex = np.asarray(female).astype(np.intp)
        whole_age = np.clip(np.floor(age), 0, LAST_AGE).astype(np.intp)
        rates = self.rates[sex, whole_age] * (1 - self.improvement[sex, whole_age]) ** (np.floor(year) - self.base_year)
        if (missing := np.isnan(rates)).any():
            youngest = np.broadcast_to(whole_age, rates.shape)[missing].min()
            raise ValuationError(f"The mortality table or its improvement scale has no rate at age {youngest}.")
        return np.where(whole_age == LAST_AGE, 1.0, np.minimum(rates, 1.0))
