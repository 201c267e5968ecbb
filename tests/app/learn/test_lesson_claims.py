"""Every claim of the built-in lessons that is not a live number, over the range of the step's controls.

`shown` reads a "Show me" from the lesson's own file, and `right` the option that the file calls right.
"""

import itertools

import healpy
import numpy as np
import pytest
from scipy import ndimage

from pmlr_app.learn.example_events import PUBLISHED_POSITION
from pmlr_app.learn.lesson_scene import RIVAL, TRIO
from pmlr_app.learn.plots.figures import FIGURES
from pmlr_app.learn.plots.numbers import NUMBERS, RIGHT_OPTIONS
from pmlr_core import Network, likelihood, variability
from pmlr_core import demonstrations as demos
from pmlr_core.detectors import SITES
from pmlr_core.display.teaching import detection, plane, ring
from pmlr_core.event.additions import Wave
from pmlr_core.event.catalogue import KNOWN_EVENTS
from pmlr_core.event.gps import to_utc
from pmlr_core.geometry import grid_geometry
from pmlr_core.sky import separation
from tests.app.learn.lesson_steps import (
    NO_DATA,
    STEPS,
    frames,
    instructions_in,
    number,
    right,
    scene,
    shown,
    stops,
)

GRID = healpy.pix2ang(64, np.arange(49152))
PHASES = np.linspace(0, 2 * np.pi, 33)
# Corners, edges and the inside of the range of the three sample sliders.
SAMPLES = [
    dict(zip(("x1", "x2", "x3"), x, strict=True)) for x in itertools.product((-4, -1.3, 0.1, 4), repeat=3)
]


def falls(values, slack=1e-9):
    return bool(np.all(np.diff(values) <= slack))


def readings(step, angle, **changes):
    at = scene(step, **changes)
    return ring.arm_readings(ring.unit_wave(at.pattern, PHASES), np.radians([getattr(at, angle)]))[0]


def test_0_1_the_axes_of_each_mix():
    def long_axes(mix, phases):
        stretches, axes = np.linalg.eigh(ring.displacements(ring.unit_wave(mix, phases)))
        assert stretches.sum(axis=1) == pytest.approx(0)  # stretched one way, squeezed the other
        return stretches[:, 1], np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1])) % 180

    assert long_axes("plus", np.array([0.1]))[1] == pytest.approx(0)
    assert long_axes("cross", np.array([0.1]))[1] == pytest.approx(45)
    sizes, angles = long_axes(shown("0.1")["pattern"], PHASES[1:-1])
    assert sizes == pytest.approx(0.5) and angles == pytest.approx(np.degrees(PHASES[1:-1]) / 2)
    assert "ellipse that turns" in right("0.1")


def test_0_2_and_1_3_the_arms_read_what_the_antenna_patterns_say():
    wave = ring.unit_wave("both", PHASES)
    for turn in np.radians(stops("turn")):
        overhead = Network.misaligned_pair(turn).antenna(0, 0)
        # The patterns' signs depend on the side from which the detector is seen.
        expected = (overhead[1] * [overhead[0, 0], np.sign(overhead[1, 1]) or 1]) @ wave
        assert ring.arm_readings(wave, np.array([turn]))[0] == pytest.approx(expected, abs=1e-9)
    assert readings("0.2", "turn", **shown("0.2")) == pytest.approx(0) and right("0.2") == "Nothing"
    assert np.abs(readings("0.2", "turn", **shown("0.2", 1))).max() == pytest.approx(1)

    first = readings("1.3", "misalignment")
    assert first == pytest.approx(wave[0])
    assert readings("1.3", "misalignment", **shown("1.3")) == pytest.approx(wave[1])
    assert readings("1.3", "misalignment", **shown("1.3", 1)) == pytest.approx(-first)
    likeness = {
        a: abs(readings("1.3", "misalignment", misalignment=a)[1:] @ first[1:]) for a in stops("misalignment")
    }
    assert f"{min(likeness, key=likeness.get):g}°" == right("1.3")


