"""The time of one adaptive map. A simulated burst is timed in the last release too."""

import subprocess
import sys
from functools import partial

import numpy as np

from benchmarks.measuring import DATA, median_ms
from benchmarks.released import released_python
from pmlr_core import adaptive
from pmlr_core.adaptive import bank, tracks
from pmlr_core.event import load_event
from pmlr_core.event.folder import stored_events

SIMULATED = """
import timeit, numpy, pmlr_core as pmlr
from pmlr_core import adaptive
for scale in 3, 10, 100:
    data = pmlr.simulate(pmlr.Scenario(), 1, 2, scale).data
    seconds = timeit.repeat(lambda: adaptive.search(data).probability.area(0.9), number=1, repeat=21)
    print(1000 * numpy.median(seconds))
"""


def simulated_ms(python):
    return np.array(subprocess.check_output([*python, "-c", SIMULATED]).split(), float)


def mapped_anew(data):
    bank._shelves.cache_clear()
    tracks._family.cache_clear()
    found = adaptive.search(data)
    return found.probability.area(0.9), found.estimate


def main():
    pythons = {"today": [sys.executable], "in the last release": released_python()}
    # The two take turns, and each one's best round counts, because the machine's speed drifts.
    rounds = [[simulated_ms(python) for python in pythons.values()] for _ in range(4)]
    for name, times in zip(pythons, np.min(rounds, axis=0), strict=True):
        print(f"Simulated at G = 3, 10 and 100, {name}:", *(f"{time:.0f} ms" for time in times))
    for name, stored in stored_events(DATA).items():
        (time,) = median_ms(partial(mapped_anew, load_event(stored.files, name).full_band_data()), rounds=3)
        print(f"{name} with its reconstructed waveform, whitening its filters each time: {time:.0f} ms")


if __name__ == "__main__":
    main()
