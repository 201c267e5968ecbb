"""The waves and glitches in any stretch of strain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files.quality import Flag
from ..network import in_standard_order
from . import gps as clock
from .blocks import Block, Interval, blocks_of, merged, shared_intervals
from .catalogue import known_at
from .coverage import MIN_DURATION
from .model import Event
from .reading import StrainFiles, margin, whitened_event
from .sifting import EDGE, Sieve, network_tiles, verdict_at
from .triggers import threshold
from .verdict import NOTHING, WAVE, Verdict, rank
from .versions import one_version
from .warnings import flag_warnings
from .whitening import RATE

# Takes the seconds done, and the seconds in all.
Progress = Callable[[float, float], None]

# Bad data can be loud everywhere. A block gets this many verdicts, loudest first.
_MOST_VERDICTS = 40
# A block is sifted this many seconds beyond its ends, so that what lies across them is seen whole.
_OVERLAP = 2.0
# Seconds within which two blocks have found the same burst.
_SAME = 0.1


@dataclass(frozen=True)
class Candidate:
    verdict: Verdict
    gps: float
    warnings: tuple[str, ...] = ()

    @property
    def detectors(self) -> tuple[str, ...]:
        """Those that had data."""
        return self.verdict.detectors

    @property
    def name(self) -> str:
        """Of the known event that this wave is, or ""."""
        known = known_at(self.gps)
        return known.name if known and self.verdict.kind == WAVE else ""

    def summary(self) -> dict[str, Any]:
        verdict = self.verdict
        return {
            "gps": self.gps,
            "utc": clock.to_utc(self.gps),
            "verdict": verdict.kind,
            "event": self.name or None,
            "snr": verdict.snr,
            "band_hz": list(verdict.band),
            "detectors": list(self.detectors),
            "heard_in": verdict.heard_in,
            "evidence": verdict.summary(),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class Scan:
    """What a stretch holds.

    Attributes
    ----------
    candidates
        The waves and then the glitches, each with the most convincing first.
    best
        The first of them; where there is none, the loudest moment of the noise.
    span, searched
        The GPS interval of the files, and the parts of it in which two detectors had enough data.
    """

    candidates: tuple[Candidate, ...]
    best: Candidate
    detectors: tuple[str, ...]
    span: Interval
    searched: tuple[Interval, ...]
    warnings: tuple[str, ...] = ()

    @property
    def seconds_searched(self) -> float:
        return sum(end - begin for begin, end in self.searched)

    @property
    def tally(self) -> str:
        """Such as "1 wave and 2 glitches"."""
        waves = sum(candidate.verdict.kind == WAVE for candidate in self.candidates)
        glitches = len(self.candidates) - waves
        return f"{waves or 'no'} wave{'s' * (waves > 1)} and {glitches or 'no'} glitch{'es' * (glitches > 1)}"

    def summary(self) -> dict[str, Any]:
        """What `pmlr scan --json` prints."""
        return {
            "candidates": [candidate.summary() for candidate in self.candidates],
            "detectors": list(self.detectors),
            "span_gps": list(self.span),
            "searched_gps": [list(interval) for interval in self.searched],
            "warnings": list(self.warnings),
        }


def scan(
    files: Any,
    detectors: str | Sequence[str] | None = None,
    start: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
    channels: str | Sequence[str] | None = None,
    progress: Progress | None = None,
) -> Scan:
    """Search all that `files` hold, a minute at a time. The arguments are those of `load_event`.

    `progress` is called with the seconds done and the seconds in all.
    """
    return scan_files(StrainFiles(one_version(files, None), detectors, start, rate, channels), progress)


def scan_files(files: StrainFiles, progress: Progress | None = None) -> Scan:
    outline = files.read(0, 0)
    intervals = shared_intervals(outline)
    total, done = sum(end - begin for begin, end in intervals), 0.0
    report = progress or (lambda done, total: None)
    report(done, total)
    gathering = _Gathering()
    for begin, end in intervals:
        for block in blocks_of(files, outline, (begin, end)):
            gathering.add_block(block)
            report(done + block.end - begin, total)
        done += end - begin
    report(total, total)
    return gathering.scan(files.flags(outline), (intervals[0][0], intervals[-1][1]))


def scan_event(event: Event) -> Scan:
    """Search the stretch that an event holds already, with whatever was added to it."""
    before, after = event.extent
    begin, end = event.gps - before, event.gps + after
    gathering = _Gathering()
    gathering.add(event.without_gates(), begin + EDGE / RATE, end - EDGE / RATE)
    return gathering.scan(event.flags, (begin, end))


class _Gathering:
    """The results of the blocks so far."""

    def __init__(self) -> None:
        self.found: list[tuple[Verdict, float]] = []
        self.searched: list[Interval] = []
        self.crowded: list[Interval] = []
        self.detectors: dict[str, None] = {}

    def add_block(self, block: Block) -> None:
        self.add(whitened_event(block.stretches, (block.begin + block.end) / 2), block.begin, block.end)

    def add(self, event: Event, begin: float, end: float) -> None:
        def least_energy(samples: Array) -> Array:
            inside = (samples >= event.sample_at(begin - _OVERLAP)) & (
                samples <= event.sample_at(end + _OVERLAP)
            )
            return np.where(inside, threshold(len(event.detectors)), np.inf)

        sieve = Sieve(event, least_energy, _MOST_VERDICTS)
        for verdict in sieve.bursts + sieve.doubtful:
            if begin - _SAME <= verdict.gps <= end + _SAME and not self._has(verdict):
                self.found.append((verdict, min(max(verdict.gps, begin), end)))
        if not self.found:
            trigger = network_tiles(event, event.sample_at(begin), event.sample_at(end)).loudest()
            sample = trigger.time if trigger else event.sample_at(begin)
            self.found.append((verdict_at(event, sample), event.gps_of(sample)))
        self.searched.append((begin, end))
        self.crowded += [] if sieve.is_complete else [(begin, end)]
        self.detectors |= dict.fromkeys(event.detectors)

    def scan(self, flags: Sequence[Flag], span: Interval) -> Scan:
        if not self.found:
            raise InputError(
                f"The files hold nothing to search: nowhere do two detectors have {MIN_DURATION:g} s without "
                f"a gap, and {margin():g} s on each side of the same moment. Give other files."
            )
        ranked = [
            Candidate(verdict, gps, tuple(flag_warnings(_of(flags, verdict.detectors), gps)))
            for verdict, gps in sorted(self.found, key=lambda pair: rank(pair[0]), reverse=True)
        ]
        warnings = [
            f"GPS {begin:.0f} to {end:.0f} is so full of glitches that only its loudest moments were judged"
            for begin, end in merged(self.crowded)
        ]
        return Scan(
            tuple(candidate for candidate in ranked if candidate.verdict.kind != NOTHING),
            ranked[0],
            tuple(in_standard_order(list(self.detectors))),
            span,
            tuple(merged(self.searched)),
            tuple(warnings),
        )

    def _has(self, verdict: Verdict) -> bool:
        return any(
            other.kind == verdict.kind and abs(other.gps - verdict.gps) < _SAME for other, _ in self.found
        )


def _of(flags: Sequence[Flag], detectors: tuple[str, ...]) -> list[Flag]:
    return [flag for flag in flags if flag.detector in detectors]
