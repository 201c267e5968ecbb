"""Homework's sets of mysteries."""

from collections import Counter

import numpy as np
import pytest

from pmlr_core.event.additions import strain_of
from pmlr_core.event.mysteries.fair_sets import kinds_of_set, truth_of
from pmlr_core.event.practice import _FLOORS, _MAINS, _network, noise_spectrum


@pytest.mark.parametrize("count", [1, 2, 3, 10])
def test_the_sets_of_a_class_hold_the_same_kinds_and_a_wave_in_any_place(count):
    sets = [kinds_of_set(count, 5, student) for student in range(200)]
    assert all(Counter(one) == Counter(sets[0]) and len(one) == count for one in sets)
    assert {place for one in sets for place, kind in enumerate(one) if kind == "merger"} == set(range(count))
    of_classes = {tuple(sorted(kinds_of_set(count, seed, 0))) for seed in range(20)}
    assert all("merger" in kinds for kinds in of_classes) and (len(of_classes) > 1 or count == 1)


def test_every_students_merger_is_as_loud_in_each_detector_and_comes_from_elsewhere():
    waves = [truth_of("merger", 2**255 + student)[0] for student in range(12)]
    spectra = list(map(noise_spectrum, _FLOORS, _MAINS))
    for wave in waves:
        strain = np.fft.rfft(strain_of(wave, _network(), spectra))
        frequencies = np.linspace(0, 2048, strain.shape[1])
        heard = np.linalg.norm(strain * [one.response(frequencies) for one in spectra], axis=1)
        h1, l1, v1 = 24 * heard / np.linalg.norm(heard)
        assert wave.snr == 24 and 12.5 < h1 < 19 and 12.5 < l1 < 19 and 7.5 < v1 < 11.5
    assert len({round(wave.ra, 2) for wave in waves}) == len(waves)
