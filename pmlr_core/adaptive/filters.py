"""Matched filters, as shapes that are the same in any noise and the little that one noise adds to them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Array
from ..kernel import filtering
from ..kernel.simd import LANES
from .segment import turns

# Single precision cannot tell a mode that a detector hears with less than this share of the best one's power.
_FAINTEST_MODE = 1e-5


@dataclass(frozen=True, eq=False)
class Filters:
    """Each is some modes over consecutive frequency bins, laid out for the kernel. `Picked` spells them out.

    Attributes
    ----------
    first
        Each filter's first bin.
    shapes
        The modes before whitening, as `packed` lays them out.
    gains
        What whitening multiplies a wave by, shape (detectors, bins of the whole transform or fewer).
    mixing
        What combines the whitened modes, shape (detectors, vectors, modes, modes, LANES).
    power
        Of the whitened modes together, shape (detectors, filters).
    """

    first: Array
    shapes: Array
    gains: Array
    mixing: Array
    power: Array

    @classmethod
    def orthonormal(cls, first: Array, shapes: Array, gains: Array) -> "Filters":
        """The nearest orthonormal set in each detector, so that noise is independent from mode to mode.

        The modes of a filter must share their phase at each bin, but for a sign.
        """
        gains = gains.astype(np.complex64, copy=False)
        overlaps = np.moveaxis(filtering.overlaps(gains, first, shapes), -1, 2)
        if overlaps.shape[-1] == 1:
            values, vectors = overlaps[..., 0], np.ones_like(overlaps)
        else:
            values, vectors = np.linalg.eigh(overlaps)
        roots = np.sqrt(np.maximum(values, _FAINTEST_MODE * values[..., -1:]) + 1e-30)
        mixing = (vectors / roots[..., None, :]) @ vectors.swapaxes(-1, -2)
        power = values.sum(axis=-1, dtype=float).reshape(len(gains), -1)[:, : len(first)] + 1e-30
        return cls(first, shapes, gains, np.ascontiguousarray(np.moveaxis(mixing, 2, -1)), power)

    @classmethod
    def given(cls, modes: Array) -> "Filters":
        """One filter, which is exactly these `modes` (detectors, modes, bins)."""
        detectors, count, bins = modes.shape
        mixing = np.tile(np.eye(count, dtype=np.float32)[..., None], (detectors, 1, 1, 1, LANES))
        power = np.sum(np.abs(modes) ** 2, axis=(1, 2))[:, None]
        return cls(
            np.zeros(1, int), packed(modes[:, None]), np.ones((detectors, bins), np.complex64), mixing, power
        )

    def swept(self, level: Array, shapes: Array) -> "Filters":
        """Filters of these `shapes`, each of which differs from its own of `level` only in phase."""
        vectors, lanes = np.divmod(np.resize(level, (shapes.shape[1], LANES)), LANES)
        mixing = self.mixing.transpose(0, 1, 4, 2, 3)[:, vectors, lanes].transpose(0, 1, 3, 4, 2)
        return Filters(
            self.first[level], shapes, self.gains, np.ascontiguousarray(mixing), self.power[:, level]
        )

    @property
    def modes(self) -> int:
        return int(self.shapes.shape[2])

    @property
    def bins(self) -> int:
        return int(self.shapes.shape[3])

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (self.shapes, self.gains, self.mixing))

    def picked(self, chosen: Array) -> "Picked":
        vectors, lanes = np.divmod(chosen, LANES)
        shapes = np.empty((len(self.shapes), len(chosen), self.modes, self.bins), np.complex64)
        for place, (vector, lane) in enumerate(zip(vectors, lanes, strict=True)):
            shapes[:, place].real = self.shapes[:, vector, ..., 0, lane]
            shapes[:, place].imag = self.shapes[:, vector, ..., 1, lane]
        return Picked(
            self.first[chosen], shapes, self.gains, self.mixing.transpose(0, 1, 4, 2, 3)[:, vectors, lanes]
        )

    def energies(self, spectrum: Array, size: int, cells: Array) -> Array:
        """`Picked.energies` of all."""
        if fft.next_fast_len(size) != size:  # a large prime factor, at which the kernel is slow
            return self.picked(np.arange(len(self.first))).energies(spectrum, size, cells)
        whitened = np.zeros_like(spectrum)
        held = slice(self.gains.shape[1])
        np.multiply(spectrum[:, held], self.gains, out=whitened[:, held])
        energies = filtering.energies(whitened, self.first, self.shapes, self.mixing, size, cells)
        return energies[..., : len(self.first)]


@dataclass(frozen=True, eq=False)
class Picked:
    """A few of `Filters`, which keep none of the others in memory.

    `shapes` is (detectors or 1, filters, modes, bins), and `mixing` (detectors, filters, modes, modes).
    """

    first: Array
    shapes: Array
    gains: Array
    mixing: Array

    def spectra(self, chosen: Array | slice = slice(None)) -> Array:
        """Those filters from their first bins on, shape (detectors, chosen, modes, bins)."""
        return _mixed(self.mixing[:, chosen], self.shapes[:, chosen]) * self._parts(self.gains, chosen)

    def energies(self, spectrum: Array, size: int, cells: Array) -> Array:
        """The squared outputs summed over the modes, shape (detectors, cells, filters).

        `size` cells span the data whose `spectrum` this is. `cells` are consecutive, and wrap round.
        """
        filtered = self.spectra()
        filtered *= self._parts(spectrum, slice(None))
        outputs = _some_outputs(filtered, size, cells)
        return np.sum(outputs.real**2 + outputs.imag**2, axis=2).swapaxes(1, 2)

    def outputs(self, spectrum: Array, chosen: Array, times: Array, lags: Array) -> Array:
        """At whole `lags` from each one's time in samples, shape (detectors, chosen, modes, lags)."""
        length = spectrum.shape[1]
        bins = self.shapes.shape[3]
        first = self.first[chosen, None]
        whitened = self._parts(spectrum[:, : self.gains.shape[1]] * self.gains, slice(None))
        filtered = (whitened * self.shapes).take(chosen, axis=1)
        filtered *= turns((first + np.arange(bins)) * (times[:, None] / length))[:, None]
        rows = filtered.shape[:3]
        unmixed = filtering.transforms(
            filtered.reshape(-1, bins), np.broadcast_to(first, rows).flatten(), length, lags
        )
        return _mixed(self.mixing[:, chosen], unmixed.reshape(*rows, -1))

    def _parts(self, series: Array, chosen: Array | slice) -> Array:
        """Each filter's bins of `series`, shape (detectors, chosen, 1, bins)."""
        bins = self.shapes.shape[3]
        return np.stack([series[:, first : first + bins] for first in self.first[chosen]], axis=1)[:, :, None]