@pytest.mark.parametrize("is_real", [True, False])
def test_0_3_whitening_brings_the_merger_into_view(is_real, request):
    at = scene("0.3", request.getfixturevalue("data_dir") if is_real else NO_DATA)
    name, raw, whitened = at.whitening
    assert bool(name) == is_real and "into view" in right("0.3")
    power = np.abs(np.fft.rfft((raw.values - raw.values.mean()) * 1e21 * np.hanning(len(raw.values)))) ** 2
    assert power[np.fft.rfftfreq(len(raw.values), 1 / raw.rate) < 30].sum() > 0.9 * power.sum()
    assert whitened.between(-2, -0.5).values.std() == pytest.approx(1, abs=0.15)
    loudest = np.abs(whitened.values).argmax()
    assert abs(whitened.times[loudest]) < 0.03 and abs(whitened.values[loudest]) > 4.5
    assert whitened.times[0] == pytest.approx(-2, abs=0.01)  # "after two seconds"
    assert at.recording_with("raw").wav("raw") != at.recording_with("whitened").wav("whitened")


def test_0_4_the_snr_is_in_proportion():
    def burst(**changes):
        at = scene("0.4", **changes)
        return at.simulation.signal[at.loudest_row]

    unit = np.linalg.norm(burst(scale=1))
    assert [np.linalg.norm(burst(scale=g)) for g in stops("scale")] == pytest.approx(
        unit * np.array(stops("scale"))
    )
    assert np.linalg.norm(burst(**shown("0.4"))) == pytest.approx(np.linalg.norm(burst()) / 5)
    assert right("0.4").endswith("a fifth") and np.abs(burst(**shown("0.4"))).max() < 2


@pytest.mark.parametrize("site", SITES)
def test_1_1_a_detector_hears_below_as_above_and_is_deaf_four_ways(site):
    theta, phi = SITES[site].zenith
    above, below = np.hypot(
        *demos.site_patterns(site, np.array([theta, np.pi - theta]), np.array([phi, phi + np.pi]))
    )
    assert below == pytest.approx(above) and above > 0.99 and right("1.1") == "As loud as from above"
    # The grid's seam and poles go through the zenith, where the detector is not deaf.
    grid = np.meshgrid(np.linspace(0, np.pi, 400), phi + np.linspace(0, 2 * np.pi, 800))
    is_deaf = np.hypot(*demos.site_patterns(site, *grid)) < 0.03
    assert ndimage.label(is_deaf)[1] == 4
    hidden = [np.mean(frames("1.1", site=site, answer=answer)["antenna"]["levels"] == 0) for answer in (0, 1)]
    assert hidden == pytest.approx([0.5, 0], abs=0.01)


def test_1_2_every_guess_fits_on_an_axis_that_stays():
    start = frames("1.2")["least_wave"]
    for theta, phi in itertools.product(range(0, 181, 20), range(0, 361, 40)):
        at = scene("1.2", guess_theta=theta, guess_phi=phi)
        record = at.data.samples[0]
        wave = demos.least_wave("H1", record, *at.guess)
        assert demos.site_patterns("H1", *at.guess) @ wave == pytest.approx(record)
    dark = frames("1.2", **shown("1.2"))["least_wave"]
    assert dark["y"] == start["y"] and right("1.2") == "It stays perfect"
    sizes = [np.hypot(*(np.ptp(line["y"]) for line in frame["lines"][:2])) for frame in (start, dark)]
    assert sizes[1] > 4 * sizes[0]


def test_2_1_one_delay_leaves_a_ring():
    sites = frames("2.1")["wavefront"]["sites"]
    towards = np.array(healpy.pix2vec(64, np.arange(49152)))
    # A delay that is a product with one vector is the same all over a cone.
    arrivals = np.array([site["arrival"] for site in sites]) @ towards
    np.testing.assert_allclose(arrivals.T, 1000 * TRIO.delays(*GRID), atol=1e-9)
    _, l1, g1 = 1000 * (TRIO.lags(*scene("2.1", **shown("2.1")).source) - TRIO.lags(*scene("2.1").source))
    assert abs(l1) < 0.05 and abs(g1) > 10 and right("2.1") == "A ring"


def test_2_2_only_the_null_direction_is_left_over():
    start = scene("2.2")
    axes = np.array(plane.plane_axes(start.trio_variability))
    assert axes @ axes.T == pytest.approx(np.eye(3)) and np.linalg.det(axes) > 0
    responses = TRIO.antenna(*start.source)
    assert axes[2] @ responses == pytest.approx(0) and "sticks out" in right("2.2")
    for sample in SAMPLES:
        at = scene("2.2", **sample)
        wave, *_ = np.linalg.lstsq(responses, at.trio_sample)
        assert at.trio_solution("sl") == pytest.approx(responses @ wave)
        assert number("left_over", "2.2", **sample) == pytest.approx(abs(axes[2] @ at.trio_sample), abs=0.05)
    assert number("left_over", "2.2", **shown("2.2")) == 0
    assert [frames("2.2", answer=answer)["plane"]["parts"] for answer in (0, 1)] == [(), ("shadow", "null")]


