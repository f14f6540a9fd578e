"""A Numba type that holds one number for each of LANES paths, with arithmetic that compiles to vector instructions.

Code written with it reads like the projection of one path, keeps its state in registers, and does not depend on the
compiler's choosing to vectorise a loop. LLVM fits the vectors to the processor: AVX-512, AVX2 or NEON.
These functions can be called only from compiled code. A plain number stands for itself in every lane.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
PAIRS = LANES // 2

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_FUSED = ("contract",)
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023

Lanes = Any
"""In annotations: the compiled type has no counterpart in Python."""


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"lanes{LANES}")


register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
_lanes = _LanesType()


def _as_vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    def vector(value: Any, kind: Any) -> Any:
        if kind == _lanes:
            return value
        number = context.cast(builder, value, kind, types.float64)
        first = builder.insert_element(_DOUBLES(ir.Undefined), number, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return [vector(value, kind) for value, kind in zip(arguments, signature.args, strict=True)]


def _operator(symbol: Callable[..., Any], emit: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_as_vectors(context, builder, signature, arguments), flags=_FUSED)

    type_callable(symbol)(lambda context: lambda left, right: _lanes if _lanes in (left, right) else None)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *kinds)(lower)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _prefix in ("", "i"):
        _operator(getattr(operator, _prefix + _name), getattr(ir.IRBuilder, _instruction))


def _elementwise(emit: Callable[..., Any], result: Any, *kinds: Any) -> tuple[Any, Callable[..., Any]]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_as_vectors(context, builder, signature, arguments))

    return result(*kinds), lower


def _llvm(builder: Any, name: str, vector: Any) -> Any:
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), [vector])


@intrinsic
def everywhere(typing: Any, number: Any) -> Any:
    return _elementwise(lambda builder, vector: vector, _lanes, number)


@intrinsic
def if_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where left > right, and `otherwise` in the rest."""

    def emit(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", a, b), yes, no)

    return _elementwise(emit, _lanes, left, right, then, otherwise)


@intrinsic
def any_above(typing: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return _elementwise(emit, types.boolean, left, right)


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    return _elementwise(
        lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), _lanes, left, right
    )


@intrinsic
def minimum(typing: Any, left: Any, right: Any) -> Any:
    return _elementwise(
        lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), _lanes, left, right
    )


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    return _elementwise(lambda builder, vector: _llvm(builder, "sqrt", vector), _lanes, value)


@intrinsic
def _floor(typing: Any, value: Any) -> Any:
    return _elementwise(lambda builder, vector: _llvm(builder, "floor", vector), _lanes, value)


@intrinsic
def _binary_exponent(typing: Any, value: Any) -> Any:
    """⌊log₂ value⌋ of a positive number."""

    def emit(builder: Any, vector: Any) -> Any:
        biased = builder.lshr(builder.bitcast(vector, _INTEGERS), _INTEGERS(_MANTISSA_BITS))
        return builder.sitofp(builder.sub(biased, _INTEGERS(_EXPONENT_BIAS)), _DOUBLES)

    return _elementwise(emit, _lanes, value)


@intrinsic
def _power_of_two(typing: Any, whole: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        biased = builder.add(builder.fptosi(vector, _INTEGERS), _INTEGERS(_EXPONENT_BIAS))
        return builder.bitcast(builder.shl(biased, _INTEGERS(_MANTISSA_BITS)), _DOUBLES)

    return _elementwise(emit, _lanes, whole)


@intrinsic
def _polynomial(typing: Any, value: Any, coefficients: Any) -> Any:
    """Estrin's scheme, whose steps do not wait on each other. The coefficients are a tuple, lowest power first."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        power, numbers = arguments[0], cgutils.unpack_tuple(builder, arguments[1])
        terms = _as_vectors(context, builder, _lanes(*coefficients), numbers)
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            sums = [builder.fadd(low, builder.fmul(high, power, flags=_FUSED), flags=_FUSED) for low, high in pairs]
            terms, power = sums + terms[2 * len(sums) :], builder.fmul(power, power)
        return terms[0]

    return _lanes(value, coefficients), lower


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any = _DOUBLES) -> Any:
    if signature.args[0].layout != "C" or signature.args[0].dtype != types.float64:
        raise TypeError("Lanes are kept in contiguous arrays of float64.")
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [builder.mul(row, row.type(kind.count))]), kind.as_pointer())


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """A row of an array (..., LANES), counting through all its leading axes."""
    return _lanes(array, row), lambda *call: call[1].load(_row_address(*call), align=8, typ=_DOUBLES)


@intrinsic
def load_twins(typing: Any, array: Any, row: Any) -> Any:
    """A row of an array (..., PAIRS), followed by its negative."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.DoubleType(), PAIRS)
        half = builder.load(_row_address(context, builder, signature, arguments, kind), align=8, typ=kind)
        in_order = ir.VectorType(ir.IntType(32), LANES)(list(range(LANES)))
        return builder.shuffle_vector(half, builder.fneg(half), in_order)

    return _lanes(array, row), lower


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(array, row, _lanes), lower


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a step of a kernel into its caller."""
    return njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)(
        function
    )


@inlined
def add_to(array: Any, row: int, amount: Lanes) -> None:
    store(array, row, load(array, row) + amount)


_LOG_TWO, _ROOT_TWO = math.log(2), math.sqrt(2)
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(12))
_LOG_SERIES = tuple(2 / power for power in range(1, 18, 2))

MODERATE_RATE = 1 - 0.1**0.25
_ROOT_STEPS = tuple((0.1**power, 0.1 ** (power / 12)) for power in (1, 0.5, 0.25))
_MONTHLY_SERIES = tuple(
    np.polynomial.Chebyshev.interpolate(lambda rate: -np.expm1(np.log1p(-rate) / 12) / rate, 9, [0, MODERATE_RATE])
    .convert(kind=np.polynomial.Polynomial)
    .coef.tolist()
)


@inlined
def exp(value: Lanes) -> Lanes:
    """To 14 digits, for |value| < 700."""
    whole = _floor(value * (1 / _LOG_TWO) + 0.5)
    return _polynomial(value - whole * _LOG_TWO, _EXP_SERIES) * _power_of_two(whole)


@inlined
def log(value: Lanes) -> Lanes:
    """To 14 digits, for a positive value, by ln m = 2·artanh((m − 1) / (m + 1))."""
    whole = _binary_exponent(value * _ROOT_TWO)
    scale = _power_of_two(whole)
    ratio = (value - scale) / (value + scale)
    return whole * _LOG_TWO + ratio * _polynomial(ratio * ratio, _LOG_SERIES)


@inlined
def monthly_rate(annual: Lanes, moderate: bool) -> Lanes:
    """1 − (1 − annual)^(1/12) within 1e-10, from 0 to 0.99. It is quicker if told that none exceeds MODERATE_RATE."""
    if moderate:
        return annual * _polynomial(annual, _MONTHLY_SERIES)
    staying, scale = 1.0 - annual, everywhere(1.0)
    for limit, root in _ROOT_STEPS:
        scale = if_above(limit, staying, scale * root, scale)
        staying = if_above(limit, staying, staying * (1 / limit), staying)
    reduced = 1.0 - staying
    return 1.0 - scale * (1.0 - reduced * _polynomial(reduced, _MONTHLY_SERIES))
