"""What stays the same from one simulated burst to the next, and the wave that the detectors then see."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from scipy import fft

from .alignment import shifted
from .amplitudes.eras import spectra_for
from .amplitudes.whole_burst import (
    SAMPLE_RATE,
    Band,
    WholeBurst,
    band_passed,
    bins_within,
    inclination_factors,
)
from .arrays import Array
from .errors import InputError, check_integer, check_number
from .network import Network
from .network_data import NetworkData
from .sky import Directions, pixel_angles
from .spectrum import Spectrum
from .waveforms import Merger, Tabulated, Waveform

# G = 1 gives H1-L1-G1 this network SNR, averaged over sky and polarisation angle.
SNR_PER_SCALE = 2.3
MAX_WINDOW = 4096
MAX_WHOLE_WINDOW = 16384
# Room on each side of the window for the longest delay on Earth (175 samples) and the interpolation.
MARGIN = 224
# No burst is simulated at a physical amplitude whose G is above this.
_LOUDEST = 1e8
# Seconds, for a waveform that is simulated whole.
_LONGEST = 32
NARROWEST_BAND = 10
_SENSITIVITY_BAND = 30.0, 1000.0


class _NotGiven(int):
    """The usual window, which gives way where the window may follow the burst."""


@dataclass(frozen=True)
class Scenario:
    """What stays the same from one simulated burst to the next: the `network`, the `waveform`, and these.

    Attributes
    ----------
    inclination
        Radians; 0 is face-on. G and hrss are set after it, so only at a distance does it weaken the burst.
    window
        Samples at 4096 Hz, centred on the burst's peak in the first detector. "auto" makes `is_whole` true.
    spectra
        Noise spectra, one for all detectors or one each. Default: white noise. G then refers to
        the whitened SNR with the most sensitive of them.
    band
        The frequencies in Hz that the paper's statistics and one's own are given. Default: all.
    is_whole
        Simulate the burst from end to end, and put the window where it holds the most of it. A window and a
        band that are not given then follow the whitened burst, once: `dataclasses.replace` keeps them.
    """

    network: Network = field(default_factory=lambda: Network("H1,L1,G1"))
    waveform: Waveform = field(default_factory=Merger)
    inclination: float = 0.0
    window: int = _NotGiven(64)
    spectra: tuple[Spectrum, ...] = ()
    band: Band | None = None
    is_whole: bool = False

    def __post_init__(self) -> None:
        check_number("The inclination in radians", self.inclination, 0, np.pi)
        if len(self.spectra) not in (0, 1, len(self.network)):
            raise InputError(f"Give one noise spectrum, or one for each detector of {self.network}.")
        if self.band is not None:
            object.__setattr__(self, "band", _checked_band(self.band))
        is_auto = isinstance(self.window, str) and self.window == "auto"
        if is_auto or self.is_whole:
            check_number(f"The length of {self.waveform} in seconds", sum(self.waveform.extent), 0, _LONGEST)
            object.__setattr__(self, "is_whole", True)
            object.__setattr__(self, "band", self.band or self.burst.fitting_band())
            if is_auto or isinstance(self.window, _NotGiven):
                object.__setattr__(self, "window", self.fitting_window)
        check_integer(
            "The window in samples", self.window, 4, MAX_WHOLE_WINDOW if self.is_whole else MAX_WINDOW
        )

    def whole(self) -> "Scenario":
        """The same, with `is_whole`."""
        return self if self.is_whole else replace(self, is_whole=True)

    def in_era(self, era: str, own: Mapping[str, Spectrum | str] | None = None) -> "Scenario":
        """The same, whole, with the noise curves of an `era`; `own` is as for `amplitudes.spectra_for`."""
        return replace(self, spectra=spectra_for(self.network, era, own), is_whole=True)

    @cached_property
    def burst(self) -> WholeBurst:
        return WholeBurst(self.waveform, self.inclination, self.spectra, self.network.sensitivity)

    @cached_property
    def window_share(self) -> float:
        """How much of the whole burst's SNR² the window and the band hold."""
        return self.burst.share(self._window_start, self.window, self.band)

    @cached_property
    def fitting_window(self) -> int:
        """The samples that "auto" gives."""
        return min(self.burst.fitting_window(self.band or self.burst.fitting_band()), MAX_WHOLE_WINDOW)

    def scale_at(self, hrss: float | None = None, distance: float | None = None) -> float:
        """The G of the whole burst at an `hrss` in 1/√Hz, or else at a `distance` in Mpc."""
        if not self.spectra:
            raise InputError(
                "White noise has no level, so hrss and distance need noise curves.",
                setting="era",
                remedy="Choose {setting}",
            )
        if distance is not None:
            hrss = self._hrss_at_megaparsec / check_number("The distance in Mpc", distance, 1e-9, 1e9)
        scale = check_number("hrss", hrss, 0, 1) / self._hrss_at_unit_scale
        if scale > _LOUDEST:
            raise InputError(
                f"At an hrss of {hrss:.3g} the SNR would be over 100 million. Give a fainter burst."
            )
        return scale

    def hrss_at(self, scale: float) -> float | None:
        """In 1/√Hz at G = `scale`; None unless the burst is whole, and the noise has curves."""
        return scale * self._hrss_at_unit_scale if self.is_whole and self.spectra else None

    def distance_at(self, scale: float) -> float | None:
        """In Mpc at G = `scale`; None where there is no hrss, or the waveform's amplitude is not known."""
        hrss = self.hrss_at(scale)
        return self._hrss_at_megaparsec / hrss if hrss and self.burst.hrss_at_megaparsec else None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.network), self.window + sum(self._margins)

    def data(self, samples: Array) -> NetworkData:
        """Whitened `samples` of this scenario, ready for a sky map."""
        lead, _ = self._margins
        window = slice(lead, lead + self.window)
        data = NetworkData(samples, self.weighted_network, SAMPLE_RATE, window, spectra=self._each_spectrum)
        if self.band is None:
            return data
        kept = float(bins_within(self.band, self.shape[1]).mean())
        return replace(
            data, samples=band_passed(data.samples, self.band), noise_variance=kept, unfiltered=data
        )

    def wave(self, rng: np.random.Generator) -> Array:
        """The whitened h+ and h× at G = 1 as each detector sees them, shape (detectors or 1, 2, samples).

        `rng` draws a waveform that is random.
        """
        return self._draw_wave(rng) if self.waveform.is_random else self._fixed_wave

    def responses(self, wave: Array, theta: float, phi: float, polarisation: float) -> Array:
        """Each detector's response to `wave` from (`theta`, `phi`) at the angle `polarisation`, in radians.

        It is placed by its arrival time in the first detector.
        """
        sky = Directions.at(theta, phi)
        antenna = self.network.patterns(sky).value.T @ polarisation_rotation(polarisation)
        lags = self.network.baselines() @ sky.towards * SAMPLE_RATE
        return shifted(np.sum(antenna[..., None] * wave, axis=1), lags)

    @cached_property
    def _fixed_wave(self) -> Array:
        return self._draw_wave(np.random.default_rng(0))

    def _draw_wave(self, rng: np.random.Generator) -> Array:
        return self._whole_wave(rng) if self.is_whole else self._wave_around_peak(rng)

    def _whole_wave(self, rng: np.random.Generator) -> Array:
        lead, _ = self._margins
        wanted = self._window_start - lead - self.burst.first + np.arange(self.shape[1])
        wave = self.burst.whitened(rng) * self._hrss_at_unit_scale
        return wave.take(wanted, axis=-1, mode="clip") * ((wanted >= 0) & (wanted < wave.shape[-1]))

    def _wave_around_peak(self, rng: np.random.Generator) -> Array:
        size = self.shape[1]
        # Whitening spreads a burst in time, so it is done on a longer stretch.
        extra = SAMPLE_RATE if self.spectra else 0
        times = (np.arange(-extra, size + extra) - MARGIN - self.window // 2) / SAMPLE_RATE
        wave = (self.waveform.polarisations(times, rng) * inclination_factors(self.inclination))[None]
        if self.spectra:
            frequencies = np.fft.rfftfreq(len(times), 1 / SAMPLE_RATE)
            filters = np.array([spectrum.response(frequencies) for spectrum in self.spectra])
            wave = np.fft.irfft(np.fft.rfft(wave) * filters[:, None], len(times))[..., extra:-extra]
        return wave * (SNR_PER_SCALE / self._reference_snr(wave))

    def _reference_snr(self, wave: Array) -> float:
        snr = mean_reference_snr(wave[self.best_curve])
        if not snr > 0:
            raise InputError(f"The waveform {self.waveform} has no power where the detectors are sensitive.")
        return snr

    @cached_property
    def _hrss_at_unit_scale(self) -> float:
        return SNR_PER_SCALE / float(np.mean([self._reference_snr(wave) for wave in self.burst.examples()]))

    @property
    def _hrss_at_megaparsec(self) -> float:
        if self.burst.hrss_at_megaparsec is not None:
            return self.burst.hrss_at_megaparsec
        if isinstance(self.waveform, Tabulated):
            raise InputError(
                f"{self.waveform} does not say what its values are, so it has no distance.",
                file=self.waveform.label,
                setting="amplitude_unit",
                remedy="Say cm for r·h in cm, M for r·h/M, or the distance of a strain, with {setting}",
                example="10kpc",
            )
        raise InputError(f"A {self.waveform.name} has no source, and so no distance. Give its hrss instead.")

    @cached_property
    def _window_start(self) -> int:
        """In samples from the waveform's time zero."""
        return self.burst.best_start(self.window, self.band) if self.is_whole else -(self.window // 2)

    @cached_property
    def _margins(self) -> tuple[int, int]:
        """The samples before and after the window."""
        if not self.is_whole:
            return MARGIN, MARGIN
        first, last = self.burst.loud_span
        lead = MARGIN + max(self._window_start - first, 0)
        length = lead + max(self.window, last - self._window_start) + MARGIN
        return lead, fft.next_fast_len(length, real=True) - lead - self.window

    @cached_property
    def best_curve(self) -> int:
        """The place among the `spectra` of the one that G refers to."""
        return int(np.argmax(self._sensitivity_in(_SENSITIVITY_BAND))) if self.spectra else 0

    def _sensitivity_in(self, band: Band) -> Array:
        levels = np.array([np.linalg.norm(spectrum.response(np.arange(*band))) for spectrum in self.spectra])
        if not levels.all():
            low, high = band
            raise InputError(f"A noise spectrum must cover some of the band from {low:g} to {high:g} Hz.")
        return levels / levels.max()

    @cached_property
    def weighted_network(self) -> Network:
        """The network as the statistics see it: each detector weighed by its spectrum."""
        if not self.spectra:
            return self.network
        weights = self._sensitivity_in(self.band or _SENSITIVITY_BAND)
        return Network(self.network.detectors, weights * self.network.sensitivity)

    @cached_property
    def _each_spectrum(self) -> tuple[Spectrum, ...] | None:
        """Each detector's own noise, which a lower sensitivity raises."""
        if not self.spectra:
            return None
        each = self.spectra * len(self.network) if len(self.spectra) == 1 else self.spectra
        pairs = zip(each, self.network.sensitivity, strict=True)
        return tuple(Spectrum(spectrum.frequencies, spectrum.asd / weight) for spectrum, weight in pairs)


def _checked_band(band: Band) -> Band:
    if np.shape(band) != (2,):
        raise InputError(f"A band is its lowest and its highest frequency in Hz, not {band!r:.60}.")
    nyquist = SAMPLE_RATE / 2
    low = check_number("The band's lowest frequency in Hz", band[0], 0, nyquist - NARROWEST_BAND)
    return low, check_number("The band's highest frequency in Hz", band[1], low + NARROWEST_BAND, nyquist)


def polarisation_rotation(angle: float) -> Array:
    """R such that F R are the antenna patterns at polarisation angle `angle`, as in LALSuite."""
    cos, sin = np.cos(2 * angle), np.sin(2 * angle)
    return np.array([[cos, -sin], [sin, cos]])


def mean_reference_snr(wave: Array) -> float:
    """The network SNR of h+ and h× in H1-L1-G1, averaged over sky and polarisation angle."""
    squared_snrs = _reference_forms() @ (wave @ wave.T).ravel()
    return float(np.mean(np.sqrt(np.maximum(squared_snrs, 0))))


@cache
def _reference_forms() -> Array:
    """FᵀF, flattened, for an even spread of positions and polarisation angles: shape (cases, 4)."""
    antenna = Network("H1,L1,G1").antenna(*pixel_angles(8, nest=True))
    turned = np.concatenate([antenna @ polarisation_rotation(k * np.pi / 16) for k in range(8)])
    return (turned.swapaxes(1, 2) @ turned).reshape(-1, 4)
