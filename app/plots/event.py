"""The plots of a real event."""

import math
from dataclasses import dataclass

import numpy as np

from pmlr_core.event import Analysis, Event
from pmlr_core.event.analysis import found_span
from pmlr_core.event.catalogue import known_at
from pmlr_core.event.significance import Significance
from pmlr_core.event.time_frequency import scalogram
from pmlr_core.sky_probability import SkyProbability

from ..frames import Frame
from ..palette import COLOURS, LABELS, SERIES
from .base import FAINT, INK, MUTED, Axis, Chart, Plot, Shape, band, line, table, text
from .likelihood import CAPTIONS, MAP_HELP, TITLES, stacked_series
from .sky import PUBLISHED, SkyPlot, mark, outlines, probability_sky, sky


@dataclass(frozen=True, eq=False)
class EventResult:
    analysis: Analysis
    published: SkyProbability | None
    published_outlines: list[Shape]
    slides: dict[str, Significance]

    @property
    def event(self) -> Event:
        return self.analysis.event

    @property
    def conditioning(self) -> tuple[object, ...]:
        one = self.analysis
        return one.event, one.band, one.window, one.nside, one.centred

    @property
    def penalty(self) -> tuple[float, str]:
        return self.analysis.penalty, self.analysis.measure


def published_marks(event: Event) -> list[Shape]:
    if (known := known_at(event.gps)) is None or known.position is None:
        return []
    ra, dec = known.position
    return [mark(math.radians(90 - dec), math.radians(ra), "circle", "published", PUBLISHED)]


class EventSky(SkyPlot):
    help = MAP_HELP + " Right ascension (RA) grows to the left, as on the sky."
    moves = None

    def __init__(self, statistic: str) -> None:
        self.name, self.title, self.caption = statistic, TITLES[statistic], CAPTIONS[statistic]
        self.depends = "conditioning", "published", *["penalty"] * (statistic == "pmlr")

    def update(self, result: EventResult) -> Frame:
        best = result.analysis.peaks[self.name]
        return sky(
            result.analysis.maps[self.name],
            "log likelihood ratio",
            LABELS[self.name],
            result.analysis.data.network,
            celestial=True,
            marks=[*published_marks(result.event), mark(best.theta, best.phi, "x", "best")],
            outlines=result.published_outlines,
            note=f"RA {math.degrees(best.phi):.0f}°, Dec {90 - math.degrees(best.theta):.0f}°",
        )


class EventProbability(SkyPlot):
    name = "adaptive"
    title = "Adaptive sky probability (new)"
    caption = "It finds its own band and duration."
    help = (
        "Not in the paper. It averages over smooth bursts of every duration and band, weighing the detectors "
        "frequency by frequency. The contours hold 50% and 90% of the probability."
    )
    moves = None
    depends = "event", "published"

    def update(self, result: EventResult) -> Frame:
        probability = result.event.adaptive.probability
        lines = outlines(probability) + result.published_outlines
        marks = published_marks(result.event)
        return probability_sky(
            probability, result.event.network(), 128, celestial=True, marks=marks, outlines=lines
        )


class EventSeries(Chart):
    name = "series"
    title = "Whitened strain and the estimate"
    caption = "The same wave, shifted and scaled, in every detector."
    help = (
        "Strain divided by its noise spectrum and band-passed, with the response that PMLR fits at its "
        "best position."
    )
    x = Axis("Time from the event (s)", -0.15, 0.1)
    layers = "lines", "labels"
    depends = "conditioning", "penalty"

    def update(self, result: EventResult) -> Frame:
        analysis, (before, after) = result.analysis, result.analysis.window
        shown = (analysis.times > -before - 0.05) & (analysis.times < after + 0.05)
        data, fitted = (
            series[:, shown] / math.sqrt(analysis.data.noise_variance)
            for series in (analysis.data.samples, analysis.fit.responses)
        )
        return stacked_series(
            analysis.times[shown], result.event.detectors, self._layers(data, fitted), (-before, after)
        )

    def _layers(self, data: np.ndarray, fitted: np.ndarray) -> list[tuple[str, str, float, np.ndarray]]:
        return [("data", MUTED, 1.2, data), ("PMLR estimate", COLOURS["pmlr"], 1.8, fitted)]


class Residuals(EventSeries):
    name = "residuals"
    title = "Residuals"
    caption = "After a good fit, only noise is left."
    help = (
        "The data less PMLR's estimate. A signal that shows here was not explained by a wave from the "
        "best position."
    )

    def _layers(self, data: np.ndarray, fitted: np.ndarray) -> list[tuple[str, str, float, np.ndarray]]:
        return [("data", FAINT, 1.2, data), ("residual", INK, 1.2, data - fitted)]


