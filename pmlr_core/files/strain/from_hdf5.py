"""Strain in HDF5, as GWOSC, gwpy and PyCBC write it, or as plain arrays."""

import re
from dataclasses import replace

import h5py
import numpy as np

from .. import limits, naming
from ..hdf5 import attribute, datasets_of, is_against_frequency, single
from ..series import FREQUENCY_DOMAIN, Request, Strain, on_even_grid, rate_from_step
from ..source import Source
from . import channels
from .quality import flags_in_hdf5

_STEP = "xspacing", "dx", "dt", "delta_t"
_RATE = "sample_rate", "rate", "fs"
_START = "xstart", "x0", "t0", "start_time", "gpsstart", "gps_start", "epoch", "start"


def read(source: Source, request: Request) -> list[Strain]:
    with datasets_of(source) as datasets:
        _refuse_frequency_domain(source, datasets)
        meta = {path.lower(): dataset for path, dataset in datasets.items() if path.startswith("meta/")}
        series = {path: dataset for path, dataset in datasets.items() if _is_series(dataset)}
        times = {
            path: series.pop(path) for path in list(series) if re.search(r"(?i)(^|/)(t|times?|gps)$", path)
        }
        if not series:
            raise source.error("holds no strain series. Give a GWOSC or gwpy strain file")
        found = []
        paths = list(series)
        names = _channel_names(series)
        for place in channels.chosen(names, request.channels, [_label(path, series[path]) for path in paths]):
            path = paths[place]
            dataset = series[path]
            detector = naming.detector_in(_label(path, dataset)) or naming.detector_in(
                f"{single(meta.get('meta/detector'))} {_inherited(dataset, 'detector', 'ifo')}"
            )
            start = _inherited(dataset, *_START) or single(meta.get("meta/gpsstart"))
            rate = rate_from_step(_inherited(dataset, *_STEP), source) or _inherited(dataset, *_RATE)
            beside = [t for t in times.values() if t.shape == dataset.shape and t.parent == dataset.parent]
            if rate is None and beside:
                start, rate = _grid_of(beside[0], source, start)
            rate = request.rate_of(source, rate, dataset.__len__)
            part = request.cut(source, detector, request.start_of(source, start), rate, dataset)
            found.append(part.of_channel(names, place))
        # A mask speaks of one detector, so it is of no use in a file that holds several.
        if len(found) == 1:
            return [replace(found[0], masked=flags_in_hdf5(datasets, found[0].first_gps))]
        return found


def _refuse_frequency_domain(source: Source, datasets: dict[str, h5py.Dataset]) -> None:
    """Unless it holds a time series as well."""
    arrays = [dataset for dataset in datasets.values() if dataset.ndim == 1 and dataset.size > 1]
    in_frequency = [dataset for dataset in arrays if _is_in_frequency(dataset)]
    lengths = {len(dataset) for dataset in in_frequency}
    if in_frequency and all(
        len(dataset) in lengths and _inherited(dataset, *_STEP) is None
        for dataset in arrays
        if _is_series(dataset)
    ):
        raise source.error(FREQUENCY_DOMAIN)


def _is_in_frequency(dataset: h5py.Dataset) -> bool:
    """As gwpy, PyCBC and bilby mark it."""
    return bool(
        dataset.dtype.kind == "c"
        or is_against_frequency(dataset)
        or re.search(r"(?i)(^|/)(f|freqs?|frequenc(y|ies)(_array|_domain\w*)?)$", str(dataset.name))
    )


def _is_series(dataset: h5py.Dataset) -> bool:
    return (
        dataset.ndim == 1 and dataset.dtype.kind == "f" and len(dataset) > 1 and not _is_in_frequency(dataset)
    )


def _channel_names(series: dict[str, h5py.Dataset]) -> list[str]:
    """The channels that the datasets state, if those tell them apart; else their paths."""
    stated = [str(attribute(dataset.attrs, "channel") or path) for path, dataset in series.items()]
    return stated if len(set(stated)) == len(stated) else list(series)


def _label(path: str, dataset: h5py.Dataset) -> str:
    return f"{path} {attribute(dataset.attrs, 'channel', 'name') or ''}"


def _inherited(dataset: h5py.Dataset, *names: str) -> object:
    values = (attribute(owner.attrs, *names) for owner in (dataset, dataset.parent, dataset.file))
    return next((value for value in values if value is not None), None)


def _grid_of(times: h5py.Dataset, source: Source, stated_start: object) -> tuple[object, int]:
    start, rate, numbers = on_even_grid(times[: limits.MAX_TABLE_ROWS].astype(float), source)
    ends_on_time = np.isclose(times[-1] - start, (len(times) - 1) / rate, rtol=0, atol=1 / rate)
    if numbers[-1] != len(numbers) - 1 or not ends_on_time:
        raise source.error("has times that skip samples. Fill the gaps with NaN")
    return stated_start or start, rate
