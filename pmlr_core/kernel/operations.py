"""The operations of a user's statistic on `simd`'s vectors; `statistics/program.py` has them in numpy.

Unlike the built-in kernels, these take no short cuts with NaN and infinity, which must reach the map for
the user to be told of them.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types

from .numba_hooks import element_pointer
from .simd import INDICES, LANES, VECTOR, call, in_every_lane, intrinsic, lanes

# The vectors in one register of the interpreter: enough to repay reading an instruction, and few enough
# that the registers stay in the processor's first cache.
SLOTS = 16
REGISTER = SLOTS * LANES
# ln 2 in two parts, of which the first times a whole exponent is exact in float32.
_LN2_HIGH = 0.693359375
_LN2_LOW = math.log(2) - _LN2_HIGH


def _all(number: float) -> Any:
    return VECTOR([float(number)] * LANES)


def _all_integers(number: int) -> Any:
    return INDICES([number] * LANES)


def _holds(builder: Any, x: Any, sign: str, y: Any) -> Any:
    """False for NaN. `y` may be a number."""
    return builder.fcmp_ordered(sign, x, _all(y) if isinstance(y, float) else y)


def _function(name: str) -> Callable[..., Any]:
    return lambda builder, *vectors: call(builder, name, VECTOR, list(vectors), flags=())


_absolute, _round, _multiply_add = map(_function, ("fabs", "rint", "fmuladd"))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.select(_holds(builder, x, sign, y), _all(1), _all(0))


def _extreme(sign: str) -> Callable[..., Any]:
    """NaN if either is."""

    def choose(builder: Any, x: Any, y: Any) -> Any:
        is_nan = builder.fcmp_unordered("uno", x, x)
        return builder.select(builder.or_(_holds(builder, x, sign, y), is_nan), x, y)

    return choose


def _where(builder: Any, condition: Any, x: Any, y: Any) -> Any:
    return builder.select(_holds(builder, condition, "==", 0.0), y, x)


def _series(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    """Σ coefficients[n] xⁿ."""
    result = _all(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        result = _multiply_add(builder, result, x, _all(coefficient))
    return result


def _exp(builder: Any, given: Any) -> Any:
    """2ⁿ exp(r), with |r| ≤ ½ ln 2. LLVM's own would call the C library for each lane."""
    is_in_range = _holds(builder, _absolute(builder, given), "<", 88.0)
    x = builder.select(is_in_range, given, _all(0))
    twos = _round(builder, builder.fmul(x, _all(1 / math.log(2))))
    rest = _multiply_add(builder, twos, _all(-_LN2_HIGH), x)
    rest = _multiply_add(builder, twos, _all(-_LN2_LOW), rest)
    exponent = builder.add(builder.fptosi(twos, INDICES), _all_integers(127))
    scale = builder.bitcast(builder.shl(exponent, _all_integers(23)), VECTOR)
    result = builder.fmul(_series(builder, rest, [1 / math.factorial(n) for n in range(8)]), scale)
    beyond = builder.select(_holds(builder, given, "<", 0.0), _all(0), builder.fmul(given, _all(math.inf)))
    return builder.select(is_in_range, result, beyond)


def _log(builder: Any, x: Any) -> Any:
    """n ln 2 + 2 artanh((m − 1)/(m + 1)), for x = 2ⁿ m with m from √½ to √2."""
    bits = builder.bitcast(x, INDICES)
    root_of_half = _all_integers(0x3F3504F3)
    twos = builder.ashr(builder.sub(bits, root_of_half), _all_integers(23))
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(twos, _all_integers(23))), VECTOR)
    ratio = builder.fdiv(builder.fsub(mantissa, _all(1)), builder.fadd(mantissa, _all(1)))
    series = _series(builder, builder.fmul(ratio, ratio), [2 / n for n in range(1, 11, 2)])
    result = _multiply_add(
        builder, builder.sitofp(twos, VECTOR), _all(math.log(2)), builder.fmul(ratio, series)
    )
    result = builder.select(_holds(builder, x, "==", math.inf), x, result)
    beyond = builder.select(_holds(builder, x, "==", 0.0), _all(-math.inf), _all(math.nan))
    return builder.select(_holds(builder, x, ">", 0.0), result, beyond)


