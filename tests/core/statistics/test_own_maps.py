"""The maps of a user's statistics: their values, their centring, and what is said when they have none."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import pmlr_core as pmlr
from pmlr_core import define_statistic, likelihood
from pmlr_core.alignment import DelayBank
from pmlr_core.display.patch import CloseUps, Patch
from pmlr_core.display.penalty_curve import peaks_by_penalty
from pmlr_core.geometry import grid_geometry
from pmlr_core.kernel import own
from pmlr_core.network_data import NetworkData
from pmlr_core.sky import pixel_angles
from pmlr_core.skymap import maps_of
from pmlr_core.statistics import BUILT_IN, QUANTITIES, STARTING_POINTS, NotFiniteError, own_values

FUNCTIONS = {
    "sl": likelihood.standard,
    "hard": likelihood.hard_constraint,
    "soft": likelihood.soft_constraint,
    "pmlr": likelihood.penalised,
}
NOISE = np.random.default_rng(3).standard_normal((5, 800))


def noise(names="H1,L1,G1", length=64, variance=1.0):
    network = pmlr.Network(names)
    return NetworkData(
        NOISE[: len(network)] * variance**0.5, network, 4096, slice(224, 224 + length), variance
    )


def map_of(value, data, penalty=1, centred=False, **options):
    return maps_of(data, penalty, 4, centred, statistics=[define_statistic("mine", value)], **options)["mine"]


def assert_the_papers_four(data, values, **options):
    mine = [define_statistic(f"my_{name}", value) for name, value in values.items()]
    length = data.window.stop - data.window.start
    for penalty in 0, 0.01, 1, 1500, 1e15:
        for centred in False, True:
            maps = maps_of(data, penalty, 8, centred, statistics=mine, **options)
            assert list(maps) == [*BUILT_IN, *(each.name for each in mine)]
            for name in values:
                # Only PMLR is no quadratic, whose mean is exact. For 64 samples this is 0.13.
                each_sample = 2e-3 if centred and name == "pmlr" else 1e-5
                allowed = each_sample * length * data.noise_variance
                np.testing.assert_allclose(maps[f"my_{name}"], maps[name], rtol=0, atol=allowed)


@pytest.mark.parametrize(
    "data",
    [
        noise(),
        noise("H1,L1", 5),
        noise("H1,H2", 37),
        noise("H1,L1,V1,K1", 300, 0.2),
        noise("H1,H2,L1,V1,G1", 16),
    ],
    ids=repr,
)
@pytest.mark.parametrize("kernel", ["compiled", "numpy"])
def test_the_papers_four_as_formulas_give_the_built_in_maps(data, kernel):
    assert_the_papers_four(data, {name: STARTING_POINTS[name].formula for name in BUILT_IN}, kernel=kernel)


def test_the_papers_four_as_functions_are_compiled_and_give_the_built_in_maps():
    assert not any(define_statistic("mine", function).notice for function in FUNCTIONS.values())
    assert_the_papers_four(noise(length=70), FUNCTIONS)
    assert_the_papers_four(noise("H1,H2"), {"pmlr": likelihood.penalised})


def test_the_built_in_definitions_say_what_their_fast_paths_do():
    assert tuple(BUILT_IN) == likelihood.STATISTICS
    assert [each.name for each in BUILT_IN.values() if each.uses_penalty] == ["pmlr"]
    assert_the_papers_four(noise(), {name: each.formula for name, each in BUILT_IN.items()})


def test_data_far_outside_float32_keep_their_scale():
    assert_the_papers_four(noise(variance=1e-42), {"soft": STARTING_POINTS["soft"].formula})


def test_a_formula_is_never_compiled():
    before = own._compiled_for.cache_info()
    map_of("a**2 / 7", noise(), centred=True)
    assert own._compiled_for.cache_info() == before


def test_each_quantity_is_what_the_manual_says():
    data = noise(length=1)
    angles = pixel_angles(4)
    v = pmlr.variability(data.network, *angles)
    bank = DelayBank.of(data)
    x = bank.windows(grid_geometry(data.network, 4).lags)[..., 0] * bank.unit
    directions = {"a": v.m0, "b": v.m1, "along_q0": v.q0, "along_q1": v.q1}
    expected = {name: np.sum(direction * x, axis=1) for name, direction in directions.items()}
    expected |= {name: getattr(v, name) for name in ("nu0", "nu1", "epsilon", "mu0", "mu1")}
    expected |= {"energy": np.sum(x * x, axis=1), "penalty": 3, "kappa": 3 * (v.mu0 - v.mu1)}
    assert expected.keys() == QUANTITIES.keys()
    for name, values in expected.items():
        np.testing.assert_allclose(map_of(name, data, 3), values, rtol=1e-4, atol=1e-5, err_msg=name)


@pytest.mark.parametrize(
    ("formula", "names", "mean", "allowed"),
    [
        ("energy - a**2 - b**2", "H1,L1,V1,K1", 2 * 0.5, 1e-5),
        ("energy - a**2 - b**2", "H1,H2", 0.5, 1e-5),
        ("energy", "H1,L1", 2 * 0.5, 1e-5),
        ("a * b + along_q1 + 3", "H1,L1,G1", 3, 1e-5),
        ("energy**2", "H1,L1,G1", 15 * 0.25, 1e-4),
        ("abs(a + along_q0 * 0)", "H1,L1,G1", stats.halfnorm.mean(scale=0.5**0.5), 2e-3),
        ("abs(along_q1 + a * 0)", "H1,L1,G1", stats.halfnorm.mean(scale=0.5**0.5), 2e-3),
        ("max(a**2, b**2)", "H1,L1,G1", 0.5 + 1 / math.pi, 2e-3),
        ("along_q0 + a * 0 > 1", "H1,L1,G1", stats.norm.sf(2**0.5), 1e-2),
        ("sqrt(energy - a**2 - b**2)", "H1,L1,G1", stats.chi.mean(1, scale=0.5**0.5), 5e-3),
        ("sqrt(energy - a**2 - b**2)", "H1,L1", 0, 5e-3),
    ],
)
def test_centring_subtracts_the_mean_in_noise(formula, names, mean, allowed):
    data = noise(names, variance=0.5)
    subtracted = map_of(formula, data) - map_of(formula, data, centred=True)
    np.testing.assert_allclose(subtracted / 64, mean, rtol=0, atol=allowed)


def test_the_error_of_centring_a_jump_is_the_same_all_over_the_sky():
    formula = "where(along_q0**2 > 4, along_q0**2, 0)"
    assert np.ptp(map_of(formula, noise()) - map_of(formula, noise(), centred=True)) < 1e-3


@pytest.mark.parametrize(
    "formula", ["along_q1**2 / nu1", "mu0**2 * a**2", "log(epsilon) * along_q1", "kappa * a"]
)
def test_a_line_is_the_limit_of_a_thin_plane(formula):
    data = noise("H1,H2")
    maps = maps_of(data, 0, 4, statistics=[define_statistic("mine", f"along_q0**2 / 2 + {formula}")])
    np.testing.assert_allclose(maps["mine"], maps["hard"], atol=1e-3)


def test_every_starting_point_has_a_map_for_a_plane_and_for_a_line():
    for start in STARTING_POINTS.values():
        for names in "H1,L1,G1", "H1,H2":
            assert np.ptp(map_of(start.formula, noise(names), centred=True)) >= 0


@pytest.mark.parametrize(
    ("value", "names", "said"),
    [
        (
            "log(a)",
            "H1,L1,G1",
            r"mine is NaN .* 192 of 192 sky positions, such as θ = 11.7°, φ = 45.0°, where a = -",
        ),
        (lambda a: np.arccosh(a), "H1,L1,G1", r"mine is NaN .* where a = "),
        ("1 / (epsilon < 0.5)", "H1,L1,G1", r"infinite at \d\d? of 192 .* where epsilon = 0\.[5-9]"),
        ("b**2 / a**2", "H1,H2", "infinite .* The response plane is a line there"),
        ("exp(100 + a)", "H1,L1,G1", "out of range .* between about 1e-38 and 1e38"),
    ],
)
def test_nan_or_infinity_gets_a_message_that_says_where(value, names, said):
    with pytest.raises(NotFiniteError, match=said):
        map_of(value, noise(names))


def test_a_statistic_with_no_mean_in_noise_cannot_be_centred():
    faint = replace(noise(), samples=NOISE[:3] / 100)
    assert np.isfinite(map_of("sqrt(1 - a**2)", faint)).all()
    with pytest.raises(NotFiniteError, match=r"cannot be centred: in noise it is NaN .* θ = .* where a = "):
        map_of("sqrt(1 - a**2)", faint, centred=True)


def test_any_rows_any_penalties_and_any_threads_give_the_values_of_the_whole_map():
    data = noise()
    mine = define_statistic("mine", "penalised(a, b, kappa)")
    chosen = np.array([40_000, 3, 17_000])
    rows = grid_geometry(data.network, 64).rows(chosen)
    for penalty, values in zip(
        [0.1, 5], own_values(mine, DelayBank.of(data), rows, [0.1, 5], 1), strict=True
    ):
        whole = maps_of(data, penalty, 64, threads=2, statistics=[mine])["mine"]
        np.testing.assert_array_equal(values, whole[chosen])


def test_a_close_up_has_the_users_statistics_too():
    mine = define_statistic("mine", STARTING_POINTS["soft"].formula)
    maps = CloseUps(noise(length=16), 1, statistics=[mine]).maps(Patch(0.5, 0.6, 1, 1.1))
    np.testing.assert_allclose(maps["mine"], maps["soft"], atol=1e-3)


@pytest.mark.parametrize(("name", "function"), FUNCTIONS.items())
def test_a_change_to_one_of_the_twins_alone_is_refused(monkeypatch, name, function):
    monkeypatch.setattr(
        likelihood, function.__name__, lambda *quantities: np.minimum(function(*quantities), 99)
    )
    for use in maps_of, lambda data: peaks_by_penalty(data, [1], 4, True, "sky"):
        with pytest.raises(pmlr.InputError, match=f"formula of {name} in pmlr_core/likelihood.py .*define_"):
            use(noise())
