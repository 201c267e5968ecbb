"""The weighted sum of a statistic over a window: on the kernel's vectors where it can be, else in numpy."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..kernel.table import GeometryTable
from ..kernel.turns import take_turns, threads_for
from .definition import Definition
from .program import Program
from .quantities import OF_SAMPLE, of_places, of_samples

# Pixels × samples that repay waking a thread, and that are worked on at a time. numpy takes few, so that
# its temporaries stay in the processor's cache.
_WORK_PER_THREAD = 2**20
_WORK_ON_VECTORS = 2**20
_WORK_IN_NUMPY = 2**14
_FEWEST_PIXELS, _MOST_PIXELS = 2**7, 2**14
# The size of data whose fourth powers are far from the ends of float32.
_SMALLEST_UNIT, _LARGEST_UNIT = 2.0**-20, 2.0**20


def window_sums(
    definition: Definition,
    bank: DelayBank,
    weights: Array,
    geometry: GeometryTable,
    penalty: float,
    kernel: str,
    threads: int | None,
) -> Array:
    """One for each position. `weights` has one for each sample of the window."""
    program = definition.rule
    sums_of: Callable[..., Array]
    if kernel == "compiled" and isinstance(program, Program) and _SMALLEST_UNIT <= bank.unit <= _LARGEST_UNIT:
        # A function repays its compilation; a formula is being typed, and may be a visitor's.
        sums_of = _OnVectors(program, is_fused=definition.formula is None)
        step = min(max(_WORK_ON_VECTORS // bank.length, _FEWEST_PIXELS), _MOST_PIXELS)
    else:
        sums_of = partial(_in_numpy, definition)
        step = max(_WORK_IN_NUMPY // bank.length, 1)
        threads = 1
    sums = np.empty(len(geometry))

    def fill(first: int, last: int) -> None:
        for start in range(first, last, step):
            rows = slice(start, min(start + step, last))
            sums[rows] = sums_of(bank, weights, GeometryTable(geometry.table[rows]), penalty)

    take_turns(fill, len(sums), step, threads or threads_for(len(sums) * bank.length, _WORK_PER_THREAD))
    return sums


def _in_numpy(
    definition: Definition, bank: DelayBank, weights: Array, geometry: GeometryTable, penalty: float
) -> Array:
    quantities = of_samples(bank, geometry) | of_places(geometry, penalty, definition.quantities)
    values = np.broadcast_to(definition.value(**quantities), (len(geometry), bank.length))
    return np.einsum("pt,t->p", values, weights)


class _OnVectors:
    """Steps that hold for a whole window are done once, in numpy's float64. The kernel does the others."""

    def __init__(self, program: Program, is_fused: bool) -> None:
        from ..kernel import operations, own  # numba is slow to import

        steps = program.steps
        self._program = program
        self._once = [place for place, degree in enumerate(program.degrees) if not degree]
        repeated = [place for place, step in enumerate(steps) if program.degrees[place] and step.operands]
        read = {len(steps) - 1, *(operand for place in repeated for operand in steps[place].operands)}
        handed_over = [place for place in self._once if place in read]
        self._numbers = [place for place in handed_over if not program.varies_over_sky[place]]
        self._of_places = [place for place in handed_over if program.varies_over_sky[place]]

        registers = {
            k: OF_SAMPLE.index(step.operation) for k, step in enumerate(steps) if step.operation in OF_SAMPLE
        }
        for register, place in enumerate([*self._numbers, *self._of_places, *repeated], own.SAMPLES):
            registers[place] = register
        instructions = tuple(
            (operations.NAMES.index(step.operation), *(registers[k] for k in step.operands), 0, 0)[:4]
            for step in (steps[place] for place in repeated)
        )
        self._sums = partial(own.sums, own.Code(instructions, registers[len(steps) - 1]), is_fused=is_fused)

    def __call__(self, bank: DelayBank, weights: Array, geometry: GeometryTable, penalty: float) -> Array:
        results = self._program.results(of_places(geometry, penalty, self._program.quantities), self._once)
        columns = np.empty((len(geometry), len(self._of_places)), np.float32)
        with np.errstate(over="ignore"):
            numbers = np.array([results[place] for place in self._numbers], np.float32)
            for column, place in enumerate(self._of_places):
                columns[:, column] = results[place][:, 0]
        return self._sums(numbers, columns, bank, weights, geometry.table)
