"""From the series that were read to one unbroken stretch around the event for each detector."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..arrays import Array, true_runs
from ..errors import InputError
from ..files.series import Strain
from ..files.strain.silence import lacks_noise
from ..network import in_standard_order

MIN_DURATION = 8.0
# Some tools fill a gap with zeros. Noise never holds one value for this many seconds.
_LONGEST_CONSTANT = 0.5
# Seconds on each side of a gate over which its maker usually tapers the strain.
GATE_TAPER = 0.25
_CONSTANT = "zero or constant"


class ZeroedError(InputError):
    """One detector's strain was set to zero at the event, so only the others can be used."""

    def __init__(self, strain: Strain, begin: float, end: float, kind: str = "zero") -> None:
        what = f"is {kind} at or near the event, from GPS {_interval(begin, end)}, as if gated"
        super().__init__(
            f"{strain.detector} {what}, in {strain.origin}. It is left out, and one detector alone cannot "
            "tell a wave or its position. Give the strain without the gate, or add another detector's."
        )
        self.detector = strain.detector
        self.note = f"{strain.detector} {what}, so it is left out"


def good_stretches(strains: list[Strain], gps: float, margin: float) -> list[Strain]:
    """In the standard order, each with `margin` seconds or more on both sides of `gps`."""
    nearest = [
        min(series, key=lambda strain: max(strain.first_gps - gps, gps - strain.last_gps))
        for series in by_detector(strains).values()
    ]
    for one, other in combinations(nearest, 2):
        if not overlap(one, other):
            raise different_events(one, other)
    stretches = [_good_stretch(strain, gps, margin) for strain in nearest]
    check_distinct(stretches)
    return stretches


def by_detector(strains: list[Strain]) -> dict[str, list[Strain]]:
    """In the standard order, with files that follow one another joined."""
    names = in_standard_order(list({strain.detector for strain in strains}))
    series = {name: _joined([strain for strain in strains if strain.detector == name]) for name in names}
    if len(series) < 2:
        only = series[names[0]][0]
        raise InputError(
            f"There is only one detector, {only.detector}, in {only.origin}. A sky map needs two "
            "or more: add another detector's file."
        )
    return series


def overlap(one: Strain, other: Strain) -> bool:
    return one.first_gps < other.last_gps and other.first_gps < one.last_gps


def different_events(one: Strain, other: Strain) -> InputError:
    return InputError(
        f"The files are of different events: {_covers(one)}, but {_covers(other)}. "
        "Give files that cover the same time."
    )


def unbroken_parts(strain: Strain) -> list[Strain]:
    """The parts between the gaps that are long enough to whiten, and have noise to whiten by."""
    is_good = np.ones(len(strain.samples), bool)
    for gaps in _gaps(strain).values():
        for start, stop in gaps:
            is_good[start:stop] = False
    parts = (
        replace(strain, start=strain.start + start / strain.rate, samples=strain.samples[start:stop])
        for start, stop in true_runs(is_good, MIN_DURATION * strain.rate).tolist()
    )
    return [part for part in parts if not lacks_noise(part)]


def check_noise(strain: Strain) -> None:
    who = f"{strain.origin} ({strain.detector})"
    if len(strain.samples) and not strain.samples.any():
        raise InputError(
            f"{who} is all zeros here, so it holds no noise to whiten by. Give strain with its noise, saved "
            "with all its digits."
        )
    if lacks_noise(strain):
        raise InputError(
            f"{who} holds no noise to whiten by. If it is an injection, add the detector's noise to it, or "
            "give it to `pmlr study` as a waveform."
        )


def check_distinct(stretches: list[Strain]) -> None:
    for one, other in combinations(stretches, 2):
        if np.array_equal(one.samples, other.samples):
            raise InputError(
                f"{one.origin} and {other.origin} hold the same detector twice: the samples of "
                f"{one.detector} and {other.detector} are identical. Give each detector's own file."
            )


