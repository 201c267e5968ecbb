"""Cutting any amount of strain into blocks of about a minute, in which two or more detectors are unbroken."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from ...errors import InputError
from ...files.series import Strain
from ...files.strain.silence import zeroed_intervals
from ..coverage import (
    GATE_TAPER,
    MIN_DURATION,
    by_detector,
    check_distinct,
    different_events,
    overlap,
    unbroken_parts,
)
from ..strain_files import REACH, StrainFiles, margin

Interval = tuple[float, float]

# A block has one spectrum, so it is about as long as the stretch that an event is whitened by.
_LONGEST_BLOCK = 2 * REACH - 8
# Samples of all detectors that are held at once. Text and frames are gone through for every read.
_SAMPLES_PER_READ = 2**23
# Seconds that a candidate keeps inside the margin, so that it can be mapped even if its time moves a little.
_SPARE = 0.01


@dataclass(frozen=True, eq=False)
class StrainBlock:
    """The GPS interval to search, and each detector's strain from some seconds before it to some after."""

    begin: float
    end: float
    stretches: list[Strain]


def shared_intervals(strains: list[Strain]) -> list[Interval]:
    """Where the files of two or more detectors overlap."""
    series = [strain for pieces in by_detector(strains).values() for strain in pieces]
    pairs = [(one, other) for one, other in combinations(series, 2) if one.detector != other.detector]
    overlaps = [
        (max(one.first_gps, other.first_gps), min(one.last_gps, other.last_gps))
        for one, other in pairs
        if overlap(one, other)
    ]
    if not overlaps:
        raise different_events(*pairs[0])
    intervals = merged(overlaps)
    if (longest := max(end - begin for begin, end in intervals)) < MIN_DURATION:
        raise InputError(
            f"The strain is too short: the detectors share {longest:.3g} s. "
            f"Whitening needs {MIN_DURATION:g} s."
        )
    return intervals


def merged(intervals: list[Interval]) -> list[Interval]:
    """In order, with those that touch joined."""
    result: list[Interval] = []
    for begin, end in sorted(intervals):
        if result and begin <= result[-1][1]:
            begin, earlier_end = result.pop()
            end = max(end, earlier_end)
        result.append((begin, end))
    return result


def blocks_of(files: StrainFiles, strains: list[Strain], interval: Interval) -> Iterator[StrainBlock]:
    """`strains` are any reading of `files`, which tells their rates."""
    samples_per_second = sum({strain.detector: strain.rate for strain in strains}.values())
    for begin, end in _cut(*interval, max(_SAMPLES_PER_READ / samples_per_second, _LONGEST_BLOCK)):
        series = by_detector(files.read(begin - REACH, end + REACH)).values()
        parts = [part for pieces in series for strain in pieces for part in unbroken_parts(strain)]
        yield from _blocks(parts, begin, end)
        del series, parts  # before the next read, which is as large


def _blocks(parts: list[Strain], begin: float, end: float) -> Iterator[StrainBlock]:
    usable = [(part.start + margin() + _SPARE, _end(part) - margin() - _SPARE) for part in parts]
    # A detector is left out over a brief gate, if two others remain.
    may_spare_one = len({part.detector for part in parts}) > 2
    gates = [
        (part, start - GATE_TAPER, stop + GATE_TAPER)
        for part in (parts if may_spare_one else ())
        for start, stop in zeroed_intervals(part)
    ]
    gate_edges = [edge for _, *ends in gates for edge in ends]
    edges = np.unique(np.clip([begin, end, *np.ravel(usable), *gate_edges], begin, end)).tolist()
    for first, last in pairwise(edges):
        present = [
            part for part, (start, stop) in zip(parts, usable, strict=True) if start <= first and last <= stop
        ]
        if len(present) < 2:
            continue
        gated = [part for part, start, stop in gates if start <= first and last <= stop]
        if len(spared := [part for part in present if part not in gated]) >= 2:
            present = spared
        for start, stop in _cut(first, last, _LONGEST_BLOCK):
            middle = (start + stop) / 2
            stretches = [_between(part, middle - REACH, middle + REACH) for part in present]
            check_distinct(stretches)
            yield StrainBlock(start, stop, stretches)


def _cut(begin: float, end: float, longest: float) -> list[Interval]:
    return list(pairwise(np.linspace(begin, end, math.ceil((end - begin) / longest) + 1).tolist()))


def _end(strain: Strain) -> float:
    return strain.start + len(strain.samples) / strain.rate


def _between(strain: Strain, begin: float, end: float) -> Strain:
    """A copy, so that a block does not keep the whole reading in memory."""
    first, last = (max(math.ceil((time - strain.start) * strain.rate), 0) for time in (begin, end))
    return replace(
        strain, start=strain.start + first / strain.rate, samples=strain.samples[first:last].copy()
    )
