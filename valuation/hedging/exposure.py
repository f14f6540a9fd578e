"""Both sides of a block on one curve."""

from dataclasses import dataclass

from valuation.types import Array


@dataclass(frozen=True)
class Exposure:
    """The DV01s are (K,). The second derivatives are for a parallel move, in decimals."""

    pvfb: float
    liability_dv01: Array
    liability_second: float
    asset_dv01: Array
    asset_second: float
