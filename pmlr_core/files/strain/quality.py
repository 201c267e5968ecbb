"""GWOSC's masks, which say second by second whether a detector's data can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import true_runs
from .. import limits
from ..source import Source, printable

# For a file that does not name its bits: the order in which GWOSC has always had these.
_QUALITY_BITS = "DATA", "CBC_CAT1", "CBC_CAT2", "CBC_CAT3", "BURST_CAT1", "BURST_CAT2", "BURST_CAT3"
_INJECTION_BITS = "NO_CBC_HW_INJ", "NO_BURST_HW_INJ", "NO_DETCHAR_HW_INJ", "NO_CW_HW_INJ", "NO_STOCH_HW_INJ"
# Stands for a bit where the strain itself shows a gate.
ZEROED = "ZEROED"
# Continuous and stochastic searches have vetoes of their own, and injections that look nothing like a burst.
_LASTING = {"CW", "STOCH"}
_MOST_BITS = 32


@dataclass(frozen=True)
class Flag:
    """An interval of GPS time in which a detector fails a quality bit, or holds a hardware injection."""

    detector: str
    bit: str
    is_injection: bool
    begin: float
    end: float


def read_flags(source: Source, detector: str, start: float) -> list[Flag]:
    """Those of a strain file that starts at GPS `start`. Only GWOSC's HDF5 layout has any."""
    if source.format != "hdf5":
        return []
    from ..hdf5 import datasets_of  # h5py is slow to import

    with datasets_of(source) as datasets:
        quality = _failures(datasets, "quality/simple/DQ", _QUALITY_BITS, start)
        injections = _failures(datasets, "quality/injections/Inj", _INJECTION_BITS, start)
        return [Flag(detector, bit, False, *interval) for bit, interval in quality] + [
            Flag(detector, bit, True, *interval)
            for bit, interval in injections
            if not _LASTING & set(bit.upper().split("_"))
        ]


def _failures(
    datasets: dict[str, Any], prefix: str, usual_names: tuple[str, ...], start: float
) -> Iterator[tuple[str, tuple[float, float]]]:
    """Each bit's name, with each interval in which it is unset."""
    from ..hdf5 import attribute

    mask = datasets.get(f"{prefix}mask")
    if mask is None or mask.ndim != 1 or mask.dtype.kind not in "iuf":
        return
    begin = _number(attribute(mask.attrs, "xstart"), start)
    step = _number(attribute(mask.attrs, "xspacing"), 1)
    values = np.nan_to_num(mask[: limits.MAX_DURATION]).clip(0, 2**_MOST_BITS - 1).astype(np.int64)
    for bit, name in enumerate(_names(datasets.get(f"{prefix}Shortnames")) or usual_names):
        is_unset = (values >> bit) & 1 == 0
        for first, last in true_runs(is_unset).tolist():
            yield name, (begin + first * step, begin + last * step)


def _names(dataset: Any) -> list[str]:
    if dataset is None or dataset.ndim != 1 or dataset.dtype.itemsize > limits.MAX_LINE_LENGTH:
        return []
    names = (
        name.decode(errors="replace") if isinstance(name, bytes) else name for name in dataset[:_MOST_BITS]
    )
    return [printable(name, 40) for name in names]


def _number(value: object, default: float) -> float:
    return float(value) if isinstance(value, int | float) else default
