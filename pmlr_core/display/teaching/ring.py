"""A wave that comes straight down on a ring of free masses, and on a detector that lies in the ring."""

import numpy as np

from ...arrays import Array

# How much of (h+, h×) there is at a wave's first quarter turn, and at its second.
_MIXES = {"plus": [[1, 0], [0, 0]], "cross": [[0, 0], [1, 0]], "both": [[1, 0], [0, 1]]}


def unit_wave(mix: str, phases: Array) -> Array:
    """h+ and h×, shape (2, phases), of "plus", of "cross", or of "both" a quarter of a cycle apart."""
    return np.array(_MIXES[mix]) @ np.stack([np.cos(phases), np.sin(phases)])


def displacements(wave: Array) -> Array:
    """Matrices (phases, 2, 2) that turn a free mass's place into how far the wave has moved it."""
    plus, cross = wave
    return np.moveaxis(np.array([[plus, cross], [cross, -plus]]), -1, 0) / 2


def arm_readings(wave: Array, turns: Array) -> Array:
    """The relative stretch of the first arm less that of the second, shape (turns, phases).

    The first arm lies `turns` radians anticlockwise from the axis of h+, and the second a right angle on.
    """
    moved = displacements(wave)

    def stretch(angles: Array) -> Array:
        arms = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return np.einsum("ai,pij,aj->ap", arms, moved, arms)

    return stretch(turns) - stretch(turns + np.pi / 2)
