"""A statistic as data: a list of steps, each one operation on the results of earlier ones."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from .quantities import OF_SAMPLE, QUANTITIES

NUMBER = "number"


def _as_number(comparison: np.ufunc) -> Callable[..., Any]:
    return lambda left, right: comparison(left, right).astype(float)


# `kernel/operations.py` has the same on vectors. A comparison gives 1 or 0.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "sqrt": np.sqrt,
    "absolute": np.absolute,
    "exp": np.exp,
    "log": np.log,
    "minimum": np.minimum,
    "maximum": np.maximum,
    "less": _as_number(np.less),
    "less_equal": _as_number(np.less_equal),
    "equal": _as_number(np.equal),
    "where": lambda condition, chosen, other: np.where(condition != 0, chosen, other),
}
# About how many additions each takes as long as.
_COSTS = {"divide": 3, "sqrt": 4, "exp": 8, "log": 10, "power": 20}
# What a step costs in numpy, once for a window of 64 samples, over what it costs in the kernel for each.
_ONCE_A_WINDOW = 0.25


class Instruction(NamedTuple):
    """An `operation` on the steps at the places `operands`; or a quantity, by its name; or a `number`."""

    operation: str
    operands: tuple[int, ...] = ()
    number: float = 0.0


@dataclass(frozen=True)
class Program:
    """The last of the `steps` gives the statistic's value for one sample."""

    steps: tuple[Instruction, ...]

    @cached_property
    def quantities(self) -> frozenset[str]:
        return frozenset(step.operation for step in self.steps if step.operation in QUANTITIES)

    @cached_property
    def degrees(self) -> tuple[float, ...]:
        """Of each step, as a polynomial in the sample: 0 if it holds for a whole window, and inf for none."""
        degrees: list[float] = []
        for step in self.steps:
            degrees.append(_degree(step.operation, [degrees[place] for place in step.operands]))
        return tuple(degrees)

    @cached_property
    def varies_over_sky(self) -> tuple[bool, ...]:
        """Of each step. The others are made of numbers and the penalty."""
        varies: list[bool] = []
        for operation, operands, _ in self.steps:
            varies.append(
                any(varies[k] for k in operands) if operands else operation not in (NUMBER, "penalty")
            )
        return tuple(varies)

    @property
    def cost(self) -> float:
        """The work of a map, in additions for each sample."""
        steps = zip(self.steps, self.degrees, self.varies_over_sky, strict=True)
        return sum(
            _COSTS.get(step.operation, 1) * (1 if degree else _ONCE_A_WINDOW)
            for step, degree, varies in steps
            if varies
        )

    def results(self, quantities: Mapping[str, Any], places: Iterable[int] | None = None) -> dict[int, Array]:
        """Of all steps, or of those at `places`, in numpy. NaN and infinity are results like any other."""
        results: dict[int, Array] = {}
        with np.errstate(all="ignore"):
            for place in range(len(self.steps)) if places is None else places:
                operation, operands, number = self.steps[place]
                if operands:
                    results[place] = OPERATIONS[operation](*(results[operand] for operand in operands))
                else:
                    results[place] = np.asarray(
                        number if operation == NUMBER else quantities[operation], float
                    )
        return results

    def __call__(self, **quantities: Any) -> Array:
        return self.results(quantities)[len(self.steps) - 1]


def _degree(operation: str, of_operands: list[float]) -> float:
    if operation in OF_SAMPLE:
        return 2 if operation == "energy" else 1
    if not any(of_operands):
        return 0
    if operation == "multiply":
        return sum(of_operands)
    is_linear = (
        operation in ("add", "subtract")
        or (operation == "divide" and of_operands[1] == 0)
        or (operation == "where" and of_operands[0] == 0)
    )
    return max(of_operands) if is_linear else math.inf
