"""Strain in GWF frames."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ...arrays import Array
from .. import limits, naming
from ..series import Flag, Request, Strain, check_duration, whole_rate
from ..source import Source
from . import channels
from .quality import flags_in_frames

_EXTRACTOR = Path(__file__).parents[1] / "frame_extractor.py"
_SECONDS = 60


def read(source: Source, request: Request) -> list[Strain]:
    if find_spec("gwframe") is None:
        raise source.error(
            'is a GWF frame, and the frame reader gwframe is not installed. It comes with the "data" extra '
            '(pip install ".[data]"), and on Linux needs glibc 2.34 or later. Or give the strain as HDF5'
        )
    with source.on_disk() as path, tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "strain.npz")
        times = request.begin, request.end, request.start_outside(source) or 0
        asked = channels.names_in(request.channels, held=())
        _extract(source, [path.absolute(), out, *times, limits.MAX_UNPACKED_BYTES, *asked])
        with np.load(out, allow_pickle=False) as saved:
            names = [key.removeprefix("grid ") for key in saved if key.startswith("grid ")]
            if not names:
                raise source.question(
                    "holds no strain channel. Give a strain frame",
                    "channels",
                    "Or name the channel with {setting}",
                )
            request.start_of(source, saved["stated start"])  # asks, if there was none to move the frames to
            begin, end = map(float, saved["span"])
            check_duration(end - begin, source)
            found = []
            for place in channels.chosen(names, request.channels):
                name = names[place]
                start, rate = saved[f"grid {name}"]
                series = Strain(
                    naming.detector_in(name[:3]) or "",
                    float(start),
                    whole_rate(rate, source),
                    saved[f"samples {name}"],
                    (begin, end),
                    source.name,
                    masked=tuple(_flags(saved, name)),
                )
                found.append(series.of_channel(names, place))
            return found


def _flags(saved: Mapping[str, Array], strain: str) -> Iterator[Flag]:
    """From the masks with the same detector's prefix as the channel `strain`."""
    prefix, _, _ = strain.partition(":")
    for name in (key.removeprefix("unit ") for key in saved if key.startswith(f"unit {prefix}:")):
        start, rate = saved[f"mask grid {name}"].tolist()
        yield from flags_in_frames(name, str(saved[f"unit {name}"]), saved[f"mask {name}"], start, 1 / rate)


def _extract(source: Source, arguments: list[object]) -> None:
    command = [sys.executable, "-P", str(_EXTRACTOR), *map(str, arguments)]
    try:
        done = subprocess.run(
            command, capture_output=True, timeout=_SECONDS, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        )
    except subprocess.TimeoutExpired:
        raise source.damaged(f"it was not read in {_SECONDS} s") from None
    if done.returncode:
        _, _, last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")
        _, _, reason = last_line.partition(": ")
        path = str(arguments[0])
        raise source.damaged(reason.replace(path, source.file_name) or "the frame reader gave up")