@pytest.mark.parametrize("scale", [2, 3, 4])
def test_2_3_pmlr_localises_weak_bursts_better_more_often(scale):
    draws = [scene("2.3", scale=scale, seed=seed) for seed in range(40)]
    lead = np.array([at.error_deg("sl") - at.error_deg("pmlr") for at in draws])
    assert np.sum(lead > 0) > np.sum(lead < 0) > 0 and right("2.3") == "It does not"
    assert min(at.maps[name].min() for at in draws for name in ("sl", "pmlr")) >= 0
    assert number("sl_error", "2.3") > 45 > 10 > number("pmlr_error", "2.3")


def test_2_4_the_null_energy_falls_to_that_of_noise():
    assert number("null_energy", "2.4") > 2 * 64 and number("guess_error", "2.4", **shown("2.4")) == 0
    assert number("null_energy", "2.4", **shown("2.4")) == pytest.approx(64, abs=12)
    assert "about that of noise" in right("2.4")


def test_3_1_sl_jumps_and_the_caption_follows():
    for misalignment, (x1, x2) in itertools.product(stops("misalignment"), [(2, -1), (-4, 4), (0.1, 4)]):
        at = {"misalignment": misalignment, "x1": x1, "x2": x2}
        on_line = {0: [(x1 + x2) / 2] * 2, 90: [(x1 - x2) / 2, (x2 - x1) / 2]}
        assert scene("3.1", **at).pair_solution("sl") == pytest.approx(
            on_line.get(misalignment, [x1, x2]), abs=1e-6
        )
        assert ("shaded line" in frames("3.1", **at)["sample_plane"]["caption"]) == (misalignment in on_line)
    assert number("sl_wave", "3.1", **shown("3.1")) > 1e4 * number("sl_wave", "3.1") and "jumps" in right(
        "3.1"
    )


def test_3_2_sl_jumps_at_both_ends_and_pmlr_does_not():
    weights = [number("sl_weight", "3.2", misalignment=a) for a in stops("misalignment")]
    assert weights == [0.5, *[0] * (len(weights) - 2), -0.5] and right("3.2") == "Zero"
    *_, curve = frames("3.2", answer=1)["cross_weight"]["lines"]
    assert curve["y"][[0, 1, -2, -1]] == pytest.approx([0.5, 0.5, -0.5, -0.5], abs=1e-3)
    assert falls(curve["y"], 1e-3) and np.abs(np.diff(curve["y"])).max() < 0.15
    assert len(frames("3.2")["cross_weight"]["lines"]) == 1


def test_3_3_the_fit_slides_to_equal_responses():
    for x1, x2 in itertools.product((-4, -1, 0.3, 2, 4), repeat=2):
        fits = np.array(
            [scene("3.3", penalty=p, x1=x1, x2=x2).pair_solution("pmlr") for p in stops("penalty")[::4]]
        )
        # The calm direction is a fraction of a degree from the line of equal responses.
        assert falls(np.ptp(fits, axis=1), 0.03) and fits[0] == pytest.approx([x1, x2])
        assert np.ptp(scene("3.3", x1=x1, x2=x2, **shown("3.3")).pair_solution("pmlr")) < 0.05
    assert right("3.3") == "Towards the dashed line"


def test_4_1_the_gradient_is_the_slope_and_the_curves_stay_in_view():
    assert number("gradient", "4.1") < 1 < 50 < number(
        "gradient", "4.1", **shown("4.1")
    ) and "a lot" in right("4.1")
    for direction in stops("direction")[::5]:
        at = scene("4.1", direction=direction)
        moved = demos.snr_when_moved(at.pair, *at.source, np.radians(direction), np.array([-1e-7, 1e-7]))
        slope = np.linalg.norm(np.diff(moved)) / 2e-7
        assert slope == pytest.approx(number("gradient", "4.1", direction=direction), rel=0.01)
        frame = frames("4.1", direction=direction)["moved"]
        assert max(line["y"].max() for line in frame["lines"]) < frame["y"]["high"]


