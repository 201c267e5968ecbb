"""A script that copies a frame file's strain to an .npz file: FRAME OUT BEGIN END MAX_BYTES [CHANNEL...].

The frame library is C++ and can crash on a damaged file, so it runs in a process of its own.
"""

import resource
import sys
from typing import Any

import gwframe
import numpy as np

_MAX_CHANNELS = 32
_SLOWEST_STRAIN = 200
_STRAIN_MARKS = "STRAIN", ":H", ":DER_DATA_H"


def extract(path: str, begin: float, end: float, asked: list[str]) -> dict[str, Any]:
    with gwframe.FrameReader(path) as reader:
        spans = [(span.start, span.start + span.duration) for span in reader.frame_spans]
        wanted = [k for k, (start, stop) in enumerate(spans) if start < end and stop > begin] or [0]
        first_gps, _ = min(spans)
        _, last_gps = max(spans)
        found: dict[str, Any] = {"span": [first_gps, last_gps]}
        for name in _candidates(list(reader.channels), asked):
            pieces = [reader.read(name, frame_index=k, allow_invalid=True) for k in wanted]
            rate = pieces[0].sample_rate
            start = min(piece.start for piece in pieces)
            if pieces[0].array.dtype.kind != "f" or rate < _SLOWEST_STRAIN:
                continue
            stop = max(piece.start + len(piece.array) / rate for piece in pieces)
            first, last = (int(np.ceil((np.clip(time, start, stop) - start) * rate)) for time in (begin, end))
            samples = np.full(last - first, np.nan)
            for piece in pieces:
                at = round((piece.start - start) * rate) - first
                part = slice(max(-at, 0), max(len(samples) - at, 0))
                values = piece.array[part]
                if piece.mask is not None:
                    values = np.where(piece.mask[part], np.nan, values)
                samples[max(at, 0) : max(at, 0) + len(values)] = values
            found[f"samples {name}"] = samples
            found[f"grid {name}"] = [start + first / rate, rate]
        return found


def _candidates(channels: list[str], asked: list[str]) -> list[str]:
    """Those asked for and those that may be strain: a raw frame has thousands of others."""
    endings = tuple(name.upper() for name in asked)
    named = [name for name in channels if name.upper().endswith(endings)]
    strain = [name for name in channels if any(mark in name.upper() for mark in _STRAIN_MARKS)]
    return list(dict.fromkeys(named + (strain or channels)))[:_MAX_CHANNELS]


if __name__ == "__main__":
    frame, out, begin, end, memory, *channels = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
    np.savez(out, **extract(frame, float(begin), float(end), channels))
