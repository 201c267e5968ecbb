"""An event's whitened strain. Whitening is done once; a band and a window then take milliseconds."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from scipy import fft

from ..arrays import Array
from ..errors import InputError, check_number
from ..files.strain.quality import Flag
from ..network import Network
from ..network_data import NetworkData
from ..notebook.conversions import time_series
from ..notebook.summaries import html_summary
from ..spectrum import Spectrum
from . import gps as clock
from .times import EXACT
from .verdict import NOTHING, UNHEARD_SNR, WAVE, Verdict
from .whitening import LOWEST_FREQUENCY, RATE, passband, ramp
from .whitening.drift_correction import drift_corrected, with_local_noise
from .whitening.gating import Gate
from .whitening.surroundings import glitch_odds

if TYPE_CHECKING:
    from gwpy.timeseries import TimeSeriesDict

    from ..adaptive import Found
    from ..adaptive.coherence import Evidence

Kept = TypeVar("Kept")

DEFAULT_BAND = 30.0, 350.0
DEFAULT_WINDOW = 0.09, 0.03
# Where the adaptive search looks for the middle of the burst.
SEARCH_WINDOW = 0.1, 0.1
# 3.5% and 2°. Published bounds run from 3.4% to 11%, and hold at the worst frequency from 20 to 2000 Hz.
CALIBRATION_ERROR = 0.035
MAX_WINDOW = 4.0
NARROWEST_BAND = 10.0
# Seconds kept on each side of a window where there are that many, and the least that will do.
_CONTEXT = 1.5
_LEAST_CONTEXT = 0.25
_BAND_EDGE = 8.0
# The adaptive search follows a chirp back for this many seconds.
LEAD = 2.0
# Seconds from a gate within which it may have left some of a long glitch.
_NEAR_A_GATE = 1.0


def _unlocked(method: Callable[[Any], Kept]) -> "cached_property[Kept]":
    """Python 3.11's `cached_property` has one lock for all instances, so that events would take turns."""
    kept = cached_property(method)
    vars(kept)["lock"] = nullcontext()
    return kept


