"""The detectors' noise curves, with the burst's spectrum over them."""

from typing import Any

import numpy as np

from pmlr_core import Scenario
from pmlr_core.amplitudes import distance_in_words
from pmlr_core.arrays import Array
from pmlr_core.display.cautions import window_in_words
from pmlr_core.spectrum import Spectrum

from ..frames import Frame
from ..scene import Scene
from .base import INK, MUTED, Chart, ChartAxis, Shape, band, line
from .palette import SERIES
from .series import thinned
from .wording import snrs_in_words

_LOWEST, _HIGHEST = 10, 2048
# The chart reaches from under the quietest curve to this many times the floor of the noisiest.
_ABOVE_THE_FLOORS = 30
# It makes room for a burst that is up to this many times lower than that, or higher.
_ROOM_FOR_THE_BURST = 100
_STRETCHES = 160


class NoiseCurves(Chart):
    """A subclass says what `shown` is of its page's result."""

    name = "noise_curves"
    title = "Noise curves, and the burst"
    short = "Noise"
    help = (
        "Each detector's amplitude spectral density (ASD): lower is quieter. The burst is drawn as "
        r"$2\sqrt{f}\,|\tilde h|$, so that a detector that faces it gathers its SNR where it stands above "
        "that detector's curve. The curves that come with pmlr are plans, not measurements."
    )
    x = ChartAxis("Frequency (Hz)", _LOWEST, _HIGHEST, log=True, ticks=(10, 30, 100, 300, 1000))
    y = ChartAxis("Strain (1/√Hz)", 1e-24, 1e-21, log=True)

    def shown(self, result: Any) -> tuple[Scenario, float]:
        """The scenario, and the G of the burst to draw."""
        raise NotImplementedError

    def key(self, result: Any) -> object:
        scenario, scale = self.shown(result)
        return scenario.spectra and (scenario, scale)

    def caption_of(self, result: Any) -> str:
        return ""

    def update(self, result: Any) -> Frame | None:
        scenario, scale = self.shown(result)
        if not scenario.spectra:
            return None
        curves = _curves(scenario)
        floors = [float(asd.min()) for _, asd in curves.values()]
        low, high = min(floors) / 2, max(floors) * _ABOVE_THE_FLOORS
        bursts = []
        if hrss := scenario.hrss_at(scale):
            frequencies, strain = _smoothed(*scenario.burst.strain_spectrum())
            top = hrss * float(strain.max())
            low = float(np.clip(top / 3, low / _ROOM_FOR_THE_BURST, low))
            high = float(np.clip(top * 2, high, high * _ROOM_FOR_THE_BURST))
            bursts = [line(frequencies, np.maximum(hrss * strain, low / 10), INK, 3.5, label="the burst")]
        lines = [
            line(frequencies, np.minimum(asd, high * 10), SERIES[place % len(SERIES)], 2.5, label=label)
            for place, (label, (frequencies, asd)) in enumerate(curves.items())
        ]
        return {
            "y": self.y.changed(low=low, high=high),
            "bands": _shaded_band(scenario, low, high),
            "lines": lines + bursts,
            "caption": self.caption_of(result),
            "note": "The statistics use the shaded band." if scenario.band else "",
        }


class BurstOverNoise(NoiseCurves):
    """With the one burst of a scene."""

    def shown(self, scene: Scene) -> tuple[Scenario, float]:
        return scene.scenario, scene.scale

    def key(self, scene: Scene) -> object:
        return scene.scenario.spectra and scene.burst

    def caption_of(self, scene: Scene) -> str:
        scenario = scene.scenario
        if not (hrss := scenario.hrss_at(scene.scale)):
            return "" if scenario.is_whole else 'The burst is drawn too with the window "auto".'
        distance = scenario.distance_at(scene.scale)
        loudness = f"hrss {hrss:.2g}/√Hz" + (f", at {distance_in_words(distance)}" if distance else "")
        return f"{snrs_in_words(scene.simulation)} The burst has {loudness}. {window_in_words(scenario)}"


def _curves(scenario: Scenario) -> dict[str, tuple[Array, Array]]:
    """By their labels. Detectors with the same noise share one."""
    network = scenario.network
    each = scenario.spectra * len(network) if len(scenario.spectra) == 1 else scenario.spectra
    owners: dict[tuple[str, float, bytes], tuple[Spectrum, list[str]]] = {}
    for name, spectrum, weight in zip(network.names, each, network.sensitivity, strict=True):
        owners.setdefault((spectrum.label, weight, spectrum.asd.tobytes()), (spectrum, []))[1].append(name)
    curves = {}
    for (label, weight, _), (spectrum, names) in owners.items():
        title = ": ".join(filter(None, [", ".join(names), label.partition(", having")[0]]))
        curves[title] = _in_view(spectrum.frequencies, spectrum.asd / weight)
    return curves


def _in_view(frequencies: Array, values: Array) -> tuple[Array, Array]:
    """With one more point beyond each end, so that the line runs to the edge."""
    first, last = np.searchsorted(frequencies, [_LOWEST, _HIGHEST])
    part = slice(max(int(first) - 1, 0), int(last) + 1)
    return thinned(np.maximum(frequencies[part], 1), values[part], np.geomspace)


def _smoothed(frequencies: Array, strain: Array) -> tuple[Array, Array]:
    """A long burst's spectrum is too ragged to read. The root mean square of each stretch keeps its SNR."""
    starts = np.geomspace(_LOWEST - 1, _HIGHEST, _STRETCHES, endpoint=False)
    edges = np.unique(np.searchsorted(frequencies, starts))
    counts = np.diff(edges, append=len(frequencies))
    return np.add.reduceat(frequencies, edges) / counts, np.sqrt(np.add.reduceat(strain**2, edges) / counts)


def _shaded_band(scenario: Scenario, bottom: float, top: float) -> list[Shape]:
    if scenario.band is None:
        return []
    left, right = np.maximum(scenario.band, _LOWEST)
    return [band([left, right, right, left], [bottom, bottom, top, top], MUTED, 0.1)]