class Spectra(Chart):
    name = "spectra"
    title = "Noise of each detector"
    caption = "Lower is more sensitive; the band is shaded."
    help = (
        "The amplitude spectral density, estimated from the seconds around the event. Whitening divides "
        "by it."
    )
    x, y = (
        Axis("Frequency (Hz)", 20, 1700, log=True, ticks=(30, 100, 300, 1000)),
        Axis("ASD (1/√Hz)", 1e-24, 1e-20, log=True),
    )
    layers = "bands", "lines"

    def key(self, result: EventResult) -> object:
        return result.event, result.analysis.band

    def update(self, result: EventResult) -> Frame:
        event, (low, high), network = result.event, result.analysis.band, result.analysis.data.network
        # Sent as single precision, where strain in odd units could overflow.
        floor = float(np.clip(min(spectrum.asd.min() for spectrum in event.spectra) / 2, 1e-35, 1e30))
        lines = [
            line(
                spectrum.frequencies,
                np.minimum(spectrum.asd, 1e35),
                colour,
                1.2,
                label=f"{name} (weight {weight:.2f})",
            )
            for spectrum, colour, name, weight in zip(
                event.spectra, SERIES, network.names, network.sensitivity, strict=False
            )
        ]
        shade = band([low, high, high, low], np.array([1, 1, 1e3, 1e3]) * floor, MUTED)
        return {"lines": lines, "bands": [shade], "y": (floor, floor * 1e3)}


class TimeFrequency(Chart):
    name = "time_frequency"
    title = "Energy in time and frequency"
    caption = "A merger sweeps upwards, in several detectors at once."
    help = "The whitened strain through short tones of each pitch. Noise has a mean energy of 1."
    x, y = Axis("Time from the event (s)", -0.32, 0.25), Axis("", 0, 1)
    layers = "images", "labels"
    depends = ("event",)

    def update(self, result: EventResult) -> Frame:
        picture, rows = scalogram(result.event), len(result.event.detectors)
        top, octaves = max(float(picture.energy.max()), 10), np.log(picture.frequencies)
        images, labels = [], []
        for row, (name, energy) in enumerate(zip(result.event.detectors, picture.energy, strict=True)):
            bottom, height = 1 - (row + 0.98) / rows, 0.96 / rows
            levels = (energy * (255 / top)).astype(np.uint8)
            images.append({"levels": levels, "shape": levels.shape, "box": (-0.25, bottom, 0.5, height)})
            labels.append(text(-0.24, bottom + 0.85 * height, name, "#ffffff", "left"))
            for hertz in (50, 300) if rows < 6 else (100,):
                place = bottom + height * (math.log(hertz) - octaves[0]) / np.ptp(octaves)
                if place < bottom + height:
                    labels.append(text(-0.255, place, f"{hertz} Hz", MUTED, "right"))
        return {"images": images, "labels": labels, "note": f"dark violet 0 to yellow {top:.0f}"}


class EventResults(Plot):
    name = "results"
    title = "Positions, delays and significance"
    caption = "Null energy is what no wave from PMLR's position explains."
    help = (
        "Delays are arrival times after the first detector, for each statistic's best position. Significance "
        "counts the time slides that are as loud; glitches count too, because nothing is vetoed."
    )
    depends = "conditioning", "penalty", "slides", "published"

    def update(self, result: EventResult) -> Frame:
        summary, (first, *others) = result.analysis.summary(), result.event.detectors
        titles = ["Statistic", "Maximum", "RA", "Dec", *(f"{name} − {first}" for name in others)]
        rows = [
            (
                COLOURS[name],
                [LABELS[name], f"{row['max']:.1f}", f"{row['ra_deg']:.1f}°", f"{row['dec_deg']:.1f}°"]
                + [f"{row['delays_ms'][other]:+.2f} ms" for other in others]
                + [str(result.slides.get(name, ""))] * bool(result.slides),
            )
            for name, row in summary["statistics"].items()
        ]
        return {
            "html": table(titles + ["Time slides"] * bool(result.slides), rows),
            "note": self._note(result, summary),
        }

    def _note(self, result: EventResult, summary: dict) -> str:
        analysis, found = result.analysis, result.event.adaptive
        parts = [f"{summary['utc'][:-3].replace('T', ' ')} UTC"]
        if len(result.event.detectors) > 2:
            parts.append(
                f"null energy {summary['null_energy']:.0f} (noise alone "
                f"{summary['null_energy_in_noise']:.0f})"
            )
        else:
            parts.append("two detectors have no null stream")
        parts.append(
            "adaptive found {:.0f} to {:.0f} Hz, {:+.3f} to {:+.3f} s".format(
                *found.band, *found_span(result.event)
            )
        )
        if analysis.is_adapted:
            parts.append(
                "the maps follow the burst: {:g} to {:g} Hz, {:g} s before to {:g} s after".format(
                    *analysis.band, *analysis.window
                )
            )
        if result.published:
            parts.append(
                f"its 90% region holds {result.published.share_within(found.probability, 0.9):.0%} of "
                f"the published map"
            )
        return "; ".join(parts)
