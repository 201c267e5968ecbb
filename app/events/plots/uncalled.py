"""A mystery before its call: the strain, with nothing that pmlr has made of it."""

import numpy as np

from pmlr_core.demonstrations import lined_up
from pmlr_core.display.patch import Patch
from pmlr_core.event.conditioning import DEFAULT_BAND
from pmlr_core.event.wording import with_sign
from pmlr_core.sky import pixel_angles

from ...frames import Frame
from ...plots.base import INK, Chart, ChartAxis, Plot
from ...plots.series import Layer, stacked_series
from ...plots.sky import PUBLISHED, SkyPlot, handle, mark, positions, rings, sky
from ..result import EventResult

# In standard deviations of the noise. A louder glitch is cut off, or it would flatten a wave beside it.
_ROW_SPAN = 8
_NSIDE = 32
_RING_COLOURS = "#ffd84d", "#5fd7ff", "#ffffff"


class PlainSeries(Chart):
    x = ChartAxis("Time from the event (s)", -0.25, 0.25)
    depends = "strain", "band"

    def update(self, result: EventResult) -> Frame:
        event = result.event
        middle = event.found or 0
        window = -self.x.low - middle, self.x.high + middle
        data = event.data(result.band or DEFAULT_BAND, window)
        samples = data.samples[:, data.window] / np.sqrt(data.noise_variance)
        layer = Layer("data", INK, 1, np.clip(samples, -_ROW_SPAN, _ROW_SPAN))
        times = event.times(data, window)[data.window]
        frame = stacked_series(self.x, times, event.detectors, [layer], least_span=_ROW_SPAN)
        return frame | {"caption": "The half second around the loudest moment. Noise has one too."}


class _ForPointing(Plot):
    """Shown only for a mystery of the homework, until that is handed in."""

    def key(self, result: EventResult) -> object:
        return result.guess and super().key(result)

    def draw(self, result: EventResult, patch: Patch | None) -> Frame | None:
        return super().draw(result, patch) if result.guess else None


class ShiftedStrain(_ForPointing, Chart):
    name = "lined_up"
    title = "Strain, shifted for your position"
    short = "Shifted"
    help = (
        "Each detector's trace is moved back by the delay that a wave from the crosshair would have. At the "
        "right position the swings of a wave line up, though one may be upside down or a part of a cycle off."
    )
    x = ChartAxis("Time from the loudest moment (ms)", -50, 40)
    depends = "strain", "band", "guess"

    def update(self, result: EventResult) -> Frame:
        assert result.guess
        event = result.event
        middle = event.found or 0
        window = -self.x.low / 1000 - middle, self.x.high / 1000 + middle
        data = event.data(result.band or DEFAULT_BAND, window)
        samples = lined_up(data, *result.guess)[:, data.window] / np.sqrt(data.noise_variance)
        layer = Layer("data", INK, 1.5, np.clip(samples, -_ROW_SPAN, _ROW_SPAN))
        times = 1000 * (event.times(data, window)[data.window] - middle)
        first, *others = event.detectors
        lags = zip(others, 1000 * data.network.lags(*result.guess)[1:], strict=True)
        delays = " and ".join(f"{with_sign(lag, 1)} ms in {name}" for name, lag in lags)
        frame = stacked_series(self.x, times, event.detectors, [layer])
        return frame | {"caption": f"From there, a wave's delay after {first} is {delays}."}


class Pointing(_ForPointing, SkyPlot):
    name = "pointing"
    title = "If it is a wave, point at its source"
    short = "Point"
    help = (
        "Drag the crosshair until the shifted traces line up. Along a ring, the delay between two detectors "
        "stays the same. The colours show where the network hears best, and owe nothing to this mystery."
    )
    moves = "guess_ra", "guess_dec"
    zooms = False
    depends = "strain", "guess"

    def update(self, result: EventResult) -> Frame:
        assert result.guess
        network = result.event.network()
        power = np.square(network.antenna(*pixel_angles(_NSIDE))).sum(axis=(-2, -1))
        theta, phi = result.guess
        names = network.names
        named_rings = [
            ring | {"label": f"same {one}–{other} delay", "colour": colour, "dash": []}
            for ring, one, other, colour in zip(
                rings(network, theta, phi), names, [*names[1:], names[0]], _RING_COLOURS, strict=False
            )
        ]
        return sky(
            power / power.max(),
            "antenna power",
            "Antenna power",
            network,
            palette="grey",
            celestial=True,
            marks=[handle(mark(theta, phi, "x", "your position", PUBLISHED))],
            rings=named_rings,
            ringsWhenFlat=True,
            focus=positions(theta, phi, "your position"),
            caption="Drag the crosshair until the swings of the shifted traces line up.",
            note=f"Your position is RA {np.degrees(phi):.0f}°, Dec {90 - np.degrees(theta):.0f}°.",
        )
