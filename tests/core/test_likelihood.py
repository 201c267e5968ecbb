import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import pmlr_core as pmlr
from pmlr_core import likelihood
from pmlr_core.reconstruction import fitted_response
from tests.support import SOURCE

samples = st.floats(0.05, 30) | st.floats(-30, -0.05)
kappas = st.floats(-4, 6).map(lambda power: 10**power)


@given(st.tuples(samples, samples, samples), kappas, st.floats(0.1, 3), st.floats(0, 6))
def test_pmlr_is_the_unpenalised_value_at_the_brute_force_maximum(x, penalty, theta, phi):
    """The search runs over waves, and uses nothing but F and its derivatives."""
    network, x = pmlr.Network("H1,L1,V1"), np.array(x)
    antenna, derivatives = network.antenna(theta, phi), np.vstack(network.antenna_derivatives(theta, phi))
    plane = np.linalg.qr(antenna)[0]

    def parts(angle):
        unit = plane @ np.array([np.cos(angle), np.sin(angle)])
        return (x @ unit) ** 2 / 2, np.sum((derivatives @ np.linalg.pinv(antenna) @ unit) ** 2, axis=0)

    def loss(angle):
        gain, variability = parts(angle)
        return penalty * variability - gain

    grid = np.linspace(0, np.pi, 4001)
    near = grid[loss(grid).argmin()]
    best = near + minimize_scalar(lambda d: loss(near + d), bounds=(-1e-3, 1e-3), options={"xatol": 1e-12}).x
    v = pmlr.variability(network, theta, phi)
    value = likelihood.penalised(v.m0 @ x, v.m1 @ x, penalty * (v.mu0 - v.mu1))
    assert value == pytest.approx(parts(best)[0], abs=1e-5 * (x @ x))
    fitted = fitted_response(v, x, "pmlr", penalty)
    assert x @ fitted - fitted @ fitted / 2 == pytest.approx(value, abs=1e-9 * (x @ x))


@given(samples, samples, kappas)
def test_limits_of_the_penalty(a, b, kappa):
    standard = likelihood.standard(a, b)
    assert likelihood.penalised(a, b, 0) == pytest.approx(standard)
    assert -1e-9 <= likelihood.penalised(a, b, kappa) <= standard * (1 + 1e-12)
    assert likelihood.penalised(a, b, 1e14) == pytest.approx(b * b / 2, abs=1e-6)
    assert likelihood.penalised(1e6 * a, 1e6 * b, kappa) == pytest.approx(1e12 * standard, rel=1e-6)


@pytest.mark.parametrize("kappa", [0, 0.03, 0.5, 3, 1e3])
def test_noise_mean_agrees_with_monte_carlo(kappa):
    a, b = np.random.default_rng(1).standard_normal((2, 1_000_000))
    assert likelihood.penalised_noise_mean(kappa) == pytest.approx(
        likelihood.penalised(a, b, kappa).mean(), abs=3e-3
    )


def test_as_the_pair_aligns_sl_jumps_and_pmlr_does_not():
    data = np.random.default_rng(2).standard_normal((2, 64))
    aligned, nearly = (
        pmlr.sky_maps(data, pmlr.Network.misaligned_pair(np.radians(a)), penalty=1, nside=4)
        for a in (0, 0.001)
    )
    np.testing.assert_allclose(aligned["sl"], np.sum(data.sum(axis=0) ** 2) / 4, rtol=1e-5)
    assert np.median(nearly["sl"]) == pytest.approx(np.sum(data**2) / 2, rel=1e-5)
    assert np.median(nearly["sl"]) > 1.5 * aligned["sl"][0]
    assert np.median(np.abs(nearly["pmlr"] / aligned["pmlr"] - 1)) < 1e-4


@pytest.mark.parametrize("statistic", ["sl", "hard", "soft"])
def test_each_fitted_response_gives_its_statistic(statistic):
    v, x = pmlr.variability(pmlr.Network("L1,G1,V1"), *SOURCE), np.array([0.3, -2, 1.1])
    strong, weak = v.q0 @ x, v.q1 @ x
    expected = {"sl": strong**2 + weak**2, "hard": strong**2, "soft": strong**2 + v.epsilon * weak**2}[
        statistic
    ] / 2
    fitted = fitted_response(v, x, statistic)
    assert x @ fitted - fitted @ fitted / 2 == pytest.approx(expected)
