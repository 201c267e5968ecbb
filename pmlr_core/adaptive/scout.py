"""Which patches, at which times, are worth a sky map.

The sum over all patches and times is estimated from a hundred of them, drawn where the detectors have
power regardless of phase, and weighted to undo that preference (importance sampling).
"""

from collections.abc import Hashable
from copy import copy
from dataclasses import dataclass, replace
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import Array
from ..network_data import NetworkData
from .bank import Shelf, Size, bank_for
from .filters import Picked
from .segment import Segment
from .tracks import ChirpSearch

# The energy that the scout expects of a burst; SNR² is twice that.
_EXPECTED_ENERGY = 24.0
# A loud burst is drawn as if its log evidence were no more than this, or all draws would coincide.
_SHARPEST_PATCH = 60.0
_SHARPEST_TIME = 15.0
# A patch is left out where its share of the draws is this many e-folds below the best one's.
_NEGLIGIBLE = 22.0


@dataclass(frozen=True, eq=False)
class Draws:
    """Patches of one size, each at a time (in samples) in the anchor detector.

    `weights` has shape (detectors, draws). `shelf` and `patch` say where among `filters` each draw's is.
    `energy` is roughly what the best patch holds of the burst: half its squared SNR.
    """

    size: Size
    segment: Segment
    filters: tuple[Picked, ...]
    energy: float
    time: Array
    log_weight: Array
    frequency: Array
    width: Array
    chirp: Array
    weights: Array
    shelf: Array
    patch: Array

    @property
    def modes(self) -> int:
        return int(self.filters[0].shapes.shape[2])

    def outputs(self, lags: Array) -> Array:
        """Of the filters, at whole `lags` from each draw's time: shape (detectors, draws, modes, lags)."""
        outputs = np.empty((*self.weights.shape, self.modes, len(lags)), np.complex64)
        for number, filters in enumerate(self.filters):
            own = self.shelf == number
            outputs[:, own] = filters.outputs(self.segment.spectrum, self.patch[own], self.time[own], lags)
        return outputs

    def filter_of(self, draw: int) -> tuple[int, Array]:
        """Its first bin, and its spectra from there on, shape (detectors, modes, bins)."""
        filters, patch = self.filters[self.shelf[draw]], self.patch[draw]
        return int(filters.first[patch]), filters.spectra(slice(patch, patch + 1))[:, 0]

    def own_variance(self, gain_error: float) -> Array:
        """What an error in its gain's size and phase adds to each detector's noise, in each draw."""
        return 2 * gain_error**2 * self.energy * self.weights**2


class Cells:
    """One shelf's evidence in each detector alone, in cells of time that suit its bandwidth.

    Attributes
    ----------
    energy
        Shape (detectors, patches, cells). Noise gives 1 for each mode.
    top, highest
        The cell in which each detector has the most energy in each patch, and that energy.
    """

    def __init__(self, shelf: Shelf, segment: Segment) -> None:
        self.shelf = shelf
        self.segment = segment
        size = max(shelf.filters.bins, shelf.least_cells)
        self.step = segment.length / size
        start, stop = segment.window
        reach = segment.reaches(0)[:, None] + self.step / 2
        cells = np.arange(np.ceil((start - reach.max()) / self.step), (stop + reach.max()) / self.step)
        self.times = cells * self.step
        self.allowed = (self.times >= start - reach) & (self.times <= stop + reach)
        energy = shelf.filters.energies(segment.spectrum, size, cells.astype(int))
        energy[~self.allowed] = 0
        self.energy = np.ascontiguousarray(energy.swapaxes(1, 2))
        self.top = self.energy.argmax(axis=2)
        self.highest = np.take_along_axis(self.energy, self.top[..., None], axis=2)[..., 0]

    def damped(self, damping: float) -> "Cells":
        """As if the noise were that many times louder."""
        cells = copy(self)
        cells.segment = self.segment.damped(damping)
        cells.energy = self.energy / np.float32(damping**2)
        cells.highest = self.highest / np.float32(damping**2)
        return cells

    @property
    def excess(self) -> float:
        """The most energy that a patch holds beyond the noise's, in all detectors."""
        return float(np.max(np.sum(self.highest - self.shelf.modes, axis=0)))

    def loudness(self) -> Array:
        """Each detector's highest log evidence, with the prior."""
        return np.max(self._line()[1] + self.shelf.log_prior + np.log(self.step), axis=1)

    def ceiling(self) -> float:
        """What `joint` cannot pass."""
        return float(self._line()[1].sum(axis=0).max())

    def joint(self, anchor: int, reaches: Array) -> Array:
        """The log evidence of each patch and cell in the anchor, with the others anywhere in reach."""
        slopes, peaks = self._line()
        total = self._below_peak(anchor, slopes)
        total += peaks.sum(axis=0)[:, None]
        for detector, reach in enumerate(np.rint(reaches / self.step).astype(int)):
            if detector != anchor:
                total += self._log_mean_near(detector, slopes, reach)
        total[:, ~self.allowed[anchor]] = -1e30
        return total

    def _line(self) -> tuple[Array, Array]:
        """How steeply the log evidence rises with the energy, and its peak; shapes (detectors, patches)."""
        expected = _EXPECTED_ENERGY / self.shelf.modes * self.shelf.weights**2
        slopes = expected / (1 + expected)
        return slopes, self.highest * slopes - self.shelf.modes * np.log1p(expected)

    def _below_peak(self, detector: int, slopes: Array) -> Array:
        """The log evidence of each patch and cell, less the patch's highest."""
        logs = np.subtract(self.energy[detector], self.highest[detector, :, None], dtype=float)
        logs *= slopes[detector, :, None]
        return logs

    def _log_mean_near(self, detector: int, slopes: Array, reach: int) -> Array:
        """`_below_peak` of the mean evidence within `reach` cells either way."""
        relative = _exp(self._below_peak(detector, slopes))
        relative[:, ~self.allowed[detector]] = 0
        patches, cells = relative.shape
        width = 2 * reach + 1
        sums = np.zeros((patches, cells + width))
        np.cumsum(relative, axis=1, out=sums[:, reach + 1 : reach + 1 + cells])
        sums[:, reach + 1 + cells :] = sums[:, reach + cells, None]
        near = np.subtract(sums[:, width:], sums[:, :cells], out=relative)
        near *= 1 / width
        near += 1e-300
        return np.log(near, out=near)


