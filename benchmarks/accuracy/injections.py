"""Waves from LALSuite, and glitches, to add to real noise. Nothing here uses pmlr's own geometry.

Each maker gives strain spectra on `FREQUENCIES`, of any amplitude, with the burst at time zero.
"""

import lal
import lalsimulation
import numpy as np

RATE, SECONDS = 4096, 8
TIMES = np.fft.fftfreq(RATE * SECONDS) * SECONDS
FREQUENCIES = np.fft.rfftfreq(RATE * SECONDS, 1 / RATE)


def binary(rng, inclination, masses, ratios=(0.5, 1)):
    total, ratio = rng.uniform(*masses), rng.uniform(*ratios)
    heavier = total / (1 + ratio) * lal.MSUN_SI
    spins = [[0, 0, rng.uniform(-0.3, 0.3)] for _ in range(2)]

    def polarisations(inclination):
        series = lalsimulation.SimInspiralChooseFDWaveform(
            *(heavier, heavier * ratio, *spins[0], *spins[1]),
            *(1e9 * lal.PC_SI, inclination, phase, 0, 0, 0),
            *(1 / SECONDS, 18, RATE / 2, 20, None, lalsimulation.IMRPhenomXAS),
        )
        return np.array([one.data.data[: len(FREQUENCIES)] for one in series])

    phase = rng.uniform(0, 2 * np.pi)
    fade_in = np.sin(np.pi / 2 * np.clip((FREQUENCIES - 18) / 4, 0, 1)) ** 2
    power = np.sum(np.fft.irfft(polarisations(0) * fade_in) ** 2, axis=0)
    return polarisations(inclination) * fade_in * delay(-TIMES[power.argmax()])


def heavy_binary(rng, inclination):
    return binary(rng, inclination, (40, 120))


def light_binary(rng, inclination):
    return binary(rng, inclination, (15, 30))


def unequal_binary(rng, inclination):
    return binary(rng, inclination, (20, 45), (0.1, 0.3))


def very_heavy_binary(rng, inclination):
    return binary(rng, inclination, (150, 250))


def sine_gaussian(rng, inclination):
    phase, cos = 2 * np.pi * rng.uniform(60, 600) * TIMES, np.cos(inclination)
    tone = np.exp(-((phase / rng.uniform(3, 20)) ** 2) + 1j * (phase + rng.uniform(0, 2 * np.pi)))
    return np.fft.rfft([(1 + cos**2) / 2 * tone.real, cos * tone.imag])


def gaussian_pulse(rng, _):
    pulse = np.exp(-((TIMES / rng.uniform(0.001, 0.004)) ** 2))
    return np.fft.rfft([pulse, 0 * pulse])


def white_noise_burst(rng, _):
    low, width, duration = rng.uniform(50, 250), rng.uniform(50, 200), rng.uniform(0.01, 0.04)
    in_band = (low <= FREQUENCIES) & (low + width >= FREQUENCIES)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((2, len(TIMES)))) * in_band)
    return np.fft.rfft(noise * np.exp(-((TIMES / duration) ** 2)))


def glitch(rng):
    """A blip, a tone, a pulse, a low rumble or a crackle, with equal chances."""
    kind = rng.integers(5)
    if kind == 3:
        return np.fft.rfft(np.exp(-((TIMES / rng.uniform(0.0005, 0.004)) ** 2)))
    if kind == 4:
        return white_noise_burst(rng, 0)[0]
    frequencies, qualities = [((50, 250), (2, 5)), ((60, 600), (5, 20)), ((30, 60), (2, 10))][kind]
    return tone(rng, rng.uniform(*frequencies), rng.uniform(*qualities))


def scattered_light(rng):
    """Arches that reach 30 to 60 Hz every 1 to 3 s, one of them within 0.1 s of time zero."""
    highest, period = rng.uniform(30, 60), rng.uniform(1, 3)
    phase = 2 * highest * period * np.sin(np.pi * (TIMES - rng.uniform(-0.1, 0.1)) / period)
    fade = np.sin(np.pi / 2 * np.clip(SECONDS / 2 - np.abs(TIMES), 0, 1)) ** 2
    return np.fft.rfft(fade * np.sin(phase + rng.uniform(0, 2 * np.pi)))


def tone(rng, frequency, quality):
    phase = 2 * np.pi * frequency * TIMES
    return np.fft.rfft(np.exp(-((phase / quality) ** 2)) * np.cos(phase + rng.uniform(0, 2 * np.pi)))


def delay(seconds):
    return np.exp(-2j * np.pi * np.multiply.outer(seconds, FREQUENCIES))


def projected(rng, make, detectors, gps, gains):
    """Whitened spectra of unit network SNR that reach the first detector at time zero, with RA and Dec.

    Sources are uniform in volume, so each orientation is drawn by the cube of its SNR.
    """
    sites = [lal.cached_detector_by_prefix[name] for name in detectors]
    face_on = make(np.random.default_rng(seed := rng.integers(2**32)), 0.0)
    power = np.sum(np.abs(face_on[0] * gains) ** 2, axis=1)
    gmst = lal.GreenwichMeanSiderealTime(gps)
    while True:
        ra, psi = rng.uniform(0, 2 * np.pi, 2)
        dec, cos = np.arcsin(rng.uniform(-1, 1)), 1 if make is white_noise_burst else rng.uniform(-1, 1)
        antenna = np.array([lal.ComputeDetAMResponse(site.response, ra, dec, psi, gmst) for site in sites])
        polarisations = [1, 0] if make is gaussian_pulse else [(1 + cos**2) ** 2 / 4, cos**2]
        share = power @ (antenna**2 @ polarisations) / power.sum()
        if rng.uniform() < share**1.5:
            break
    arrivals = np.array([lal.TimeDelayFromEarthCenter(site.location, ra, dec, gps) for site in sites])
    spectra = (
        antenna @ make(np.random.default_rng(seed), np.arccos(cos)) * gains * delay(arrivals - arrivals[0])
    )
    return spectra / np.linalg.norm(np.fft.irfft(spectra)), ra, dec


def in_one_detector(spectrum, detector, gains):
    """Whitened spectra of unit SNR."""
    spectra = np.zeros(gains.shape, complex)
    spectra[detector] = spectrum * gains[detector]
    return spectra / np.linalg.norm(np.fft.irfft(spectra))
