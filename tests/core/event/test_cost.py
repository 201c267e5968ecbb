"""What makes an event cheap must change no result, and an event must stay small."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from pmlr_core import adaptive
from pmlr_core.adaptive import scout
from pmlr_core.event import analyse
from pmlr_core.event.model import CALIBRATION_ERROR
from pmlr_core.event.practice import practice
from pmlr_core.event.whitening import RATE
from pmlr_core.event.whitening.drift_correction import with_local_noise
from pmlr_core.event.whitening.triggers import Tiles, may_reach


@pytest.fixture(scope="module")
def event():
    return practice("glitch-and-wave", 1).event()


def test_an_event_with_its_maps_refers_to_less_than_25_megabytes(event):
    analysis = analyse(event)
    assert analysis.summary()["verdict"] == "wave" and analysis.adaptive.estimate
    assert len(pickle.dumps(analysis)) < 25e6


def test_a_shared_scout_and_skipped_shelves_change_nothing(event, monkeypatch):
    event.judged()
    shared = event.searched()
    monkeypatch.setattr(scout, "_NEGLIGIBLE", np.inf)
    alone = adaptive.search(with_local_noise(event.full_band_data()), CALIBRATION_ERROR)
    assert shared.value == pytest.approx(alone.value, abs=1e-3)
    assert shared.probability.area(0.9) == pytest.approx(alone.probability.area(0.9), rel=1e-3)


def test_the_glance_misses_no_loud_tile_and_passes_noise():
    rng = np.random.default_rng(0)
    times = np.arange(-RATE // 2, RATE // 2) / RATE
    for _ in range(60):
        frequency = np.exp(rng.uniform(np.log(20), np.log(1600)))
        width = np.exp(rng.uniform(np.log(0.2), np.log(20))) / frequency
        since = times - rng.uniform(-0.05, 0.05)
        burst = np.exp(-((since / width) ** 2)) * np.cos(2 * np.pi * frequency * since + rng.uniform(0, 7))
        samples = np.array([burst, burst])
        assert may_reach(samples, Tiles.of(samples, 0, RATE).loudest().energy), (frequency, width)
    assert not may_reach(rng.standard_normal((3, 30 * RATE)), 450)


def test_a_map_in_ring_order_needs_no_healpy():
    """It would bring astropy and matplotlib, which take longer to import than an event takes to map."""
    script = (
        "import sys, pmlr_core.event, pmlr_core.sky as s; s.pixel_angles(4); print('healpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