def _covers(strain: Strain) -> str:
    return f"{strain.origin} ({strain.detector}) covers GPS {_interval(*strain.span)}"


def _interval(begin: float, end: float) -> str:
    return " to ".join(f"{time:.3f}".rstrip("0").rstrip(".") for time in (begin, end))


def _joined(pieces: list[Strain]) -> list[Strain]:
    """One detector's files, as one series for each run of them that has no time missing."""
    first, *later = sorted(pieces, key=lambda piece: piece.span)
    series = [first]
    for piece in later:
        whole = series[-1]
        samples_missing = (piece.first_gps - whole.last_gps) * piece.rate
        if samples_missing > 0.1:
            series.append(piece)
            continue
        if piece.rate != whole.rate or samples_missing < -0.1:
            raise InputError(
                f"The same detector is given twice: {_covers(whole)}, and {_covers(piece)}. Give one series "
                "for each detector, or files that follow one another."
            )
        series[-1] = replace(
            whole,
            start=whole.start if len(whole.samples) else piece.start,
            samples=np.concatenate([whole.samples, piece.samples]),
            span=(whole.first_gps, piece.last_gps),
            origin=f"{whole.origin} + {piece.origin}",
            masked=whole.masked + piece.masked,
            joined_from=whole.files + piece.files,
        )
    return series


def _good_stretch(strain: Strain, gps: float, margin: float) -> Strain:
    begin, end = strain.span
    rate = strain.rate
    who = f"{strain.origin} ({strain.detector})"
    needs = f"{margin:g} s of data on each side of the event, and {MIN_DURATION:g} s in all"
    if not begin <= gps < end:
        raise InputError(
            f"GPS {gps:.3f} is outside the data: {_covers(strain)}. Check the time and the files."
        )
    if end - begin < MIN_DURATION:
        raise InputError(f"{who} is too short, at {end - begin:.3g} s. Whitening needs {needs}.")
    if (nearest := min(gps - begin, end - gps)) < margin:
        side = "start" if nearest == gps - begin else "end"
        raise InputError(
            f"The event is {nearest:.2f} s from the {side} of {who}. Whitening needs {needs}: "
            "give a longer stretch."
        )
    samples = strain.samples
    check_noise(strain)

    event = (gps - strain.start) * rate
    first, last = 0, len(samples)
    for kind, gaps in _gaps(strain).items():
        starts, stops = gaps.T
        is_near = (stops > event - margin * rate) & (starts < event + margin * rate)
        if is_near.any():
            start, stop = starts[is_near].min(), stops[is_near].max()
            gap = strain.start + start / rate, strain.start + stop / rate
            if kind == _CONSTANT:
                raise ZeroedError(strain, *gap, kind)
            raise _unusable(f"{who} is {kind} from GPS {_interval(*gap)}. Whitening needs {needs}")
        first = stops[stops <= event].max(initial=first)
        last = starts[starts > event].min(initial=last)
    has_margins = first + margin * rate - 1 <= event <= last - margin * rate + 1
    if last - first < MIN_DURATION * rate or not has_margins:
        raise _unusable(f"{who} has gaps that leave too little around the event. Whitening needs {needs}")
    return replace(strain, start=strain.start + first / rate, samples=samples[first:last])


def _unusable(cause: str) -> InputError:
    return InputError(
        f"{cause}: leave this detector out.", setting="use", remedy="Choose the others with {setting}"
    )


def _gaps(strain: Strain) -> dict[str, Array]:
    """The (start, stop) samples of each gap, by its kind."""
    samples = strain.samples
    repeats = true_runs(samples[1:] == samples[:-1], _LONGEST_CONSTANT * strain.rate)
    constant = repeats + np.array([0, 1])  # n repeats span n + 1 samples
    return {"NaN or missing": true_runs(~np.isfinite(samples)), _CONSTANT: constant}