def test_4_2_only_gamma_sees_opposite_responses():
    assert number("gradient", "4.2", direction=-45) < 10 < 100 < number("gamma", "4.2", direction=-45)
    assert right("4.2") == "High" and STEPS["4.2"].covered == ("gamma",)
    angles = np.radians(np.arange(-90, 90))
    waves = scene("4.2").pair_variability.polarisations(np.stack([np.cos(angles), np.sin(angles)], axis=1))
    assert np.degrees(angles[np.linalg.norm(waves, axis=1).argmax()]) == pytest.approx(-45)
    for misalignment in stops("misalignment")[1:-1]:
        curves = scene("4.2", misalignment=misalignment).curves
        assert np.all(curves.gradient <= curves.gamma * (1 + 1e-9))
    assert scene("4.2", **shown("4.2")).curves.gamma.max() < 10


def test_4_3_real_responses_crowd_round_the_calm_direction():
    at = scene("4.3")
    v = at.trio_variability
    responses = np.random.default_rng(0).normal(size=(2000, 2)) @ TRIO.antenna(*at.source).T
    assert np.mean(np.abs(responses @ v.m1) > np.abs(responses @ v.m0)) > 0.8 and "m_1" in right("4.3")
    calm, touchy = np.abs(frames("4.3", answer=1)["plane"]["sources"]).T
    assert np.mean(calm > touchy) > 0.8
    angles = np.arctan2(responses @ v.m1, responses @ v.m0)
    assert plane.gamma_squared(v, angles) == pytest.approx(v.gamma(responses) ** 2)
    assert np.linalg.norm(v.polarisations(v.m0)) > 3 * np.linalg.norm(v.polarisations(v.m1))
    assert np.degrees(plane.angle_between(scene("4.3", **shown("4.3")).trio_solution("sl"), v.m1)) < 1


def test_4_4_the_fit_swings_to_the_calm_direction_and_shortens():
    v = scene("4.4").trio_variability
    for sample in SAMPLES[::3]:
        fits = [scene("4.4", penalty=p, **sample).trio_solution("pmlr") for p in stops("penalty")[::3]]
        assert fits[0] == pytest.approx(scene("4.4", **sample).trio_solution("sl"))
        assert falls([plane.angle_between(fit, v.m1) for fit in fits], 1e-7) and falls(
            np.linalg.norm(fits, axis=1)
        )
        assert number("fit_from_calm", "4.4", **sample, **shown("4.4")) <= 1
    assert right("4.4") == "Towards $m_1$"


def test_4_4_the_browsers_table_holds_the_best_angle():
    angles = np.linspace(0, np.pi / 2, 2001)
    for row, column in itertools.product(range(0, 121, 15), range(1, 91, 11)):
        a, b = np.cos(plane.DATA_ANGLES[column]), np.sin(plane.DATA_ANGLES[column])
        length = a * np.cos(angles) + b * np.sin(angles)
        objective = likelihood.penalised_objective(a, b, 10 ** plane.LOG_STRENGTHS[row], length, angles)
        assert plane.fitted_angles()[row, column] == pytest.approx(angles[objective.argmax()], abs=1e-3)


def test_5_1_louder_data_are_pulled_less():
    for penalty in stops("penalty")[::4]:
        assert falls(
            [
                number("fit_from_shadow", "5.1", penalty=penalty, loudness=size)
                for size in stops("loudness")[::5]
            ]
        )
    assert number("fit_from_shadow", "5.1", **shown("5.1")) < number("fit_from_shadow", "5.1") / 2
    assert right("5.1") == "It shrinks"


def test_5_2_the_two_limits():
    start = scene("5.2")
    np.testing.assert_allclose(start.maps["pmlr"], start.maps["sl"], rtol=1e-4)
    assert number("likeness_to_hard", "5.2") < 0.7 < 0.97 < number("likeness_to_hard", "5.2", **shown("5.2"))
    v = variability(start.detectors, *GRID)
    assert np.median(np.abs(np.sum(v.m1 * v.q0, axis=1))) > 0.98 and right("5.2").startswith("Almost")


