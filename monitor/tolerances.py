"""A block's limits on its gaps, in the form that trades and replays work to."""

from collections.abc import Sequence
from math import inf

import numpy as np

from monitor.limits import Level, Limit, Limits
from valuation.hedging.tolerances import Tolerances


def tolerances(limits: Limits, key_tenors: Sequence[str], level: Level, size_per_pvfb: float = 1.0) -> Tolerances:
    """The limit on surplus volatility is a share of the block's size, which is `size_per_pvfb` times its PVFB."""

    def at(limit: Limit | None) -> float:
        return inf if limit is None else getattr(limit, level)

    return Tolerances(
        key_rates=np.array([at(limits.for_key_rate(tenor)) for tenor in key_tenors]),
        duration=at(limits.duration_gap),
        mix=at(limits.key_rate_mix),
        convexity=at(limits.convexity_gap),
        volatility=at(limits.surplus_volatility) * size_per_pvfb,
    )
