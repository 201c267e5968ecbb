"""The lesson format, and every claim of the built-in lessons that is not a live number."""

import re
from pathlib import Path

import healpy
import numpy as np
import pytest
from scipy import ndimage

from pmlr_app import lessons
from pmlr_app.frames import pack
from pmlr_app.lesson_scene import LessonScene
from pmlr_app.plots.lesson_figures import FIGURES, NUMBERS
from pmlr_app.settings.lessons import LessonSettings
from pmlr_core import demonstrations as demos
from pmlr_core import variability
from pmlr_core.detectors import SITES
from pmlr_core.event.catalogue import KNOWN_EVENTS
from pmlr_core.event.gps import to_utc
from pmlr_core.geometry import grid_geometry
from pmlr_core.sky import separation

COURSE = lessons.read_all(None)
GRID = healpy.pix2ang(64, np.arange(49152))
OWN = """# Mine

A summary.

## A step

```step
figure: polar
controls: misalignment
start: misalignment=2
```

<script>alert(1)</script> $a_1 < b_1 \\{x\\}$ and *this* is {{gamma_share}}.

### Predict

Which?

- [ ] One
- [x] Two

### Answer

Two.
"""


def scene(number, data_dir=Path("absent"), **changes):
    lesson, step = map(int, number.split("."))
    settings = LessonSettings()
    start = list(COURSE.lessons.values())[lesson - 1].steps[step - 1].start
    assert not settings.apply(start | {name: str(value) for name, value in changes.items()})
    return LessonScene(settings.snapshot(), data_dir)


def number(name, step, **changes):
    return float(re.sub(r"[,°%]| deg²", "", NUMBERS[name](scene(step, **changes))))


def test_there_are_eight_lessons_and_every_step_asks_for_a_prediction():
    assert len(COURSE.lessons) == 8 and not COURSE.problems
    assert all(
        step.options and step.answer and step.controls
        for one in COURSE.lessons.values()
        for step in one.steps
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturer_adds_and_replaces_lessons(tmp_path, encoding):
    for name in "9-mine.md", "1-one-detector.md":
        (tmp_path / name).write_text(OWN, encoding, newline="\r\n")
    course = lessons.read_all(tmp_path)
    assert [lesson.title for lesson in course.lessons.values()][::8] == ["Mine", "Mine"]
    (step,) = course.lessons["9-mine"].steps
    assert (step.figure, step.start, step.options, step.right) == (
        "polar",
        {"misalignment": "2"},
        ("One", "Two"),
        (2,),
    )
    assert "<script>" not in step.text and "$a_1 &lt; b_1 \\{x\\}$ and <em>this</em>" in step.text


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        ("polar", "pie", 'no figure "pie"'),
        ("controls: mis", "controls: x", "no control"),
        ("=2", "=200", "from 0 to 90"),
        ("gamma_share", "luck", 'no number "luck"'),
        ("### Answer", "", "both"),
        ("```step", "```", "no ```step block"),
    ],
)
def test_a_fault_is_named_and_the_other_lessons_stay(tmp_path, good, bad, cause):
    (tmp_path / "9-mine.md").write_text(OWN.replace(good, bad))
    course = lessons.read_all(tmp_path)
    assert (
        len(course.lessons) == 8
        and cause in course.problems[0]
        and '9-mine.md is left out: in the step "A step"' in course.problems[0]
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"network": "pair", "misalignment": 0, "penalty": 0, "scale": 0},
        {"network": "H1,H2", "theta": 90, "penalty": 1e12},
    ],
)
def test_every_figure_and_number_survives_the_edges(changes):
    edge = scene("1.1", draws=2, adaptive=1, **changes)
    assert all(pack({"": plot.update(edge)}) for figure in FIGURES.values() for plot in figure())
    assert not [name for name, show in NUMBERS.items() if "nan" in show(edge) and "likeness" not in name]


def test_1_a_detector_hears_below_as_above_and_is_deaf_four_ways():
    theta, phi = SITES["H1"].zenith
    assert np.hypot(
        *demos.site_patterns("H1", np.array([theta, np.pi - theta]), np.array([phi, phi + np.pi]))
    ) == pytest.approx(1, abs=1e-3)
    grid = np.meshgrid(np.linspace(0, np.pi, 400), np.linspace(0, 2 * np.pi, 800))
    assert ndimage.label(np.hypot(*demos.site_patterns("H1", *grid)) < 0.03)[1] == 4


def test_1_every_direction_fits_one_record():
    record = np.random.default_rng(0).normal(size=9)
    for direction in (0.3, 1), (2, 4):
        np.testing.assert_allclose(
            demos.site_patterns("H1", *direction) @ demos.least_wave("H1", record, *direction), record
        )


def test_2_delays_null_energy_and_the_failure_of_sl():
    network = scene("2.1").detectors
    lags, towards = network.lags(*GRID)[:, 1], np.array(healpy.pix2vec(64, np.arange(49152)))
    np.testing.assert_allclose(lags, network.baselines()[1] @ towards, atol=1e-12)  # so equal delay is a cone
    assert number("null_energy", "2.2") > 3 * 64
    assert number("null_energy", "2.2", guess_theta=70, guess_phi=320) == pytest.approx(64, abs=25)
    assert number("sl_error", "2.3") > 45 > 10 > number("pmlr_error", "2.3")


