"""The compiled projection: the model of `plain.py`, run one policy at a time on LANES paths at once."""

import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

from valuation.liabilities.annuity.adjoint import TAPE_ROWS, sweep_back
from valuation.liabilities.annuity.forward import YEAR_ROWS, run_off
from valuation.liabilities.annuity.lanes import LANES, store
from valuation.liabilities.annuity.policies import Behaviour, Block, Integers
from valuation.scenarios.hull_white import Paths
from valuation.types import Array

_CACHE_LINE = 64


@dataclass(frozen=True)
class Projection:
    """Each member's discounted benefits (B, n, LANES), and the slopes (B, M, LANES) of their sum on each path.

    Slopes that were not asked for are empty.
    """

    values: Array
    by_log_discount: Array
    by_log_reference: Array


def project(block: Block, members: Integers, amounts: Array, paths: Paths, slopes: bool = False) -> Projection:
    """Run B batches, each of n policies (B, n) with these account values, on its own paths (B, M, LANES)."""
    shape = (len(members), block.months, LANES)
    if not paths.discount.shape == paths.reference.shape == shape or members.shape != amounts.shape:
        raise ValueError(f"Expected paths of the shape {shape}, and an amount for each member.")
    values = np.zeros((*members.shape, LANES))
    by_discount, by_reference = _aligned_zeros((2, len(members) if slopes else 0, block.months, LANES))
    tape = _aligned_zeros((block.months, TAPE_ROWS, LANES))
    compiled(
        block.points[members],
        np.ascontiguousarray(amounts, dtype=float),
        (block.products, block.years, block.deaths),
        block.behaviour,
        (np.ascontiguousarray(paths.discount), np.ascontiguousarray(paths.reference)),
        (tape, np.zeros(block.months, dtype=np.bool_), _aligned_zeros((YEAR_ROWS, LANES))),
        values,
        (by_discount, by_reference),
    )
    return Projection(values, by_discount, by_reference * paths.reference[: len(by_reference)])


def _aligned_zeros(shape: tuple[int, ...]) -> Array:
    size = int(np.prod(shape))
    spare = np.zeros(size + _CACHE_LINE // 8)
    start = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[start : start + size].reshape(shape)


def _compile(sources: int) -> Any:
    """Numba's cache watches only this file and the closure, so the closure holds a hash of the other `sources`."""

    @njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
    def run_batches(
        points: Any,
        amounts: Array,
        tables: Any,
        rules: Behaviour,
        paths: Any,
        recording: Any,
        values: Array,
        slopes: Any,
    ) -> int:
        batches, members = amounts.shape
        record = len(slopes[0]) > 0
        for batch in range(batches):
            first = batch * paths[0].shape[1]
            for member in range(members):
                point, amount = points[batch, member], amounts[batch, member]
                if amount:
                    paid, maturity = run_off(point, amount, tables, rules, paths, first, recording, record)
                    store(values, batch * members + member, paid + maturity)
                    if record:
                        sweep_back(point, tables[0][point.product], rules, maturity, recording, slopes, first)
        return sources

    return run_batches


compiled = _compile(zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))))