def _some_outputs(spectra: Array, size: int, cells: Array) -> Array:
    """Consecutive outputs of an inverse transform of any `size`, each but for its phase.

    This is Bluestein's convolution, which rests on 2 b c = b² + c² − (c − b)².
    """
    bins = np.arange(spectra.shape[-1])
    differences = np.arange(cells[0] - bins[-1], cells[-1] + 1)
    length = fft.next_fast_len(len(differences), real=True)
    product = fft.fft(spectra * turns(bins**2 / (2 * size)), length)
    product *= fft.fft(turns(-(differences**2) / (2 * size)), length)
    return fft.ifft(product, overwrite_x=True)[..., bins[-1] : len(differences)]


def _mixed(mixing: Array, modes: Array) -> Array:
    if mixing.shape[-1] == 1:
        return mixing * modes
    return (mixing @ modes.view(np.float32)).view(np.complex64)


def lane_array(*shape: int) -> Array:
    """Unfilled, with a last axis of LANES. No vector lies across two lines of the cache, which is slower."""
    size = math.prod(shape) * LANES
    room = np.empty(size + LANES, np.float32)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start + size].reshape(*shape, LANES)


def packed(modes: Array) -> Array:
    """Complex `modes` (detectors or 1, filters, modes, bins) with a filter in each lane, for the kernel.

    The shape is (detectors or 1, vectors, modes, bins, real and imaginary, LANES).
    """
    detectors, count, *rest = modes.shape
    shapes = lane_array(detectors, -(-count // LANES), *rest, 2)
    shapes[:, -1] = 0
    for vector in range(shapes.shape[1]):
        lanes = np.moveaxis(modes[:, vector * LANES : (vector + 1) * LANES], 1, -1)
        shapes[:, vector, ..., 0, : lanes.shape[-1]] = lanes.real
        shapes[:, vector, ..., 1, : lanes.shape[-1]] = lanes.imag
    return shapes
