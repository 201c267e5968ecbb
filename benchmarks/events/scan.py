"""The speed and memory of `pmlr scan` on three detectors, beside the last release: `[seconds]`.

The strain is Gaussian, with a glitch every 20 s and a merger every 500 s, and a gap in Virgo. A second
case repeats the real, glitchy noise around GW170814, in which Virgo is non-stationary for a sixth of the
time.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import DATA, beside_the_release, compared
from pmlr_core.event import gps, practice
from pmlr_core.event.additions import SECONDS, Glitch, Wave, strain_of
from pmlr_core.event.whitening import RATE, ramp
from pmlr_core.files import read_strain
from pmlr_core.network import Network
from tests.support import gwosc_hdf5

START = 1_300_000_000
DETECTORS = "H1", "L1", "V1"


def simulated(seconds):
    rng = np.random.default_rng(1)
    spectra = [practice.noise_spectrum(floor, 60) for floor in (4e-24, 4e-24, 9e-24)]
    samples = np.array([practice.coloured_noise(rng, spectrum, seconds) for spectrum in spectra])
    mergers = range(50, seconds - SECONDS, 500)
    for time in [*mergers, *range(20, seconds - SECONDS, 20)]:
        network = Network(DETECTORS).rotated(gps.gmst(START + time))
        glitch = Glitch(8 / rng.uniform(0.01, 1), rng.choice(DETECTORS), frequency=rng.uniform(50, 300))
        addition = Wave.drawn(rng, network, 18) if time in mergers else glitch
        first = (time - SECONDS // 2) * RATE
        samples[:, first : first + SECONDS * RATE] += strain_of(addition, network, spectra)
    samples[2, 70 * RATE : 110 * RATE] = np.nan
    return samples, f"{len(mergers)} mergers put in"


def repeated(seconds):
    """Each copy fades into the next over two seconds."""
    real = np.array([one.samples for one in read_strain(sorted((DATA / "GW170814").iterdir()), 0, 4e9)])
    times, period = np.arange(real.shape[1]) / RATE, 30
    faded = real * np.sqrt(ramp(times, 0, 2) * ramp(times, 32, 30))
    samples = np.zeros((3, (seconds + 32) * RATE))
    for first in range(0, seconds * RATE, period * RATE):
        samples[:, first : first + real.shape[1]] += faded
    return samples[:, : seconds * RATE], f"{len(range(16, seconds - 3, period))} copies of the event"


def main(seconds=4096):
    # Compiles what is not compiled yet.
    beside_the_release(["scan", *(DATA / "GW190521").iterdir()], 1)
    for make, length, rounds in (repeated, int(seconds) // 8, 7), (simulated, int(seconds), 1):
        with tempfile.TemporaryDirectory() as folder:
            samples, truth = make(length)
            for name, series in zip(DETECTORS, samples, strict=True):
                Path(folder, f"{name}.hdf5").write_bytes(gwosc_hdf5(name, START, RATE, series))
            del samples
            figures, printed = beside_the_release(["scan", *Path(folder).iterdir()], rounds)
        verdicts = [[candidate["verdict"] for candidate in one["candidates"]] for one in printed]
        found = [f"{one.count('wave')} waves and {one.count('glitch')} glitches" for one in verdicts]
        print(
            f"{make.__name__}, {length} s, {length / figures[0, 0]:.0f} times real time: {compared(figures)}"
        )
        print(f"  {' against '.join(found)} ({truth})", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
