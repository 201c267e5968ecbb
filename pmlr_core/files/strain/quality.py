"""GWOSC's masks, which say second by second whether a detector's data can be trusted."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Array, true_runs
from .. import limits
from ..series import Flag as Flag
from ..source import printable

# Stands for a bit where the strain itself shows a gate.
ZEROED = "ZEROED"

# For a file that does not name its bits: the order in which GWOSC has always had these.
_QUALITY_BITS = "DATA", "CBC_CAT1", "CBC_CAT2", "CBC_CAT3", "BURST_CAT1", "BURST_CAT2", "BURST_CAT3"
_INJECTION_BITS = "NO_CBC_HW_INJ", "NO_BURST_HW_INJ", "NO_DETCHAR_HW_INJ", "NO_CW_HW_INJ", "NO_STOCH_HW_INJ"
# Continuous and stochastic searches have vetoes of their own, and injections that look nothing like a burst.
_LASTING = {"CW", "STOCH"}
_MOST_BITS = 32


def flags_in_hdf5(datasets: dict[str, Any], start: float) -> tuple[Flag, ...]:
    """Those of a file in GWOSC's layout that starts at GPS `start`."""
    from ..hdf5 import attribute  # h5py is slow to import

    flags = []
    for prefix, is_injection in ("quality/simple/DQ", False), ("quality/injections/Inj", True):
        mask = datasets.get(f"{prefix}mask")
        if mask is not None and mask.ndim == 1 and mask.dtype.kind in "iuf":
            begin = _number(attribute(mask.attrs, "xstart"), start)
            step = _number(attribute(mask.attrs, "xspacing"), 1)
            names = dict(enumerate(_names(datasets.get(f"{prefix}Shortnames"))))
            flags += _unset(np.nan_to_num(mask[: limits.MAX_DURATION]), begin, step, names, is_injection)
    return tuple(flags)


def flags_in_frames(channel: str, unit: str, mask: Array, begin: float, step: float) -> list[Flag]:
    """The `unit` names the bits, as in "0:DATA 1:CBC_CAT1". The `mask` is NaN in an empty frame."""
    names = {int(bit): printable(name, 40) for bit, name in re.findall(r"\b(\d\d?):(\S+)", unit)}
    return _unset(mask, begin, step, names, is_injection="INJ" in channel.upper())


def _unset(mask: Array, begin: float, step: float, names: dict[int, str], is_injection: bool) -> list[Flag]:
    """A flag for each interval in which a bit that concerns bursts is unset. Its detector is left open."""
    names = names or dict(enumerate(_INJECTION_BITS if is_injection else _QUALITY_BITS))
    every_bit = 2**_MOST_BITS - 1
    values = np.nan_to_num(mask.astype(float), nan=every_bit).clip(0, every_bit).astype(np.int64)
    return [
        Flag("", name, is_injection, begin + first * step, begin + last * step)
        for bit, name in names.items()
        if bit < _MOST_BITS and _LASTING.isdisjoint(name.upper().split("_"))
        for first, last in true_runs((values >> bit) & 1 == 0).tolist()
    ]


def _names(dataset: Any) -> Sequence[str]:
    if dataset is None or dataset.ndim != 1 or dataset.dtype.itemsize > limits.MAX_LINE_LENGTH:
        return []
    names = (
        name.decode(errors="replace") if isinstance(name, bytes) else name for name in dataset[:_MOST_BITS]
    )
    return [printable(name, 40) for name in names]


def _number(value: object, default: float) -> float:
    return float(value) if isinstance(value, int | float) else default
