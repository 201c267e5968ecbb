"""A script that copies a frame file's strain and masks to an .npz file.

Its arguments are FRAME OUT BEGIN END START MAX_BYTES [CHANNEL...]. Frames with no date are moved to the GPS
time START, unless that is 0. The frame library is C++ and can crash on a damaged file, so it runs in a
process of its own.
"""

import math
import resource
import sys
from collections.abc import Iterable
from itertools import islice
from typing import Any

import gwframe
import numpy as np

_MAX_CHANNELS = 32
_SLOWEST_STRAIN = 200
_STRAIN_MARKS = "STRAIN", ":H", ":DER_DATA_H"
_MASKS = "DQMASK", "INJMASK"
# As in `series`, which this script is too short-lived to import.
_EARLIEST_GPS = 1e8
_LATEST_GPS = 4e9


class Frames:
    """A file's frames on the GPS clock. `stated_start` is when the file itself says that they start."""

    def __init__(self, reader: gwframe.FrameReader, start: float) -> None:
        self._reader = reader
        self.stated_start = min(_signed(span.start) for span in reader.frame_spans)
        self._shift = start - self.stated_start if start and abs(self.stated_start) < _EARLIEST_GPS else 0
        starts = [self._gps(span.start) for span in reader.frame_spans]
        self._spans = [
            (gps, gps + span.duration) for gps, span in zip(starts, reader.frame_spans, strict=True)
        ]
        self.span = min(starts), max(stop for _, stop in self._spans)

    def pieces(self, name: str, begin: float, end: float) -> list[Any]:
        """Those of a channel within the interval; where it has none, any one, which tells its rate."""
        wanted = [k for k, (start, stop) in enumerate(self._spans) if start < end and stop > begin]
        return list(self._held(name, wanted)) or list(islice(self._held(name, range(len(self._spans))), 1))

    def joined(self, pieces: list[Any], begin: float, end: float) -> tuple[Any, list[float]]:
        """The samples within the interval, with NaN where there are none; and their start and rate."""
        rate = pieces[0].sample_rate
        origin = self._gps(pieces[0].start)
        # A GPS time is rounded by up to a hundredth of a sample.
        lowest, highest = (math.ceil((time - origin) * rate - 0.01) for time in self.span)
        first, last = (math.ceil(np.clip((time - origin) * rate, lowest, highest)) for time in (begin, end))
        samples = np.full(last - first, np.nan)
        for piece in pieces:
            at = round((self._gps(piece.start) - origin) * rate) - first
            part = slice(max(-at, 0), max(len(samples) - at, 0))
            values = piece.array[part]
            if piece.mask is not None:
                values = np.where(piece.mask[part], np.nan, values)
            samples[max(at, 0) : max(at, 0) + len(values)] = values
        return samples, [origin + first / rate, rate]

    def _held(self, name: str, frames: Iterable[int]) -> Iterable[Any]:
        for frame in frames:
            try:
                piece = self._reader.read(name, frame_index=frame, allow_invalid=True)
            except ValueError as error:
                if "does not exist in frame" not in str(error):
                    raise
            else:
                yield from [piece] if len(piece.array) else []

    def _gps(self, time: float) -> float:
        return _signed(time) + self._shift


def extract(path: str, begin: float, end: float, start: float, asked: list[str]) -> dict[str, Any]:
    with gwframe.FrameReader(path) as reader:
        frames = Frames(reader, start)
        channels = list(reader.channels)
        found: dict[str, Any] = {"span": frames.span, "stated start": frames.stated_start}
        for name in _candidates(channels, asked):
            pieces = frames.pieces(name, begin, end)
            if pieces and pieces[0].array.dtype.kind == "f" and pieces[0].sample_rate >= _SLOWEST_STRAIN:
                found[f"samples {name}"], found[f"grid {name}"] = frames.joined(pieces, begin, end)
        for name in [name for name in channels if name.upper().endswith(_MASKS)][:_MAX_CHANNELS]:
            pieces = frames.pieces(name, *frames.span)
            if pieces and pieces[0].array.dtype.kind in "iuf" and pieces[0].sample_rate < _SLOWEST_STRAIN:
                found[f"mask {name}"], found[f"mask grid {name}"] = frames.joined(pieces, *frames.span)
                found[f"unit {name}"] = str(pieces[0].unit)
        return found


def _signed(time: float) -> float:
    """A frame's seconds have 32 bits and no sign, so a time before 0 wraps round."""
    return time - 2**32 if time > _LATEST_GPS else time


def _candidates(channels: list[str], asked: list[str]) -> list[str]:
    """Those asked for and those that may be strain: a raw frame has thousands of others."""
    endings = tuple(name.upper() for name in asked)
    named = [name for name in channels if name.upper().endswith(endings)]
    strain = [name for name in channels if any(mark in name.upper() for mark in _STRAIN_MARKS)]
    return list(dict.fromkeys(named + (strain or channels)))[:_MAX_CHANNELS]


if __name__ == "__main__":
    frame, out, begin, end, start, memory, *channels = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
    np.savez(out, **extract(frame, float(begin), float(end), float(start), channels))