def test_5_3_the_prior_narrows_on_equal_responses():
    way = [a for a in stops("misalignment")[::-1] if a <= 10]
    for penalty in stops("penalty")[1::6]:
        spreads = [scene("5.3", misalignment=a).pair_spread for a in way]
        assert falls([demos.direction_prior(spread, penalty, np.radians(80)) for spread in spreads])
    calm = scene("5.3", **shown("5.3")).pair_variability.m1
    assert np.degrees(plane.angle_between(calm, np.ones(2))) < 1 and right("5.3") == "It narrows"


def test_5_4_the_tilt_drags_the_peak_and_centring_mends_it():
    means = demos.noise_mean_map(scene("5.4").detectors, 1, 64, 64)
    is_bright = means > np.quantile(means, 0.9)
    assert np.median(means) < 32 * 1.05  # most places are held on m1
    assert np.mean([is_bright[scene("5.4", seed=seed).maps["pmlr"].argmax()] for seed in range(20)]) > 0.5
    centred = scene("5.4", **shown("5.4")).maps["pmlr"]
    np.testing.assert_allclose(centred, scene("5.4").maps["pmlr"] - means, atol=0.05)
    assert number("pmlr_error", "5.4", **shown("5.4")) < 8 < number("pmlr_error", "5.4")
    assert centred.min() < 0 and "bright" in right("5.4")
    assert all(scene(step).centred for step in STEPS if float(step) > 6)


def test_5_weak_bursts_are_localised_best_by_a_hard_pull():
    def localised(penalty):
        draws = (scene("5.2", scale=4, centred=1, penalty=penalty, seed=seed) for seed in range(40))
        return sum(at.error_deg("pmlr") < 8 for at in draws)

    assert localised(1500) > max(localised(0), localised(0.01))


def test_6_h1_and_l1_record_nearly_opposite_traces():
    h1, l1 = Network("H1,L1").tensors
    assert np.sum(h1 * l1) / np.sum(h1 * h1) < -0.85
    for network, source in (
        (TRIO, scene("2.4").source),
        (scene("10.4").hidden_wave.event.network(), scene("10.4").hidden_position),
    ):
        first, second, _ = network.antenna(*source)
        assert first @ second < -0.8 * np.linalg.norm(first) * np.linalg.norm(second)


def test_6_virgo_helps_and_a_twin_does_not():
    two, twin, virgo = (number("median_spread", "6.1", **at) for at in ({}, shown("6.1"), shown("6.1", 1)))
    assert virgo < two / 3 and twin > two and right("6.1").startswith("V1")
    pairs = [
        np.median(grid_geometry(Network(["H1", name]), 8).spread) for name in ("L1", "V1", "G1", "K1", "I1")
    ]
    assert np.argmax(pairs) == 0

    def rivals(at):
        is_rival = at.maps["pmlr"] > at.maps["pmlr"].max() - RIVAL
        return GRID[0][is_rival], GRID[1][is_rival]

    start = scene("6.2")
    misfit = start.detectors.lags(*rivals(start)) - start.detectors.lags(*start.source)
    assert np.abs(misfit).max() < 3e-4 and np.degrees(separation(*rivals(start), *start.source)).max() > 60
    assert np.degrees(separation(*rivals(scene("6.2", **shown("6.2", 1))), *start.source)).max() < 8
    assert "shrink" in right("6.2")


def test_6_3_half_the_noise_sees_twice_as_far():
    start, quieter, farther = (scene("6.3", **told) for told in [{}, *instructions_in(STEPS["6.3"].text)])
    noise, merger = frames("6.3")["noise_curves"]["lines"]
    lower, _ = frames("6.3", era=quieter.era)["noise_curves"]["lines"]
    assert (
        merger["width"] > noise["width"] and np.interp(300, merger["x"], merger["y"]) > 5 * noise["y"].min()
    )
    assert (lower["y"] / noise["y"])[noise["x"] > 30] == pytest.approx(0.5, abs=0.05)
    assert farther.distance == 2 * start.distance
    assert quieter.simulation.snr == pytest.approx(2 * start.simulation.snr, rel=0.04)
    assert farther.simulation.snr == pytest.approx(quieter.simulation.snr / 2)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_6_3_a_noisier_detector_adds_little_snr_and_rules_out_the_ring(seed):
    three = scene("6.3", **shown("6.3"), seed=seed)
    two = scene("6.3", **shown("6.3") | {"network": "H1,L1"}, seed=seed)
    *_, v1 = three.detectors.sensitivity
    assert v1 < 0.5 and 1 < three.simulation.snr / two.simulation.snr < 1.03
    assert three.simulation.snr == pytest.approx(
        np.hypot(two.simulation.snr, three.simulation.snrs["V1"]), 1e-3
    )
    before, after = (demos.area_near_peak(at.maps["pmlr"], RIVAL) for at in (two, three))
    assert after < 0.4 * before and three.error_deg("pmlr") < 8 and "fewer rivals" in right("6.3")
    dots, *_ = frames("6.3", **shown("6.3"), seed=seed)["pmlr"]["marks"]
    assert len(dots["theta"]) / len(GRID[0]) * 41253 == pytest.approx(after, rel=1e-3)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_7_1_the_lead_vanishes_with_the_burst(seed):
    def lead(**changes):
        at = scene("7.1", seed=seed, **changes)
        return at.count_near("pmlr", at.source) - at.count_near("sl", at.source)

    assert abs(lead(**shown("7.1"))) <= 2 and lead() > 15 and right("7.1") == "It vanishes"


