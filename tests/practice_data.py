"""Practice events that take the place of real ones, so that tests need no public data.

Each has the name, time, detectors and roughly the position of a real event, in simulated noise.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pmlr_core.event import gps as clock
from pmlr_core.event import practice
from pmlr_core.event.additions import Wave
from tests.support import gwosc_hdf5


class Model(NamedTuple):
    """What a practice event copies of a real one. Angles are degrees, and `snr` is over H1, L1 and V1."""

    gps: float
    start: int
    detectors: tuple[str, ...]
    ra: float
    dec: float
    snr: float


MODELS = {
    "GW150914": Model(1126259462.42, 1126259446, ("H1", "L1"), 134.8, -69.8, 24),
    "GW170814": Model(1186741861.53, 1186741846, ("H1", "L1", "V1"), 47.2, -44.7, 24),
}


@cache
def strains(name):
    """32 s of each detector, as `read_strain` gives them."""
    model = MODELS[name]
    # Practice events have a time of their own, at which the Earth is turned differently.
    ra = math.radians(model.ra) - clock.gmst(model.gps) + clock.gmst(practice.GPS)
    wave = Wave(model.snr, ra % (2 * np.pi), math.radians(model.dec), offset=model.gps - model.start - 16)
    made = practice.Practice("merger", model.start % 1000, (wave,)).strains
    span = model.start, model.start + 32
    return [replace(one, start=model.start, span=span) for one in made if one.detector in model.detectors]


def write_events(folder):
    """A data folder, with each event's HDF5 files in GWOSC's layout."""
    for name, model in MODELS.items():
        (folder / name).mkdir()
        for one in strains(name):
            path = folder / name / f"{one.detector[0]}-{one.detector}_GWOSC_4KHZ_R1-{model.start}-32.hdf5"
            path.write_bytes(gwosc_hdf5(one.detector, model.start, 4096, one.samples))


def publish_events(gwosc):
    """Make the stand-in for GWOSC serve them."""
    for name, model in MODELS.items():
        files = [gwosc.add_file(one.detector, model.start, one.samples) for one in strains(name)]
        gwosc.publish(name, model.gps, files)
