"""The plots of a real event, other than its sky maps."""

import math

import numpy as np

from pmlr_core.arrays import Array
from pmlr_core.event.analysis import found_band, found_span
from pmlr_core.event.reconstructed import track_of
from pmlr_core.event.time_frequency import scalogram
from pmlr_core.event.wording import seconds_between, with_sign

from ...frames import EXACT, Frame
from ...plots.base import INK, MUTED, Chart, ChartAxis, Plot, band, cells, line, on_canvas, table
from ...plots.palette import COLOURS, LABELS, SERIES
from ...plots.series import Layer, stacked_series
from ..result import EventResult

# Seconds that are shown on each side of the window.
_MARGIN = 0.05
# It must show on both ends of the colour map.
_TRACK = "#FF7A45"
# Nothing is gated yet, so a loud glitch would set the scale.
_BRIGHTEST_BEFORE_A_CALL = 60
_HERTZ = 30, 100, 300, 1000


class EventSeries(Chart):
    name = "series"
    title = "Whitened strain"
    short = "Series"
    help = (
        "Strain divided by its noise spectrum and band-passed, with the response that PMLR fits at its "
        "best position: one wave, shifted and scaled for each detector."
    )
    x = ChartAxis("Time from the event (s)", -0.15, 0.1)
    depends = "conditioning", "penalty", "measure"

    def update(self, result: EventResult) -> Frame:
        analysis = result.analysis
        before, after = analysis.window
        shown = (analysis.times > -before - _MARGIN) & (analysis.times < after + _MARGIN)
        sigma = analysis.noise_rms
        layers = self._layers(
            analysis.data.samples[:, shown] / sigma, analysis.fit.responses[:, shown] / sigma
        )
        frame = stacked_series(
            self.x, analysis.times[shown], result.event.detectors, layers, (-before, after)
        )
        note = "The gated glitch is cut out of this strain." if result.event.gates else ""
        return frame | {"caption": self._caption(result), "note": note}

    def _layers(self, data: Array, fitted: Array) -> list[Layer]:
        return [Layer("data", MUTED, 1.2, data), Layer("PMLR estimate", COLOURS["pmlr"], 1.8, fitted)]

    def _caption(self, result: EventResult) -> str:
        fit = result.analysis.fit
        share = 1 - np.sum((fit.aligned - fit.fitted) ** 2) / np.sum(fit.aligned**2)
        energy = f"{share:.0%} of the energy in the window"
        if result.event.verdict.may_be_wave:
            return f"The estimate explains {energy}."
        return f"There is no wave here, yet PMLR fits {energy}."


class Residuals(EventSeries):
    name = "residuals"
    title = short = "Residuals"
    help = (
        "The data less PMLR's estimate. After a good fit only noise is left: a signal that shows here was "
        "not explained by a wave from the best position."
    )

    def _layers(self, data: Array, fitted: Array) -> list[Layer]:
        return [Layer("data", MUTED, 0.8, data), Layer("residual", INK, 1.8, data - fitted)]

    def _caption(self, result: EventResult) -> str:
        fit = result.analysis.fit
        ratio = np.mean((fit.aligned - fit.fitted) ** 2) / result.data.noise_variance
        caption = f"What is left in the window has {ratio:.1f} times the energy of noise."
        return f"{caption} It is less because the fit takes some noise too." if ratio < 0.95 else caption


class Spectra(Chart):
    name = "spectra"
    title = "Noise of each detector"
    short = "Noise"
    help = (
        "The amplitude spectral density, estimated from the seconds around the event. Whitening divides "
        "by it."
    )
    x = ChartAxis("Frequency (Hz)", 20, 1700, log=True, ticks=_HERTZ)
    y = ChartAxis("ASD (1/√Hz)", 1e-24, 1e-20, log=True)
    depends = "strain", "band"

    def update(self, result: EventResult) -> Frame:
        event = result.event
        low, high = result.analysis.band
        network = result.analysis.data.network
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
        keenest = network.names[int(np.argmax(network.sensitivity))]
        return {
            "lines": lines,
            "bands": [shade],
            "y": self.y.changed(low=floor, high=floor * 1e3),
            "caption": f"Lower is quieter. The band is shaded, and {keenest} has most weight in it.",
        }