def test_7_2_only_a_fourth_site_parts_the_mirror_by_its_delay():
    start, four = scene("7.2"), scene("7.2", **shown("7.2"))
    np.testing.assert_allclose(
        start.detectors.lags(*start.mirror), start.detectors.lags(*start.source), atol=1e-12
    )
    assert min(start.count_near("pmlr", place) for place in (start.source, start.mirror)) > 20
    assert abs(four.detectors.lags(*start.mirror) - four.detectors.lags(*start.source)).max() > 0.01
    assert four.mirror is None and four.count_near("pmlr", start.mirror) <= 5 and "fourth" in right("7.2")


def test_7_3_a_glitch_passes_for_a_wave():
    assert np.median(scene("9.1").peak_heights("pmlr")[0]) == pytest.approx(20, abs=2)
    assert number("pmlr_max", "7.3") < 30 and right("7.3") == "It soars"
    assert all(number("pmlr_max", "7.3", penalty=p, **shown("7.3")) > 150 for p in (0, 1, 1500, 1e5))
    glitch = scene("7.3", **shown("7.3"))
    best = glitch.peaks["pmlr"]
    assert variability(glitch.detectors, best.theta, best.phi).m1[0] ** 2 > 0.7


@pytest.mark.parametrize("is_real", [True, False])
def test_8_the_penalty_thins_the_rivals(is_real, request):
    folder = request.getfixturevalue("data_dir") if is_real else NO_DATA
    assert to_utc(KNOWN_EVENTS["GW170814"].gps).startswith("2017-08-14")
    assert ("simulated stand-in" in NUMBERS["event_data"](scene("8.1", folder))) != is_real
    assert number("event_guess_error", "8.1", **shown("8.1")) == 0
    network = scene("8.1", folder).case.detectors
    assert network.sensitivity[2] < 0.5 * max(network.sensitivity)
    arc = np.abs(network.lags(*GRID) - network.lags(*PUBLISHED_POSITION)).max(axis=1) < 6e-4
    assert np.degrees(separation(GRID[0][arc], GRID[1][arc], *PUBLISHED_POSITION)).max() > 15

    responses = network.antenna(*PUBLISHED_POSITION)
    weights = responses @ np.linalg.pinv(responses)  # of each product of two samples in SL
    assert abs(weights[0, 1]) > 0.05  # for two detectors it is exactly 0
    maps = scene("8.2", folder).case.maps
    np.testing.assert_allclose(maps["pmlr"], maps["sl"], atol=1e-2)
    penalised = {"data_dir": folder, **shown("8.2")}
    assert number("event_pmlr_area", "8.2", **penalised) < 0.7 * number("event_sl_area", "8.2", **penalised)
    assert number("event_pmlr_error", "8.2", **penalised) <= 10 and right("8.2") == "It shrinks"


@pytest.mark.parametrize("is_real", [True, False])
def test_8_the_figures_show_a_few_large_swings_and_bright_rivals(is_real, request):
    folder = request.getfixturevalue("data_dir") if is_real else NO_DATA

    def traces(**guess):
        lines = frames("8.1", data_dir=folder, **guess)["strain"]["lines"]
        return np.array([line["y"] - np.mean(line["y"]) for line in lines])

    h1, l1, v1 = traces(**shown("8.1"))
    assert np.count_nonzero(np.diff(h1 > 0)) < 30  # unfiltered noise would cross zero 160 times
    assert np.corrcoef(h1, l1)[0, 1] < -0.5 < np.corrcoef(traces()[:2])[0, 1]
    assert np.abs(v1).max() < 0.8 * min(np.abs(h1).max(), np.abs(l1).max())
    penalised = scene("8.2", folder, **shown("8.2"))
    for plot, fewest in zip(FIGURES["event-rivals"](), (250, 70), strict=True):
        frame = plot.update(penalised)
        assert np.count_nonzero(frame["levels"] > 0.6 * frame["levels"].max()) > fewest


