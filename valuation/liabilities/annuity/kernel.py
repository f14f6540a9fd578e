"""The compiled projection: the model of `plain.py`, run one policy at a time on a batch of LANES paths at once.

A batch's paths are made where they are used, so that they never leave the processor's cache.
"""

import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from valuation.liabilities.annuity.adjoint import TAPE_ROWS, sweep_back
from valuation.liabilities.annuity.forward import YEAR_ROWS, run_off
from valuation.liabilities.annuity.lanes import (
    LANES,
    PAIRS,
    add_to,
    everywhere,
    exp,
    inlined,
    load,
    load_twins,
    maximum,
    store,
)
from valuation.liabilities.annuity.policies import Behaviour, Block, Integers
from valuation.scenarios.hull_white import MONTH, Dynamics
from valuation.types import Array

_CACHE_LINE = 64
_LEAST_LOG = -600.0
_COMPILED_WITH = ("adjoint.py", "forward.py", "lanes.py")


class Batches(NamedTuple):
    """B batches, each of n policies on the antithetic paths of its own shocks."""

    members: Integers
    """(B, n) rows of the block."""
    amounts: Array
    """(B, n) account values."""
    normals: Array
    """(B, M, PAIRS)."""
    curves: Integers
    """(B,): which of the dynamics' curves each runs on."""


@dataclass(frozen=True)
class Projection:
    """Each member's discounted benefits (B, n, LANES), and each total's slopes (totals, M, LANES), path by path."""

    values: Array
    by_log_discount: Array
    by_log_reference: Array


def project(block: Block, dynamics: Dynamics, batches: Batches, totals: Integers | None = None) -> Projection:
    """Slopes are taken only if `totals` (B,) says, counting from 0, which total each batch adds to."""
    members, amounts, normals, curves = batches
    totals = np.zeros(0, dtype=np.int64) if totals is None else totals
    _check_shapes(block, dynamics, batches, totals)
    values = np.zeros((*members.shape, LANES))
    by_discount, by_reference = _aligned_zeros((2, totals.max(initial=-1) + 1, block.months, LANES))
    discounts, references, *own_slopes = _aligned_zeros((4, block.months, LANES))
    tape = _aligned_zeros((block.months, TAPE_ROWS, LANES))
    compiled(
        (block.points[members], *map(np.ascontiguousarray, (amounts, normals, curves, totals))),
        (block.products, block.years, block.deaths),
        block.behaviour,
        dynamics,
        (discounts, references),
        (tape, np.zeros(block.months, dtype=np.bool_), _aligned_zeros((YEAR_ROWS, LANES))),
        tuple(own_slopes),
        (values, by_discount, by_reference),
    )
    return Projection(values, by_discount, by_reference)


def _check_shapes(block: Block, dynamics: Dynamics, batches: Batches, totals: Integers) -> None:
    """Compiled code checks no index."""
    count, (curves, months) = len(batches.members), dynamics.discount_drift.shape
    if not (
        batches.amounts.shape == batches.members.shape
        and batches.normals.shape == (count, block.months, PAIRS)
        and months == block.months
        and len(batches.curves) == count
        and 0 <= batches.curves.min() <= batches.curves.max() < curves
        and len(totals) in (0, count)
        and (totals >= 0).all()
    ):
        raise ValueError("The batches do not fit the block's months, the curves or each other.")


def _aligned_zeros(shape: tuple[int, ...]) -> Array:
    size = int(np.prod(shape))
    spare = np.zeros(size + _CACHE_LINE // 8)
    start = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[start : start + size].reshape(shape)


@inlined
def _make_paths(dynamics: Dynamics, curve: int, normals: Array, batch: int, paths: Any) -> None:
    """As `Dynamics.paths`."""
    discounts, references = paths
    factor, integral = everywhere(0.0), everywhere(0.0)
    for month in range(len(discounts)):
        before = factor
        factor = dynamics.decay * factor + dynamics.step[curve] * load_twins(normals, batch * len(discounts) + month)
        integral += (before + factor) * (MONTH / 2)
        store(discounts, month, exp(maximum(dynamics.discount_drift[curve, month] - integral, _LEAST_LOG)))
        store(references, month, exp(dynamics.reference_drift[curve, month] + dynamics.loading * factor))


@inlined
def _move_slopes(slopes: Any, references: Array, total: int, by_log_discount: Array, by_log_reference: Array) -> None:
    """Add a batch's slopes to its total's, and clear them for the next batch."""
    months = len(references)
    for month in range(months):
        add_to(by_log_discount, total * months + month, load(slopes[0], month))
        add_to(by_log_reference, total * months + month, load(slopes[1], month) * load(references, month))
        store(slopes[0], month, everywhere(0.0))
        store(slopes[1], month, everywhere(0.0))


def _compile(sources: int) -> Any:
    """Numba's cache watches only this file and the closure, so the closure holds a hash of the other `sources`."""

    @njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
    def run_batches(
        batches: Any,
        tables: Any,
        rules: Behaviour,
        dynamics: Dynamics,
        paths: Any,
        recording: Any,
        slopes: Any,
        results: Any,
    ) -> int:
        points, amounts, normals, curves, totals = batches
        values, by_log_discount, by_log_reference = results
        members, record = amounts.shape[1], len(totals) > 0
        for batch in range(len(amounts)):
            _make_paths(dynamics, curves[batch], normals, batch, paths)
            for member in range(members):
                point, amount = points[batch, member], amounts[batch, member]
                if amount:
                    paid, maturity = run_off(point, amount, tables, rules, paths, recording, record)
                    store(values, batch * members + member, paid + maturity)
                    if record:
                        sweep_back(point, tables[0][point.product], rules, maturity, recording, slopes)
            if record:
                _move_slopes(slopes, paths[1], totals[batch], by_log_discount, by_log_reference)
        return sources

    return run_batches


compiled = _compile(zlib.crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _COMPILED_WITH)))
