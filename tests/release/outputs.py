"""The keys of the JSON that the commands print and the server answers."""

import json

import healpy
import numpy as np

from tests.support import gwosc_hdf5, run_pmlr

_START, _SECONDS, _RATE = 1_000_000_000, 32, 4096
_BURST_AFTER = 16.25


def describe(server, folder):
    """Runs the commands, on inputs that it makes in `folder`."""
    outputs = {
        "pmlr skymap --json": _printed("skymap", *_skymap_arguments(folder)),
        "pmlr study --json": _printed("study", "--trials", 10, "--scale", 5, "--workers", 1),
        "/health": server.health(),
    }
    return {name: sorted(set(keys(output))) for name, output in outputs.items()}


def breaks(record, today):
    for output, released in record.items():
        yield from (f"`{output}` has lost the key {key}" for key in released if key not in today[output])


def keys(value, path=""):
    """The path to every key, as jq writes it: .results[].scale"""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, f"{path}[]")


def _printed(*arguments):
    done = run_pmlr(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def _skymap_arguments(folder):
    """A loud sine-Gaussian in white noise, and a uniform map to compare with."""
    from_burst = np.arange(_SECONDS * _RATE) / _RATE - _BURST_AFTER
    burst = 4 * np.exp(-((from_burst / 0.01) ** 2)) * np.sin(2 * np.pi * 150 * from_burst)
    random = np.random.default_rng(0)
    files = []
    for detector, sign in {"H1": 1, "L1": -1}.items():
        strain = 1e-21 * (random.standard_normal(len(burst)) + sign * burst)
        files.append(folder / f"{detector}.hdf5")
        files[-1].write_bytes(gwosc_hdf5(detector, _START, _RATE, strain))

    published = folder / "published.fits"
    pixels = healpy.nside2npix(8)
    healpy.write_map(published, np.full(pixels, 1 / pixels), coord="C", column_names=["PROB"], dtype=float)
    return [*files, "--gps", _START + _BURST_AFTER, "--slides", 3, "--compare", published]
