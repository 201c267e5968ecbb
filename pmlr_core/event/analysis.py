"""An event's sky maps, and the numbers that a report quotes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..network_data import NetworkData
from ..notebook.conversions import dataframe
from ..notebook.summaries import html_summary
from ..reconstruction import Reconstruction, reconstruct
from ..sky import check_nside
from ..skymap import DEFAULT_PENALTY, Peak, check_penalty, maps_of, peak
from ..snr_variability import check_measure
from ..statistics import Definition, check_statistics
from .model import DEFAULT_BAND, NARROWEST_BAND, Event
from .verdict import CONVINCING, NOT_A_POSITION, ONLY_IF_A_WAVE, WAVE
from .warnings import warnings_of
from .whitening import RATE
from .wording import seconds_between

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..adaptive import Found

Interval = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyse` makes of an `event`: the filtered `data`, and their `maps` (HEALPix RING, RA as phi).

    `band` (Hz), `window` (seconds), `penalty`, `nside`, `centred` and `measure` are the settings used.
    `is_adapted` tells that the band or the window was taken from the burst itself.
    `statistics` are the user's own, whose maps follow the paper's four.
    """

    event: Event
    band: Interval
    window: Interval
    penalty: float
    nside: int
    centred: bool
    measure: str
    is_adapted: bool
    data: NetworkData
    maps: dict[str, Array]
    statistics: tuple[Definition, ...] = ()

    @property
    def adaptive(self) -> "Found":
        return self.event.adaptive

    @property
    def is_position(self) -> bool:
        """The maps of a glitch, or of noise, have a peak too, but nothing is there.

        Those of an undecided burst hold only if it is a wave, so this is False for them too.
        """
        return self.event.verdict.kind == WAVE

    @property
    def warnings(self) -> list[str]:
        return warnings_of(self.event, self.band)

    @cached_property
    def peaks(self) -> dict[str, Peak]:
        found = self.adaptive
        peaks = {name: peak(values) for name, values in self.maps.items()}
        return peaks | {"adaptive": Peak(found.value, found.theta, found.phi)}

    @property
    def times(self) -> Array:
        """Seconds from the event time, for each sample of `data`."""
        return self.event.times(self.data, self.window)

    @property
    def noise_rms(self) -> float:
        """Of the whitened noise in `band`, in the units of `data`. Plots divide by it."""
        return math.sqrt(self.data.noise_variance)

    @cached_property
    def fit(self) -> Reconstruction:
        """PMLR's waveform at its peak."""
        best = self.peaks["pmlr"]
        return reconstruct(self.data, best.theta, best.phi, "pmlr", self.penalty, self.measure)

    def summary(self) -> dict[str, Any]:
        """What `pmlr skymap --json` prints."""
        event = self.event
        found = self.adaptive
        network = self.data.network
        statistics = {name: self._position(best) for name, best in self.peaks.items()}
        for own in self.statistics:
            statistics[own.name] |= own.to_record()
        statistics["adaptive"] |= {
            "area_50_deg2": found.probability.area(0.5),
            "area_90_deg2": found.probability.area(0.9),
            "band_hz": list(found_band(event)),
            "span_s": list(found_span(event)),
        }
        samples = self.data.window.stop - self.data.window.start
        return {
            "event": event.name or None,
            "verdict": event.verdict.kind,
            "undecided": event.verdict.undecided,
            "verdict_text": event.verdict.sentence,
            "evidence": event.verdict.summary(),
            "warnings": self.warnings,
            "gps": event.gps,
            "gps_found": event.gps_found,
            "utc": event.utc,
            "detectors": list(event.detectors),
            "sensitivity": dict(zip(network.names, network.sensitivity, strict=True)),
            "band_hz": list(self.band),
            "window_s": list(self.window),
            "band_or_window_from_data": self.is_adapted,
            "penalty": self.penalty,
            "measure": self.measure,
            "nside": self.nside,
            "centred": self.centred,
            "statistics": statistics,
            "null_energy": self.fit.null_energy,
            "null_energy_in_noise": max(len(network) - 2, 0) * samples * self.data.noise_variance,
        }

    def to_dataframe(self) -> "DataFrame":
        """One row for each statistic: its maximum, where that lies, and the delays after the first detector.

        Only the adaptive search has credible areas. `is_position` is False for a glitch or for noise,
        and `undecided` marks a position that holds only if the burst is a wave.
        """
        rows = []
        for name, found in self.summary()["statistics"].items():
            row = {
                "statistic": name,
                "is_position": self.is_position,
                "undecided": self.event.verdict.undecided,
            }
            row |= {key: found[key] for key in ("max", "ra_deg", "dec_deg")}
            row |= {f"delay_{detector}_ms": delay for detector, delay in found["delays_ms"].items()}
            rows.append(row | {key: found.get(key) for key in ("area_50_deg2", "area_90_deg2")})
        return dataframe(rows).set_index("statistic")

    def __repr__(self) -> str:
        where = NOT_A_POSITION
        verdict = self.event.verdict
        if verdict.may_be_wave:
            where = "RA {ra_deg:.1f}°, Dec {dec_deg:.1f}°".format(**self._position(self.peaks["adaptive"]))
        if verdict.undecided:
            where += f" {ONLY_IF_A_WAVE}"
        return f"<Analysis of {self.event.title}: {verdict.label}, {where}>"

    def _repr_html_(self) -> str:
        facts = {
            "Band": "{:g} to {:g} Hz".format(*self.band),
            "Window": seconds_between(-self.window[0], self.window[1]),
            "PMLR's penalty": f"{self.penalty:g} ({self.measure})",
        }
        rows = []
        for name, found in self.summary()["statistics"].items():
            row = {"Statistic": name, "Maximum": f"{found['max']:.1f}"}
            row |= {"RA (°)": f"{found['ra_deg']:.1f}", "Dec (°)": f"{found['dec_deg']:.1f}"}
            if "area_90_deg2" in found:
                row["90% credible area (deg²)"] = f"{found['area_90_deg2']:,.0f}"
            rows.append(row)
        meaning = f"a position {ONLY_IF_A_WAVE}" if self.event.verdict.undecided else NOT_A_POSITION
        notes = [] if self.is_position else [f"Each map has a maximum, but that is {meaning}."]
        notes += [f"Warning: {warning}" for warning in self.warnings]
        return html_summary(f"{self.event.title}. {self.event.verdict.sentence}", facts, rows, notes)

    def _position(self, best: Peak) -> dict[str, Any]:
        network = self.data.network
        lags = network.lags(best.theta, best.phi) * 1000
        return {
            "max": best.value,
            "ra_deg": math.degrees(best.phi),
            "dec_deg": 90 - math.degrees(best.theta),
            "delays_ms": dict(zip(network.names, lags.tolist(), strict=True)),
        }


