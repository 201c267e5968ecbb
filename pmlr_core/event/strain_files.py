"""What an event and a scan share: getting a stretch from the readers in `files`, and whitening it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.series import Strain
from ..files.source import Source
from ..files.strain import detector_names, is_series, labels_and_sources, read_strain
from ..files.strain.quality import Flag, read_flags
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

    def flags(self, strains: list[Strain]) -> tuple[Flag, ...]:
        """From the quality masks of the files that `strains` were read from."""
        flags = []
        _, sources = labels_and_sources(self.sources)
        for source in (Source.of(one) for one in sources if not is_series(one)):
            # A mask speaks of one detector, so it is of no use in a file that holds several.
            held = [strain for strain in strains if strain.origin == source.name]
            if len(held) == 1:
                (strain,) = held
                flags += read_flags(source, strain.detector, strain.first_gps)
        return tuple(flags)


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
        files=tuple(dict.fromkeys(name for stretch in stretches for name in stretch.files)),
    )
