import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pmlr_core as pmlr
from pmlr_core.detectors import SITES
from pmlr_core.geometry import Geometry, reference_table, spread_ratio
from pmlr_core.polar import polar_curves, unit_responses
from pmlr_core.sky import Directions, pixel_angles
from pmlr_core.snr_variability import MEASURES
from tests.support import SOURCE

networks = st.lists(st.sampled_from([name for name in SITES if name != "H2"]), min_size=2, unique=True).map(
    pmlr.Network
)
thetas, phis = st.floats(0.01, 3.13), st.floats(0, 6.28)


def pair(degrees):
    return pmlr.Network.misaligned_pair(np.radians(degrees))


@pytest.mark.parametrize(
    ("names", "measure", "mu0", "mu1"),
    [
        ("H1,L1,G1", "sky", 594.03, 0.38660),
        ("H1,H2,L1", "sky", 699.17, 0.10047),
        ("L1,G1,V1", "sky", 10.613, 1.2875),
        ("H1,L1,G1", "pole-free", 122.38, 0.50366),
    ],
)
def test_published_eigenvalues(names, measure, mu0, mu1):
    v = pmlr.variability(pmlr.Network(names), *SOURCE, measure)
    assert (v.mu0, v.mu1) == pytest.approx((mu0, mu1), rel=1e-4)


@pytest.mark.parametrize(
    ("degrees", "most_gradient", "share", "least_gamma", "at", "most_gamma"),
    [
        (0.1, 574.9, 0.011, 0.76, 45, 1149.6),
        (1, 57.6, 0.111, 0.76, 45, 115.0),
        (45, 1.2, 1, 2.12, None, 2.3),
        (89.9, 574.8, 0.011, 0.75, -45, 1149.5),
    ],
)
def test_published_polar_plots(degrees, most_gradient, share, least_gamma, at, most_gamma):
    directions, v = np.linspace(-90, 90, 180_001), pmlr.variability(pair(degrees), *SOURCE)
    gradient, gamma = (f(unit_responses(np.radians(directions))) for f in (v.snr_gradient, v.gamma))
    assert (gradient.max(), gamma.max()) == pytest.approx((most_gradient, most_gamma), abs=0.06)
    assert gamma.min() == pytest.approx(least_gamma, abs=0.011)
    assert np.mean(gradient <= 10) == pytest.approx(share, abs=6e-4)
    if at:
        assert directions[gamma.argmin()] == pytest.approx(at, abs=0.6)
    if degrees == 0.1:
        assert np.abs(np.abs(directions[gradient <= 10]) - 45).max() < 0.55
    # The few directions that the page draws must show the same.
    drawn = polar_curves(pair(degrees), *SOURCE)
    assert drawn.share_below(drawn.gradient) == pytest.approx(share, abs=1e-3)
    assert (drawn.gradient.max(), drawn.gamma.min()) == pytest.approx((gradient.max(), gamma.min()), rel=3e-3)


def test_published_ratio_of_two_networks():
    ratio = spread_ratio(pmlr.Network("H1,H2,L1"), pmlr.Network("L1,G1,V1"), 64)
    assert np.mean(ratio >= 10) == pytest.approx(0.753, abs=6e-4)
    assert np.mean(ratio <= 1) == pytest.approx(0.0135, abs=1e-4)


@given(networks, thetas, phis, st.floats(0, np.pi))
def test_gradient_and_gamma_agree_with_moving_the_source(network, theta, phi, angle):
    v, step = pmlr.variability(network, theta, phi), 1e-7
    response = v.q0 * np.cos(angle) + v.q1 * np.sin(angle)
    wave = np.linalg.pinv(network.antenna(theta, phi)) @ response
    ends = np.array(
        [[network.antenna(theta + s * a, phi + s * b) @ wave for s in (step, -step)] for a, b in np.eye(2)]
    )
    slopes = np.diff(np.linalg.norm(ends, axis=2), axis=1) / (2 * step)
    gamma = np.linalg.norm(np.diff(ends, axis=1)) / (2 * step)
    assert v.snr_gradient(response) == pytest.approx(np.linalg.norm(slopes), abs=1e-5 * gamma)
    assert v.gamma(response) == pytest.approx(gamma, rel=1e-5)
    assert v.snr_gradient(response) <= v.gamma(response) * (1 + 1e-12)
    assert v.mu1 * (1 - 1e-6) <= v.gamma(response) ** 2 <= v.mu0 * (1 + 1e-6)
    assert (v.gamma(v.m0) ** 2, v.gamma(v.m1) ** 2) == pytest.approx((v.mu0, v.mu1), rel=1e-6)


