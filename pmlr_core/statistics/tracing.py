"""Turn a function into a `Program`, by calling it with symbols that record what is done to them."""

from collections.abc import Callable, Collection
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .program import NUMBER, OPERATIONS, Instruction, Program

_MOST_STEPS = 2000
_MOST_CONDITIONS = 8
# Whole powers up to this are multiplied out, which is quicker, and shows a polynomial to be one.
_HIGHEST_PRODUCT = 16


class UntraceableError(TypeError):
    """The function does something that no program can. The message ends the sentence "It …"."""


class Tape:
    """The steps so far. None is recorded twice, and arithmetic on numbers alone is done at once."""

    def __init__(self) -> None:
        self.steps: list[Instruction] = []
        self._places: dict[Instruction, int] = {}
        # What each `if` on the path that is being traced has been told, by the place of its condition.
        self.answers: dict[int, bool] = {}

    def quantity(self, name: str) -> "Symbol":
        return self._record(Instruction(name))

    def symbol(self, value: object) -> "Symbol":
        """For a number, or for what is a symbol already."""
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if isinstance(value, Symbol):
            return value
        if not isinstance(value, Real):
            raise UntraceableError(f"computes with a value of type {type(value).__name__}")
        return self._record(Instruction(NUMBER, number=float(value)))

    def apply(self, operation: str, *values: object) -> "Symbol":
        operands = [self.symbol(value) for value in values]
        numbers = [operand.number for operand in operands]
        if None not in numbers:
            with np.errstate(all="ignore"):
                return self.symbol(OPERATIONS[operation](*map(np.float64, numbers)))
        if operation == "divide" and (divisor := numbers[1]) and 1e-30 < abs(divisor) < 1e30:
            return self.apply("multiply", operands[0], 1 / divisor)
        if operation == "power" and (exponent := numbers[1]) is not None:
            if exponent == 0.5:
                return self.apply("sqrt", operands[0])
            if exponent.is_integer() and abs(exponent) <= _HIGHEST_PRODUCT:
                return self._whole_power(operands[0], int(exponent))
        return self._record(Instruction(operation, tuple(operand.place for operand in operands)))

    def program(self, result: "Symbol") -> Program:
        """The steps that `result` needs."""
        needed = {result.place}
        for place in range(result.place, -1, -1):
            if place in needed:
                needed.update(self.steps[place].operands)
        moved = {old: new for new, old in enumerate(sorted(needed))}
        steps = (self.steps[old] for old in moved)
        return Program(
            tuple(step._replace(operands=tuple(moved[k] for k in step.operands)) for step in steps)
        )

    def _whole_power(self, base: "Symbol", exponent: int) -> "Symbol":
        if exponent < 0:
            return self.apply("divide", 1, self._whole_power(base, -exponent))
        if exponent < 2:
            return base if exponent else self.symbol(1)
        half = self._whole_power(base, exponent // 2)
        return half * half * base if exponent % 2 else half * half

    def _record(self, step: Instruction) -> "Symbol":
        if step not in self._places:
            if len(self.steps) == _MOST_STEPS:
                raise UntraceableError(f"takes more than {_MOST_STEPS} steps")
            self._places[step] = len(self.steps)
            self.steps.append(step)
        return Symbol(self, self._places[step])


class _UnansweredError(BaseException):
    """Stops the function at an `if`, past any `except Exception` of its own."""


# numpy's functions that are made of the operations. The first argument is `Tape.apply`.
_COMPOSED: dict[str, Callable[..., Any]] = {
    "positive": lambda do, x: x,
    "negative": lambda do, x: x * -1,
    "square": lambda do, x: x * x,
    "reciprocal": lambda do, x: 1 / x,
    "fabs": lambda do, x: abs(x),
    "float_power": lambda do, x, y: x**y,
    "hypot": lambda do, x, y: do("sqrt", x * x + y * y),
    "log2": lambda do, x: do("log", x) / np.log(2),
    "log10": lambda do, x: do("log", x) / np.log(10),
    "sign": lambda do, x: (x > 0) - (x < 0),
    "clip": lambda do, x, low, high: do("minimum", do("maximum", x, low), high),
    "greater": lambda do, x, y: do("less", y, x),
    "greater_equal": lambda do, x, y: do("less_equal", y, x),
    "not_equal": lambda do, x, y: 1 - do("equal", x, y),
    **dict.fromkeys(("logical_and", "bitwise_and"), lambda do, x, y: do("where", x, y != 0, 0)),
    **dict.fromkeys(("logical_or", "bitwise_or"), lambda do, x, y: do("where", x, 1, y != 0)),
    **dict.fromkeys(("logical_not", "invert"), lambda do, x: do("equal", x, 0)),
}


class Symbol(NDArrayOperatorsMixin):
    """The result of one step. Python's operators and numpy's functions on it record further steps."""

    def __init__(self, tape: Tape, place: int) -> None:
        self.tape = tape
        self.place = place

    @property
    def number(self) -> float | None:
        step = self.tape.steps[self.place]
        return step.number if step.operation == NUMBER else None

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> "Symbol":
        # `x += y` names x as `out`, and then takes what is returned.
        options.pop("out", None)
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        return self._call(name, inputs, options)

    def __array_function__(self, function: Any, types: object, inputs: Any, options: Any) -> "Symbol":
        return self._call(function.__name__, inputs, options)

    def _call(self, name: str, inputs: Collection[object], options: Collection[str]) -> "Symbol":
        if options or (name not in OPERATIONS and name not in _COMPOSED):
            raise UntraceableError(f"calls {name}" + (f" with {', '.join(options)}" if options else ""))
        if name in OPERATIONS:
            return self.tape.apply(name, *inputs)
        return _COMPOSED[name](self.tape.apply, *map(self.tape.symbol, inputs))

    def __bool__(self) -> bool:
        if self.place not in self.tape.answers:
            raise _UnansweredError(self)
        return self.tape.answers[self.place]

    def __float__(self) -> float:
        raise UntraceableError("needs a plain number, as the functions of `math` do and numpy's do not")

    def __array__(self, *arguments: object, **options: object) -> None:
        raise UntraceableError("needs a real array")


def trace(function: Callable[..., Any], names: Collection[str]) -> Program:
    """The program of a `function` that takes the quantities with these `names`."""
    tape = Tape()
    call = partial(function, **{name: tape.quantity(name) for name in names})
    return tape.program(_every_path(tape, call, {}))


def _every_path(tape: Tape, call: Callable[[], object], answers: dict[int, bool]) -> Symbol:
    """An `if` is traced once for each answer, and becomes a `where`."""
    if len(answers) > _MOST_CONDITIONS:
        raise UntraceableError(f"passes more than {_MOST_CONDITIONS} conditions on one path")
    tape.answers = answers
    try:
        return tape.symbol(call())
    except _UnansweredError as stop:
        (condition,) = stop.args
    branches = [_every_path(tape, call, answers | {condition.place: answer}) for answer in (True, False)]
    return tape.apply("where", condition, *branches)
