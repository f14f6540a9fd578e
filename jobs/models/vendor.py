"""A block whose model almwatch cannot run: it exports curves, and fits to the results that come back."""

from typing import Any, Literal

from pydantic import Field, field_validator

from jobs.models.contract import LiabilitySettings, Model, ModelInputs, Pricer
from jobs.models.proxy_settings import ProxySettings


class VendorSettings(LiabilitySettings):
    kind: Literal["vendor"] = "vendor"
    design: str = "inputs/vendor-design-{month}.json"
    """Written by `proxy export`."""
    runs: str = "inputs/vendor-runs-{month}.json"
    """Written by `proxy import`. It holds its design too, so late results are never paired with a newer design."""
    bumps: bool = False
    """Also export each curve with each key rate bumped, for a model that gives no DV01s but can reuse scenarios."""
    proxy: ProxySettings = Field(default_factory=ProxySettings)

    @field_validator("design", "runs")
    @classmethod
    def _dated(cls, pattern: str) -> str:
        if "{month}" not in pattern:
            raise ValueError("the path needs {month} in it, because each month end has its own runs")
        return pattern

    def files(self) -> dict[str, str]:
        return {"vendor runs": self.runs}

    def driver_names(self) -> tuple[str, ...]:
        return tuple(self.proxy.drivers)

    def load_model(self, inputs: ModelInputs) -> Model:
        from jobs.models.vendor_model import VendorModel

        return VendorModel.load(self.proxy, inputs)

    def restore_pricer(self, document: dict[str, Any], inputs: ModelInputs) -> Pricer:
        from jobs.models.proxy_pricer import ProxyPricer

        return ProxyPricer(document, None)
