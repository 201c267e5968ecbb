"""What a network draws on the sky: where its detectors point, and its rings of equal delay."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..detectors import Detector, angles_of
from ..network import Network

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
    places = list(dict.fromkeys(detector.vertex for detector in network.detectors))
    # Two sites have one baseline, and more close into a polygon.
    following = places[1:] + places[:1] if len(places) > 2 else places[1:]
    towards = np.array([math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta)])
    baselines = [np.subtract(other, place) for place, other in zip(places, following, strict=False)]
    return [Ring(angles_of(line), math.acos(_cosine(line, towards))) for line in baselines]


def site_of(detector: Detector) -> Site:
    up = np.array(detector.vertex) / np.linalg.norm(detector.vertex)
    along_x = angles_of(up + _ARM_STEP * np.array(detector.x_arm))
    along_y = angles_of(up + _ARM_STEP * np.array(detector.y_arm))
    return Site(detector.name, detector.zenith, (along_x, along_y))


def _cosine(line: Array, towards: Array) -> float:
    return max(-1.0, min(float(line @ towards) / math.hypot(*line), 1.0))
