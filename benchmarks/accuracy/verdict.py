"""How often the verdict is right, and the time found, in real noise: `[trials] [seed] [row]...`.

Each noise is whitened once, and a burst goes through the same filter before it is added. From there on a
trial is what `load_event` does. The real event is kept 2.5 s away, and the noise's own glitches stay in.
"""

import sys
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.accuracy import injections
from benchmarks.measuring import DATA
from pmlr_core.event import load_event
from pmlr_core.event.additions import overlaid
from pmlr_core.event.catalogue import WHOLE_SECOND
from pmlr_core.event.scanning.leeway import located
from pmlr_core.event.whitening import RATE
from pmlr_core.event.whitening.surroundings import SURROUNDINGS

NOISES = {
    "two": [("GW150914", "HL"), ("GW170814", "HL"), ("GW190521", "HL")],
    "three": [("GW170814", "HLV"), ("GW190521", "HLV")],
}
# Seconds that a trial keeps from the real event and from the ends.
REACH = 2.6


class Noise:
    def __init__(self, name, sites):
        files = [path for path in sorted((DATA / name).iterdir()) if path.name[0] in sites]
        self.event = load_event(files, name).without_gates()
        filters = np.array(self.event.filters)
        padded = np.pad(filters, [(0, 0), (0, len(injections.TIMES) - filters.shape[1])])
        self.gains = np.fft.rfft(np.roll(padded, -filters.shape[1] // 2, axis=1)).real

    def moment(self, rng):
        """An event of noise alone, at a random exact time."""
        event, reach = self.event, round(REACH * RATE)
        while (
            abs((sample := int(rng.integers(reach, event.whitened.shape[1] - reach))) - event.origin) < reach
        ):
            pass
        first = max(sample - round(SURROUNDINGS * RATE), 0)
        near = event.whitened[:, first : sample + round(SURROUNDINGS * RATE)]
        return replace(event, gps=event.gps_of(sample), name="", whitened=near, origin=sample - first)

    def wave(self, rng, make, event):
        return injections.projected(rng, make, event.detectors, event.gps, self.gains)

    def glitch(self, rng, detector):
        return injections.in_one_detector(injections.glitch(rng), detector, self.gains)


def added(event, spectra):
    series = np.fft.fftshift(np.fft.irfft(spectra), axes=1)
    return replace(event, whitened=overlaid(event.whitened, series, event.origin))


def wave(make, snr, noise, rng):
    event = noise.moment(rng)
    return added(event, snr * noise.wave(rng, make, event)[0])


def glitches(count, noise, rng):
    event = noise.moment(rng)
    detectors = rng.permutation(len(event.detectors))[:count]
    for detector, lag in zip(detectors, (0, rng.uniform(-0.01, 0.01)), strict=False):
        event = added(event, rng.uniform(10, 60) * noise.glitch(rng, detector) * injections.delay(lag))
    return event


def two_blips(noise, rng):
    """The hardest case: two short glitches of one family, which often look alike."""
    event = noise.moment(rng)
    for detector, lag in enumerate((0, rng.uniform(-0.01, 0.01))):
        blip = injections.tone(rng, rng.uniform(60, 250), rng.uniform(2, 6)) * injections.delay(lag)
        event = added(event, rng.uniform(10, 60) * injections.in_one_detector(blip, detector, noise.gains))
    return event


def scattering(noise, rng):
    """Scattered light in both LIGO detectors, with an SNR of 20 to 60 over its arches."""
    event = noise.moment(rng)
    for detector in range(2):
        arches = injections.in_one_detector(injections.scattered_light(rng), detector, noise.gains)
        event = added(event, rng.uniform(20, 60) * arches)
    return event


def verdict(make, noise, rng):
    return [located(make(noise, rng)).verdict.label]


def whole_second(noise, rng):
    """A merger of SNR 20 by its whole second, alone and after a glitch, against the same at its exact time.

    It is localised as well if the sky area searched to reach it is at most doubled, or is within the exact
    time's 90% area.
    """
    event = noise.moment(rng)
    spectra, ra, dec = noise.wave(rng, injections.heavy_binary, event)
    event = added(event, 20 * spectra)
    glitch = noise.glitch(rng, rng.integers(len(event.detectors))) * injections.delay(-rng.uniform(0.05, 0.6))
    second = float(rng.choice([np.floor, np.round])(event.gps))

    exact = located(event).adaptive.probability
    allowed = max(2 * exact.searched_area(np.pi / 2 - dec, ra), exact.area(0.9))
    outcomes = []
    for name, data in ("alone", event), ("after a glitch", added(event, 300 * glitch)):
        found = located(replace(data, gps=second, origin=data.sample_at(second), leeway=WHOLE_SECOND))
        if found.verdict.kind == "wave" and abs(found.gps_found - event.gps) < 0.05:
            outcomes.append(f"{name}: found")
            if found.adaptive.probability.searched_area(np.pi / 2 - dec, ra) <= allowed:
                outcomes.append(f"{name}: found and localised")
    return outcomes


CASES = {
    "heavy": partial(wave, injections.heavy_binary, 15),
    "sine-gaussian": partial(wave, injections.sine_gaussian, 15),
    "white-noise-burst": partial(wave, injections.white_noise_burst, 15),
    "light": partial(wave, injections.light_binary, 15),
    "loud": partial(wave, injections.heavy_binary, 100),
    "very-heavy": partial(wave, injections.very_heavy_binary, 15),
    "one-glitch": partial(glitches, 1),
    "two-glitches": partial(glitches, 2),
    "two-blips": two_blips,
    "scattered-light": scattering,
    "quiet": lambda noise, rng: noise.moment(rng),
}
ROWS = {name: partial(verdict, make) for name, make in CASES.items()} | {"whole-second": whole_second}


def main(trials=100, seed=1222, *rows):
    counts = {(row, network): Counter() for row in rows or ROWS for network in NOISES}
    for network, sources in NOISES.items():
        # One noise at a time, so that its bank of filters is built once.
        for index, source in enumerate(sources):
            noise = Noise(*source)
            for row in rows or ROWS:
                for trial in range(index, int(trials), len(sources)):
                    rng = np.random.default_rng([int(seed), trial, *f"{row} {network}".encode()])
                    counts[row, network].update(ROWS[row](noise, rng))
        for row in rows or ROWS:
            shares = (
                f"{name} {count / int(trials):.2f}" for name, count in sorted(counts[row, network].items())
            )
            print(f"{row}, {network} detectors: {'; '.join(shares)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
