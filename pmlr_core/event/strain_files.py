"""What an event and a scan share: getting a stretch from the readers in `files`, and whitening it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.series import Strain
from ..files.strain import detector_names, read_strain
from .catalogue import known_at
from .model import Event
from .whitening import TAPER, highest_frequency, spoiled, whiten

# Seconds read on each side of an event.
REACH = 32.0


@dataclass(frozen=True, eq=False)
class StrainFiles:
    """Sources of strain with the options of `read_strain`, to be read more than once."""

    sources: Any
    detectors: str | Sequence[str] | None = None
    start: float | Sequence[float] | None = None
    rate: float | Sequence[float] | None = None
    channels: str | Sequence[str] | None = None
    use: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        check_use(self.use)

    def read(self, begin: float, end: float) -> list[Strain]:
        options = self.detectors, self.start, self.rate, self.channels, self.use
        return read_strain(self.sources, begin, end, *options)


def check_use(use: str | Sequence[str] | None) -> None:
    """A choice of detectors must leave a network."""
    if len(set(names := detector_names(use))) == 1:
        raise InputError(
            f"A sky map needs two detectors or more, and only {names[0]} is chosen.",
            setting="use",
            remedy="Add another with {setting}",
        )


def margin(taper: float = TAPER) -> float:
    """The seconds of unbroken strain that an event needs on each side."""
    return spoiled(taper) + 1


def whitened_event(stretches: list[Strain], gps: float, taper: float = TAPER) -> Event:
    """From one unbroken stretch for each detector. Nothing is gated or searched yet."""
    highest = highest_frequency(min(stretch.rate for stretch in stretches))
    each = [whiten(stretch, gps, highest, taper) for stretch in stretches]
    before = min(one.origin for one in each)
    after = min(len(one.samples) - one.origin for one in each)
    known = known_at(gps)
    return Event(
        gps,
        known.name if known else "",
        tuple(stretch.detector for stretch in stretches),
        np.array([one.samples[one.origin - before : one.origin + after] for one in each]),
        before,
        tuple(one.spectrum for one in each),
        tuple(stretch.origin for stretch in stretches),
        tuple(one.filter for one in each),
        flags=tuple(flag for stretch in stretches for flag in stretch.flags),
        files=tuple(dict.fromkeys(name for stretch in stretches for name in stretch.files)),
    )