def _exp(logs: Array) -> Array:
    """In place, and never so small that arithmetic slows down."""
    return np.exp(np.maximum(logs, -600, out=logs), out=logs)


Scouted = dict[Size, list[Cells]]
# The loudest detector, and each size's draws.
Drawn = tuple[int, list[Draws]]


class Scout:
    """The cells of `data` and their draws, each made once, when it is first asked for.

    With a `damping`, they are as if the noise were that many times louder.
    """

    def __init__(self, data: NetworkData) -> None:
        self.data = data
        self._segment = Segment.of(data)
        self._patches: Scouted = {}
        self._chirp_search: ChirpSearch | None = None
        self._chirps: dict[float, Scouted] = {}
        self._last_drawn: tuple[Hashable, Drawn] | None = None

    def patches(self, wavelets_only: bool = False, damping: float = 1.0) -> Scouted:
        """Of every size, with the wavelets first."""
        scouted = {}
        for size, shelves in bank_for(self.data, self._segment.length, wavelets_only).items():
            if size not in self._patches:
                self._patches[size] = [Cells(shelf, self._segment) for shelf in shelves]
            scouted[size] = [
                cells if damping == 1 else cells.damped(damping) for cells in self._patches[size]
            ]
        return scouted

    def chirps(self, damping: float = 1.0) -> Scouted:
        if damping not in self._chirps:
            self._chirp_search = self._chirp_search or ChirpSearch(self.data)
            size, shelf, segment = self._chirp_search.likely(damping)
            self._chirps[damping] = {size: [Cells(shelf, segment)]} if shelf else {}
        return self._chirps[damping]

    def drawn(self, scouted: Scouted) -> Drawn:
        """`choose_draws` of cells from this scout."""
        key = tuple(shelves[0] for shelves in scouted.values())
        last = self._last_drawn
        if last is None or last[0] != key:
            last = self._last_drawn = key, choose_draws(scouted)
        return last[1]


def _content_of(data: NetworkData) -> Hashable:
    noise = data.noise_variance, data.spectra
    return data.samples.tobytes(), data.network, data.sample_rate, data.window.start, data.window.stop, noise


# For an event's window, a scout comes to hold up to 3 MB for each detector.
@cached(
    LRUCache(12 * 2**20, getsizeof=lambda scout: 3 * 2**20 * len(scout.data.network)), _content_of, Lock()
)
def event_scout(data: NetworkData) -> Scout:
    """A quick verdict, a full one and the search of one moment have the same data, and share a scout."""
    return Scout(replace(data, samples=data.samples.copy()))  # a view would keep the whole event


def choose_draws(scouted: Scouted) -> Drawn:
    anchor = _anchor([cells for shelves in scouted.values() for cells in shelves])
    return anchor, [_draw(size, shelves, anchor) for size, shelves in scouted.items()]


