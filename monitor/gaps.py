"""How the assets' sensitivities differ from the liabilities'. Positive means that the assets have more."""

from dataclasses import dataclass

import numpy as np

from valuation.hedging.tolerances import shares
from valuation.types import BP, Array


@dataclass(frozen=True)
class Gaps:
    key_rates: Array
    """(K,), in years: −(asset DV01 − liability DV01) / |PVFB| × 10,000."""
    mix: float
    """The share of the DV01s that would have to move to other key rates for the two profiles to agree, 0 to 1."""
    convexity: float
    """(asset − liability second derivative) / |PVFB|, in years squared."""

    @property
    def duration(self) -> float:
        return float(self.key_rates.sum())


def measure_gaps(
    pvfb: float, liability_dv01: Array, liability_second: float, asset_dv01: Array, asset_second: float
) -> Gaps:
    return Gaps(
        key_rates=(liability_dv01 - asset_dv01) / abs(pvfb) / BP,
        mix=0.5 * float(np.abs(shares(asset_dv01) - shares(liability_dv01)).sum()),
        convexity=(asset_second - liability_second) / abs(pvfb),
    )
