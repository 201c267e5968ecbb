"""Sum a user's statistic over the window: by an interpreter that is compiled already, or compiled itself.

Both work on numbered registers. The first `SAMPLES` hold a, b, q0·X, q1·X and X·X. Then come the numbers,
then what depends on the sky position alone, and then one register for the result of each instruction.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from .block import BLOCK, Data, fields_of, locate, new_block, project
from .jit import compiled, helper, inlined
from .operations import REGISTER, SLOTS, execute, fused, where
from .simd import LANES, load, maximum, splat, store, total
from .table import ENERGY_MARGIN, Q0_ON_M0, Q0_ON_M1

SAMPLES = 5


class Code(NamedTuple):
    """Each of the `instructions` is a place in `operations.NAMES` and three registers; `result` is one."""

    instructions: tuple[tuple[int, ...], ...]
    result: int


def sums(
    code: Code,
    numbers: Array,
    of_places: Array,
    bank: DelayBank,
    weights: Array,
    table: Array,
    is_fused: bool,
) -> Array:
    """The sum of the result times the samples' `weights`, for each row of the `table` and of `of_places`."""
    # Unlike the paper's, a user's statistic need not scale as the square of the data.
    phases = bank.phases * np.float32(bank.unit)
    padded = np.zeros(-(-bank.length // LANES) * LANES, np.float32)
    padded[: bank.length] = weights
    starts = _starts(fields_of(bank, 0), table)
    out = np.empty(len(table))
    if is_fused:
        run = _compiled_for(code, (len(numbers), of_places.shape[1]), len(phases))
        run(phases, starts, table, padded, numbers, of_places, out)
    else:
        instructions = np.array(code.instructions, np.intp).reshape(-1, 4)
        _interpret(instructions, code.result, phases, starts, table, padded, numbers, of_places, out)
    return out


@compiled
def _starts(fields: Any, table: Array) -> Array:
    """As `locate` gives them, for a whole table."""
    data = Data(*fields)
    block = new_block(len(data.phases))
    starts = np.empty((len(data.phases), len(table)), np.int32)
    for at in range(0, len(table), BLOCK):
        count = min(BLOCK, len(table) - at)
        for k in range(count):
            block.pixels[k] = at + k
        locate(data, table, block, count)
        for detector in range(len(starts)):
            for k in range(count):
                starts[detector, np.uintp(at + k)] = block.starts[detector, k]
    return starts


@inlined
def _samples(phases: Array, starts: Array, k: int, row: Array, detectors: int, time: int) -> Any:
    """The first registers, for LANES samples of pixel k; as `statistics.quantities.of_samples`."""
    a, b = project(phases, starts, k, row, detectors, time)
    energy = splat(0)
    for detector in range(detectors):
        x = load(phases, starts[detector, k] + time)
        energy = energy + x * x
    energy = maximum(energy, (a * a + b * b) * splat(ENERGY_MARGIN))
    cos, sin = splat(row[Q0_ON_M0]), splat(row[Q0_ON_M1])
    return a, b, cos * a + sin * b, cos * b - sin * a, energy


@inlined
def _weighted(values: Any, weights: Array, time: int) -> Any:
    """0 past the end of the window, whatever the values are there."""
    weight = load(weights, time)
    return where(weight, weight * values, weight)


@compiled
def _interpret(
    instructions: Array,
    result: int,
    phases: Array,
    starts: Array,
    table: Array,
    weights: Array,
    numbers: Array,
    of_places: Array,
    out: Array,
) -> None:
    first_place = SAMPLES + len(numbers)
    first_result = first_place + of_places.shape[1]
    room = np.zeros((first_result + len(instructions) + 1) * REGISTER, np.float32)
    # A vector that lay across two cache lines would take twice as long.
    registers = room[LANES - np.intp(room.ctypes.data) // 4 % LANES :]
    for place in range(len(numbers)):
        registers[(SAMPLES + place) * REGISTER : (SAMPLES + place + 1) * REGISTER] = numbers[place]

    # The slots take the vectors of one window after another, so that no window is too short or too long.
    window = phases, starts, table, of_places, first_place, len(weights)
    vectors = len(table) * len(weights) // LANES
    k, time = 0, 0
    running = splat(0)
    for done in range(0, vectors, SLOTS):
        slots = min(SLOTS, vectors - done)
        _fill(registers, slots, k, time, window)
        for place in range(len(instructions)):
            x, y, z = instructions[place, 1], instructions[place, 2], instructions[place, 3]
            execute(registers, instructions[place, 0], first_result + place, x, y, z)
        for slot in range(slots):
            running = running + _weighted(load(registers, result * REGISTER + slot * LANES), weights, time)
            time += LANES
            if time == len(weights):
                out[k] = total(running)
                k, time, running = k + 1, 0, splat(0)


@helper
def _fill(registers: Array, slots: int, k: int, time: int, window: Any) -> None:
    """So many slots of the first registers, from this time of pixel k on."""
    # As in `sum_windows`, a constant count unrolls the loop. Noise always has three detectors.
    detectors = len(window[0])
    if detectors == 3:
        _fill_for(3, registers, slots, k, time, window)
    elif detectors == 4:
        _fill_for(4, registers, slots, k, time, window)
    else:
        _fill_for(detectors, registers, slots, k, time, window)


@inlined
def _fill_for(detectors: int, registers: Array, slots: int, k: int, time: int, window: Any) -> None:
    phases, starts, table, of_places, first_place, length = window
    for slot in range(0, slots * LANES, LANES):
        pixel = np.uintp(k)
        samples = _samples(phases, starts, pixel, table[pixel], detectors, time)
        for place in range(SAMPLES):
            store(registers, place * REGISTER + slot, samples[place])
        for place in range(of_places.shape[1]):
            store(registers, (first_place + place) * REGISTER + slot, splat(of_places[pixel, place]))
        k, time = (k, time + LANES) if time + LANES < length else (k + 1, 0)


@lru_cache(maxsize=64)
def _compiled_for(code: Code, counts: tuple[int, int], detectors: int) -> Callable[..., None]:
    value = fused(code.instructions, code.result, counts)

    @helper
    def run(
        phases: Array,
        starts: Array,
        table: Array,
        weights: Array,
        numbers: Array,
        of_places: Array,
        out: Array,
    ) -> None:
        for k in range(len(table)):
            running = splat(0)
            for time in range(0, len(weights), LANES):
                samples = _samples(phases, starts, k, table[k], detectors, time)
                running = running + _weighted(value(samples, numbers, of_places[k]), weights, time)
            out[k] = total(running)

    return run
