"""A burst's loudness in physical units. A setting that is not in use is 0, and shows nothing."""

from types import SimpleNamespace

from pmlr_core import InputError
from pmlr_core.amplitudes import distance_in_words, parse_distance

from .fields import Quantity, decades

# The settings that can give the loudness, of which the last that has a value does.
KINDS = "scale", "hrss", "distance"
_TEN_TO_A_DECADE = 1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8
_SIXTEEN_TO_A_DECADE = 1, 1.15, 1.3, 1.5, 1.75, 2, 2.3, 2.6, 3, 3.5, 4, 4.5, 5, 6, 7, 8.5


class Hrss(Quantity):
    __slots__ = ()

    def __init__(self) -> None:
        doc = (
            "The root of the integral of h+² + h×² over time, for the wave as it reaches the Earth. Each "
            "detector's SNR follows from its own noise curve."
        )
        super().__init__(0.0, "hrss", doc, (1e-30, 1e-15), decades(-24, -20, _SIXTEEN_TO_A_DECADE), "/√Hz")

    def parse(self, text: str) -> float:
        return super().parse(text) if text.strip() else 0.0

    def show(self, value: float) -> str:
        return super().show(value) if value else ""


class Distance(Quantity):
    """In Mpc. Its slider runs between two powers of ten: unless they are given, from 100 pc to 100 Gpc."""

    __slots__ = ()

    def __init__(self, nearest: int = -4, farthest: int = 5) -> None:
        doc = (
            'The luminosity distance, in Mpc or with a unit, such as "10 kpc". It needs the merger, or a '
            "file whose amplitude is known."
        )
        super().__init__(0.0, "Distance", doc, (1e-6, 1e6), decades(nearest, farthest, _TEN_TO_A_DECADE))

    def parse(self, text: str) -> float:
        if not text.strip():
            return 0.0
        low, high = self.bounds
        if not low <= (distance := parse_distance(text)) <= high:
            raise InputError(f"it must be from {distance_in_words(low)} to {distance_in_words(high)}")
        return distance

    def show(self, value: float) -> str:
        return distance_in_words(value, 12) if value else ""


def kind_of(values: SimpleNamespace) -> str:
    return "distance" if values.distance else "hrss" if values.hrss else "scale"


def in_words(values: SimpleNamespace) -> str:
    if values.distance:
        return distance_in_words(values.distance)
    return f"hrss {values.hrss:g}/√Hz" if values.hrss else f"G = {values.scale:g}"
