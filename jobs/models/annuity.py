"""The settings of a block of fixed deferred annuities. The model itself is imported only when it is run."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, PositiveFloat, field_validator

from jobs.models.contract import LiabilitySettings, ModelInputs, Pricer
from jobs.models.proxy_pricer import ProxyPricer
from jobs.models.proxy_settings import ProxySettings
from monitor.inputs.mortality import Mortality
from valuation.curves.extensions import AnyExtension, FrozenSpot
from valuation.liabilities.annuity.assumptions import AnnuityAssumptions

if TYPE_CHECKING:
    from jobs.models.annuity_model import AnnuityModel

VOLATILITY = "volatility"
MOST_PATHS = 2**24


class AnnuityProxySettings(ProxySettings):
    """The proxy's settings, with the defaults that suit this model and the effort spent on each calibration curve."""

    curves: int = Field(768, ge=16, le=262_144)
    max_terms: int = Field(400, ge=1, le=1000)
    paths_per_curve: int = Field(1024, ge=16, le=4096, multiple_of=16)
    policies_per_path: int = Field(2, ge=1, le=4096)

    @field_validator("drivers")
    @classmethod
    def _known_drivers(cls, drivers: dict[str, PositiveFloat]) -> dict[str, PositiveFloat]:
        if set(drivers) - {VOLATILITY}:
            raise ValueError(f'an annuity\'s only driver besides rates is "{VOLATILITY}"')
        if drivers.get(VOLATILITY, 0) > 0.05:
            raise ValueError("give the half-width as a decimal, such as 0.003 for 30 bp")
        return drivers


class AnnuitySettings(AnnuityAssumptions, LiabilitySettings):
    kind: Literal["annuity"] = "annuity"
    policies: str
    mortality: Mortality = Field(default_factory=Mortality)
    extension: AnyExtension = Field(default_factory=FrozenSpot)
    paths: int | None = Field(None, ge=1, le=MOST_PATHS)
    """For each policy in a full valuation. By default, the larger the block, the fewer."""
    proxy: AnnuityProxySettings = Field(default_factory=AnnuityProxySettings)

    def files(self) -> dict[str, str]:
        return {"policies": self.policies} | self.mortality.files()

    def driver_names(self) -> tuple[str, ...]:
        return tuple(self.proxy.drivers)

    def load_model(self, inputs: ModelInputs) -> "AnnuityModel":
        from jobs.models.annuity_model import AnnuityModel

        return AnnuityModel.load(self, inputs)

    def restore_pricer(self, document: dict[str, Any], inputs: ModelInputs) -> Pricer:
        return ProxyPricer(document, lambda: self.load_model(inputs).simulation)
