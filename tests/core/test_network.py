import lal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pmlr_core as pmlr
from pmlr_core.detectors import KNOWN_SITES, SPEED_OF_LIGHT, level_site, parse_site, site_text
from pmlr_core.simulation import polarisation_rotation
from tests.support import SOURCE

# LALSuite has no Cosmic Explorer.
SITES = {name: site for name, site in KNOWN_SITES.items() if not name.startswith("C")}
ALL = pmlr.Network(list(SITES))
thetas, phis = st.floats(0, np.pi), st.floats(0, 2 * np.pi)


def test_published_patterns_and_arrival_times():
    network = pmlr.Network(["H1", "L1", "G1"])
    expected = [[-0.83812, 0.24981], [0.89773, -0.37980], [-0.49940, 0.12086]]
    np.testing.assert_allclose(network.antenna(*SOURCE), expected, atol=6e-6)
    np.testing.assert_allclose(network.delays(*SOURCE) * 1000, [-18.5543, -20.7112, -10.7963], atol=6e-5)


@given(thetas, phis, st.floats(0, np.pi))
def test_signed_patterns_agree_with_lal_for_every_site(theta, phi, psi):
    expected = [
        lal.ComputeDetAMResponse(lal.cached_detector_by_prefix[name].response, phi, np.pi / 2 - theta, psi, 0)
        for name in SITES
    ]
    np.testing.assert_allclose(ALL.antenna(theta, phi) @ polarisation_rotation(psi), expected, atol=2e-6)


@given(thetas, phis)
def test_delays_agree_with_lal_for_every_site(theta, phi):
    time = lal.LIGOTimeGPS(1126259462)
    ra = phi + lal.GreenwichMeanSiderealTime(time)
    expected = [
        lal.TimeDelayFromEarthCenter(
            lal.cached_detector_by_prefix[name].location, ra, np.pi / 2 - theta, time
        )
        for name in SITES
    ]
    np.testing.assert_allclose(ALL.delays(theta, phi), expected, atol=1e-9)


@given(thetas, phis)
def test_the_triangle_sums_to_zero_as_nearly_as_in_lal(theta, phi):
    in_lal = sum(lal.cached_detector_by_prefix[name].response for name in ("E1", "E2", "E3"))
    total = pmlr.Network("E1,E2,E3").antenna(theta, phi).sum(axis=0)
    assert np.abs(total).max() <= 2 * np.linalg.norm(in_lal, 2) + 1e-6 < 1e-4


@given(thetas, phis)
def test_a_site_typed_with_the_coordinates_of_hanford_is_hanford(theta, phi):
    network = pmlr.Network("H1,X1:46.4551,-119.4077,324.0006")
    np.testing.assert_allclose(*network.antenna(theta, phi), atol=1e-3)
    np.testing.assert_allclose(*network.delays(theta, phi), atol=1e-6)


def test_the_opening_angle_runs_anticlockwise_as_in_the_triangle():
    typed = parse_site("X1:43.63141,10.5045,19.4326,60")
    np.testing.assert_allclose(typed.tensor, lal.cached_detector_by_prefix["E1"].response, atol=1e-5)


@given(st.floats(-90, 90), st.floats(-180, 360), st.floats(0, 360), st.floats(1, 179))
def test_a_site_survives_being_written_and_read(latitude, longitude, azimuth, opening):
    site = level_site("X1", latitude, longitude, azimuth, opening)
    again = pmlr.Network(f"L1,{site_text(site)},E2").detectors[1]
    np.testing.assert_allclose(again.tensor, site.tensor, atol=1e-8)
    np.testing.assert_allclose(again.vertex, site.vertex, atol=0.01)


def test_a_source_above_livingston_arrives_before_the_geocentre():
    assert pmlr.Network("H1,L1").delays(*SITES["L1"].zenith)[1] * 1000 == pytest.approx(-21.257, abs=1e-3)
    assert np.linalg.norm(SITES["L1"].vertex) / SPEED_OF_LIGHT == pytest.approx(0.021257, abs=1e-6)


@given(st.floats(1e-4, np.pi - 1e-4), phis)
def test_derivatives_agree_with_finite_differences(theta, phi):
    by_theta, by_phi = ALL.antenna_derivatives(theta, phi)
    step = 1e-5
    np.testing.assert_allclose(
        by_theta * 2 * step, ALL.antenna(theta + step, phi) - ALL.antenna(theta - step, phi), atol=1e-12
    )
    np.testing.assert_allclose(
        by_phi * 2 * step, ALL.antenna(theta, phi + step) - ALL.antenna(theta, phi - step), atol=1e-12
    )


@given(thetas, phis, st.floats(0, np.pi / 2))
def test_the_ideal_pair_has_the_patterns_of_the_paper(theta, phi, angle):
    turned = 2 * (phi + np.array([0, angle]))
    expected = np.stack(
        [(1 + np.cos(theta) ** 2) / 2 * np.cos(turned), np.cos(theta) * np.sin(turned)], axis=1
    )
    pair = pmlr.Network.misaligned_pair(angle)
    np.testing.assert_allclose(pair.antenna(theta, phi), expected, atol=1e-12)
    assert not pair.delays(theta, phi).any()


def test_angles_broadcast_and_sensitivity_scales_a_row():
    theta, phi = np.full((4, 1), 1.0), np.arange(5.0)
    plain, weighted = pmlr.Network("H1,L1,V1"), pmlr.Network("H1,L1,V1", sensitivity=[1, 1, 0.3])
    assert plain.antenna(theta, phi).shape == (4, 5, 3, 2)
    assert plain.delays(theta, phi).shape == (4, 5, 3)
    np.testing.assert_allclose(weighted.antenna(theta, phi), plain.antenna(theta, phi) * [[1], [1], [0.3]])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pmlr.Network(["H1"]), "2 to 16"),
        (lambda: pmlr.Network(["H1", "X1:95,0,0"]), "latitude"),
        (lambda: pmlr.Network(["H1", "X1:0,nan,0"]), "longitude"),
        (lambda: pmlr.Network(["H1", "X1:0,0,0,180"]), "between a site's arms"),
        (lambda: pmlr.Network(["H1", "X1:0,0"]), "NAME:LAT,LON,AZIMUTH"),
        (lambda: pmlr.Network(["H1", "L1:0,0,0"]), "another name"),
        (lambda: pmlr.Network(["H1", "X9"]), "Unknown detector"),
        (lambda: pmlr.Network(["H1", "h1"]), "twice"),
        (lambda: pmlr.Network("H1,L1", [1]), "one sensitivity for each"),
        (lambda: pmlr.Network("H1,L1", [1, 0]), "sensitivity"),
        (lambda: ALL.antenna(50, 280), "radians"),
        (lambda: ALL.delays(np.nan, 0), "finite"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(pmlr.InputError, match=cause):
        call()
