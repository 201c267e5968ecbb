"""From the series that were read to one unbroken stretch around the event for each detector."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files.series import Strain
from ..network import in_standard_order

MIN_DURATION = 8.0
# Some tools fill a gap with zeros. Noise never holds one value for this many seconds.
_LONGEST_CONSTANT = 0.5


def good_stretches(strains: list[Strain], gps: float, margin: float) -> list[Strain]:
    """In the standard order, each with `margin` seconds or more on both sides of `gps`."""
    names = in_standard_order(list({strain.detector for strain in strains}))
    joined = [_joined([strain for strain in strains if strain.detector == name]) for name in names]
    if len(joined) < 2:
        raise InputError(
            f"There is only one detector, {names[0]}, in {joined[0].origin}. A sky map needs two or more: "
            "add another detector's file."
        )
    for one, other in combinations(joined, 2):
        if one.span[0] >= other.span[1] or other.span[0] >= one.span[1]:
            raise InputError(
                f"The files are of different events: {_covers(one)}, but {_covers(other)}. "
                "Give files that cover the same time."
            )
    stretches = [_good_stretch(strain, gps, margin) for strain in joined]
    for one, other in combinations(stretches, 2):
        if np.array_equal(one.samples, other.samples):
            raise InputError(
                f"{one.origin} and {other.origin} hold the same detector twice: the samples of "
                f"{one.detector} and {other.detector} are identical. Give each detector's own file."
            )
    return stretches


def _covers(strain: Strain) -> str:
    return f"{strain.origin} ({strain.detector}) covers GPS {_interval(*strain.span)}"


def _interval(begin: float, end: float) -> str:
    return " to ".join(f"{time:.3f}".rstrip("0").rstrip(".") for time in (begin, end))


def _joined(pieces: list[Strain]) -> Strain:
    """One detector's files, which must follow one another."""
    whole, *later = sorted(pieces, key=lambda piece: piece.span)
    for piece in later:
        if piece.rate != whole.rate or abs(piece.span[0] - whole.span[1]) * piece.rate > 0.1:
            raise InputError(
                f"The same detector is given twice: {_covers(whole)}, and {_covers(piece)}. Give one series "
                "for each detector, or files that follow one another."
            )
        whole = replace(
            whole,
            start=whole.start if len(whole.samples) else piece.start,
            samples=np.concatenate([whole.samples, piece.samples]),
            span=(whole.span[0], piece.span[1]),
            origin=f"{whole.origin} + {piece.origin}",
        )
    return whole


def _good_stretch(strain: Strain, gps: float, margin: float) -> Strain:
    (begin, end), rate, who = strain.span, strain.rate, f"{strain.origin} ({strain.detector})"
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
    if len(samples) and not samples.any():
        raise InputError(f"{who} is all zeros around the event. Give the strain, saved with all its digits.")

    event, first, last = (gps - strain.start) * rate, 0, len(samples)
    constant = _runs(samples[1:] == samples[:-1], _LONGEST_CONSTANT * rate) + np.array([0, 1])
    for kind, gaps in (("NaN or missing", _runs(~np.isfinite(samples), 1)), ("zero or constant", constant)):
        near = gaps[(gaps[:, 1] > event - margin * rate) & (gaps[:, 0] < event + margin * rate)]
        if len(near):
            interval = _interval(strain.start + near[0, 0] / rate, strain.start + near[-1, 1] / rate)
            raise InputError(
                f"{who} is {kind} from GPS {interval}. Whitening needs {needs}: leave this detector out."
            )
        first = gaps[gaps[:, 1] <= event, 1].max(initial=first)
        last = gaps[gaps[:, 0] > event, 0].min(initial=last)
    if (
        last - first < MIN_DURATION * rate
        or not first + margin * rate - 1 <= event <= last - margin * rate + 1
    ):
        raise InputError(
            f"{who} has gaps that leave too little around the event. Whitening needs {needs}: "
            "leave this detector out."
        )
    return replace(strain, start=strain.start + first / rate, samples=samples[first:last])


def _runs(flags: Array, shortest: float) -> Array:
    """(start, stop) of each run of true values that is long enough."""
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return runs[runs[:, 1] - runs[:, 0] >= shortest]
