"""A defined-benefit pension plan."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from jobs.models.contract import ModelInputs
from jobs.models.long_settings import LongLiabilitySettings
from monitor.inputs.mortality import Mortality
from valuation.liabilities.lives import calendar_year
from valuation.liabilities.pension import PensionAssumptions, project_pension

if TYPE_CHECKING:
    from jobs.models.long_model import Projection


class PensionSettings(LongLiabilitySettings):
    kind: Literal["pension"] = "pension"
    members: str
    assets: float | None = Field(None, ge=0)
    """Only for the break-even contribution rate. The daily asset position is imported, or else matched."""
    assumptions: PensionAssumptions = Field(default_factory=PensionAssumptions)
    mortality: Mortality = Field(default_factory=Mortality)

    def own_files(self) -> dict[str, str]:
        return {"members": self.members} | self.mortality.files()

    def project(self, inputs: ModelInputs) -> "Projection":
        from jobs.models.long_model import Funding, Projection
        from monitor.inputs.members import read_members

        members = read_members(inputs.files["members"], inputs.date, inputs.reading)
        mortality = self.mortality.load(inputs.files, inputs.reading)
        result = project_pension(members, self.assumptions, mortality, calendar_year(inputs.date))
        rate = self.assumptions.contribution_rate
        return Projection(
            {"contributions": result.pay * -rate, "benefits": result.benefits},
            {
                "rows": len(members),
                "active": float(members.count @ members.active),
                "deferred": float(members.count @ ~(members.active | members.retired)),
                "retired": float(members.count @ members.retired),
                "annual_pay": float(members.count @ members.salary),
                "annual_pensions": float(members.count @ (members.pension * members.retired)),
            },
            None if self.assets is None else Funding("break_even_contribution_rate", self.assets, result.pay, rate),
        )
