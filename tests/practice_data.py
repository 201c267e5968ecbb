"""Practice events that take the place of real ones, so that tests need no public data.

Each has the name, time, detectors and position of a real event, in simulated noise.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import healpy
import numpy as np

from pmlr_core.event import gps as clock
from pmlr_core.event import practice
from pmlr_core.event.additions import Glitch, Wave
from pmlr_core.files.sky_map import fits_bytes
from pmlr_core.sky import separation
from tests.support import gwosc_hdf5

_SECONDS = 32


class Model(NamedTuple):
    """What a practice event copies of a real one. Angles are degrees, and `snr` is over H1, L1 and V1."""

    gps: float
    start: int
    detectors: tuple[str, ...]
    ra: float
    dec: float
    snr: float
    mass: float
    glitch_gps: float | None = None


MODELS = {
    "GW150914": Model(1126259462.42, 1126259446, ("H1", "L1"), 110, -72, 32, 65),
    "GW170814": Model(1186741861.53, 1186741846, ("H1", "L1", "V1"), 47.8, -45, 24, 55, 1186741855.72),
    "GW190521": Model(1242442967.43, 1242442952, ("H1", "L1", "V1"), 192, 35, 20, 150),
}


@cache
def strains(name):
    """32 s of each detector, as `read_strain` gives them."""
    model = MODELS[name]
    middle = model.start + _SECONDS / 2
    # Practice events have a time of their own, at which the Earth is turned differently.
    ra = (math.radians(model.ra) - clock.gmst(model.gps) + clock.gmst(practice.GPS)) % (2 * math.pi)
    wave = Wave(model.snr, ra, math.radians(model.dec), model.gps - middle, model.mass)
    made = practice.Practice("merger", model.start % 1000, (wave,)).strains
    if model.glitch_gps:
        made = _with_glitch(made, model.glitch_gps - middle)
    span = model.start, model.start + _SECONDS
    return [replace(one, start=model.start, span=span) for one in made if one.detector in model.detectors]


def _with_glitch(made, offset):
    """In L1, `offset` seconds from the middle. That may be further than a `Glitch` can be put."""
    glitchy, quiet = (practice.Practice("glitch", 0, truth).strains for truth in ((Glitch(14, "L1"),), ()))
    return [
        replace(one, samples=one.samples + np.roll(loud.samples - noise.samples, round(offset * one.rate)))
        for one, loud, noise in zip(made, glitchy, quiet, strict=True)
    ]


def sky_map(name):
    """The bytes of a map as another group might publish it: a spot of 8° around the source."""
    model = MODELS[name]
    pixels = healpy.pix2ang(32, np.arange(12 * 32**2), nest=True)
    away = separation(*pixels, *np.radians([90 - model.dec, model.ra]))
    probability = np.exp(-0.5 * (away / np.radians(8)) ** 2)
    return fits_bytes({"PROB": probability / probability.sum()}, {"MJD-OBS": (clock.to_mjd(model.gps), "")})


def write_events(folder):
    """A data folder: each event's HDF5 files in GWOSC's layout, and its map as skymaps/NAME.fits."""
    (folder / "skymaps").mkdir()
    for name, model in MODELS.items():
        (folder / "skymaps" / f"{name}.fits").write_bytes(sky_map(name))
        (folder / name).mkdir()
        for one in strains(name):
            path = folder / name / f"{one.detector[0]}-{one.detector}_GWOSC_4KHZ_R1-{model.start}-32.hdf5"
            path.write_bytes(gwosc_hdf5(one.detector, model.start, one.rate, one.samples))


def publish_events(gwosc):
    """Make the stand-in for GWOSC serve them."""
    for name, model in MODELS.items():
        files = [gwosc.add_file(one.detector, model.start, one.samples) for one in strains(name)]
        gwosc.publish(name, model.gps, files)
