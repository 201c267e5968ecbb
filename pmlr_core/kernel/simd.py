"""A vector of 16 float32 for numba code.

numba's own vectoriser keeps to 256 bits, and spends longer on its loop set-up than a 64-sample window
takes. These are portable LLVM vectors: one register with AVX-512, two with AVX2, four with NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic as _intrinsic
from numba.extending import models, overload, register_model

from .numba_hooks import as_float32, declared_function, element_pointer

# Callers leave out the typing context, which mypy cannot know.
intrinsic: Callable[..., Any] = _intrinsic

LANES = 16
VECTOR = ir.VectorType(ir.FloatType(), LANES)
INDICES = ir.VectorType(ir.IntType(32), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


lanes = _Lanes()


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def call(builder: Any, name: str, result: Any, args: list[Any], flags: tuple[str, ...] = ("fast",)) -> Any:
    signature = ir.FunctionType(result, [arg.type for arg in args])
    function = declared_function(builder, signature, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, args, fastmath=flags)


def in_every_lane(builder: Any, number: Any) -> Any:
    first = builder.insert_element(VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, INDICES([0] * LANES))


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return in_every_lane(builder, as_float32(context, builder, signature.args[0], args[0]))

    return lanes(value), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """LANES values of a contiguous float32 array from flat position `index`, with no bounds check."""
    if array.dtype != types.float32 or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = element_pointer(context, builder, array, args[0], args[1])
        return builder.load(builder.bitcast(start, VECTOR.as_pointer()), align=4, typ=VECTOR)

    return lanes(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """The inverse of `load`."""
    if array.dtype != types.float32 or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = element_pointer(context, builder, array, args[0], args[1])
        builder.store(args[2], builder.bitcast(start, VECTOR.as_pointer()), align=4)

    return types.none(array, index, vector), generate


@intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, "maxnum", VECTOR, list(args))

    return lanes(left, right), generate


@intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """Unlike `maximum`, this may be given infinities."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, "minnum", VECTOR, list(args), flags=("nnan", "nsz"))

    return lanes(left, right), generate


@intrinsic
def largest(_: Any, vector: Any) -> Any:
    """The maximum over the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, "vector.reduce.fmax", ir.FloatType(), list(args))

    return types.float32(vector), generate


def _polynomial(builder: Any, x: Any, coefficients: tuple[float, ...]) -> Any:
    result = VECTOR([coefficients[0]] * LANES)
    for coefficient in coefficients[1:]:
        result = call(builder, "fmuladd", VECTOR, [result, x, VECTOR([coefficient] * LANES)])
    return result


@intrinsic
def exp2(_: Any, vector: Any) -> Any:
    """2^x to a part in 10,000, for x below 127; 2^−100 where it would be less."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x = call(builder, "maxnum", VECTOR, [args[0], VECTOR([-100.0] * LANES)])
        whole = call(builder, "floor", VECTOR, [x])
        mantissa = _polynomial(builder, builder.fsub(x, whole), (0.0780245, 0.2260672, 0.6958335, 0.9999252))
        exponent = builder.shl(builder.fptosi(whole, INDICES), INDICES([23] * LANES))
        return builder.bitcast(builder.add(builder.bitcast(mantissa, INDICES), exponent), VECTOR)

    return lanes(vector), generate


@intrinsic
def log2(_: Any, vector: Any) -> Any:
    """log₂ x to within 0.0002, for positive x."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], INDICES)
        exponent = builder.sitofp(builder.lshr(bits, INDICES([23] * LANES)), VECTOR)
        mantissa = builder.or_(builder.and_(bits, INDICES([2**23 - 1] * LANES)), INDICES([127 << 23] * LANES))
        coefficients = (-0.0816158, 0.6451424, -2.1206751, 4.0700908, -2.5128546 - 127)
        return builder.fadd(exponent, _polynomial(builder, builder.bitcast(mantissa, VECTOR), coefficients))

    return lanes(vector), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum over the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, "vector.reduce.fadd", ir.FloatType(), [ir.FloatType()(-0.0), args[0]])

    return types.float32(vector), generate


@intrinsic
def store_totals(_: Any, array: Any, index: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """Store the `total` of four vectors from flat position `index` on, sharing the shuffles."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def fold(left: Any, right: Any, count: int, group: int) -> Any:
            """Halve each group of `group` lanes among the first `count` of `left` then `right`."""
            low = [lane for lane in range(count) if lane % group < group // 2]
            indices = ir.VectorType(ir.IntType(32), len(low))
            halves = (indices([lane + offset for lane in low]) for offset in (0, group // 2))
            return builder.fadd(*(builder.shuffle_vector(left, right, half) for half in halves))

        pairs = fold(args[2], args[3], 32, 16), fold(args[4], args[5], 32, 16)
        quads = fold(*pairs, 32, 8)
        twos = fold(quads, quads, 16, 4)
        result = fold(twos, twos, 8, 2)
        start = element_pointer(context, builder, array, args[0], args[1])
        builder.store(result, builder.bitcast(start, result.type.as_pointer()), align=4)

    return types.none(array, index, first, second, third, fourth), generate


@intrinsic
def rsqrt(_: Any, vector: Any) -> Any:
    """1/√x, which LLVM turns into the processor's estimate and one Newton step."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fdiv(VECTOR([1.0] * LANES), call(builder, "sqrt", VECTOR, [args[0]]), flags=["fast"])

    return lanes(vector), generate


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=["contract", "nsz"])

        return lanes(left, right), generate

    @overload(operation)
    def implement(left: Any, right: Any) -> Any:
        if left == right == lanes:

            def operate(left: Any, right: Any) -> Any:
                return apply(left, right)

            return operate
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
