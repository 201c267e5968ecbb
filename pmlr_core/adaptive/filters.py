"""Matched filters, as shapes that are the same in any noise and the little that one noise adds to them."""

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
    """Each is some modes over consecutive frequency bins. `spectra` says what they are.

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

        The modes of a filter must share their phase at each bin, or be orthogonal already.
        """
        gains = gains.astype(np.complex64)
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

    @property
    def modes(self) -> int:
        return int(self.shapes.shape[2])

    @property
    def bins(self) -> int:
        return int(self.shapes.shape[3])

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (self.shapes, self.gains, self.mixing))

    def spectra(self, chosen: Array) -> Array:
        """Those filters from their first bins on, shape (detectors, chosen, modes, bins)."""
        return self._mixed(chosen, self._shapes_of(chosen)) * self.gains[:, self._bins_of(chosen)][:, :, None]

    def energies(self, spectrum: Array, size: int, cells: Array) -> Array:
        """The squared outputs summed over the modes, shape (detectors, cells, filters).

        `size` cells span the data whose `spectrum` this is, and `cells` wrap round.
        """
        if fft.next_fast_len(size) != size:  # a large prime factor, which only scipy is quick at
            every = np.arange(len(self.first))
            filtered = spectrum.take(self._bins_of(every), axis=1)[:, :, None] * self.spectra(every)
            outputs = fft.ifft(filtered, size, norm="forward", overwrite_x=True).take(
                cells, axis=3, mode="wrap"
            )
            return np.sum(outputs.real**2 + outputs.imag**2, axis=2).swapaxes(1, 2)
        found = filtering.energies(
            self._whitened(spectrum), self.first, self.shapes, self.mixing, size, cells
        )
        return found[..., : len(self.first)]

    def outputs(self, spectrum: Array, chosen: Array, times: Array, lags: Array) -> Array:
        """At whole `lags` from each one's time in samples, shape (detectors, chosen, modes, lags)."""
        length = spectrum.shape[1]
        bins = self._bins_of(chosen)
        moved = self._whitened(spectrum).take(bins, axis=1) * turns(bins * (times[:, None] / length))
        filtered = moved[:, :, None] * self._shapes_of(chosen)
        first = np.broadcast_to(self.first[chosen, None], filtered.shape[:3]).flatten()
        unmixed = filtering.transforms(filtered.reshape(-1, self.bins), first, length, lags)
        return self._mixed(chosen, unmixed.reshape(*filtered.shape[:3], -1))

    def _bins_of(self, chosen: Array) -> Array:
        return self.first[chosen, None] + np.arange(self.bins)

    def _shapes_of(self, chosen: Array) -> Array:
        """The inverse of `packed`."""
        distinct, places = np.unique(chosen, return_inverse=True)
        shapes = np.empty((len(self.shapes), len(distinct), self.modes, self.bins, 2), np.float32)
        for place, number in enumerate(distinct):
            shapes[:, place] = self.shapes[:, number // LANES, ..., number % LANES]
        return shapes.view(np.complex64)[..., 0].take(places, axis=1)

    def _whitened(self, spectrum: Array) -> Array:
        whitened = np.zeros_like(spectrum)
        held = slice(self.gains.shape[1])
        np.multiply(spectrum[:, held], self.gains, out=whitened[:, held])
        return whitened

    def _mixed(self, chosen: Array, modes: Array) -> Array:
        mixing = self.mixing.transpose(0, 1, 4, 2, 3)[:, chosen // LANES, chosen % LANES]
        return np.einsum("dpmn,dpnb->dpmb", mixing, modes.view(np.float32)).view(np.complex64)


def packed(modes: Array) -> Array:
    """Complex `modes` (detectors or 1, filters, modes, bins) with a filter in each lane, for the kernel.

    The shape is (detectors or 1, vectors, modes, bins, real and imaginary, LANES).
    """
    detectors, count, *rest = modes.shape
    shapes = np.zeros((detectors, -(-count // LANES), *rest, 2, LANES), np.float32)
    for vector in range(shapes.shape[1]):
        lanes = np.moveaxis(modes[:, vector * LANES : (vector + 1) * LANES], 1, -1)
        shapes[:, vector, ..., 0, : lanes.shape[-1]] = lanes.real
        shapes[:, vector, ..., 1, : lanes.shape[-1]] = lanes.imag
    return shapes