def test_3_the_jump_and_its_cure():
    assert scene("3.1").pair_solution("sl") == pytest.approx([0.5, 0.5])
    assert scene("3.1", misalignment=0.001).pair_solution("sl") == pytest.approx([2, -1])
    assert number("sl_wave", "3.1", misalignment=0.001) > 1e4 * number("sl_wave", "3.1")
    assert [number("sl_weight", "3.2", misalignment=a) for a in (0, 0.001, 30)] == [0.5, 0, 0]
    weights = np.array(
        [
            demos.cross_weight(a, *scene("3.2").source, "pmlr", 0.01)
            for a in np.radians(np.geomspace(1e-3, 45, 100))
        ]
    )
    assert weights[0] == pytest.approx(0.5) and weights[-1] < 0.01 and np.abs(np.diff(weights)).max() < 0.07
    assert scene("3.3", penalty=1).pair_solution("pmlr") == pytest.approx([0.5, 0.5], abs=0.03)
    near, far = (np.ptp(scene("3.3", penalty=0.001, misalignment=a).pair_solution("pmlr")) for a in (0.1, 10))
    assert near < 0.1 < 2 < far


def test_4_only_gamma_charges_for_opposite_responses():
    assert number("gradient", "4.1") < 1 < 50 < number("gradient", "4.1", direction=0)
    moved = demos.snr_when_moved(scene("4.1").pair, *scene("4.1").source, 0, np.array([0, 1e-7]))
    assert np.linalg.norm(np.diff(moved)) / 1e-7 == pytest.approx(
        number("gradient", "4.1", direction=0), rel=0.01
    )
    assert number("gradient", "4.2", direction=-45) < 2 < 100 < number("gamma", "4.2", direction=-45)
    gamma = scene("4.2", misalignment=45).curves.gamma
    assert gamma.max() < 1.1 * gamma.min()


def test_5_limits_prior_and_centring():
    start, angles = scene("5.1"), np.radians([30.0, 150])
    quiet, loud = (
        demos.solution_angles(start.pair_spread, start.penalty, size, angles) for size in (0.1, 100)
    )
    assert quiet == pytest.approx(np.pi / 2, abs=0.01) and loud == pytest.approx(angles, abs=0.01)
    assert number("likeness_to_hard", "5.2") < 0.7 < 0.97 < number("likeness_to_hard", "5.2", penalty=1500)
    v = variability(start.detectors, *GRID)
    assert np.median(np.abs(np.sum(v.m1 * v.q0, axis=1))) > 0.98
    wide, narrow = (
        demos.direction_prior(scene("5.3", misalignment=a).pair_spread, 0.01, angles)[0] for a in (10, 3)
    )
    assert narrow < wide < 1
    tilted, means = scene("5.4"), demos.noise_mean_map(start.detectors, 1, 64, 64)
    assert means[tilted.maps["pmlr"].argmax()] > np.quantile(means, 0.95)
    assert number("pmlr_error", "5.4", centred=1) < 8 < number("pmlr_error", "5.4")
    assert demos.noise_mean_map(start.detectors, 1500, 64, 64).std() < 0.01 * means.std()


def test_6_virgo_helps_and_a_twin_does_not():
    two, twin, virgo = (
        number("median_spread", "6.1", network=names) for names in ("H1,L1", "H1,H2,L1", "H1,L1,V1")
    )
    assert virgo < two / 3 and twin > 0.9 * two
    two_sites = [
        np.median(grid_geometry(scene("6.1", network=f"H1,{name}").detectors, 8).spread)
        for name in ("L1", "V1", "G1", "K1", "I1")
    ]
    assert np.argmax(two_sites) == 0
    ring, spot = (
        demos.area_near_peak(scene("6.2", network=names).maps["pmlr"], 5)
        for names in ("H1,L1", "H1,L1,V1,K1")
    )
    assert spot < ring / 5 and number("pmlr_error", "6.2", network="H1,L1,V1,K1") < 8


def test_7_counts_mirrors_and_glitches():
    def lead(scale):
        return number("pmlr_placed", "7.1", scale=scale) - number("sl_placed", "7.1", scale=scale)

    assert abs(lead(0)) <= 2 and lead(4) > 20
    mirrored = scene("7.2")
    np.testing.assert_allclose(
        mirrored.detectors.lags(*mirrored.mirror), mirrored.detectors.lags(*mirrored.source), atol=1e-12
    )
    assert min(number("pmlr_at_mirror", "7.2", penalty=p) for p in (1500, 1e5)) > 20
    four = scene("7.2", network="H1,L1,G1,I1")
    assert four.mirror is None and four.count_near("pmlr", mirrored.mirror) <= 2
    glitch = scene("7.3", glitch=20)
    best = glitch.peaks["pmlr"]
    assert best.value > 5 * number("pmlr_max", "7.3")
    assert variability(glitch.detectors, best.theta, best.phi).m1[0] ** 2 > 0.7


@pytest.mark.parametrize("is_real", [True, False])
def test_8_the_penalty_thins_the_rivals(is_real, request, tmp_path):
    folder = request.getfixturevalue("data_dir") if is_real else tmp_path
    assert to_utc(KNOWN_EVENTS["GW170814"].gps).startswith("2017-08-14")
    assert ("simulated stand-in" in NUMBERS["event_data"](scene("8.1", folder))) != is_real
    penalised = {"data_dir": folder, "penalty": 1500}
    assert number("event_pmlr_area", "8.2", **penalised) < 0.7 * number("event_sl_area", "8.2", **penalised)
    assert number("event_pmlr_error", "8.2", **penalised) <= 10
    lags = scene("8.1", folder).case.data.network.lags
    arc = np.abs(lags(*GRID) - lags(*np.radians([135, 47.8]))).max(axis=1) < 6e-4
    assert np.degrees(separation(GRID[0][arc], GRID[1][arc], *np.radians([135, 47.8]))).max() > 15
