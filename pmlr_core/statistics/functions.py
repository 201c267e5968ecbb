"""Examine a Python function: what it needs, whether it can be compiled, and what tells it from another."""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .formula import nearest_name
from .program import Program
from .quantities import QUANTITIES
from .tracing import UntraceableError, trace

_TRIED = 32


@dataclass(frozen=True)
class NumpyFunction:
    """A function that is run as it is. It travels by value, so a worker needs no file of the user's."""

    function: Callable[..., Any]
    takes_arrays: bool

    def __call__(self, **quantities: Any) -> Array:
        function = self.function if self.takes_arrays else np.vectorize(self._of_one, [float])
        # Copies, since a function may change its arguments in place.
        arrays = [np.array(array, float) for array in np.broadcast_arrays(*quantities.values())]
        with np.errstate(all="ignore"):
            result = function(**dict(zip(quantities, arrays, strict=True)))
        return np.broadcast_to(np.asarray(result).astype(float, casting="same_kind"), arrays[0].shape)

    def _of_one(self, **quantities: float) -> float:
        return float(self.function(**quantities))

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        try:
            return _arrived, (cloudpickle.dumps(self.function), self.takes_arrays)
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"A statistic's function cannot be sent to a worker ({error}). Let it use no such object."
            ) from None


def _arrived(function: bytes, takes_arrays: bool) -> NumpyFunction:
    return NumpyFunction(pickle.loads(function), takes_arrays)


class Examined(NamedTuple):
    rule: Program | NumpyFunction
    quantities: frozenset[str]
    source_hash: str
    notice: str


def examine(name: str, function: Callable[..., Any]) -> Examined:
    """The `function` of the statistic `name` is tried on a few samples, and its program is held to those."""
    samples = _samples(_arguments(name, function))
    plain, values = _tried(name, function, samples)
    try:
        program = trace(function, samples)
        if not _agree(program(**samples), values):
            raise UntraceableError("gives other values when its steps are recorded")
    except Exception as error:
        reason = str(error) if isinstance(error, UntraceableError) else f"needs real arrays ({error})"
        manner = "in numpy" if plain.takes_arrays else "in Python, one sample at a time"
        notice = f"The statistic {name} runs {manner}, which is slow. It cannot be compiled: it {reason}."
        # Its values show a change to a constant or a helper, which its own source does not.
        behaviour = " ".join(f"{value:.6g}" for value in values)
        return Examined(plain, frozenset(samples), _hash(function, behaviour), notice)
    # Its steps also show a moved threshold, which its values at so few samples may not.
    steps = str([tuple(step) for step in program.steps])
    return Examined(program, program.quantities, _hash(function, steps), "")


def _arguments(name: str, function: Callable[..., Any]) -> list[str]:
    parameters: list[inspect.Parameter] = []
    with suppress(TypeError, ValueError):  # as for one that is written in C
        parameters += inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    for each in named:
        if each.name not in QUANTITIES and each.default is each.empty:
            nearest = nearest_name(each.name, list(QUANTITIES))
            advice = f"Did you mean {nearest}?" if nearest else f"Choose from {', '.join(QUANTITIES)}."
            raise InputError(f"The function of {name} takes {each.name!r}, which is no quantity. {advice}")
    if arguments := [each.name for each in named if each.name in QUANTITIES]:
        return arguments
    raise InputError(f"The function of {name} must name its arguments after some of {', '.join(QUANTITIES)}.")


def _samples(names: list[str]) -> dict[str, Array]:
    """Quantities that could occur together, spread evenly by multiples of irrational numbers."""
    uniform = np.outer(np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23]), np.arange(1, _TRIED + 1)) % 1
    a, b, null = 6 * uniform[:3] - 3
    cos, sin = np.cos(7 * uniform[3]), np.sin(7 * uniform[3])
    nu0, epsilon, mu1 = uniform[4:7]
    spread, penalty = 10 ** (4 * uniform[7:] - 2)
    every = {
        **{"a": a, "b": b, "along_q0": cos * a + sin * b, "along_q1": cos * b - sin * a},
        **{"energy": a * a + b * b + null * null, "nu0": nu0, "nu1": nu0 * epsilon, "epsilon": epsilon},
        **{"mu0": mu1 + spread, "mu1": mu1, "penalty": penalty, "kappa": penalty * spread},
    }
    return {name: every[name] for name in names}


def _tried(name: str, function: Callable[..., Any], samples: dict[str, Array]) -> tuple[NumpyFunction, Array]:
    plain = NumpyFunction(function, takes_arrays=True)
    try:
        plain(**samples)
    except Exception:
        plain = NumpyFunction(function, takes_arrays=False)
    try:
        values = plain(**samples)
        of_fewer = plain(**{quantity: column[1::2] for quantity, column in samples.items()})
    except Exception as error:
        raise InputError(
            f"The function of {name} gives no number: {type(error).__name__}: {error}"
        ) from error
    if not _agree(of_fewer, values[1::2]):
        raise InputError(
            f"The function of {name} must give the value of each sample from that sample alone, and the same "
            "each time. pmlr sums the values over the window."
        )
    return plain, values


def _agree(one: Array, other: Array) -> bool:
    return np.allclose(one, other, rtol=1e-6, atol=1e-9, equal_nan=True)


def _hash(function: Callable[..., Any], behaviour: str) -> str:
    source = ""
    with suppress(OSError, TypeError):  # one that was typed at a prompt has none
        source = inspect.getsource(function)
    return hashlib.sha256((source + behaviour).encode()).hexdigest()[:16]