class TimeFrequency(Chart):
    name = "time_frequency"
    title = "Energy in time and frequency"
    short = "Pitch"
    help = (
        "The whitened strain through short tones of each pitch. Noise has a mean energy of 1. A merger "
        "sweeps upwards, in several detectors at once. A glitch that was gated shows only here. The dashed "
        "line is the pitch of the reconstructed waveform, in the detectors that hear it. Its axis is "
        "logarithmic."
    )
    x = ChartAxis("Time from the event (s)", -0.25, 0.25)
    depends = "strain", "awaits_call"

    def update(self, result: EventResult) -> Frame:
        picture = scalogram(result.event)
        names = result.event.detectors
        # The scale is that of what was analysed, so that a gated glitch does not outshine the wave.
        top = max(float(picture.energy.max()), 10)
        if result.awaits_call:
            top = min(top, _BRIGHTEST_BEFORE_A_CALL)
        if result.event.gates:
            picture = scalogram(result.event.without_gates())
        octaves = np.log(picture.frequencies)
        height = 0.96 / len(names)
        across = self.x.changed(low=picture.times[0], high=picture.times[-1])
        lowest, highest = picture.frequencies[[0, -1]]
        upwards = ChartAxis("Frequency (Hz)", lowest, highest, log=True, ticks=_HERTZ).changed()
        rows: dict[str, Frame] = {}
        images = []
        ticks = []
        lines = []
        track = (
            track_of(result.event) if not result.awaits_call and result.event.verdict.may_be_wave else None
        )
        for row, (name, energy) in enumerate(zip(names, picture.energy, strict=True)):
            bottom = 1 - (row + 0.98) / len(names)
            box = picture.times[0], bottom, np.ptp(picture.times), height
            image = cells(picture.times, picture.frequencies, energy, "Energy (noise = 1)", top)
            rows[name] = {"x": across, "y": upwards, "images": [on_canvas(image, box)]}
            images += rows[name]["images"]
            if track and name in result.event.verdict.heard_in:
                pitches = np.maximum(track.frequencies[row], 1)
                level = np.interp(np.log(pitches), octaves[[0, -1]], [0, height])
                label = f"reconstructed pitch, up to {pitches.max(initial=0):.0f} Hz"
                curve = line(track.times[row], pitches, _TRACK, 2, (4, 3), label)
                rows[name]["lines"] = [curve]
                lines.append(curve | {"y": bottom + level})
            for hertz in (50, 300) if len(names) < 6 else (100,):
                if (share := (math.log(hertz) - octaves[0]) / np.ptp(octaves)) < 1:
                    ticks.append((bottom + height * share, f"{name} {hertz} Hz"))
        loudest, pitch, moment = np.unravel_index(np.argmax(picture.energy), picture.energy.shape)
        return {
            "images": images,
            "lines": lines,
            "x": across,
            EXACT: rows,
            "y": self.y.changed(ticks=ticks),
            "caption": (
                f"The brightest spot is in {names[loudest]}, at {picture.frequencies[pitch]:.0f} Hz and "
                f"{with_sign(picture.times[moment], 2)} s."
            ),
            "note": f"Yellow is {top:.0f} times the energy of noise."
            + " This is the strain before its glitch was gated." * bool(result.event.gates),
        }


class EventTable(Plot):
    name = "results"
    title = "Positions, delays and significance"
    short = "Table"
    help = (
        "Delays are arrival times after the first detector, for each statistic's best position. The p-value "
        "counts the time slides that are as loud by that statistic, which a glitch is too. The one to quote "
        "stands beside the verdict; it needs more data for each slide, and so has fewer. Null energy is what "
        "no wave from PMLR's position explains. Adaptive's maximum is a log Bayes factor, which averages "
        "over waves and positions, so it cannot be compared with the others. For the p-value of a statistic "
        "of your own, run pmlr skymap with --slides."
    )
    depends = "conditioning", "penalty", "measure", "slides", "published", "formula"

    def is_slow(self, result: EventResult) -> bool:
        return any(statistic.notice for statistic in result.plugged)

    def update(self, result: EventResult) -> Frame:
        analysis = result.analysis_with_own
        summary = analysis.summary()
        labels = LABELS | {own.name: own.label for own in analysis.statistics}
        colours = COLOURS | {own.name: own.colour for own in analysis.statistics}
        p_values = {own.name: "not computed" for own in analysis.statistics}
        p_values |= {name: significance.in_brief for name, significance in result.slides.items()}
        first, *others = result.event.detectors
        titles = ["Statistic", "Maximum", "RA", "Dec", *(f"{name} − {first}" for name in others)]
        rows = [
            (
                colours[name],
                [labels[name], f"{row['max']:.1f}", f"{row['ra_deg']:.1f}°", f"{row['dec_deg']:.1f}°"]
                + [f"{with_sign(row['delays_ms'][other], 2)} ms" for other in others]
                + [p_values.get(name, "")] * bool(result.slides),
            )
            for name, row in summary["statistics"].items()
        ]
        return {
            "html": table(titles + ["p-value"] * bool(result.slides), rows),
            "caption": self._caption(result),
            "note": self._note(result, summary),
        }

    def _caption(self, result: EventResult) -> str:
        if result.event.verdict.undecided:
            return "These are positions only if it is a wave."
        if not result.analysis.is_position:
            return "Without a wave, these are not positions."
        if "coherent" not in result.slides:
            return 'For the significance, tick "Significance from time slides".'
        return (
            f"Quote the verdict's {result.slides['coherent'].in_brief}. These cruder ones also count slides "
            "that hold a glitch."
        )

    def _note(self, result: EventResult, summary: dict) -> str:
        analysis = result.analysis
        found = result.event.adaptive
        parts = [f"{summary['utc'][:-3].replace('T', ' ')} UTC"]
        if len(result.event.detectors) > 2:
            parts.append(
                f"null energy {summary['null_energy']:.0f} (noise alone "
                f"{summary['null_energy_in_noise']:.0f})"
            )
        else:
            parts.append("two detectors have no null stream")
        low, high = found_band(result.event)
        span = seconds_between(*found_span(result.event))
        parts.append(f"the burst is loudest at {low:.0f} to {high:.0f} Hz, {span}")
        if analysis.is_adapted:
            low, high = analysis.band
            before, after = analysis.window
            parts.append(
                f"the maps follow the burst: {low:g} to {high:g} Hz, {seconds_between(-before, after)}"
            )
        if result.published:
            parts.append(
                f"its 90% region holds {result.published.share_within(found.probability, 0.9):.0%} of "
                f"the published map"
            )
        return "; ".join(parts) + "."
