"""The adaptive search's estimate of the wave, with its 90% band, for a simulated burst and for an event."""

import numpy as np

from pmlr_core.adaptive.estimate import Banded
from pmlr_core.arrays import Array
from pmlr_core.event.denoised import band_passed, estimate_at, shown_times

from ..event_result import EventResult
from ..frames import Frame
from ..palette import COLOURS
from ..scene import Scene
from .base import INK, MUTED, Axis, Chart
from .series import Layer, stacked_series

_POLARISATIONS = "h+", "h×"
# Seconds of a simulation that are shown beyond the longest delay.
_MARGIN = 0.004
_NO_WAVE = "There is no wave here: this is only the nearest thing to one."
_OF_RESPONSES = (
    "Not in the paper. The adaptive search averages the smooth waves that fit all detectors, so the noise "
    "drops out. The shading is a 90% band. It is too narrow for any part of a wave that no shape holds."
)
_OF_POLARISATIONS = (
    "The two polarisations of the denoised wave, if it came from the adaptive search's best position. They "
    "are whitened like the most sensitive detector. The band is wide where the detectors hear only one."
)


def _layer(estimate: Banded) -> Layer:
    spread = estimate.low, estimate.high
    return Layer("denoised, with its 90% band shaded", COLOURS["adaptive"], 1.2, estimate.mean, spread)


def _snr(series: Array) -> float:
    return float(np.linalg.norm(series))


def _about_polarisations(estimate: Banded) -> str:
    half_widths = np.linalg.norm(estimate.high - estimate.mean, axis=1)
    known = np.linalg.norm(estimate.mean, axis=1) > half_widths
    if known.all():
        return "Both polarisations stand out of their bands."
    if not known.any():
        return "Neither is measured well."
    return f"Only {_POLARISATIONS[int(known.argmax())]} stands out of its band."


class Responses(Chart):
    name = "denoised"
    title = "The wave without the noise"
    short = "Wave"
    help = _OF_RESPONSES


class Polarisations(Chart):
    name = "polarisations"
    title = "Its two polarisations"
    short = "h+, h×"
    help = _OF_POLARISATIONS


class SimulatedResponses(Responses):
    x = Axis("Time (ms)", -30, 30)

    def update(self, scene: Scene) -> Frame | None:
        if not scene.adaptive:
            return None
        data = scene.data
        signal = scene.simulation.signal
        estimate = scene.found.estimate
        shown = _around_window(scene, data.network.longest_lags.max())
        layers = [
            Layer("data", MUTED, 0.8, data.samples[:, shown]),
            _layer(estimate.cut(shown.start, shown.stop - shown.start).responses),
            Layer("signal", INK, 1.2, signal[:, shown]),
        ]
        frame = stacked_series(self.x, 1000 * data.times[shown], data.network.names, layers)
        if not scene.has_burst:
            return frame | {"caption": "There is no burst, so this is no wave."}
        ours, papers = (
            np.sum(signal * fit) / max(_snr(signal) * _snr(fit), 1e-300)
            for fit in (estimate.responses.mean, scene.fit.responses)
        )
        return frame | {
            "caption": f"It matches the signal to {ours:.2f}; PMLR's estimate does to {papers:.2f}."
        }

    def key(self, scene: Scene) -> object:
        # The caption quotes PMLR's estimate too.
        return scene.adaptive and (scene.burst, scene.nside, scene.centred, scene.penalty, scene.measure)


class SimulatedPolarisations(Polarisations):
    x = SimulatedResponses.x
    depends = "burst", "adaptive"

    def update(self, scene: Scene) -> Frame | None:
        if not scene.adaptive:
            return None
        shown = _around_window(scene, 0)
        estimate = scene.found.estimate.cut(shown.start, shown.stop - shown.start).polarisations
        frame = stacked_series(self.x, 1000 * scene.data.times[shown], _POLARISATIONS, [_layer(estimate)])
        caption = (
            _about_polarisations(estimate) if scene.has_burst else "There is no burst, so this is no wave."
        )
        return frame | {"caption": caption}


def _around_window(scene: Scene, seconds: float) -> slice:
    data = scene.data
    margin = round((seconds + _MARGIN) * data.sample_rate)
    return slice(max(data.window.start - margin, 0), min(data.window.stop + margin, len(data.times)))


class EventResponses(Responses):
    x = Axis("Time from the event (s)", -0.15, 0.1)
    help = _OF_RESPONSES + " The data are band-passed, and the wave is not. Of a long wave, the end is shown."

    def key(self, result: EventResult) -> object:
        return result.event, result.analysis.band

    def update(self, result: EventResult) -> Frame:
        event = result.event
        times = shown_times(result.event)
        passed, sigma = band_passed(event, result.analysis.band, times)
        estimate = Banded(*(part / sigma for part in estimate_at(event, times).responses))
        layers = [Layer("data", MUTED, 0.8, passed / sigma), _layer(estimate)]
        each = zip(event.detectors, event.adaptive.estimate.responses.mean, strict=True)
        caption = "Its SNR is " + ", ".join(f"{_snr(series):.1f} in {name}" for name, series in each) + "."
        frame = stacked_series(self.x, times, event.detectors, layers)
        return frame | {"caption": caption if result.analysis.is_position else _NO_WAVE}


class EventPolarisations(Polarisations):
    x = EventResponses.x
    depends = ("event",)

    def update(self, result: EventResult) -> Frame:
        times = shown_times(result.event)
        estimate = estimate_at(result.event, times).polarisations
        frame = stacked_series(self.x, times, _POLARISATIONS, [_layer(estimate)], least_span=1)
        caption = _about_polarisations(estimate) if result.analysis.is_position else _NO_WAVE
        return frame | {"caption": caption, "note": ""}
