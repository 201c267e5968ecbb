"""A simulated wave or glitch, to put into strain or into an event that is loaded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..arrays import Array
from ..errors import InputError, check_number
from ..network import Network
from ..simulation import polarisation_rotation
from ..spectrum import Spectrum
from .model import Event
from .scanning.leeway import located
from .whitening import RATE, ramp
from .wording import with_sign

MAX_SNR = 1000.0
# The seconds of a made series. Its middle is the event time.
SECONDS = 12
MAX_OFFSET = 2.0
_FREQUENCIES = fft.rfftfreq(SECONDS * RATE, 1 / RATE)


@dataclass(frozen=True)
class Wave:
    """Two equal black holes of `mass` solar masses in all that merge `offset` seconds after the event time.

    `snr` is the network's, and the time is the first detector's. `ra`, `dec`, `inclination` (0 is face-on)
    and the angle `polarisation` are in radians.
    """

    snr: float
    ra: float
    dec: float
    offset: float = 0.0
    mass: float = 65.0
    inclination: float = 0.0
    polarisation: float = 0.0

    def __post_init__(self) -> None:
        _check(self.snr, self.offset)
        check_number("The total mass in solar masses", self.mass, 25, 200)

    @classmethod
    def drawn(cls, rng: np.random.Generator, network: Network, snr: float, offset: float = 0.0) -> "Wave":
        """A wave of SNR `snr`, `offset` seconds after the event time, which `rng` puts anywhere in space.

        That favours the directions and orientations that `network` hears best.
        """
        while True:
            ra, polarisation = rng.uniform(0, 2 * np.pi, 2).tolist()
            dec = math.asin(rng.uniform(-1, 1))
            inclination = math.acos(rng.uniform(-1, 1))
            wave = cls(snr, ra, dec, offset, rng.uniform(50, 80), inclination, polarisation)
            response = np.linalg.norm(wave.responses(network)) / np.linalg.norm(network.sensitivity)
            if rng.uniform() < response**3:
                return wave

    def __str__(self) -> str:
        return (
            f"a merger of {self.mass:.0f} solar masses and SNR {self.snr:g} "
            f"at {with_sign(self.offset, 2)} s, "
            f"from RA {math.degrees(self.ra):.0f}°, Dec {math.degrees(self.dec):.0f}°"
        )

    def spectra(self, network: Network) -> Array:
        """Of the strain in `network` at any amplitude, shape (detectors, frequencies)."""
        from ..adaptive.chirps import chirp_spectrum  # numba is slow to import

        chirp = chirp_spectrum(_FREQUENCIES, self.mass) * ramp(_FREQUENCIES, 18, 22)
        lags = network.lags(np.pi / 2 - self.dec, self.ra)
        return self.responses(network)[:, None] * chirp * _delay(lags)

    def responses(self, network: Network) -> Array:
        """The complex factor by which each detector of `network` scales the chirp."""
        cos = math.cos(self.inclination)
        antenna = network.antenna(np.pi / 2 - self.dec, self.ra) @ polarisation_rotation(self.polarisation)
        return antenna @ np.array([(1 + cos**2) / 2, -1j * cos])


@dataclass(frozen=True)
class Glitch:
    """A blip of SNR `snr` in one `detector`, `offset` seconds after the event time.

    It is a few cycles at `frequency` Hz, with the quality factor `quality`.
    """

    snr: float
    detector: str
    offset: float = 0.0
    frequency: float = 110.0
    quality: float = 3.0

    def __post_init__(self) -> None:
        _check(self.snr, self.offset)
        check_number("The glitch's frequency in Hz", self.frequency, 30, 1000)
        check_number("The glitch's quality factor", self.quality, 1, 50)

    def __str__(self) -> str:
        return f"a glitch of SNR {self.snr:g} in {self.detector} at {with_sign(self.offset, 2)} s"

    def spectra(self, network: Network) -> Array:
        """As for a `Wave`, and zero in the other detectors of `network`."""
        blip = np.exp(-((self.quality / 2 * (_FREQUENCIES / self.frequency - 1)) ** 2))
        return _only_in(self.detector, network, blip)


@dataclass(frozen=True)
class ScatteredLight:
    """A train of arches in one `detector`, from light that a swaying surface throws back into the beam.

    Their pitch follows that surface's speed, and reaches `frequency` Hz every `period` seconds. The loudest
    arch is at its top `offset` seconds after the event time. `snr` is that of all arches together.
    """

    snr: float
    detector: str
    offset: float = 0.0
    frequency: float = 45.0
    period: float = 1.6

    def __post_init__(self) -> None:
        _check(self.snr, self.offset)
        check_number("The top of the arches in Hz", self.frequency, 25, 60)
        check_number("The seconds between the arches", self.period, 0.5, 4)

    def __str__(self) -> str:
        return (
            f"scattered light of SNR {self.snr:g} in {self.detector} around {with_sign(self.offset, 2)} s, "
            f"up to {self.frequency:.0f} Hz"
        )

    def spectra(self, network: Network) -> Array:
        """As for a `Glitch`."""
        seconds = fft.fftfreq(SECONDS * RATE) * SECONDS
        phase = 2 * self.frequency * self.period * np.sin(np.pi * seconds / self.period)
        fade = ramp(np.abs(seconds), SECONDS / 2 - MAX_OFFSET, 0)
        return _only_in(self.detector, network, fft.rfft(np.sqrt(fade) * np.sin(phase)))


Addition = Wave | Glitch | ScatteredLight


def strain_of(addition: Addition, network: Network, noise: Sequence[Spectrum]) -> Array:
    """Shape (detectors, `SECONDS` at 4096 Hz), with the addition's SNR in this `noise`.

    `network` is turned to the event's sidereal time, and has equal sensitivities.
    """
    spectra = addition.spectra(network) * _delay(SECONDS / 2 + addition.offset)
    whitened = spectra * np.array([spectrum.response(_FREQUENCIES) for spectrum in noise])
    snr = 2 * np.linalg.norm(whitened) / math.sqrt(SECONDS)
    if not snr > 0:
        raise InputError(f"The data do not reach the frequencies of {addition}.")
    return fft.irfft(spectra) * (RATE * addition.snr / snr)


def with_added(event: Event, *additions: Addition) -> Event:
    """`event` as if its strain had held `additions` too: they go through its whitening, gating and search."""
    if not additions:
        return event
    event = event.without_gates()
    network = Network(event.detectors).rotated(event.gmst)
    strain = sum(strain_of(addition, network, event.spectra) for addition in additions)
    filters = np.array(event.filters)
    size = SECONDS * RATE
    whitened = fft.irfft(fft.rfft(strain) * fft.rfft(filters, size))
    whitened = np.roll(whitened, -(filters.shape[1] // 2), axis=1)
    notes = tuple(f"Added by simulation: {addition}" for addition in additions)
    summed = overlaid(event.whitened, whitened, event.origin)
    return located(replace(event, whitened=summed, notes=event.notes + notes))


def overlaid(series: Array, addition: Array, middle: int) -> Array:
    """`series` plus as much of `addition` as fits, with the middle of that on sample `middle`."""
    first = middle - addition.shape[1] // 2
    start, stop = max(first, 0), min(first + addition.shape[1], series.shape[1])
    summed = series.copy()
    summed[:, start:stop] += addition[:, start - first : stop - first]
    return summed


def _check(snr: float, offset: float) -> None:
    check_number("The SNR", snr, 0, MAX_SNR)
    check_number("The seconds from the event time", offset, -MAX_OFFSET, MAX_OFFSET)


def _only_in(detector: str, network: Network, spectrum: Array) -> Array:
    if detector not in network.names:
        raise InputError(f"There is no {detector} in this event. Choose from {', '.join(network.names)}.")
    return np.outer(np.array(network.names) == detector, spectrum * ramp(_FREQUENCIES, 5, 25))


def _delay(seconds: float | Array) -> Array:
    return np.exp(-2j * np.pi * np.multiply.outer(seconds, _FREQUENCIES))