def _power(builder: Any, x: Any, y: Any) -> Any:
    size = _absolute(builder, x)
    is_one = builder.or_(_holds(builder, y, "==", 0.0), _holds(builder, size, "==", 1.0))
    result = builder.select(is_one, _all(1), _exp(builder, builder.fmul(y, _log(builder, size))))
    # A negative number has whole powers only.
    half = builder.fmul(y, _all(0.5))
    sign = builder.select(_holds(builder, _round(builder, half), "==", half), _all(1), _all(-1))
    sign = builder.select(_holds(builder, _round(builder, y), "==", y), sign, _all(math.nan))
    return builder.select(_holds(builder, x, "<", 0.0), builder.fmul(sign, result), result)


# Each takes LLVM's builder and so many vectors. An instruction names one by its place here.
_OPERATIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "add": (2, ir.IRBuilder.fadd),
    "subtract": (2, ir.IRBuilder.fsub),
    "multiply": (2, ir.IRBuilder.fmul),
    "divide": (2, ir.IRBuilder.fdiv),
    "power": (2, _power),
    "sqrt": (1, _function("sqrt")),
    "absolute": (1, _absolute),
    "exp": (1, _exp),
    "log": (1, _log),
    "minimum": (2, _extreme("<")),
    "maximum": (2, _extreme(">")),
    "less": (2, _comparison("<")),
    "less_equal": (2, _comparison("<=")),
    "equal": (2, _comparison("==")),
    "where": (3, _where),
}
NAMES = tuple(_OPERATIONS)


@intrinsic
def where(_: Any, condition: Any, x: Any, y: Any) -> Any:
    """x in the lanes where the condition is not 0, and y in the others."""
    return lanes(condition, x, y), lambda context, builder, signature, args: _where(builder, *args)


@intrinsic
def execute(_: Any, registers: Any, operation: Any, into: Any, x: Any, y: Any, z: Any) -> Any:
    """Apply the operation at this place in `NAMES` to the registers x, y and z, or to the first of them."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, chosen, *numbers = args
        starts = (builder.mul(number, number.type(REGISTER)) for number in numbers)
        pointers = (element_pointer(context, builder, registers, array, start) for start in starts)
        target, *sources = (builder.bitcast(pointer, VECTOR.as_pointer()) for pointer in pointers)
        done = builder.append_basic_block()
        switch = builder.switch(chosen, done)
        for place, (count, operate) in enumerate(_OPERATIONS.values()):
            switch.add_case(place, case := builder.append_basic_block())
            builder.position_at_end(case)
            for slot in map(ir.IntType(32), range(SLOTS)):
                vectors = (builder.load(builder.gep(start, [slot]), align=4) for start in sources[:count])
                builder.store(operate(builder, *vectors), builder.gep(target, [slot]), align=4)
            builder.branch(done)
        builder.position_at_end(done)

    return types.none(registers, *[types.intp] * 5), generate


def fused(instructions: Sequence[Sequence[int]], result: int, counts: Sequence[int]) -> Any:
    """For numba: the register `result`, after all the `instructions` in a row.

    The first registers are a tuple of vectors, and then the numbers of two arrays, which hold `counts`.
    """

    @intrinsic
    def value(_: Any, samples: Any, numbers: Any, of_place: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            registers = [builder.extract_value(args[0], place) for place in range(len(samples))]
            for kind, array, length in zip((numbers, of_place), args[1:], counts, strict=True):
                for place in map(ir.IntType(32), range(length)):
                    number = builder.load(element_pointer(context, builder, kind, array, place))
                    registers.append(in_every_lane(builder, number))
            for operation, *operands in instructions:
                count, operate = _OPERATIONS[NAMES[operation]]
                registers.append(operate(builder, *(registers[operand] for operand in operands[:count])))
            return registers[result]

        return lanes(samples, numbers, of_place), generate

    return value
