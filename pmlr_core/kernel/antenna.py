"""Antenna patterns one direction at a time, for compiled code.

`network.antenna_patterns` is the version to read.
"""

import math
from typing import Any

from ..arrays import Array
from .jit import inlined


@inlined
def wave_frame(directions: Array, pixel: int) -> Any:
    """The unit vectors towards the source, south and east, from `directions` (3, pixels)."""
    x, y, z = directions[0, pixel], directions[1, pixel], directions[2, pixel]
    across = math.sqrt(x * x + y * y)
    cos, sin = (x / across, y / across) if across > 0 else (1.0, 0.0)
    return (x, y, z), (z * cos, z * sin, -across), (-sin, cos, 0.0)


@inlined
def dot(left: Any, right: Any) -> float:
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2]


@inlined
def patterns(tensor: Any, frame: Any) -> Any:
    """F+, F×, ∂F+/∂θ and ∂F×/∂θ."""
    towards, south, east = frame
    on_south = dot(tensor[0], south), dot(tensor[1], south), dot(tensor[2], south)
    on_east = dot(tensor[0], east), dot(tensor[1], east), dot(tensor[2], east)
    plus, cross = dot(on_east, east) - dot(on_south, south), 2 * dot(on_south, east)
    return plus, cross, 2 * dot(on_south, towards), -2 * dot(on_east, towards)