def analyse(
    event: Event,
    band: Interval | None = None,
    window: Interval | None = None,
    penalty: float = DEFAULT_PENALTY,
    nside: int = 64,
    centred: bool = True,
    measure: str = "sky",
    statistics: Iterable[Definition] | None = (),
) -> Analysis:
    """Map an `event`. `band` is in Hz, and `window` the seconds before and after the event time.

    They default to 30 to 350 Hz and to (0.09, 0.03) around the time found, unless the adaptive search finds
    a clear burst elsewhere. `penalty`, `nside`, `centred`, `measure` and `statistics` are as for
    `sky_maps`.
    """
    penalty = check_penalty(penalty)
    nside = check_nside(nside)
    measure = check_measure(measure)
    own = check_statistics(statistics)
    usual_band = DEFAULT_BAND[0], min(DEFAULT_BAND[1], event.full_band[1])
    its_band = None if band else _band_if_unusual(event)
    its_window = None if window else _window_if_unusual(event)
    is_adapted = bool(its_band or its_window or (event.found and not window))
    band = event.check_band(band or its_band or usual_band)
    window = window or its_window or event.usual_window
    data = replace(event.data(band, window), network=event.network(_band_to_weigh(event, band)))
    maps = maps_of(data, penalty, nside, centred, measure, statistics=own)
    return Analysis(
        event, band, (window[0], window[1]), penalty, nside, centred, measure, is_adapted, data, maps, own
    )


def found_band(event: Event) -> Interval:
    """Where the adaptive search found the burst, within the band of the data."""
    low, high = np.clip(event.adaptive.band, *event.full_band).tolist()
    return low, high


def found_span(event: Event) -> Interval:
    """When the adaptive search found the burst in the first detector, in seconds from the event time."""
    start = event.search_start(event.full_band_data())
    first, last = event.adaptive.span
    return start + first / RATE, start + last / RATE


def _band_to_weigh(event: Event, band: Interval) -> Interval:
    """The paper's statistics take one weight for each detector, which should be right where the burst is."""
    low, high = max(band[0], event.adaptive.band[0]), min(band[1], event.adaptive.band[1])
    return (low, high) if event.adaptive.value >= CONVINCING and high - low >= NARROWEST_BAND else band


def _band_if_unusual(event: Event) -> Interval | None:
    (low, high), (lowest, highest) = event.adaptive.band, event.full_band
    if event.adaptive.value < CONVINCING or (low + high) / 2 <= DEFAULT_BAND[1] - (high - low) / 4:
        return None
    margin = max((high - low) / 4, NARROWEST_BAND)
    return float(max(np.floor(low - margin), lowest)), float(min(np.ceil(high + margin), highest))


def _window_if_unusual(event: Event) -> Interval | None:
    first, last = found_span(event)
    before, after = event.usual_window
    middle = event.verdict.merger - event.gps if event.verdict.merger else (first + last) / 2
    if event.adaptive.value < CONVINCING or -before <= middle <= after:
        return None
    last = max(last, middle)
    margin = max((last - first) / 4, 0.005)
    return round(margin - first, 3), round(last + margin, 3)
