"""A block of long-term-care policies."""

from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from jobs.models.contract import ModelInputs
from jobs.models.long_settings import LongLiabilitySettings
from monitor.inputs.mortality import Mortality
from valuation.liabilities.lives import calendar_year
from valuation.liabilities.ltc import LtcAssumptions, project_ltc

if TYPE_CHECKING:
    from jobs.models.long_model import Projection


class LtcSettings(LongLiabilitySettings):
    kind: Literal["ltc"] = "ltc"
    policies: str
    assets: float | None = Field(None, ge=0)
    """Only for the break-even premium. The daily asset position is imported, or else matched."""
    assumptions: LtcAssumptions = Field(default_factory=LtcAssumptions)
    mortality: Mortality = Field(default_factory=Mortality)

    def own_files(self) -> dict[str, str]:
        return {"policies": self.policies} | self.mortality.files()

    def project(self, inputs: ModelInputs) -> "Projection":
        from jobs.models.long_model import Funding, Projection
        from monitor.inputs.members import read_ltc_policies

        policies = read_ltc_policies(inputs.files["policies"], inputs.date, inputs.reading)
        mortality = self.mortality.load(inputs.files, inputs.reading)
        result = project_ltc(policies, self.assumptions, mortality, calendar_year(inputs.date))
        active = policies.count * np.isnan(policies.years_on_claim)
        net_premiums = result.premiums * (1 - self.assumptions.premium_expense)
        return Projection(
            {"premiums": result.premiums * -1.0, "claims": result.claims, "expenses": result.expenses},
            {
                "rows": len(policies),
                "policies": float(policies.count.sum()),
                "on_claim": float((policies.count - active).sum()),
                "annual_premium": float(active @ policies.annual_premium),
                "policies_left_at_end": float(result.active[-1] + result.on_claim[-1]),
            },
            None if self.assets is None else Funding("break_even_premium_multiple", self.assets, net_premiums, 1.0),
        )
