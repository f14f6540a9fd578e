"""Economic capital for breakage: the tail of a year's breakage under a rebalancing rule.

Every month of the history, starting on every day, is applied to the opening curve and replayed under the rule. A year
is twelve of those months, drawn in runs of consecutive ones so that a crisis can last. Each month starts again from the
opening curve, as a freshly calibrated proxy would: the block keeps today's convexity, and a year's drift never carries
the proxy out of its domain.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.capital.history import month_paths
from valuation.capital.tail import Tail, measure_tail
from valuation.curves.moves import DAYS_IN_MONTH, LEAST_HISTORY
from valuation.errors import ValuationError
from valuation.hedging.replay import History, Rule, replay
from valuation.hedging.trading import TradingSettings
from valuation.types import BP, Array

_CLOSES = {"monthly": [0, DAYS_IN_MONTH], "weekly": [0, 5, 10, 15, DAYS_IN_MONTH]}
"""The only days of a month whose values matter to these rules."""
_HISTORY_PARTS = 10


class Valued(NamedTuple):
    """A liability on key rates (..., K): its `pvfb` (...), `dv01` (..., K) and whether each is `in_domain` (...)."""

    pvfb: Array
    dv01: Array
    in_domain: NDArray[np.bool_]


Liability = Callable[[Array], Valued]


class ShortHistoryError(ValuationError):
    """There are too few months to resample."""


@dataclass(frozen=True)
class Resampling:
    level: float = 0.995
    years: int = 50_000
    run_months: int = 3
    """How many consecutive months are drawn together."""
    seed: int = 1

    def __post_init__(self) -> None:
        if self.run_months not in (1, 2, 3, 4, 6, 12):
            raise ValuationError("A year is made of runs of 1, 2, 3, 4, 6 or 12 months.")


@dataclass(frozen=True)
class EconomicCapital:
    """A year's breakage, in currency. Positive is a loss. The tail's standard errors are those of the resampling."""

    breakage: Array
    """(years,)"""
    tail: Tail
    cte_history_error: float
    """The standard error that comes of having only one history, by leaving out each tenth of it in turn."""
    months: int
    months_outside: int
    """The months that left the liability's domain."""
    tail_outside: float
    """The share of the years in the tail that hold such a month."""


def economic_capital(
    liability: Liability, rates: Array, history: Array, key_tenors: Sequence[str], rule: Rule, resampling: Resampling
) -> EconomicCapital:
    """From the opening key `rates` (K,), and key rates (days, K) on consecutive business days, NaN where missing."""
    paths = month_paths(history)
    whole = np.isfinite(paths[:, 0, 0])
    runs = _runs(whole, resampling.run_months)
    breakage, outside = np.full(len(paths), np.nan), np.zeros(len(paths), dtype=bool)
    breakage[whole], outside[whole] = _replay_months(liability, rates + paths[whole], key_tenors, rule)

    run_breakage = breakage[runs].sum(axis=1)
    draws = np.random.default_rng(resampling.seed).random((resampling.years, 12 // resampling.run_months))
    drawn = _drawn(run_breakage, draws)
    years = run_breakage[drawn].sum(axis=1)
    tail = measure_tail(years, resampling.level)
    return EconomicCapital(
        breakage=years,
        tail=tail,
        cte_history_error=_jackknife_error(run_breakage, draws, resampling.level),
        months=int(whole.sum()),
        months_outside=int(outside.sum()),
        tail_outside=float(outside[runs[drawn[years >= tail.var]]].any(axis=(1, 2)).mean()),
    )


def _runs(whole: NDArray[np.bool_], length: int) -> NDArray[np.int_]:
    """The first days (runs, length) of the months of each unbroken run."""
    offsets = np.arange(length) * DAYS_IN_MONTH
    runs = np.arange(max(len(whole) - offsets[-1], 0))[:, None] + offsets
    runs = runs[whole[runs].all(axis=1)]
    if len(runs) < LEAST_HISTORY:
        needed = LEAST_HISTORY + length * DAYS_IN_MONTH
        raise ShortHistoryError(f"Resampling needs curves on at least {needed} consecutive business days.")
    return runs


def _replay_months(
    liability: Liability, paths: Array, key_tenors: Sequence[str], rule: Rule
) -> tuple[Array, NDArray[np.bool_]]:
    """Each month's breakage, and whether it left the domain, from its key rates (months, 22, K)."""
    rates = paths.swapaxes(0, 1)[_CLOSES.get(rule.timing, slice(None))]
    pvfb, dv01, in_domain = liability(rates)
    second, bumps = np.zeros_like(pvfb), np.eye(len(key_tenors)) * BP
    hessian = (liability(paths[0, 0] + bumps).dv01 - liability(paths[0, 0] - bumps).dv01) / (2 * BP**2)
    if rule.match_convexity:
        second = (liability(rates + BP).dv01 - liability(rates - BP).dv01).sum(axis=-1) / (2 * BP**2)
    steps, hessians = np.arange(1, len(rates)), np.tile((hessian + hessian.T) / 2, (len(rates), 1, 1))
    changes = np.diff(rates, axis=0), np.diff(pvfb, axis=0)
    month = History(*changes, pvfb, dv01, second, hessians, steps > 0, steps == steps[-1])
    return replay(month, rule, TradingSettings(), key_tenors).breakage.sum(axis=0), np.asarray(~in_domain.all(axis=0))


def _drawn(run_breakage: Array, draws: Array) -> NDArray[np.int_]:
    """The runs that uniform `draws` pick, by rank: the same draws pick like runs from a like history."""
    return np.argsort(run_breakage)[(draws * len(run_breakage)).astype(int)]


def _jackknife_error(run_breakage: Array, draws: Array, level: float) -> float:
    ctes = []
    for part in np.array_split(np.arange(len(run_breakage)), _HISTORY_PARTS):
        kept = np.delete(run_breakage, part)
        ctes.append(measure_tail(kept[_drawn(kept, draws)].sum(axis=1), level).cte)
    return float(np.std(ctes) * np.sqrt(_HISTORY_PARTS - 1))
