"""What the daily run needs from a kind of block.

At a month end a block's `Model` is loaded from its files and calibrated. The calibration's JSON document is stored,
and each day of the month a `Pricer` is restored from it.
"""

import datetime as dt
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from monitor.inputs.options import ReadOptions
from monitor.liability import Market, Valuation
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.types import Array, Assumptions

Progress = Callable[[str, int, int], None]
"""Told the step's name, the parts done and the parts in all."""


@dataclass(frozen=True)
class ModelInputs:
    """All that a model may depend on besides its own settings. It reads no other file, and no clock."""

    date: dt.date
    """The date that the policies or members are valued as at."""
    opening: Market
    """The market on that date."""
    curve: CurveSpec
    files: Mapping[str, Path]
    """By role, as named by `LiabilitySettings.files`. A look-up may unpack a stored file, so look up late."""
    reading: ReadOptions
    seed: int


@dataclass(frozen=True)
class Resources:
    """Where a calibration runs. None of it changes the result."""

    progress: Progress = lambda step, done, total: None
    parts_folder: Path | None = None
    """Where to keep finished parts, so that an interrupted calibration resumes. It is removed after success."""
    cluster: str | None = None
    """A Dask scheduler's address, or None for local threads."""


@dataclass(frozen=True)
class FullValue:
    """The full model's answer. The DV01s (K,) are there only if asked for."""

    pvfb: float
    std_error: float
    dv01: Array | None = None
    dv01_std_error: Array | None = None


@dataclass(frozen=True)
class Calibration:
    document: dict[str, Any]
    """All that `restore_pricer` needs, as JSON with a `format` and a `version`."""
    passed: bool = True
    terms: int = 0
    validation: dict[str, Any] = field(default_factory=dict)
    """For a proxy, `checks` is a list of {name, error, tolerance, noise, unit, passed}."""
    failure: str | None = None
    """Why it did not pass, in a sentence."""


class Model(Protocol):
    """The full model of one block as at one date."""

    @property
    def totals(self) -> dict[str, float]:
        """Control totals to reconcile with the source system. `account_value` is among them if the block has one."""

    def value(
        self, market: Market, *, paths: int | None = None, seed: int | None = None, key_rates: bool = False
    ) -> FullValue | None:
        """The value in any market, or None for a model that almwatch cannot run, such as a vendor's.

        With the default paths and seed, this is the accurate figure to which the block's proxy is anchored.
        """

    def calibrate(self, moves: MonthlyMoves, resources: Resources) -> Calibration:
        """Fix how the block is valued in the month that follows the model's date."""


class Pricer(Protocol):
    """Values a block through one month. Each result depends on the market alone, never on earlier calls."""

    def price(self, market: Market) -> Valuation:
        """Outside the proxy's domain, or if it failed validation, this falls back and says so in the result."""

    def hessian(self, market: Market) -> Array:
        """∂²V/∂rᵢ∂rⱼ (K, K), for key rates in decimals."""


class LiabilitySettings(Assumptions):
    """A `[blocks.liabilities]` table. Subclasses import their model inside these methods, to keep start-up quick."""

    @abstractmethod
    def files(self) -> dict[str, str]:
        """Input paths by role, relative to the workspace. `{month}` stands for the month end, as YYYY-MM."""

    def driver_names(self) -> tuple[str, ...]:
        """The drivers besides rates that each day's market must hold."""
        return ()

    @abstractmethod
    def load_model(self, inputs: ModelInputs) -> Model:
        """Read and check the files, raising InputError with every problem in them."""

    @abstractmethod
    def restore_pricer(self, document: dict[str, Any], inputs: ModelInputs) -> Pricer: ...