def log_evidence_of_power(shelves: list[Cells]) -> float:
    """For a burst that need agree between the detectors in its time and its patch, but not in phase."""
    anchor = _anchor(shelves)
    segment = shelves[0].segment
    start, stop = segment.window
    terms = []
    for cells, joint in _joints(shelves, anchor, segment.reaches(anchor)).items():
        joint += cells.shelf.log_prior[:, None] + np.log(cells.step / (stop - start))
        peak = joint.max()
        terms.append(peak + np.log(_exp(joint - peak).sum()))
    return float(np.logaddexp.reduce(terms))


def _anchor(shelves: list[Cells]) -> int:
    """Times are the loudest detector's, which knows them best."""
    return int(np.argmax(np.max([cells.loudness() for cells in shelves], axis=0)))


def _draw(size: Size, shelves: list[Cells], anchor: int) -> Draws:
    segment = shelves[0].segment
    count = size.draws
    reaches = segment.reaches(anchor)
    joints = _joints(shelves, anchor, reaches)
    energy = max(*(cells.excess for cells in shelves), 1)
    shelves = [cells for cells in shelves if cells in joints]
    loudest = max(*(joint.max() for joint in joints.values()), 1)
    shares = [_proposal(cells, joints[cells], loudest) for cells in shelves]
    totals = np.concatenate([share.sum(axis=1) for share in shares])

    # Evenly spaced quantiles: no randomness, and the draws that share a cell spread across it.
    quantiles = (np.arange(count) + 0.5) / count * totals.sum()
    drawn = np.searchsorted(np.cumsum(totals), quantiles)
    into_patch = quantiles - (np.cumsum(totals) - totals)[drawn]
    firsts = np.cumsum([0, *map(len, shares)])
    shelf_numbers = np.searchsorted(firsts, drawn, side="right") - 1
    patch_numbers = drawn - firsts[shelf_numbers]

    time, log_weight, frequency, width, chirp = np.empty((5, count))
    weights = np.empty((len(reaches), count))
    window = segment.window[1] - segment.window[0]
    used, shelf_numbers = np.unique(shelf_numbers, return_inverse=True)
    filters = []
    for place, number in enumerate(used):
        lanes = shelf_numbers == place
        cells = shelves[number]
        shelf = cells.shelf
        patch = patch_numbers[lanes]
        cell, within, share = _in_time(shares[number][patch], into_patch[lanes])
        time[lanes] = cells.times[cell] + within * cells.step
        log_weight[lanes] = shelf.log_prior[patch] + np.log(
            cells.step / window / count * totals.sum() / share
        )
        frequency[lanes] = shelf.frequency[patch]
        width[lanes] = shelf.width[patch]
        chirp[lanes] = shelf.chirp[patch]
        weights[:, lanes] = shelf.weights[:, patch]
        distinct, patch_numbers[lanes] = np.unique(patch, return_inverse=True)
        filters.append(shelf.filters.picked(distinct))
    return Draws(
        size=size,
        segment=segment,
        filters=tuple(filters),
        energy=energy,
        time=time,
        log_weight=log_weight,
        frequency=frequency,
        width=width,
        chirp=chirp,
        weights=weights,
        shelf=shelf_numbers,
        patch=patch_numbers,
    )


def _joints(shelves: list[Cells], anchor: int, reaches: Array) -> dict[Cells, Array]:
    """`Cells.joint` of the shelves that can get a draw. Beside a loud burst, most cannot."""
    ceilings = {cells: cells.ceiling() for cells in shelves}
    margin = _NEGLIGIBLE * max(*ceilings.values(), _SHARPEST_PATCH) / _SHARPEST_PATCH
    joints = {}
    loudest = -np.inf
    for cells in sorted(shelves, key=ceilings.__getitem__, reverse=True):
        if ceilings[cells] > loudest - margin:
            joints[cells] = cells.joint(anchor, reaches)
            loudest = max(loudest, joints[cells].max())
    return joints


def _proposal(cells: Cells, joint: Array, loudest: float) -> Array:
    """Each patch's and cell's unnormalised share of the draws. It takes the place of `joint`."""
    peak = joint.max(axis=1, keepdims=True)
    log_patch = (peak - loudest) * min(_SHARPEST_PATCH / loudest, 1) + cells.shelf.log_prior[:, None]
    joint -= peak
    joint *= min(_SHARPEST_TIME / loudest, 1)
    joint += log_patch + np.log(cells.step)
    return _exp(joint)


def _in_time(shares: Array, quantiles: Array) -> tuple[Array, Array, Array]:
    """Where each row of `shares` adds up to its quantile: the cell, the offset in it, and its share."""
    cumulative = np.cumsum(shares, axis=1)
    quantiles = np.minimum(quantiles, cumulative[:, -1])
    cell = np.sum(cumulative < quantiles[:, None], axis=1)
    rows = np.arange(len(cell))
    share = shares[rows, cell]
    return cell, 0.5 - (cumulative[rows, cell] - quantiles) / share, share
