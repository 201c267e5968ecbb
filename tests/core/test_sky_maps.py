import os
import shutil
import subprocess
import sys
from pathlib import Path

import healpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pmlr_core as pmlr
from pmlr_core.detectors import SITES
from pmlr_core.reconstruction import reconstruct
from pmlr_core.sky import separation
from pmlr_core.skymap import maps_of, peak
from pmlr_core.snr_variability import MEASURES
from tests.support import SOURCE

NETWORK, WINDOW = pmlr.Network("H1,L1,G1"), slice(224, 288)
NOISE = np.random.default_rng(3).standard_normal((8, 800))


def test_maps_agree_with_a_direct_evaluation_of_analytic_data():
    """The data are functions of time, so the expected values need no interpolation and no kernel."""
    tones = np.random.default_rng(4).uniform([50, 0], [900, 6], (3, 12, 2))

    def data(times):
        return np.sin(2 * np.pi * tones[..., :1] * times[:, None] + tones[..., 1:]).sum(axis=1)

    times = np.tile(np.arange(512) / 4096, (3, 1))
    maps = pmlr.sky_maps(data(times), NETWORK, sample_rate=4096, window=WINDOW, penalty=2, nside=8)
    assert list(maps) == ["sl", "hard", "soft", "pmlr"]
    for pixel in range(0, 768, 37):
        theta, phi = healpy.pix2ang(8, pixel)
        delays, v = NETWORK.delays(theta, phi), pmlr.variability(NETWORK, theta, phi)
        x = data(times[:, WINDOW] + (delays - delays[0])[:, None])
        plane, singular, _ = np.linalg.svd(NETWORK.antenna(theta, phi), full_matrices=False)
        strong, weak = np.sum((plane.T @ x) ** 2, axis=1) / 2
        a, b = v.m0 @ x, v.m1 @ x
        psi = np.arctan2(2 * a * b, a * a - b * b - 4 * (v.mu0 - v.mu1)) / 2
        expected = strong + weak, strong, strong + weak * (singular[1] / singular[0]) ** 2
        expected += (np.sum((a * np.cos(psi) + b * np.sin(psi)) ** 2) / 2,)
        assert [values[pixel] for values in maps.values()] == pytest.approx(expected, rel=0.02)


@given(
    st.lists(st.sampled_from(list(SITES)), min_size=2, unique=True),
    st.integers(1, 300),
    st.sampled_from([0, 0.01, 1, 1500, 1e12]),
    st.booleans(),
    st.sampled_from(list(MEASURES)),
    st.sampled_from([1e-21, 1, 1e9]),
)
def test_the_compiled_kernel_equals_the_numpy_one(names, length, penalty, centred, measure, unit):
    network = pmlr.Network(names)
    settings = {"window": slice(200, 200 + length), "penalty": penalty, "nside": 4, "measure": measure}
    settings |= {"centred": centred, "noise_variance": unit**2}
    fast, plain = (
        pmlr.sky_maps(NOISE[: len(names)] * unit, network, kernel=k, **settings)
        for k in ("compiled", "numpy")
    )
    for name in fast:
        np.testing.assert_allclose(fast[name] / unit**2, plain[name] / unit**2, atol=1e-4 * (length + 10))


def test_threads_change_nothing():
    one, three = (pmlr.sky_maps(NOISE[:3], NETWORK, nside=16, threads=n) for n in (1, 3))
    np.testing.assert_array_equal(list(one.values()), list(three.values()))


@given(st.sampled_from([0.01, 1, 150, 1e6]), st.integers(0, 9))
def test_pmlr_is_at_most_sl_and_equals_it_at_penalty_zero(penalty, seed):
    data = np.random.default_rng(seed).standard_normal((3, 512))
    maps, free = (pmlr.sky_maps(data, NETWORK, window=WINDOW, penalty=p, nside=8) for p in (penalty, 0))
    assert (maps["pmlr"] <= maps["sl"]).all()
    assert (maps["hard"] <= maps["soft"]).all() and (maps["soft"] <= maps["sl"] * (1 + 1e-12)).all()
    np.testing.assert_array_equal(free["pmlr"], free["sl"])


def test_a_strong_signal_tends_to_sl():
    def gap(scale):
        maps = maps_of(pmlr.simulate(pmlr.Scenario(), *SOURCE, scale).data, penalty=1, nside=8, centred=False)
        return np.mean(1 - maps["pmlr"] / maps["sl"])

    assert gap(3) > 0.2 > 0.05 > gap(300) > gap(10_000)


