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
from .filters import lane_array
from .scout import Draws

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
        Shape (rows, modes of all vectors, real and imaginary, LANES), times the detector's weight
        over its noise.
        Detector d at a lag of k/`phases` samples is row ``centres[d] + k``.
    lanes
        Shape (vectors, 3 + 2 × detectors, LANES): the log weight, the least and the greatest lag of the first
        detector that keep the draw in its window, each detector's squared weight, and the evidence for each
        unit of its squared output that it keeps to itself.
    gain_error
        Of each detector, as a fraction and in radians. That much of its response need not agree with the
        others': it counts as noise between the detectors, and as evidence for the burst's time.
    """

    outputs: Array
    centres: Array
    phases: int
    modes: Array
    lanes: Array
    tensors: Array
    baselines: Array
    gain_error: float

    @classmethod
    def of(cls, anchor: int, sizes: Sequence[Draws], gain_error: float = 0.0) -> "DelayTable":
        segment = sizes[0].segment
        phases = _phases(sizes)
        reaches = np.ceil(segment.reaches(anchor)).astype(int)
        ends = np.cumsum((2 * reaches + 1) * phases)
        coarse = np.concatenate([_at_whole_lags(draws, reaches.max(), gain_error) for draws in sizes], axis=2)
        outputs = lane_array(ends[-1], coarse.shape[2] // LANES, 2)
        for series, reach, end in zip(coarse, reaches, ends, strict=True):
            unused = reaches.max() - reach
            within = np.ascontiguousarray(series[unused : len(series) - unused])
            interpolate(within, _taps(phases), outputs[end - (2 * reach + 1) * phases : end])
        return cls(
            outputs,
            ends - (reaches + 1) * phases,
            phases,
            np.concatenate([[draws.modes] * (len(draws.time) // LANES) for draws in sizes]),
            in_lanes([_lanes(draws, gain_error) for draws in sizes]),
            _unit_tensors(segment.network),
            segment.baselines(anchor),
            gain_error,
        )

    def at(self, theta: float, phi: float) -> tuple[Array, Array, Array]:
        """F (2, detectors), the complex outputs (detectors, modes of all vectors, LANES), and the lags."""
        sky = Directions.at(theta, phi)
        lags = self.baselines @ sky.towards
        rows = self.outputs[self.centres + np.rint(lags * self.phases).astype(int)]
        return antenna_patterns(self.tensors, sky).value, rows[:, :, 0] + 1j * rows[:, :, 1], lags

    def modes_of(self, vector: int) -> slice:
        first = int(self.modes[:vector].sum())
        return slice(first, first + self.modes[vector])

    def projected(self, vector: int, antenna: Array, outputs: Array) -> tuple[Array, Array]:
        """Fᵀz (LANES, 2, modes) and FᵀF (LANES, 2, 2) of one vector, from what `at` gives."""
        powers = self.lanes[vector, 3 : 3 + len(outputs)]
        gram = np.einsum("pd,qd,dl->lpq", antenna, antenna, powers)
        return np.einsum("pd,dml->lpm", antenna, outputs[:, self.modes_of(vector)]), gram


def in_lanes(sizes: Sequence[Sequence[Array]]) -> Array:
    """For each size some rows with a value for each draw, as (vectors, rows, LANES)."""
    rows = np.hstack(sizes)
    lanes = lane_array(rows.shape[1] // LANES, len(rows))
    lanes[:] = rows.reshape(len(rows), -1, LANES).swapaxes(0, 1)
    return lanes


def _lanes(draws: Draws, gain_error: float) -> list[Array]:
    start, stop = draws.segment.window
    noise = 1 + draws.own_variance(gain_error)
    log_weight = draws.log_weight - draws.modes * np.log(noise).sum(axis=0)
    # Of a unit output z, (1 − 1/noise) |z|² is the detector's own. The table holds z × weight / noise.
    own = 2 * gain_error**2 * draws.energy * noise
    return [log_weight, start - draws.time, stop - draws.time, *draws.weights**2 / noise, *own]


def _phases(sizes: Sequence[Draws]) -> int:
    snr = math.sqrt(2 * max(draws.energy for draws in sizes))
    simplest = [draws for draws in sizes if draws.modes == sizes[0].modes]
    pitches = [np.quantile(draws.frequency + 0.15 / draws.width, 0.75) for draws in simplest]
    turn = 2 * np.pi * max(pitches) / sizes[0].segment.rate
    return min(math.ceil(turn * snr / _PHASE_STEP), _MAX_PHASES)


def _unit_tensors(network: Network) -> Array:
    return np.array([detector.tensor for detector in network.detectors])


def _at_whole_lags(draws: Draws, reach: int, gain_error: float) -> Array:
    """Around each draw's time, shape (detectors, lags, vectors × modes × LANES), with room to interpolate."""
    weights = (draws.weights / (1 + draws.own_variance(gain_error))).astype(np.float32)
    lags = np.arange(-reach - _TAPS // 2 + 1, reach + _TAPS // 2 + 1)
    outputs = draws.outputs(lags) * weights[..., None, None]
    detectors = len(outputs)
    in_vectors = outputs.reshape(detectors, -1, LANES, draws.modes, len(lags))
    return in_vectors.transpose(0, 4, 1, 3, 2).reshape(detectors, len(lags), -1)


@lru_cache(maxsize=_MAX_PHASES)
def _taps(phases: int) -> Array:
    """Least-squares interpolation of a series that has positive frequencies only, shape (phases, taps)."""
    frequencies = np.linspace(0, 0.5, 64)[:, None]
    known = np.exp(2j * np.pi * frequencies * (np.arange(_TAPS) - _TAPS // 2 + 1))
    wanted = np.exp(2j * np.pi * frequencies * np.arange(phases) / phases)
    return np.ascontiguousarray(np.linalg.lstsq(known, wanted)[0].T, np.complex64)
