"""An analysis as files that other tools read."""

import gzip
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import __version__
from ..arrays import Array
from ..files.output import csv_bytes
from ..files.sky_map import fits_bytes, multi_order_fits_bytes
from ..statistics import BUILT_IN
from . import gps
from .analysis import Analysis
from .reconstructed import estimate_at

# Pixels of the written map inside the 50% region, so that its shape survives; and the limits on that.
_PIXELS_IN_CORE = 100
_FINEST = 512


def sky_map_fits(
    analysis: Analysis, packed: bool = False, more_warnings: Sequence[str] = (), multi_order: bool = False
) -> bytes:
    """The maps of `analysis` as FITS, with `more_warnings` in its header, and gzipped if `packed`.

    PROB is the adaptive search's probability; the paper's statistics follow, repeated onto its grid, and then
    the user's own, each as OWN_ and its name.
    With `multi_order`, the file has the probability alone, on the search's own pixels, as alerts have.
    """
    header = _event_cards(analysis, more_warnings)
    if multi_order:
        content = multi_order_fits_bytes(analysis.adaptive.probability, header)
    else:
        content = fits_bytes(_flat_maps(analysis), header | _statistics_cards(analysis))
    return gzip.compress(content, 3) if packed else content


def _flat_maps(analysis: Analysis) -> dict[str, Array]:
    import healpy

    probability = analysis.adaptive.probability
    nside = analysis.nside
    pixel_wanted = probability.area(0.5) / _PIXELS_IN_CORE
    while nside < _FINEST and healpy.nside2pixarea(nside, degrees=True) > pixel_wanted:
        nside *= 2
    columns = {"PROB": probability.nested(nside)}
    for name, values in analysis.maps.items():
        columns[_column(name)] = np.repeat(healpy.reorder(values, r2n=True), (nside // analysis.nside) ** 2)
    return columns


def _column(name: str) -> str:
    """A user's name has a prefix, so that no reader takes it for a column such as PROB or DISTMU."""
    return name.upper() if name in BUILT_IN else f"OWN_{name.upper()}"


def _event_cards(analysis: Analysis, more_warnings: Sequence[str]) -> dict[str, tuple[Any, str]]:
    event = analysis.event
    verdict = analysis.event.verdict
    warnings = [*analysis.warnings, *more_warnings]
    return {
        "OBJECT": (event.name or f"GPS {event.gps:.3f}", "The event"),
        "DATE-OBS": (event.utc, "UTC of the event"),
        "MJD-OBS": (gps.to_mjd(event.gps), "Modified Julian date of the event"),
        "GPSTIME": (event.gps, "[s] GPS time of the event"),
        "INSTRUME": (",".join(event.detectors), "Detectors"),
        "CREATOR": (f"pmlr {__version__}", "Program that made this file"),
        "LOGBSN": (analysis.adaptive.value, "Log Bayes factor against noise, of the map"),
        "VERDICT": (verdict.kind, "wave, glitch or nothing"),
        "POSITION": (analysis.is_position, "F: these maps are not a position"),
        "UNDECID": (verdict.undecided, "T: they hold only if it is a wave"),
        "LOGBVERD": (verdict.evidence.together, "Log Bayes factor against noise, of the verdict"),
        "LOGBCI": (verdict.evidence.coherent, "Log coherence Bayes factor"),
        "GPSFOUND": (event.gps_found, "[s] GPS time at which the burst was found"),
        **{f"WARN{number}": (text, "") for number, text in enumerate(warnings, 1)},
    }


def _statistics_cards(analysis: Analysis) -> dict[str, tuple[Any, str]]:
    cards: dict[str, tuple[Any, str]] = {
        "BANDLO": (analysis.band[0], "[Hz] Band of SL, HARD, SOFT and PMLR"),
        "BANDHI": (analysis.band[1], "[Hz]"),
        "WINPRE": (analysis.window[0], "[s] Their window, before the event"),
        "WINPOST": (analysis.window[1], "[s] Their window, after the event"),
        "PENALTY": (analysis.penalty, "Of PMLR"),
        "MEASURE": (analysis.measure, ""),
        "CENTRED": (analysis.centred, "The noise mean is subtracted"),
        "STATSIDE": (analysis.nside, "The nside on which they were computed"),
    }
    for number, own in enumerate(analysis.statistics, 1):
        cards[f"OWN{number}"] = own.name, "A statistic of the user's own"
        cards[f"LABEL{number}"] = own.label, ""
        if own.formula is None:
            cards[f"HASH{number}"] = own.source_hash, "Of its function's source"
        else:
            cards[f"FORMUL{number}"] = own.formula, ""
    return cards


def series_csv(analysis: Analysis) -> bytes:
    """Around the window of `analysis`: each whitened, band-passed strain, PMLR's fit and the residual.

    The adaptive search's reconstructed responses and polarisations follow, each with its 90% credible
    interval. The last column is the noise's rms in the band, by which the plots divide all of these.
    """
    times = analysis.times
    samples = analysis.data.samples
    fitted = analysis.fit.responses
    shown = (times >= -analysis.window[0] - 0.25) & (times <= analysis.window[1] + 0.25)
    columns = {"seconds_from_event": times, "gps": analysis.event.gps + times}
    for name, data, fit in zip(analysis.event.detectors, samples, fitted, strict=True):
        columns |= {f"{name}_whitened": data, f"{name}_estimate": fit, f"{name}_residual": data - fit}
    columns |= estimate_at(analysis.event, times).columns(analysis.event.detectors)
    columns["noise_rms"] = np.full(len(times), analysis.noise_rms)
    return csv_bytes(list(columns), np.array([*columns.values()]).T[shown].tolist())
