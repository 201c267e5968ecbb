"""The search that skips pixels, against whole maps."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import pmlr_core as pmlr
from pmlr_core import likelihood
from pmlr_core.alignment import DelayBank
from pmlr_core.geometry import grid_geometry
from pmlr_core.kernel import compiled
from pmlr_core.kernel.best import Search

NETWORKS = "H1,L1", "H1,H2", "H1,L1,G1", "H1,H2,L1", "E1,E2,E3", "H1,L1,V1,K1", "H1,L1,E1,E2,E3,C1"
penalty = st.just(0.0) | st.floats(-5, 15).map(lambda power: 10**power) | st.floats(0.01, 30)


@settings(max_examples=150, deadline=None)
@given(
    st.sampled_from(NETWORKS),
    st.lists(penalty, max_size=8),
    st.sampled_from([0, 3, 10, 1e4]),
    st.sampled_from([4, 37, 64]),
    st.sampled_from([0.0, 1.0]),
    st.sampled_from([1, 48]),
    st.integers(0, 1000),
)
def test_the_best_pixels_are_those_of_the_whole_maps(names, penalties, scale, window, variance, count, seed):
    data = pmlr.simulate(pmlr.Scenario(pmlr.Network(names), window=window), 1, 2, scale, seed=seed).data
    bank, geometry = DelayBank.of(data), grid_geometry(data.network, 16)
    wanted = [("sl", None), ("hard", None), ("soft", None), *(("pmlr", value) for value in penalties)]
    search = Search(geometry, wanted, bank, variance)
    maps = compiled.statistics(bank, geometry, penalties, variance)
    expected = np.argsort(-maps, axis=1, kind="stable")[:, :count]
    everywhere = np.tile(np.arange(len(geometry) // 16), (len(wanted), 1))
    for found in search.whole_grid(bank, count), search.among(bank, geometry, everywhere, count):
        np.testing.assert_array_equal(found.pixels, expected)
        np.testing.assert_allclose(
            found.values, np.take_along_axis(maps, expected, 1), rtol=1e-12, atol=1e-10
        )


def test_the_ceilings_of_pmlr_hold_for_every_sample():
    rng = np.random.default_rng(0)
    a, b = rng.standard_normal((2, 100_000)) * 10 ** rng.uniform(-2, 2, (2, 100_000))
    kappa = 10 ** rng.uniform(-3, 5, 100_000)
    value = likelihood.penalised(a, b, kappa) - 1e-12 * (a**2 + b**2)
    assert np.all(value <= b**2 / 2 + a**2 * (a**2 + b**2) / (2 * kappa))
    assert np.all(value <= likelihood.penalised(a, b, kappa * rng.uniform(0, 1, 100_000)))
