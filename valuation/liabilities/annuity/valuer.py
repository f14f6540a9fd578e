"""Values of an annuity block on many curves, and their slopes to the key rates, by Monte Carlo on threads.

Work is cut into tasks that depend only on the arguments, each with its own random numbers, and is added up in order.
So the number of threads never changes a result, and memory never grows with the paths.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from valuation.curves.curve import Curve, Extension
from valuation.curves.spec import CurveSpec
from valuation.liabilities.annuity.kernel import Batches, Projection, project
from valuation.liabilities.annuity.lanes import LANES, PAIRS
from valuation.liabilities.annuity.policies import Block, Integers
from valuation.liabilities.annuity.strata import Strata
from valuation.scenarios.hull_white import MONTH, Dynamics, HullWhite
from valuation.scenarios.normals import balanced_normals, sobol_shifts
from valuation.types import BP, Array

T = TypeVar("T")

REPLICATES = 16
_GROUP_SIZE, _MOST_GROUPS = 2, 4096
_BATCHES_A_TASK = 32
_PROFILES_A_TASK = 4096
_QUEUED_A_THREAD = 4
_LEAST_PROFILE_VOLATILITY = 0.005
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Valuer:
    """`rates` are key rates (n, K), `volatility` (n,) is Hull-White's on each curve, and a slope is ∂value/∂rate."""

    block: Block
    hull_white: HullWhite
    reference_months: int
    curve: CurveSpec
    extension: Extension | None = None

    def whole_block(
        self, rates: Array, volatility: Array, paths: int, seed: int, slopes: bool = True
    ) -> tuple[Array, Array | None]:
        """Independent replicates of the values (R, n) and slopes (R, n, K), on the same paths for every curve.

        Every policy runs on `paths` paths, rounded up to two or more antithetic pairs. Each group of policies has its
        own, which lowers the error at little cost. The pairs are dealt among the replicates.
        """
        pairs = max(-(-paths // 2), 2)
        replicates, batches_a_group = min(REPLICATES, pairs), -(-pairs // PAIRS)
        members, amounts = self._groups()
        shifts = sobol_shifts(np.random.default_rng([seed, 0]), replicates)
        dynamics = self._dynamics(rates, volatility)

        def nothing() -> tuple[Array, Array]:
            return np.zeros((len(rates), replicates)), np.zeros((len(rates), len(self._times), replicates))

        def run(numbers: Integers) -> tuple[Array, Array]:
            group, batch = np.divmod(numbers, batches_a_group)
            pair = _pairs_of(batch)
            point = group[:, None] * -(-pairs // replicates) + pair // replicates
            normals = self._normals([seed, 1, numbers[0]], point, shifts[pair % replicates])
            # Batches whose lanes belong to the same replicates can share a total.
            deals, totals = np.unique(np.where(pair < pairs, pair % replicates, -1), axis=0, return_inverse=True)
            weights = _replicate_weights(deals, pairs, replicates)
            values, by_curve = nothing()
            for curve in range(len(rates)):
                batches = Batches(members[group], amounts[group], normals, np.full(len(numbers), curve))
                result = project(self.block, dynamics, batches, totals if slopes else None)
                values[curve] = np.einsum("bl,blr->r", result.values.sum(axis=1), weights[totals])
                if slopes:
                    by_curve[curve] = self._by_curve(result, weights).sum(axis=0)
            return values, by_curve

        values, by_curve = nothing()
        for task_values, task_by_curve in _on_threads(run, len(members) * batches_a_group, _BATCHES_A_TASK):
            values += task_values
            by_curve += task_by_curve
        return values.T, np.einsum("knt,ntr->rnk", self._curve_slopes(rates), by_curve) if slopes else None

    def sampled(
        self, rates: Array, volatility: Array, strata: Strata, batches: int, policies: int, seed: int
    ) -> tuple[Array, Array]:
        """Unbiased values (n,) and slopes (n, K). Each curve has its own batches of LANES paths and a few policies."""
        random = np.random.default_rng([seed, 0])
        offsets, shifts = (random.random() + np.arange(len(rates)) * _GOLDEN) % 1, sobol_shifts(random, len(rates))
        members, amounts = (_dealt(each, batches) for each in strata.draw(offsets, policies * batches))
        dynamics = self._dynamics(rates, volatility)

        def run(numbers: Integers) -> tuple[Integers, Array, Array]:
            curve, batch = np.divmod(numbers, batches)
            normals = self._normals([seed, 1, numbers[0]], _pairs_of(batch), shifts[curve, None])
            work = Batches(members[numbers], amounts[numbers], normals, curve)
            result = project(self.block, dynamics, work, curve - curve[0])
            return curve, result.values.sum(axis=(1, 2)), self._by_curve(result, np.ones((LANES, 1)))[..., 0]

        values, by_curve = np.zeros(len(rates)), np.zeros((len(rates), len(self._times)))
        for curve, task_values, task_by_curve in _on_threads(run, len(members), _BATCHES_A_TASK):
            np.add.at(values, curve, task_values)
            by_curve[curve[0] : curve[-1] + 1] += task_by_curve
        return values / LANES, np.einsum("knt,nt->nk", self._curve_slopes(rates), by_curve) / LANES

    def strata(self, rates: Array) -> Strata:
        """Policies are alike if a unit of each is worth much the same on every one of a few paths from this curve."""
        first = np.zeros(1, dtype=np.int64)
        normals = self._normals([0], _pairs_of(first), np.zeros(1, dtype=np.uint32))
        dynamics = self._dynamics(rates[None], np.array([max(self.hull_white.volatility, _LEAST_PROFILE_VOLATILITY)]))

        def run(rows: Integers) -> Array:
            return project(self.block, dynamics, Batches(rows[None], np.ones((1, len(rows))), normals, first)).values[0]

        profiles = np.concatenate(list(_on_threads(run, len(self.block.points), _PROFILES_A_TASK)))
        return Strata.by_profile(profiles, self.block.account_values)

    def _groups(self) -> tuple[Integers, Array]:
        """Members and their account values (G, n), dealt by size so that groups weigh alike. G is a power of 2."""
        account_values = self.block.account_values
        count = min(1 << max(len(account_values) // _GROUP_SIZE, 1).bit_length() - 1, _MOST_GROUPS)
        order, padding = np.argsort(-account_values, kind="stable"), (0, -len(account_values) % count)
        return np.pad(order, padding).reshape(-1, count).T, np.pad(account_values[order], padding).reshape(-1, count).T

    def _normals(self, seed: list[int], points: Integers, shifts: NDArray[np.uint32]) -> Array:
        return balanced_normals(np.random.Generator(np.random.SFC64(seed)), self.block.months, points, shifts)

    def _dynamics(self, rates: Array, volatility: Array) -> Dynamics:
        return self.hull_white.fitted(self._log_discounts(self.curve.build(rates)), self.reference_months, volatility)

    @property
    def _times(self) -> Array:
        """Monthly from today, (T,), as far as the last reference rate looks."""
        return np.arange(1 + self.block.months + self.reference_months, dtype=np.float64) * MONTH

    def _log_discounts(self, curve: Curve) -> Array:
        return curve.log_discount(self._times, self.extension)

    def _curve_slopes(self, rates: Array) -> Array:
        """Of the log discount factors to the key rates, (K, n, T)."""
        return self.curve.dv01(self._log_discounts, rates) / BP

    def _by_curve(self, result: Projection, weights: Array) -> Array:
        """Each total's slopes (totals, T, R) to the log discount factors, under lane weights (..., LANES, R)."""
        months, tenor = self.block.months, self.reference_months
        by_reference = result.by_log_reference @ weights / (tenor * MONTH)
        slopes = np.zeros((len(by_reference), 1 + months + tenor, weights.shape[-1]))
        slopes[:, 1 : 1 + months] = result.by_log_discount @ weights + by_reference
        slopes[:, 1 + tenor :] -= by_reference
        return slopes


def _pairs_of(batch: Integers) -> Integers:
    """The numbers (B, PAIRS) of the antithetic pairs in each of these batches."""
    return batch[:, None] * PAIRS + np.arange(PAIRS)


def _replicate_weights(deals: Integers, pairs: int, replicates: int) -> Array:
    """Each lane's weight (B, LANES, R) in each replicate's mean, from each pair's replicate, or −1 for a spare pair."""
    sizes = (pairs - np.arange(replicates) + replicates - 1) // replicates
    return np.tile((deals[..., None] == np.arange(replicates)) / (2 * sizes), (1, 2, 1))


def _dealt(samples: NDArray, batches: int) -> NDArray:
    """Each row's sample (S, n·batches) dealt in turn to its batches, (S·batches, n)."""
    return samples.reshape(len(samples), -1, batches).swapaxes(1, 2).reshape(len(samples) * batches, -1)


def _on_threads(task: Callable[[Integers], T], count: int, size: int) -> Iterator[T]:
    """The task's result for each run of `size` numbers below `count`, in order. NUMBA_NUM_THREADS sets the threads."""
    threads = numba.config.NUMBA_NUM_THREADS
    pool, waiting = ThreadPoolExecutor(threads), deque[Future[T]]()
    try:
        for start in range(0, count, size):
            waiting.append(pool.submit(task, np.arange(start, min(start + size, count))))
            if len(waiting) > _QUEUED_A_THREAD * threads:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