@given(networks, thetas, phis)
def test_the_other_measures_have_their_closed_forms(network, theta, phi):
    strong, weak = np.linalg.svd(network.antenna(theta, phi), compute_uv=False) ** 2
    epsilon = weak / strong
    turned, tilted = (pmlr.variability(network, theta, phi, name) for name in ("polarisation", "inclination"))
    assert (turned.mu1, turned.mu0) == pytest.approx((4 * epsilon, 4 / epsilon), rel=1e-6)
    assert (tilted.mu1, tilted.mu0) == pytest.approx((1 + epsilon, 1 + 1 / epsilon), rel=1e-6)


def test_only_the_pole_free_measure_survives_a_tilt_of_the_frame():
    from dataclasses import replace

    from scipy.spatial.transform import Rotation

    tilt, network = Rotation.from_euler("x", 0.9), pmlr.Network("H1,L1,G1")
    tilted = pmlr.Network(
        [
            replace(d, x_arm=tuple(tilt.apply(d.x_arm)), y_arm=tuple(tilt.apply(d.y_arm)))
            for d in network.detectors
        ]
    )
    x, y, z = tilt.apply(Directions.at(*SOURCE).towards)
    there = np.arccos(z), np.arctan2(y, x)
    assert pmlr.variability(tilted, *there, "pole-free").mu0 == pytest.approx(122.38, rel=1e-4)
    assert pmlr.variability(tilted, *there, "sky").mu0 != pytest.approx(594.03, rel=0.1)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    ("network", "theta"), [(pair(0), 1), (pair(90), 1), (pair(30), np.pi / 2), (pmlr.Network("H1,H2"), 0)]
)
def test_rank_one_is_a_result(network, theta, measure):
    v = pmlr.variability(network, theta, 0.3, measure)
    assert v.mu0 == np.inf
    assert np.isfinite([v.mu1, *v.m0, *v.m1, v.gamma(v.q0), v.snr_gradient(v.q0)]).all()
    assert v.gamma([-v.q0[1], v.q0[0]]) == np.inf


def test_a_thousandth_of_a_degree_is_still_a_plane():
    assert pmlr.variability(pair(0.001), *SOURCE).mu0 == pytest.approx(1149.6**2 * 1e4, rel=1e-3)


@pytest.mark.parametrize("measure", [*MEASURES, "sky+pole-free+inclination"])
@pytest.mark.parametrize(
    "network",
    [
        pair(0),
        pair(0.001),
        pair(45),
        pair(90),
        pmlr.Network("H1,H2"),
        pmlr.Network("H1,L1,V1", [1, 2, 0.1]),
        pmlr.Network(list(SITES)),
    ],
    ids=str,
)
def test_the_compiled_geometry_equals_the_readable_one(network, measure):
    theta, phi = pixel_angles(8)
    sky = Directions.at(np.append(theta, [0, np.pi]), np.append(phi, [0.2, 0.4]))
    fast, plain = Geometry.of(network, sky.towards, measure), Geometry(reference_table(network, sky, measure))
    np.testing.assert_allclose(fast.lags, plain.lags, atol=1e-8)
    away = slice(-2)  # at the poles themselves, phi is not in the direction
    np.testing.assert_allclose(fast.spread[away], plain.spread[away], rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(fast.epsilon, plain.epsilon, rtol=1e-4, atol=1e-25)
    np.testing.assert_allclose(fast.nu0, plain.nu0, rtol=1e-5)
    np.testing.assert_allclose(fast.mu1[away], plain.mu1[away], rtol=1e-4, atol=1e-5)
    distinct = np.append(plain.spread[away] > 1e-3, [False, False])
    np.testing.assert_allclose(np.abs(np.sum(fast.m1 * plain.m1, axis=1))[distinct], 1, atol=1e-5)
    np.testing.assert_allclose(np.abs(fast.q0[distinct]), np.abs(plain.q0[distinct]), atol=1e-4)
    assert not np.isnan(fast.table).any()
