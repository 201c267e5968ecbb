"""What a network draws on the sky: where its detectors point, and its rings of equal delay."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..detectors import Detector
from ..network import Network
from ..sky import Directions

Position = tuple[float, float]
# Radians along an arm: short enough that any projection keeps the step straight.
_ARM_STEP = 1e-3


class Site(NamedTuple):
    """A detector's zenith, and the points a small step from it along each arm, all as (theta, phi)."""

    name: str
    zenith: Position
    arms: tuple[Position, Position]


class Ring(NamedTuple):
    """The directions that lie `radius` radians from `centre`."""

    centre: Position
    radius: float


def sites(network: Network) -> list[Site]:
    """The ideal pair is nowhere, and so has none."""
    return [site_of(detector) for detector in network.detectors if any(detector.vertex)]


def delay_rings(network: Network, theta: float, phi: float) -> list[Ring]:
    """For each site and the next, the directions that give them the same delay as (theta, phi) does."""
    places = [np.array(vertex) for vertex in dict.fromkeys(one.vertex for one in network.detectors)]
    # Two sites have one baseline, and more close into a polygon.
    following = places[1:] + places[:1] if len(places) > 2 else places[1:]
    towards = Directions.at(theta, phi).towards
    rings = []
    for place, other in zip(places, following, strict=False):
        axis = (other - place) / np.linalg.norm(other - place)
        rings.append(Ring(_position(axis), math.acos(np.clip(axis @ towards, -1, 1))))
    return rings


def site_of(detector: Detector) -> Site:
    up = np.array(detector.vertex) / np.linalg.norm(detector.vertex)
    along_x = _position(up + _ARM_STEP * np.array(detector.x_arm))
    along_y = _position(up + _ARM_STEP * np.array(detector.y_arm))
    return Site(detector.name, detector.zenith, (along_x, along_y))


def _position(vector: Array) -> Position:
    x, y, z = vector
    return math.atan2(math.hypot(x, y), z), math.atan2(y, x) % math.tau
