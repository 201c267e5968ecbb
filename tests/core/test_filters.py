"""The compiled filters against numpy's transforms of the filters that `Picked.spectra` spells out."""

import numpy as np
import pytest

from pmlr_core.adaptive.filters import Filters, packed

COUNT = 21  # more than one vector, and not a whole number of them


def random_complex(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


def made(length, bins, modes):
    rng = np.random.default_rng(length)
    phases = np.exp(2j * np.pi * rng.uniform(size=(COUNT, 1, bins)))
    shapes = packed(rng.normal(size=(1, COUNT, modes, bins)) * phases)
    first = rng.integers(0, length - bins + 1, COUNT)
    filters = Filters.orthonormal(first, shapes, rng.uniform(0.2, 1, (3, length)))
    return filters, random_complex(rng, 3, length)


@pytest.mark.parametrize("modes", [1, 3, 8])
def test_each_detector_has_orthonormal_modes(modes):
    spectra = made(100, 40, modes)[0].picked(np.arange(COUNT)).spectra()
    np.testing.assert_allclose(spectra @ spectra.conj().swapaxes(2, 3) - np.eye(modes), 0, atol=1e-5)


def test_a_detector_that_hears_nothing_has_no_energy():
    filters, spectrum = made(100, 40, 3)
    deaf = Filters.orthonormal(filters.first, filters.shapes, filters.gains.real * [[1], [0], [1]])
    energy = deaf.energies(spectrum, 40, np.arange(40))
    assert not energy[1].any() and energy[0].all()


@pytest.mark.parametrize(
    ("length", "bins", "size", "modes"),
    [(1, 1, 1, 1), (90, 32, 32, 3), (64, 64, 64, 1), (75, 37, 37, 2), (2310, 50, 1155, 8)],
)
def test_the_compiled_filters_equal_the_readable_ones(length, bins, size, modes):
    filters, spectrum = made(length, bins, modes)
    every = np.arange(COUNT)
    own_bins = filters.first[:, None] + np.arange(bins)
    filtered = spectrum[:, own_bins][:, :, None] * filters.picked(every).spectra()

    cells = np.arange(-3, size + 2)
    outputs = np.fft.ifft(filtered, size, norm="forward").take(cells, axis=3, mode="wrap")
    expected = np.sum(np.abs(outputs) ** 2, axis=2).swapaxes(1, 2)
    np.testing.assert_allclose(filters.energies(spectrum, size, cells), expected, rtol=1e-4, atol=1e-4)

    chosen, times, lags = np.array([20, 3, 3, 16]), np.array([0, 7.3, -2.5, 11]), np.arange(-5, 6)
    turns = np.exp(2j * np.pi * own_bins[chosen, :, None] * (times[:, None, None] + lags) / length)
    found = filters.picked(every).outputs(spectrum, chosen, times, lags)
    np.testing.assert_allclose(found, filtered[:, chosen] @ turns, atol=1e-4)
