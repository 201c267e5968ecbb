"""The reconstructed waveform of an event, over its data."""

from pmlr_core.adaptive.estimate import CredibleSeries
from pmlr_core.event.reconstructed import band_passed, estimate_at, shown_times

from ...frames import Frame
from ...plots.base import MUTED, ChartAxis
from ...plots.reconstructed import (
    FROM_THE_PRIOR,
    POLARISATIONS,
    Polarisations,
    Responses,
    about_polarisations,
    about_shape,
    layer_of,
)
from ...plots.series import IN_SIGMAS, Layer, stacked_series
from ..result import EventResult
from .verdict import about_a_wave

_NO_WAVE = "There is no wave here: the curve is only a fit to a glitch or to noise."


class EventResponses(Responses):
    x = ChartAxis("Time from the event (s)", -0.15, 0.1)
    help = (
        f"{Responses.help} Both curves are whitened. The band sliders filter only the data, and no slider "
        "changes the estimate. Of a long wave, the end is shown. The SNR is that of the verdict."
    )
    depends = "strain", "band"

    def update(self, result: EventResult) -> Frame:
        event = result.event
        times = shown_times(result.event)
        passed, sigma = band_passed(event, result.analysis.band, times)
        estimate = CredibleSeries(*(part / sigma for part in estimate_at(event, times).responses))
        layers = [Layer("data", MUTED, 0.8, passed / sigma), layer_of(estimate)]
        each = zip(event.detectors, event.verdict.evidence.snr, strict=True)
        caption = "The wave's SNR is " + ", ".join(f"{snr:.1f} in {name}" for name, snr in each) + "."
        frame = stacked_series(self.x, times, event.detectors, layers)
        frame |= {"caption": about_a_wave(result, caption, _NO_WAVE)}
        return frame | {"note": about_shape(event.adaptive)} if event.verdict.may_be_wave else frame


class EventPolarisations(Polarisations):
    x = EventResponses.x
    depends = ("strain",)

    def __init__(self, in_sigmas: bool = False) -> None:
        """σ is that of the noise in the band. The page has no scale, and so need not follow the band."""
        self._in_sigmas = in_sigmas

    def update(self, result: EventResult) -> Frame:
        times = shown_times(result.event)
        sigma, unit = (result.analysis.noise_rms, IN_SIGMAS) if self._in_sigmas else (1, "Whitened strain")
        estimate = CredibleSeries(*(part / sigma for part in estimate_at(result.event, times).polarisations))
        frame = stacked_series(self.x, times, POLARISATIONS, [layer_of(estimate)], least_span=1, unit=unit)
        caption = about_a_wave(result, about_polarisations(estimate), _NO_WAVE)
        return frame | {"caption": caption, "note": FROM_THE_PRIOR}
