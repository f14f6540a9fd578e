"""A block whose model is the user's own Python function."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, PositiveFloat

from jobs.models.contract import LiabilitySettings, Model, ModelInputs, Pricer
from jobs.models.proxy_settings import ProxySettings

if TYPE_CHECKING:
    from jobs.models.function_model import FunctionModel


class FunctionSettings(LiabilitySettings):
    kind: Literal["python"] = "python"
    file: str
    """The Python file. It is stored with each calibration, like any other input."""
    function: str = "pvfb"
    data: dict[str, str] = Field(default_factory=dict)
    """Files by name, whose bytes the function is given."""
    parameters: dict[str, bool | int | float | str] = Field(default_factory=dict)
    account_value: PositiveFloat | None = None
    paths: int = Field(default=16_384, ge=32)
    """For the anchor, over all its calls."""
    fitting_paths: int = Field(default=2, ge=1)
    proxy: ProxySettings = Field(default_factory=ProxySettings)

    def files(self) -> dict[str, str]:
        return {"model": self.file} | {f"data {name}": path for name, path in self.data.items()}

    def driver_names(self) -> tuple[str, ...]:
        return tuple(self.proxy.drivers)

    def load_model(self, inputs: ModelInputs) -> Model:
        return self._model(inputs)

    def restore_pricer(self, document: dict[str, Any], inputs: ModelInputs) -> Pricer:
        from jobs.models.proxy_pricer import ProxyPricer

        return ProxyPricer(document, lambda: self._model(inputs).simulation)

    def _model(self, inputs: ModelInputs) -> "FunctionModel":
        from jobs.models.function_model import FunctionModel

        return FunctionModel(self, inputs)