def test_a_large_polarisation_penalty_is_the_hard_constraint():
    maps = pmlr.sky_maps(NOISE[:3], NETWORK, penalty=1e9, nside=8, measure="polarisation")
    np.testing.assert_allclose(maps["pmlr"], maps["hard"], rtol=1e-4)


@pytest.mark.parametrize("variance", [1, 0.16])
def test_centring_levels_the_noise(variance):
    rng, total = np.random.default_rng(5), 0
    for _ in range(12):
        noise = rng.standard_normal((3, 4400)) * np.sqrt(variance)
        maps = pmlr.sky_maps(noise, NETWORK, penalty=0.3, nside=4, centred=True, noise_variance=variance)
        total += np.array(list(maps.values())) / 4200 / variance / 12
    assert np.abs(total).max() < 0.025


@pytest.mark.parametrize("kernel", ["compiled", "numpy"])
@pytest.mark.parametrize("penalty", [0, 1500])
@pytest.mark.parametrize("degrees", [0, 1e-9, 90])
def test_no_nan_at_the_edges(degrees, penalty, kernel):
    scenario = pmlr.Scenario(pmlr.Network.misaligned_pair(np.radians(degrees)))
    for theta, scale in (0, 3), (np.pi, 0), (np.pi / 2, 3):
        data = pmlr.simulate(scenario, theta, 0, scale).data
        assert np.isfinite(list(maps_of(data, penalty, 4, kernel=kernel).values())).all()
        assert np.isfinite(reconstruct(data, theta, 0, penalty=penalty).polarisations).all()
    assert (
        np.abs(
            list(
                pmlr.sky_maps(
                    np.zeros((2, 40)), scenario.network, penalty=penalty, nside=2, kernel=kernel
                ).values()
            )
        ).max()
        < 1e-12
    )


def test_nothing_wraps_round():
    data = np.zeros((3, 4096))
    data[:, -1] = 1000
    assert pmlr.sky_maps(data, NETWORK, window=slice(110, 174), nside=8)["sl"].max() < 1e-12


def test_a_loud_burst_is_found_and_its_waveform_recovered():
    scenario = pmlr.Scenario(pmlr.Network("H1,L1,V1,K1"))
    burst = pmlr.simulate(scenario, 2.0, 1.0, scale=200)
    best = peak(maps_of(burst.data, penalty=0, nside=128)["pmlr"])
    assert np.degrees(separation(best.theta, best.phi, 2.0, 1.0)) < 1
    fit, wave = (
        reconstruct(burst.data, 2.0, 1.0, penalty=0),
        200 * scenario.wave(None)[0][:, burst.data.window],
    )
    assert np.linalg.norm(fit.polarisations - wave) < 0.06 * np.linalg.norm(wave)
    assert np.linalg.norm(fit.responses - burst.signal) < 0.05 * burst.snr
    assert 80 < fit.null_energy < 180  # two null streams of 64 samples


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"data": NOISE[:2]}, "shape"),
        ({"data": NOISE[:3] * np.nan}, "NaN"),
        ({"data": NOISE[:3] * 1j}, "real"),
        ({"window": slice(0, 64)}, "on each side"),
        ({"window": slice(300, 300)}, "must hold"),
        ({"penalty": -1}, "penalty"),
        ({"nside": 48}, "power of two"),
        ({"nside": 2**14}, "power of two"),
        ({"measure": "colour"}, "Unknown measure"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(pmlr.InputError, match=cause):
        pmlr.sky_maps(**{"data": NOISE[:3], "network": NETWORK} | changes)


def test_the_core_imports_no_dashboard():
    code = "import sys, pmlr_core.event, pmlr_core.study, pmlr_core.adaptive, pmlr_core.demonstrations\n"
    code += "assert not {'panel', 'bokeh', 'holoviews'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_kernel_is_cached_where_nothing_usual_is_writable(tmp_path):
    copy = shutil.copytree(
        Path(pmlr.__file__).parent, tmp_path / "pmlr_core", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Files where folders should be stop even root from writing.
    for blocked in (copy / "kernel" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    code = "import numpy as np, pmlr_core as p; p.sky_maps(np.ones((2, 200)), p.Network('H1,L1'), nside=1)\n"
    code += "from pmlr_core.kernel.compiled import _fill; print(p.__file__, len(_fill.stats.cache_hits))"
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    outputs = [
        subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
        for _ in range(2)
    ]
    assert [output.split() for output in outputs] == [[str(copy / "__init__.py"), hits] for hits in "01"]
