"""What the settings of long-term-care, pension and cash-flow blocks share."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from jobs.models.contract import LiabilitySettings, Model, ModelInputs, Pricer
from valuation.curves.extensions import ExtensionKinds
from valuation.hedging.static_control.settings import StaticControlAssumptions

if TYPE_CHECKING:
    from jobs.models.long_model import Projection


class StaticControlSettings(StaticControlAssumptions):
    kind: Literal["static-control"] = "static-control"
    returns: str | None = None
    """A file of return scenarios, which replaces the lognormal ones."""
    total_return_index: str | None = None
    """A file of the index's actual levels, for the month's sources of gain. No valuation depends on it."""


class LongLiabilitySettings(LiabilitySettings):
    """Cash flows that do not depend on rates, and may outlast the curve."""

    valuation: Annotated[StaticControlSettings | ExtensionKinds, Field(discriminator="kind")] = Field(
        default_factory=StaticControlSettings
    )

    @abstractmethod
    def own_files(self) -> dict[str, str]:
        """The files that the cash flows come from."""

    @abstractmethod
    def project(self, inputs: ModelInputs) -> "Projection": ...

    @property
    def total_return_index(self) -> str | None:
        return self.valuation.total_return_index if isinstance(self.valuation, StaticControlSettings) else None

    def files(self) -> dict[str, str]:
        returns = self.valuation.returns if isinstance(self.valuation, StaticControlSettings) else None
        return self.own_files() | ({"returns": returns} if returns else {})

    def load_model(self, inputs: ModelInputs) -> Model:
        from jobs.models.long_model import LongModel

        return LongModel(self.project(inputs), self.valuation, inputs)

    def restore_pricer(self, document: dict[str, Any], inputs: ModelInputs) -> Pricer:
        from jobs.models.long_pricer import restore

        return restore(document, inputs)
