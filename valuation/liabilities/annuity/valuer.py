"""Values of an annuity block on many curves, and their slopes to the key rates, by Monte Carlo on threads.

Work is cut into tasks that depend only on the arguments, each with its own random numbers, and is added up in order.
So the number of threads never changes a result, and memory never grows with the paths.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from valuation.curves.curve import Curve, Extension
from valuation.curves.spec import CurveSpec
from valuation.liabilities.annuity.kernel import Projection, project
from valuation.liabilities.annuity.lanes import LANES
from valuation.liabilities.annuity.policies import Block, Integers
from valuation.liabilities.annuity.strata import Strata
from valuation.scenarios.hull_white import MONTH, HullWhite, Paths
from valuation.scenarios.normals import balanced_normals, sobol_shifts
from valuation.types import BP, Array

T = TypeVar("T")

REPLICATES = 16
_PAIRS = LANES // 2
_GROUP_SIZE, _MOST_GROUPS = 4, 4096
_BATCHES_A_TASK = 32
_PROFILES_A_TASK = 4096
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Valuer:
    """`rates` are key rates (n, K), `volatility` (n,) is Hull-White's on each curve, and a slope is ∂value/∂rate."""

    block: Block
    hull_white: HullWhite
    reference_months: int
    curve: CurveSpec
    extension: Extension | None = None

    def whole_block(self, rates: Array, volatility: Array, paths: int, seed: int) -> tuple[Array, Array]:
        """Independent replicates of the values (R, n) and slopes (R, n, K), on the same paths for every curve.

        Every policy runs on `paths` paths, rounded up to two or more antithetic pairs. Each group of policies has its
        own, which lowers the error at little cost. The pairs are dealt among the replicates.
        """
        pairs = max(-(-paths // 2), 2)
        replicates, batches_a_group = min(REPLICATES, pairs), -(-pairs // _PAIRS)
        members, amounts = self._groups()
        shifts = sobol_shifts(np.random.default_rng([seed, 0]), replicates)
        log_discounts = self._log_discounts(self.curve.build(rates))

        def run(batches: Integers) -> tuple[Array, Array]:
            group, batch = np.divmod(batches, batches_a_group)
            pair = _pairs_of(batch)
            point = group[:, None] * -(-pairs // replicates) + pair // replicates
            normals = self._normals([seed, 1, batches[0]], point, shifts[pair % replicates])
            weights = _replicate_weights(pair, pairs, replicates)
            return self._on_common_paths(members[group], amounts[group], normals, weights, log_discounts, volatility)

        values, by_curve = np.zeros((len(rates), replicates)), np.zeros((*log_discounts.shape, replicates))
        for task_values, task_by_curve in _on_threads(run, len(members) * batches_a_group, _BATCHES_A_TASK):
            values += task_values
            by_curve += task_by_curve
        return values.T, np.einsum("knt,ntr->rnk", self._curve_slopes(rates), by_curve)

    def sampled(
        self, rates: Array, volatility: Array, strata: Strata, batches: int, policies: int, seed: int
    ) -> tuple[Array, Array]:
        """Unbiased values (n,) and slopes (n, K). Each curve has its own batches of LANES paths and a few policies."""
        random = np.random.default_rng([seed, 0])
        offsets, shifts = (random.random() + np.arange(len(rates)) * _GOLDEN) % 1, sobol_shifts(random, len(rates))
        members, amounts = (_dealt(each, batches) for each in strata.draw(offsets, policies * batches))
        log_discounts = self._log_discounts(self.curve.build(rates))

        def run(numbers: Integers) -> tuple[Integers, Array, Array]:
            row, batch = np.divmod(numbers, batches)
            normals = self._normals([seed, 1, numbers[0]], _pairs_of(batch), shifts[row, None])
            paths = self._random_parts(normals, volatility[row]).on_curve(log_discounts[row])
            result = project(self.block, members[numbers], amounts[numbers], paths, slopes=True)
            return row, result.values.sum(axis=(1, 2)), self._by_curve(result, np.ones((LANES, 1)))[..., 0]

        values, by_curve = np.zeros(len(rates)), np.zeros(log_discounts.shape)
        for row, task_values, task_by_curve in _on_threads(run, len(members), _BATCHES_A_TASK):
            np.add.at(values, row, task_values)
            for each in np.unique(row):
                by_curve[each] += task_by_curve[row == each].sum(axis=0)
        return values / LANES, np.einsum("knt,nt->nk", self._curve_slopes(rates), by_curve) / LANES

    def strata(self, rates: Array) -> Strata:
        """Policies are alike if a unit of each is worth much the same on every one of a few paths from this curve."""
        normals = self._normals([0], np.arange(_PAIRS)[None], np.zeros(1, dtype=np.uint32))
        parts = self._random_parts(normals, np.array([max(self.hull_white.volatility, 0.005)]))
        paths = parts.on_curve(self._log_discounts(self.curve.build(rates)))

        def run(rows: Integers) -> Array:
            return project(self.block, rows[None], np.ones((1, len(rows))), paths).values[0]

        profiles = np.concatenate(list(_on_threads(run, len(self.block.points), _PROFILES_A_TASK)))
        return Strata.by_profile(profiles, self.block.account_values)

    def _groups(self) -> tuple[Integers, Array]:
        """Members and their account values (G, n), dealt by size so that groups weigh alike. G is a power of 2."""
        account_values = self.block.account_values
        count = min(1 << max(len(account_values) // _GROUP_SIZE, 1).bit_length() - 1, _MOST_GROUPS)
        order, padding = np.argsort(-account_values, kind="stable"), (0, -len(account_values) % count)
        members, amounts = (np.pad(each, padding).reshape(-1, count).T for each in (order, account_values[order]))
        return members, amounts

    def _on_common_paths(
        self, members: Integers, amounts: Array, normals: Array, weights: Array, curves: Array, volatility: Array
    ) -> tuple[Array, Array]:
        """Each replicate's share of the values (n, R), and of the slopes (n, T, R) to the log discount factors."""
        values, by_curve = [], []
        for row, log_discounts in enumerate(curves):
            if row == 0 or volatility[row] != volatility[row - 1]:
                parts = self._random_parts(normals, volatility[row : row + 1])
            result = project(self.block, members, amounts, parts.on_curve(log_discounts), slopes=True)
            values.append(np.einsum("bl,blr->r", result.values.sum(axis=1), weights))
            by_curve.append(self._by_curve(result, weights).sum(axis=0))
        return np.array(values), np.array(by_curve)

    def _normals(self, seed: list[int], points: Integers, shifts: NDArray[np.uint32]) -> Array:
        return balanced_normals(np.random.Generator(np.random.SFC64(seed)), self.block.months, points, shifts)

    def _random_parts(self, normals: Array, volatility: Array) -> Paths:
        return self.hull_white.random_parts(normals, self.reference_months, volatility[:, None, None])

    def _log_discounts(self, curve: Curve) -> Array:
        """Monthly from today, (..., T), as far as the last reference rate looks."""
        return curve.log_discount(np.arange(1 + self.block.months + self.reference_months) * MONTH, self.extension)

    def _curve_slopes(self, rates: Array) -> Array:
        """Of the log discount factors to the key rates, (K, n, T)."""
        return self.curve.dv01(self._log_discounts, rates) / BP

    def _by_curve(self, result: Projection, weights: Array) -> Array:
        """Slopes (B, T, R) to the curve's log discount factors, summed over the lanes with weights (..., LANES, R)."""
        months, tenor = self.block.months, self.reference_months
        by_reference = result.by_log_reference @ weights / (tenor * MONTH)
        slopes = np.zeros((len(by_reference), 1 + months + tenor, weights.shape[-1]))
        slopes[:, 1 : 1 + months] = result.by_log_discount @ weights + by_reference
        slopes[:, 1 + tenor :] -= by_reference
        return slopes


def _pairs_of(batch: Integers) -> Integers:
    """The numbers (B, LANES / 2) of the antithetic pairs in each of these batches."""
    return batch[:, None] * _PAIRS + np.arange(_PAIRS)


def _replicate_weights(pair: Integers, pairs: int, replicates: int) -> Array:
    """Each lane's weight (B, LANES, R) in each replicate's mean. Spare lanes, past the last pair, have none."""
    sizes = (pairs - np.arange(replicates) + replicates - 1) // replicates
    belongs = (pair[..., None] % replicates == np.arange(replicates)) & (pair[..., None] < pairs)
    return np.tile(belongs / (2 * sizes), (1, 2, 1))


def _dealt(samples: NDArray, batches: int) -> NDArray:
    """Each row's sample (S, n·batches) dealt in turn to its batches, (S·batches, n)."""
    return samples.reshape(len(samples), -1, batches).swapaxes(1, 2).reshape(len(samples) * batches, -1)


def _on_threads(task: Callable[[Integers], T], count: int, size: int) -> Iterator[T]:
    """The task's result for each run of `size` numbers below `count`, in order. NUMBA_NUM_THREADS sets the threads."""
    pool = ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS)
    try:
        yield from pool.map(lambda start: task(np.arange(start, min(start + size, count))), range(0, count, size))
    finally:
        pool.shutdown(cancel_futures=True)
