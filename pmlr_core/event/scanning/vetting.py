"""Going through whitened strain from its loudest moment down: each is judged, and then taken out.

A glitch is gated, and a wave's reconstruction is subtracted. What either hid, or made ring, is thus judged
without it.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...network_data import NetworkData
from ..model import LEAD, SEARCH_WINDOW, Event, verdict_from
from ..verdict import CONVINCING, GLITCH, WAVE, Verdict
from ..whitening import RATE
from ..whitening.drift_correction import CONTEXT, drift_corrected
from ..whitening.gating import Gate, gated, interval_of_glitch
from ..whitening.triggers import Tiles, Trigger, may_reach, threshold
from .subtraction import Fit, without

# The samples at each end of the data in which no search window fits, with its context.
EDGE = round(0.36 * RATE)
# Seconds: one verdict covers this much on each side.
_COVERED = 0.8 * SEARCH_WINDOW[0]
# Tiles within this many seconds of a wave, with less than this share of its energy, are its own ringing.
_RINGING = 1.0
_RINGING_SHARE = 0.05
# Seconds within which the parts of a glitch are listed as one.
_SAME_GLITCH = 0.2
_MOST_GATES_AT_ONCE = 4
_LONGEST_TILE = RATE // 4
# A chirp needs this much more energy than a tile, and is sought in this many samples at once.
_CHIRP_MARGIN = 3.0
_CHIRP_STRETCH = round(11.5 * RATE)


class Sieve:
    """Vets the triggers of `event` when it is made.

    Between the samples `searched`, whatever stands out of the noise gets a verdict. Elsewhere it takes a tile
    of `loud_energy`.

    Attributes
    ----------
    event
        With every glitch gated.
    bursts
        The waves and glitches, in the order met.
    doubtful
        The verdicts of "nothing".
    passed_over
        The samples of the triggers that were too plainly noise to need a verdict, loudest first.
    is_complete
        False where the data held more loud moments than were judged.
    """

    def __init__(
        self, event: Event, searched: tuple[int, int], loud_energy: float, most_verdicts: int
    ) -> None:
        self.event = replace(event, nearby=())
        self.bursts: list[Verdict] = []
        self.doubtful: list[Verdict] = []
        self.passed_over: list[int] = []
        self._searched = searched
        self._loud_energy = loud_energy
        self._settled: list[tuple[int, float, float]] = []  # sample, reach in samples, energy
        self._gated_at: list[int] = []
        self._waves: list[Fit] = []
        self._rest = self.event  # without the waves too
        self._tiles = self._loud_tiles(*self._worth_tiling())
        for _ in range(most_verdicts):
            if (trigger := self._next()) is None:
                break
            self._judge(trigger)
        self.is_complete = self._next() is None

    def _worth_tiling(self) -> tuple[int, int]:
        """The samples searched, or all if anything may be loud elsewhere."""
        start, stop = self._searched
        whitened = self.event.whitened
        elsewhere = whitened[:, : max(start + _LONGEST_TILE, 0)], whitened[:, max(stop - _LONGEST_TILE, 0) :]
        is_loud = any(may_reach(part, self._loud_energy) for part in elsewhere)
        return (0, whitened.shape[1]) if is_loud else (start, stop)

    def _next(self) -> Trigger | None:
        return self._tiles.loudest(self._is_open())

    def _is_open(self) -> Array:
        """Which tiles still wait for a verdict."""
        tiles = self._tiles
        is_open = np.ones(len(tiles.time), bool)
        for sample, reach, energy in self._settled:
            is_open &= (np.abs(tiles.time - sample) > reach) | (tiles.energy > energy)
        return is_open

    def _judge(self, trigger: Trigger) -> None:
        from ...adaptive.coherence import is_plain_noise  # numba is slow to import

        moment = centred_on(self._rest, trigger.time)
        data = moment.data_to_judge()
        if not trigger.is_chirp and is_plain_noise(data, CONVINCING):
            self._settled.append((trigger.time, _COVERED * RATE, math.inf))
            self.passed_over.append(trigger.time)
            return
        fit = _fit_of(moment, data, trigger.is_chirp)
        verdict = fit.verdict
        earlier = sum(abs(sample - trigger.time) < _COVERED * RATE for sample in self._gated_at)
        near = [wave for wave in self._waves if wave.is_near(fit)]
        if near and verdict.kind == WAVE and (trigger.is_chirp or verdict.merger):
            fit = self._in_place_of_its_parts(fit, near, trigger)
        is_known = any(wave.accounts_for(fit) for wave in near if wave in self._waves)
        if verdict.kind == GLITCH and earlier < _MOST_GATES_AT_ONCE and not is_known:
            self._gate(verdict, trigger)
            return
        self._settled.append((trigger.time, _COVERED * RATE, math.inf))
        if is_known:
            return
        if verdict.kind == WAVE:
            self._subtract(fit, trigger)
        elif verdict.kind != GLITCH:
            self.doubtful.append(verdict)

    def _in_place_of_its_parts(self, fit: Fit, near: list[Fit], trigger: Trigger) -> Fit:
        """A part of a chirp may be met before the whole. This strikes off such parts, and gives the whole."""
        whole = _fit_at(self.event, trigger.time, is_chirp=True)
        if whole.verdict.kind != WAVE or not whole.verdict.merger:
            return fit
        for wave in near:
            if wave.verdict.snr < whole.verdict.snr:
                sample = self.event.sample_at(wave.verdict.middle)
                left = _fit_at(without(self.event, [whole]), sample, is_chirp=True)
                if left.verdict.kind != WAVE or whole.accounts_for(left):
                    self._waves.remove(wave)
                    self.bursts.remove(wave.verdict)
                    fit = whole
        return fit

    def _subtract(self, wave: Fit, trigger: Trigger) -> None:
        self.bursts.append(wave.verdict)
        self._waves.append(wave)
        self._rest = without(self.event, self._waves)
        self._settled.append((trigger.time, _RINGING * RATE, _RINGING_SHARE * trigger.energy))
        times = self._tiles.time[self._is_open()]
        if len(reached := times[np.abs(times - trigger.time) < LEAD * RATE]):
            self._tile_anew(int(reached.min()) - 1, int(reached.max()) + 1)

    def _gate(self, verdict: Verdict, trigger: Trigger) -> None:
        choices = {detector: _without_glitch(self.event, verdict, detector) for detector in verdict.bursting}
        culprit = verdict.bursting[0]
        # The loudest detector may hold a wave, and a quieter one the glitch that spoils its verdict.
        if len(choices) > 1:
            rest = {
                detector: centred_on(event, trigger.time).judged(wavelets_only=True)
                for detector, event in choices.items()
            }
            culprit = max(rest, key=lambda detector: rest[detector].evidence.coherent)
            if rest[culprit].kind == WAVE or culprit != verdict.bursting[0]:
                verdict = replace(verdict, culprit=culprit)
        self.event = choices[culprit]
        self._rest = without(self.event, self._waves)
        self._gated_at.append(trigger.time)
        if not any(
            abs(verdict.gps - other.gps) < _SAME_GLITCH for other in self.bursts if other.kind == GLITCH
        ):
            self.bursts.append(verdict)

        gate = self.event.gates[-1]
        self._tile_anew(self.event.sample_at(gate.begin - _RINGING), self.event.sample_at(gate.end + LEAD))

    def _tile_anew(self, start: int, stop: int) -> None:
        unchanged = self._tiles.only((self._tiles.time < start) | (self._tiles.time > stop))
        self._tiles = Tiles.merged(unchanged, self._loud_tiles(start, stop))

    def _loud_tiles(self, start: int, stop: int) -> Tiles:
        tiles = network_tiles(self._rest, start, stop, self._searched)
        is_searched = (tiles.time >= self._searched[0]) & (tiles.time <= self._searched[1])
        least = np.where(is_searched, threshold(len(self.event.detectors)), self._loud_energy)
        return tiles.only(tiles.energy >= least)


def network_tiles(event: Event, start: int, stop: int, chirps: tuple[int, int] | None = None) -> Tiles:
    """Those from sample `start` to `stop` at which a verdict can be had.

    Long chirps are sought there too, or only between the samples `chirps`.
    """
    from ...adaptive.chirp_scan import loud_chirps  # numba is slow to import

    network = event.network(event.full_band)
    reach = round(float(network.longest_lags.max()) * RATE)
    start, stop = max(start, EDGE), min(stop, event.whitened.shape[1] - EDGE)
    # Whole quarters of a second, so that the tiles fall on the same grid whatever the stretch.
    first = max(start - CONTEXT - round(LEAD * RATE), 0) // (RATE // 4) * (RATE // 4)
    samples = drift_corrected(event.whitened[:, first : max(stop, start) + CONTEXT])
    tiles = Tiles.of(samples, start - first, stop - first, reach)
    begin, end = np.clip(chirps or (start, stop), start, max(stop, start)) - first
    for piece in range(begin, end, _CHIRP_STRETCH):
        window = slice(piece, min(piece + _CHIRP_STRETCH, end))
        data = NetworkData(samples, network, RATE, window, spectra=event.spectra)
        times, energies = loud_chirps(data, threshold(len(network)) + _CHIRP_MARGIN)
        tiles = Tiles.merged(tiles, Tiles(times, np.zeros_like(times), energies))
    return replace(tiles, time=tiles.time + first)


def centred_on(event: Event, sample: int) -> Event:
    sample = min(max(sample, EDGE), event.whitened.shape[1] - EDGE)
    return replace(event, centre=(sample - event.origin) / RATE)


def verdict_at(event: Event, sample: int, is_chirp: bool = False) -> Verdict:
    return _fit_at(event, sample, is_chirp).verdict


def _fit_at(event: Event, sample: int, is_chirp: bool) -> Fit:
    moment = centred_on(event, sample)
    return _fit_of(moment, moment.data_to_judge(), is_chirp)


def _fit_of(moment: Event, data: NetworkData, is_chirp: bool) -> Fit:
    """From the wavelets alone where they settle it. They would miss a long chirp."""
    from ...adaptive.coherence import weigh_and_fit, weigh_as_needed  # numba is slow to import

    evidence, estimate = weigh_and_fit(data) if is_chirp else weigh_as_needed(data)
    return Fit(verdict_from(moment, data, evidence), estimate)


def with_gate(event: Event, gate: Gate) -> Event:
    """Gates of one detector that overlap become one, which is the last of `gates`."""
    touching = [
        other
        for other in event.gates
        if other.detector == gate.detector and other.begin <= gate.end and gate.begin <= other.end
    ]
    for other in touching:
        begin, end = min(gate.begin, other.begin), max(gate.end, other.end)
        gate = Gate(gate.detector, begin, end, math.hypot(gate.snr, other.snr))
    row = event.detectors.index(gate.detector)
    whitened = event.whitened.copy()
    start, stop = event.sample_at(gate.begin), event.sample_at(gate.end)
    whitened[row] = gated(whitened[row], event.filters[row], start, stop)
    gates = *(other for other in event.gates if other not in touching), gate
    return replace(event, whitened=whitened, gates=gates, ungated=event.without_gates().whitened)


def _without_glitch(event: Event, verdict: Verdict, detector: int) -> Event:
    time = event.sample_at(verdict.gps_in(detector))
    start, stop = interval_of_glitch(event.whitened[detector], event.filters[detector], time)
    snr = verdict.evidence.loudest[detector].snr
    return with_gate(event, Gate(event.detectors[detector], event.gps_of(start), event.gps_of(stop), snr))
