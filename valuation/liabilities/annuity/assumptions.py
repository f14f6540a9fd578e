"""What an annuity promises, and how the insurer and its policyholders behave. Every default is illustrative."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from valuation.curves.tenors import tenor_years
from valuation.liabilities.mortality import LAST_AGE
from valuation.scenarios.hull_white import HullWhite
from valuation.types import Assumptions

Share = Annotated[float, Field(ge=0, le=1)]
Spread = Annotated[float, Field(ge=-0.1, le=0.1)]


class Product(Assumptions):
    guarantee_years: int = Field(ge=0, le=50)
    """The credited rate is first reset on this anniversary."""
    surrender_charges: tuple[Share, ...] = ()
    """By policy year."""
    free_withdrawal: Share = 0.1
    """The share of account value that may be taken each year with no charge or adjustment."""
    market_value_adjustment: bool = False
    mva_spread: float = Field(0.0, ge=0, le=0.1)
    floor_share: Share = 0.875
    nonforfeiture_rate: float = Field(0.01, ge=0, le=0.1)
    maturity_age: int = Field(95, ge=1, le=LAST_AGE)
    maturity_years: int = Field(LAST_AGE, ge=1, le=LAST_AGE)
    """A policy matures at the maturity age or after this many years, whichever is first."""

    @property
    def charge_years(self) -> int:
        return max((year for year, charge in enumerate(self.surrender_charges, start=1) if charge), default=0)


class Crediting(Assumptions):
    """On an anniversary, C becomes max(guaranteed, C + speed·(reference − spread − C))."""

    reference_tenor: str = "7y"
    spread: Spread = 0.005
    speed: Share = 0.25

    @field_validator("reference_tenor")
    @classmethod
    def _whole_months(cls, label: str) -> str:
        months = tenor_years(label) * 12
        if abs(months - round(months)) > 1e-9 or months > 360:
            raise ValueError("give a whole number of months or years, up to 30y")
        return label

    @property
    def reference_months(self) -> int:
        return round(tenor_years(self.reference_tenor) * 12)


class Lapse(Assumptions):
    """The annual rate of full surrender is base + dynamic, held between the minimum and the maximum.

    With credited rate C and competitor rate M in percentage points, the dynamic part, also in points, is

        up_multiplier·max(M − buffer − C, 0)^X − down_multiplier·max(C − M, 0)^X

    times max(0, 1 − charge_sensitivity·(1 − s)), where s is the surrender value as a share of account value.
    """

    base: tuple[Share, ...] = Field((0.02, 0.02, 0.03, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1), min_length=1)
    """By policy year. The last rate goes on."""
    shock: Share = 0.25
    """Added in the policy year after the surrender charge ends."""
    minimum: Share = 0.005
    maximum: float = Field(0.9, ge=0, le=0.99)
    competitor_spread: Spread = 0.0
    buffer: float = Field(0.005, ge=0, le=0.1)
    up_multiplier: float = Field(1.25, ge=0, le=100)
    down_multiplier: float = Field(1.25, ge=0, le=100)
    exponent_during_charge: float = Field(2.0, ge=1, le=5)
    exponent_after_charge: float = Field(2.5, ge=1, le=5)
    charge_sensitivity: float = Field(5.0, ge=0, le=100)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("the minimum is above the maximum")
        return self


class AnnuityAssumptions(Assumptions):
    products: dict[str, Product] = Field(min_length=1)
    crediting: Crediting = Crediting()
    lapse: Lapse = Lapse()
    withdrawal_rate: float = Field(0.02, ge=0, le=0.99)
    """The share of account value withdrawn each year, up to the product's free amount."""
    hull_white: HullWhite = HullWhite()
