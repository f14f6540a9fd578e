"""A block of fixed cash flows from a file."""

from typing import TYPE_CHECKING, Literal

from jobs.models.contract import ModelInputs
from jobs.models.long_settings import LongLiabilitySettings

if TYPE_CHECKING:
    from jobs.models.long_model import Projection


class CashFlowSettings(LongLiabilitySettings):
    kind: Literal["cashflows"] = "cashflows"
    cashflows: str

    def own_files(self) -> dict[str, str]:
        return {"cashflows": self.cashflows}

    def project(self, inputs: ModelInputs) -> "Projection":
        from jobs.models.long_model import Projection
        from monitor.inputs.cashflows import read_cashflows

        flows = read_cashflows(inputs.files["cashflows"], inputs.date, inputs.reading, skip_paid=True)
        return Projection(
            {"payments": flows}, {"payments": len(flows.times), "undiscounted": float(flows.amounts.sum())}
        )