@dataclass(frozen=True, eq=False)
class Event:
    """Whitened strain around a time. The phi of its networks is RA, and their theta is 90° − Dec.

    Attributes
    ----------
    name
        That of the known event at this time, or "".
    whitened
        Shape (detectors, samples) at 4096 Hz; sample `origin` is at `gps`. Within `full_band`, the noise
        has the level of unit white noise.
    detectors, spectra, origins
        Each detector's name, its noise spectrum, and where its strain came from, in words.
    filters
        Each detector's whitening filter: the response of `whitened` to one sample of unit strain.
    leeway
        The seconds before and after `gps` in which the event was looked for.
    found
        The seconds from `gps` at which a search put it. None where it stays at the time given.
    centre
        The seconds from `gps` around which the adaptive search and the verdict look.
    gates, ungated
        The glitches that were taken out of `whitened`, and the same data with them (None with no gates).
    flags
        What the files' quality masks hold against any part of the data.
    nearby
        The waves and glitches that were met on the way.
    notes
        Warnings about how the event was made, such as that it is simulated.
    files
        The names of the files that it was read from.
    """

    gps: float
    name: str
    detectors: tuple[str, ...]
    whitened: Array
    origin: int
    spectra: tuple[Spectrum, ...]
    origins: tuple[str, ...]
    filters: tuple[Array, ...] = ()
    leeway: tuple[float, float] = EXACT
    found: float | None = None
    centre: float = 0.0
    gates: tuple[Gate, ...] = ()
    ungated: Array | None = None
    flags: tuple[Flag, ...] = ()
    nearby: tuple[Verdict, ...] = ()
    notes: tuple[str, ...] = ()
    files: tuple[str, ...] = ()

    @property
    def gps_found(self) -> float:
        """When the burst is, in the first detector; the time given where there is none."""
        if self.found is None and self.verdict.kind != NOTHING:
            return self.verdict.gps
        return self.gps + (self.found or 0)

    @property
    def usual_window(self) -> tuple[float, float]:
        """`DEFAULT_WINDOW` around the time found, in seconds before and after `gps`."""
        return _moved(DEFAULT_WINDOW, self.found or 0)

    @property
    def utc(self) -> str:
        return clock.to_utc(self.gps)

    @property
    def gmst(self) -> float:
        return clock.gmst(self.gps)

    @property
    def full_band(self) -> tuple[float, float]:
        return LOWEST_FREQUENCY, max(float(spectrum.frequencies[-1]) for spectrum in self.spectra)

    @property
    def extent(self) -> tuple[float, float]:
        """The seconds of whitened data before and after the event time."""
        return self.origin / RATE, (self.whitened.shape[1] - self.origin) / RATE

    def network(self, band: tuple[float, float] = DEFAULT_BAND) -> Network:
        """Each detector is weighed by its SNR for a wave whose energy is spread evenly over `band` (Hz)."""
        frequencies = np.arange(band[0], band[1], 0.5)
        responses = np.array([spectrum.response(frequencies) for spectrum in self.spectra]) / frequencies
        levels = np.linalg.norm(responses / responses.max(), axis=1)
        # A detector that is not valid anywhere in the band keeps a weight too small to matter.
        return Network(self.detectors, np.maximum(levels / levels.max(), 1e-6)).rotated(self.gmst)

    def data(
        self, band: tuple[float, float] = DEFAULT_BAND, window: tuple[float, float] = DEFAULT_WINDOW
    ) -> NetworkData:
        """Filtered to `band` in Hz, with a `window` of (before, after) seconds in the first detector."""
        band = self.check_band(band)
        check_window(window)
        samples, inside = self._around(*window)
        size = fft.next_fast_len(samples.shape[1] + RATE // 2, real=True)
        frequencies = fft.rfftfreq(size, 1 / RATE)
        gain = band_gain(frequencies, band)
        passed = fft.irfft(fft.rfft(samples, size) * gain, size)[:, : samples.shape[1]]
        variance = float(np.mean((gain * passband(frequencies, self.full_band[1])) ** 2))
        return NetworkData(passed, self.network(band), RATE, inside, variance, self.spectra)

    def full_band_data(self) -> NetworkData:
        """The data with no band-pass, for a search that finds the band itself."""
        samples, inside = self._around(*_moved(SEARCH_WINDOW, self.centre), LEAD)
        # Rounding must not change the window's length, or each time would need a bank of its own.
        inside = slice(inside.start, inside.start + 2 * round(SEARCH_WINDOW[0] * RATE))
        network = self.network((30, min(1000, self.full_band[1])))
        return NetworkData(samples, network, RATE, inside, spectra=self.spectra)

    def data_to_judge(self) -> NetworkData:
        """`full_band_data`, with non-stationary noise turned down."""
        data = self.full_band_data()
        # The spectra stay as they are, so that every moment of a scan can use one bank.
        return replace(data, samples=drift_corrected(data.samples))

    @_unlocked
    def adaptive(self) -> "Found":
        """The adaptive search, which takes no settings."""
        return self.searched()

    def searched(self, chirps: bool = True) -> "Found":
        """Without `chirps`, the adaptive search assumes no shape at all."""
        from ..adaptive.scout import event_scout  # numba is slow to import
        from ..adaptive.searching import search_with

        return search_with(event_scout(with_local_noise(self.full_band_data())), CALIBRATION_ERROR, chirps)

    @_unlocked
    def verdict(self) -> Verdict:
        """Whether a wave, a glitch or nothing lies within `SEARCH_WINDOW` of `centre`."""
        return self.judged()

    def judged(self, wavelets_only: bool = False) -> Verdict:
        """`verdict`, anew. `wavelets_only` is faster, and misses much of a long or a broad burst."""
        from ..adaptive.coherence import weigh  # numba is slow to import

        data = self.data_to_judge()
        return verdict_from(self, data, weigh(data, wavelets_only))

    def search_start(self, data: NetworkData) -> float:
        """The seconds from `gps` of the first sample of `data`, as `full_band_data` gives them."""
        return float(self.times(data, _moved(SEARCH_WINDOW, self.centre))[0])

    def sample_at(self, gps: float) -> int:
        """The index in `whitened` of the time `gps`."""
        return self.origin + round((gps - self.gps) * RATE)

    def gps_of(self, sample: int) -> float:
        """The GPS time of the index `sample` in `whitened`."""
        return self.gps + (sample - self.origin) / RATE

    def times(self, data: NetworkData, window: tuple[float, float]) -> Array:
        """Seconds from the event time, for each sample of the `data` that were made with `window`."""
        return (np.arange(data.samples.shape[1]) - data.window.start - round(window[0] * RATE)) / RATE

    def without_gates(self) -> "Event":
        return self if self.ungated is None else replace(self, whitened=self.ungated, ungated=None, gates=())

    def slid(self, offsets: Sequence[float] | Array) -> "Event":
        """The same event with each detector read later by its own of `offsets` (seconds), wrapping round."""
        shifts = [-round(lag * RATE) for lag in offsets]

        def rolled(rows: Array) -> Array:
            return np.array([np.roll(row, shift) for row, shift in zip(rows, shifts, strict=True)])

        ungated = None if self.ungated is None else rolled(self.ungated)
        return replace(self, whitened=rolled(self.whitened), ungated=ungated)

    def whitened_timeseries(self) -> "TimeSeriesDict":
        """`whitened` as a gwpy TimeSeries for each detector, on the GPS clock. It needs gwpy."""
        return time_series(self.whitened, self.detectors, self.gps_of(0), RATE, "whitened")

    def reconstructed_timeseries(self) -> "TimeSeriesDict":
        """The adaptive search's reconstructed waveform, as a gwpy TimeSeries for each detector.

        It has the samples and the units of `whitened_timeseries`, so their difference is the residual.
        """
        searched_from = self.origin + round(self.search_start(self.full_band_data()) * RATE)
        responses = self.adaptive.estimate.responses.cut(-searched_from, self.whitened.shape[1])
        return time_series(responses.mean, self.detectors, self.gps_of(0), RATE, "reconstructed")

    @property
    def title(self) -> str:
        """Its name or else its time, and its detectors."""
        name = self.name or f"GPS {self.gps:.3f}"
        return f"{name} in {'-'.join(self.detectors)}"

    def __repr__(self) -> str:
        return f"<Event {self.title}: {sum(self.extent):.0f} s of whitened strain>"

    def _repr_html_(self) -> str:
        facts = {
            "Time": f"GPS {self.gps:.3f}, {self.utc} UTC",
            "Whitened strain": "{:.1f} s before that time and {:.1f} s after it".format(*self.extent),
            "Band": "{:g} to {:g} Hz".format(*self.full_band),
        }
        facts |= dict(zip(self.detectors, self.origins, strict=False))
        if self.gates:
            facts["Gated"] = ", ".join(f"{gate.detector} at GPS {gate.begin:.2f}" for gate in self.gates)
        return html_summary(f"Event {self.title}", facts, notes=self.notes)

    def check_band(self, band: tuple[float, float]) -> tuple[float, float]:
        """`band` in Hz, if it lies within `full_band` and is wide enough."""
        lowest, highest = self.full_band
        low = check_number("The band's low end in Hz", band[0], lowest, highest - NARROWEST_BAND)
        return low, check_number("The band's high end in Hz", band[1], low + NARROWEST_BAND, highest)

    def _around(self, before: float, after: float, lead: float = _CONTEXT) -> tuple[Array, slice]:
        start = self.origin - round(before * RATE)
        stop = self.origin + round(after * RATE)
        if min(start, self.whitened.shape[1] - stop) < _LEAST_CONTEXT * RATE:
            most = [seconds - _LEAST_CONTEXT for seconds in self.extent]
            raise InputError(
                f"The window reaches past the whitened data, which allow {most[0]:.2f} s before the event "
                f"and {most[1]:.2f} s after it. Shorten the window, or give more data."
            )
        first = max(start - round(lead * RATE), 0)
        return self.whitened[:, first : stop + round(_CONTEXT * RATE)], slice(start - first, stop - first)


def verdict_from(event: Event, data: NetworkData, evidence: "Evidence") -> Verdict:
    """From the `evidence` in the event's `data_to_judge`, and its surroundings."""
    from ..adaptive.hearing import share_unheard  # numba is slow to import

    zero = event.gps + event.search_start(data)
    each = zip(event.without_gates().whitened, evidence.loudest, strict=True)
    waves = [event.sample_at(other.gps) for other in event.nearby if other.kind == WAVE]
    odds = tuple(glitch_odds(series, event.sample_at(zero), wavelet, waves) for series, wavelet in each)
    evidence = replace(evidence, glitch_odds=odds)
    unheard = share_unheard(event.detectors, event.spectra, evidence, UNHEARD_SNR)
    time = event.gps + event.centre
    gated = frozenset(gate.detector for gate in event.gates if gate.distance_to(time) < _NEAR_A_GATE)
    return Verdict(
        event.detectors, evidence, zero, RATE, data_band=event.full_band, unheard=unheard, gated_nearby=gated
    )


def _moved(window: tuple[float, float], seconds: float) -> tuple[float, float]:
    before, after = window
    return round(before - seconds, 4), round(after + seconds, 4)


def check_window(window: tuple[float, float]) -> None:
    before, after = (
        check_number("Each end of the window, in s,", end, -MAX_WINDOW, MAX_WINDOW) for end in window
    )
    if not 0.001 <= before + after <= MAX_WINDOW:
        raise InputError(
            f"The window must last from 0.001 to {MAX_WINDOW:g} s, not {before + after:g} s. Give the "
            f"seconds "
            "before and after the event time, such as 0.09 0.03."
        )


def band_gain(frequencies: Array, band: tuple[float, float]) -> Array:
    """Half at each end of the band, with edges soft enough to ring for only a tenth of a second."""
    low, high = band
    half = _BAND_EDGE / 2
    return ramp(frequencies, low - half, low + half) * ramp(frequencies, high + half, high - half)
