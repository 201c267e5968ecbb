"""The filter outputs of every draw at every lag, laid out so that a sky position reads them in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..kernel.evidence import interpolate
from ..kernel.simd import LANES
from ..network import Network, antenna_patterns
from ..sky import Directions
from .scout import Draws
from .segment import Segment

_TAPS = 8
# A lag is rounded to a step over which the phase turns by this much, divided by the SNR.
_PHASE_STEP = 1.0
_MAX_PHASES = 32


@dataclass(frozen=True, eq=False)
class DelayTable:
    """Draws come in vectors of LANES, each vector of one size.

    Attributes
    ----------
    outputs
        Shape (rows, modes of all vectors, real and imaginary, LANES), times the detector's weight.
        Detector d at a lag of k/`phases` samples is row ``centres[d] + k``.
    lanes
        Shape (vectors, 3 + detectors, LANES): the log weight, the least and the greatest lag of the first
        detector that keep the draw in its window, and each detector's squared weight.
    """

    outputs: Array
    centres: Array
    phases: int
    modes: Array
    lanes: Array
    tensors: Array
    baselines: Array

    @classmethod
    def of(cls, segment: Segment, anchor: int, snr: float, sizes: Sequence[Draws]) -> "DelayTable":
        turn = 2 * np.pi * np.quantile(sizes[0].frequency + 0.15 / sizes[0].width, 0.75) / segment.rate
        phases = min(math.ceil(turn * snr / _PHASE_STEP), _MAX_PHASES)
        spectra = np.concatenate([_in_vectors(draws, segment.length) for draws in sizes], axis=1)
        reaches = np.ceil(segment.reaches(anchor)).astype(int)
        ends = np.cumsum((2 * reaches + 1) * phases)
        outputs = np.empty((ends[-1], spectra.shape[1] // LANES, 2, LANES), np.float32)
        for filtered, reach, end in zip(spectra, reaches, ends, strict=True):
            coarse = _lag_phases(segment.length, int(reach)) @ filtered.T
            interpolate(coarse, _taps(phases), outputs[end - (2 * reach + 1) * phases : end])

        start, stop = segment.window
        columns = [[d.log_weight, start - d.time, stop - d.time, *d.weights**2] for d in sizes]
        lanes = np.hstack(columns).reshape(len(columns[0]), -1, LANES).swapaxes(0, 1)
        return cls(
            outputs,
            ends - (reaches + 1) * phases,
            phases,
            np.concatenate([[draws.modes] * (len(draws.time) // LANES) for draws in sizes]),
            np.ascontiguousarray(lanes, np.float32),
            _unit_tensors(segment.network),
            segment.baselines(anchor),
        )

    def at(self, theta: float, phi: float) -> tuple[Array, Array, Array]:
        """F (2, detectors), the complex outputs (detectors, modes of all vectors, LANES), and the lags."""
        sky = Directions.at(theta, phi)
        lags = self.baselines @ sky.towards
        rows = self.outputs[self.centres + np.rint(lags * self.phases).astype(int)]
        return antenna_patterns(self.tensors, sky).value, rows[:, :, 0] + 1j * rows[:, :, 1], lags


def _unit_tensors(network: Network) -> Array:
    return np.array([detector.tensor for detector in network.detectors])


def _in_vectors(draws: Draws, length: int) -> Array:
    """The spectra, moved to each draw's time: shape (detectors, vectors × modes × LANES, bins)."""
    detectors, _, modes, bins = draws.spectra.shape
    angle = (2 * np.pi * (np.outer(draws.time / length, np.arange(bins)) % 1)).astype(np.float32)
    factor = (np.cos(angle) + 1j * np.sin(angle)) * draws.weights[..., None].astype(np.float32)
    moved = draws.spectra * factor[:, :, None]
    return moved.reshape(detectors, -1, LANES, modes, bins).swapaxes(2, 3).reshape(detectors, -1, bins)


@lru_cache(maxsize=32)
def _lag_phases(length: int, reach: int) -> Array:
    lags = np.arange(-reach - _TAPS // 2 + 1, reach + _TAPS // 2 + 1)
    return np.exp(2j * np.pi * np.outer(lags, np.arange((length + 1) // 2)) / length).astype(np.complex64)


@lru_cache(maxsize=_MAX_PHASES)
def _taps(phases: int) -> Array:
    """Least-squares interpolation of a series that has positive frequencies only, shape (phases, taps)."""
    frequencies = np.linspace(0, 0.5, 64)[:, None]
    known = np.exp(2j * np.pi * frequencies * (np.arange(_TAPS) - _TAPS // 2 + 1))
    wanted = np.exp(2j * np.pi * frequencies * np.arange(phases) / phases)
    return np.ascontiguousarray(np.linalg.lstsq(known, wanted)[0].T, np.complex64)
