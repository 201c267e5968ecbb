"""Whether a wave that one detector hears would be heard by a second."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..network import Network
from ..spectrum import Spectrum
from .alone import Wavelet
from .bank import detector_responses
from .coherence import Evidence

_SOURCES = 2000


def share_unheard(
    detectors: tuple[str, ...], spectra: tuple[Spectrum, ...], evidence: Evidence, audible: float
) -> float:
    """Of the waves like the loudest detector's burst, the share with an SNR below `audible` in all others.

    The sources are spread evenly through space, so each orientation counts by the cube of its response.
    """
    hearer = int(np.argmax(evidence.alone))
    wavelet = evidence.loudest[hearer]
    snr = max(wavelet.snr, evidence.snr[hearer])  # one wavelet holds only a part of a chirp
    responses = _antenna_responses(detectors)
    heard = responses * _sensitivities(spectra, wavelet)[:, None]
    second = np.delete(heard, hearer, axis=0).max(axis=0)
    return float(np.average(snr * second < audible * heard[hearer], weights=responses[hearer] ** 3))


def _sensitivities(spectra: tuple[Spectrum, ...], wavelet: Wavelet) -> Array:
    """Each detector's SNR for `wavelet`, in proportion, if all faced it alike."""
    frequencies = np.linspace(*wavelet.band, 256)
    power = detector_responses(frequencies, (), spectra) ** 2
    shape = np.exp(-2 * (math.pi * wavelet.width * (frequencies - wavelet.frequency)) ** 2)
    # As in the bank, it is the network's whitened strain that has the wavelet's shape.
    return np.sqrt(np.sum(shape * power / np.maximum(power.sum(axis=0), 1e-300), axis=1))


@lru_cache(16)
def _antenna_responses(detectors: tuple[str, ...]) -> Array:
    """The amplitude of binaries of every direction and orientation, shape (detectors, sources)."""
    rng = np.random.default_rng(0)
    cos_theta, cos_inclination = rng.uniform(-1, 1, (2, _SOURCES))
    phi, twice_psi = rng.uniform(0, 2 * np.pi, (2, _SOURCES))
    plus, cross = np.moveaxis(Network(detectors).antenna(np.arccos(cos_theta), phi), (-1, -2), (0, 1))
    turned = (plus + 1j * cross) * np.exp(1j * twice_psi)
    return np.hypot(turned.real * (1 + cos_inclination**2) / 2, turned.imag * cos_inclination)
