"""How far today's static hedge has moved from the opening one."""

from dataclasses import dataclass

import numpy as np

from monitor.liability import Valuation
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.curves.zero_bonds import ZeroBonds
from valuation.types import Array


def static_hedge(liability: Valuation, spec: CurveSpec, rates: Array) -> ZeroBonds:
    return liability.hedge or ZeroBonds.matching(liability.dv01, spec, rates)


@dataclass(frozen=True)
class Drift:
    by_key_rate: Array
    """Today's DV01s less those of the opening hedge on today's curve."""
    by_component: Array
    """The same, as the change in value for a move of 1 bp in length along each principal component."""
    headline: float
    """Σ|by_key_rate| / Σ|opening DV01|."""


def hedge_drift(
    opening_hedge: ZeroBonds, opening_dv01: Array, dv01: Array, spec: CurveSpec, rates: Array, moves: MonthlyMoves
) -> Drift:
    by_key_rate = dv01 - opening_hedge.dv01(spec, rates)
    opening_size = float(np.abs(opening_dv01).sum())
    headline = float(np.abs(by_key_rate).sum()) / opening_size if opening_size else 0.0
    return Drift(by_key_rate, moves.components()[1] @ by_key_rate, headline)
