"""The layout of an event's report: its verdict, the plots of the Events page, and the numbers."""

import math
from collections.abc import Sequence
from typing import Any

import holoviews as hv
from matplotlib.figure import Figure

from pmlr_core.event import Analysis
from pmlr_core.event.significance import Significance
from pmlr_core.event.verdict import NOTHING, ONLY_IF_A_WAVE
from pmlr_core.sky_probability import SkyProbability

from ..holoviews_plots import chart_view, sky_view
from ..holoviews_plots.printing import draw, new_figure, without
from ..plots.base import Plot
from ..plots.own_sky import quoted
from .plots import detector_data, maps, reconstructed
from .result import EventResult

_WARNING = "#b3261e"
# Inches.
_LINE_HEIGHT = 0.22
_MAPS_IN_A_ROW = 3


def figure(
    analysis: Analysis,
    slides: dict[str, Significance],
    published: SkyProbability | None = None,
    more_warnings: Sequence[str] = (),
) -> Figure:
    event = analysis.event
    result = EventResult.without_page(analysis, published, slides)
    warnings = [*analysis.warnings, *more_warnings]
    own = len(result.plugged)
    rows_of_maps = 1 + math.ceil(own / _MAPS_IN_A_ROW)
    # In inches: the verdict, the detectors, the reconstructed waveform, the maps and the table.
    heights = [
        1.2 + _LINE_HEIGHT * (len(warnings) + len(event.verdict.circumstances)),
        2.1 * len(event.detectors),
        2.3,
    ]
    heights += [3.6 * rows_of_maps, 2.1 + 2 * _LINE_HEIGHT * own]
    with new_figure(14, sum(heights) + 0.2) as page:
        page.suptitle(
            f"{event.name or 'Event'} at GPS {event.gps:.3f} ({event.utc[:-3]} UTC); "
            "{:g} to {:g} Hz; penalty {:g}".format(*analysis.band, analysis.penalty),
            parse_math=False,  # the name comes from a file
        )
        parts: Any = page.subfigures(len(heights), height_ratios=heights)
        verdict, detectors, wave, skies, numbers = parts
        _verdict(verdict, heights[0], analysis, slides, warnings)
        _detectors(detectors, result)
        _waveform(wave, result)
        _skies(skies, rows_of_maps, result)
        _numbers(numbers.subplots(), result)
    return page


def _verdict(
    part: Any, height: float, analysis: Analysis, slides: dict[str, Significance], warnings: list[str]
) -> None:
    verdict = analysis.event.verdict
    *about_the_wave, alone, estimate, left = verdict.reasons
    about_the_wave += [f"p-value of the coherence: {slides['coherent']}"] if "coherent" in slides else []
    found = [f"Found at GPS {analysis.event.gps_found:.3f}"] if verdict.kind != NOTHING else []
    part.text(0.5, 1 - 0.3 / height, verdict.sentence, ha="center", fontsize=16, fontweight="bold")
    lines = [(";  ".join(row), "black") for row in (about_the_wave, [alone, estimate], [left, *found])]
    lines += [(line, "black") for line in verdict.circumstances]
    lines += [(f"Warning: {warning}", _WARNING) for warning in warnings]
    for number, (line, colour) in enumerate(lines):
        level = 1 - (0.58 + _LINE_HEIGHT * number) / height
        # A warning can quote a file, whose text must not be read as mathematics.
        part.text(0.5, level, line, ha="center", fontsize=10, color=colour, parse_math=False)


def _chart(plot: Plot, result: EventResult) -> Any:
    return chart_view(plot.draw(result, None) or {})


def _detectors(part: Any, result: EventResult) -> None:
    columns = {
        "energy": list(_chart(detector_data.TimeFrequency(), result)),
        "data and PMLR estimate": list(_chart(detector_data.EventSeries(), result)),
        "residual": [without(row, "data") for row in _chart(detector_data.Residuals(), result)],
    }
    places = part.add_gridspec(len(result.event.detectors), 1 + len(columns))
    noise = _chart(detector_data.Spectra(), result)
    draw(noise, part.add_subplot(places[:, 0]), "Noise, and the band", legend_opts={"loc": "upper right"})
    for column, (words, rows) in enumerate(columns.items(), 1):
        for number, row in enumerate(rows):
            draw(row, part.add_subplot(places[number, column]), f"{row.label}: {words}", show_legend=False)


def _waveform(part: Any, result: EventResult) -> None:
    plots = reconstructed.EventResponses(), reconstructed.EventPolarisations(in_sigmas=True)
    # The data are in the rows above.
    rows = [without(row, "data") for plot in plots for row in _chart(plot, result)]
    reach = 1.05 * max(abs(edge) for row in rows for edge in _range_of_interval(row))
    words = "Reconstructed waveform, with its 90% credible interval"
    doubt = ONLY_IF_A_WAVE if result.event.verdict.undecided else "no wave"
    part.suptitle(words if result.analysis.is_position else f"{words} ({doubt})", fontsize=12)
    for axes, row in zip(part.subplots(1, len(rows), sharey=True), rows, strict=True):
        draw(row, axes, row.label, show_legend=False, ylim=(-reach, reach))
        axes.locator_params(axis="x", nbins=4)  # more would overlap in so narrow a plot
        axes.label_outer()


def _range_of_interval(row: hv.Overlay) -> tuple[float, float]:
    (interval,) = row.traverse(specs=[hv.Area])
    return interval.range(1)[0], interval.range(2)[1]


def _skies(part: Any, rows: int, result: EventResult) -> None:
    own = [maps.OwnEventSky(statistic) for statistic in result.plugged]
    plots = maps.EventSky("sl"), maps.EventSky("pmlr"), maps.EventProbability(), *own
    for place, plot in enumerate(plots, 1):
        axes = part.add_subplot(rows, _MAPS_IN_A_ROW, place)
        draw(sky_view(plot.draw(result, None) or {}), axes, plot.short)


def _numbers(axes: Any, result: EventResult) -> None:
    analysis, slides = result.analysis, result.slides
    summary = analysis.summary()
    cells = detector_data.EventTable().update(result)["html"]
    rows = [list(row) for row in cells.rows]
    if slides:
        # There is room to say how many slides were as loud.
        for row, name in zip(rows, summary["statistics"], strict=True):
            row[-1] = str(slides.get(name, ""))
    table = axes.table(rows, colLabels=cells.titles, bbox=(0, 0, 1, 1), cellLoc="center", edges="horizontal")
    table.auto_set_font_size(False)
    table.auto_set_column_width(range(len(cells.titles)))
    found = summary["statistics"]["adaptive"]
    notes = [f"50% and 90% areas {found['area_50_deg2']:.0f} and {found['area_90_deg2']:.0f} deg²"]
    if len(analysis.event.detectors) > 2:
        notes.append(
            f"null energy {summary['null_energy']:.0f} (noise alone: {summary['null_energy_in_noise']:.0f})"
        )
    else:
        notes.append("two detectors have no null stream")
    if analysis.is_adapted and slides:
        notes.append("the band or window was fitted to the burst, which flatters the p-values")
    formulas = [f"{own.label}: {quoted(own)}" for own in analysis.statistics if own.formula]
    axes.set_title("\n".join([*formulas, "; ".join(notes)]), fontsize=10, parse_math=False)
    axes.axis("off")