@pytest.mark.parametrize("strength", stops("strength"))
def test_9_the_histograms_overlap_and_the_methods_detect_alike(strength):
    noise, bursts = scene("9.1", strength=strength).peak_heights("pmlr")
    assert noise.min() > 0 and bursts.min() < noise.max() and "missed" in right("9.1")
    assert number("false_alarms", "9.1", strength=strength, **shown("9.1")) == 0
    assert number("detected", "9.1", strength=strength, **shown("9.1")) < 100
    for name in "false_alarms", "detected":
        assert falls([number(name, "9.1", strength=strength, threshold=t) for t in stops("threshold")[::4]])
    lead = number("pmlr_detected", "9.3", strength=strength) - number("sl_detected", "9.3", strength=strength)
    assert abs(lead) <= 7 and right("9.3") == "About as many"


def test_9_the_dot_goes_up_first_and_loudness_matters_most():
    noise, bursts = scene("9.2").peak_heights("pmlr")
    thresholds = np.linspace(scene("9.2").threshold, float(shown("9.2")["threshold"]), 61)
    across, up = (detection.share_above(heights, thresholds) for heights in (noise, bursts))
    assert up[0] < 0.25 and up[np.argmax(across > 0.1)] > 0.7 and across[-1] > 0.95
    assert right("9.2") == "First up, then right"
    for name in "sl_detected", "pmlr_detected":
        assert number(name, "9.3", **shown("9.3")) - number(name, "9.3") > 20
    assert number("false_alarms", "9.3") == 5 and number("detected", "9.3") == number("pmlr_detected", "9.3")
    assert [len(frames("9.3", answer=answer)["detection"]["curves"]) for answer in (0, 1)] == [1, 2]


def test_10_the_tests_tell_waves_from_glitches():
    def passed(**changes):
        html = str(frames("10.1", **changes)["evidence"]["html"])
        return [cell for cell in html.replace("<", ">").split(">") if cell in ("yes", "no")]

    assert passed() == ["yes", "no"] and passed(**shown("10.1")) == ["yes", "yes"]
    assert passed(practice="noise")[0] == "no" and "second detector" in right("10.1")
    assert scene("10.1", **shown("10.1")).practice_event.event.verdict.heard_in == ["H1", "L1", "V1"]
    event = scene("10.2").glitch_beside_wave.event
    (gate,) = event.gates
    assert gate.detector == "L1" and gate.end < event.gps and right("10.2") == "The gate"
    assert event.verdict.kind == "wave" and event.verdict.heard_in == ["H1", "L1"]
    assert event.network().sensitivity[2] == pytest.approx(0.5, abs=0.1)


def test_10_each_mystery_is_what_the_computer_calls_it():
    mysteries = [scene("10.3", mystery=one) for one in stops("mystery")]
    calls = [("wave", "glitch", "nothing")[RIGHT_OPTIONS["mystery"](at) - 1] for at in mysteries]
    assert calls == [at.mystery_event.event.verdict.kind for at in mysteries]
    assert calls[0] == "wave" and len(set(calls)) == 3
    assert [option.split()[-1] for option in STEPS["10.3"].options] == ["wave", "glitch", "noise"]
    held = [one for at in mysteries for one in at.mystery_event.truth]
    assert any(isinstance(one, Wave) and one.snr <= 12 for one in held)  # too faint for the eye

    at = scene("10.4", **shown("10.4"))
    event = at.hidden_wave.event
    assert number("mystery_error", "10.4", **shown("10.4")) <= 1
    found = event.network().lags(event.adaptive.theta, event.adaptive.phi)
    assert found == pytest.approx(event.network().lags(*at.hidden_position), abs=1e-3)
    assert (
        np.degrees(separation(*demos.mirror_position(event.network(), *at.hidden_position), *at.sky_guess))
        > 30
    )
