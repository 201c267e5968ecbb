"""The card of an uploaded file: a drawing of it as read, what was assumed, and controls to correct that."""

from collections.abc import Iterable, Sequence

import numpy as np

from pmlr_core.files.reading import Reading
from pmlr_core.files.series import Strain
from pmlr_core.files.source import printable
from pmlr_core.spectrum import Spectrum
from pmlr_core.waveforms import Tabulated

from ..frames import Frame
from ..plots.base import MUTED, ChartAxis, line
from ..plots.palette import SERIES
from ..plots.series import row_middles, thinned
from ..settings.corrections import CORRECTIONS, Corrections
from ..settings.fields import shown
from ..settings.messages import ON_ITS_CARD, as_control, on_page

_LONGEST_LABEL = 28
# A waveform is drawn where it is above this share of its height, and within these seconds of its centre.
_FAINTEST = 0.01
_REACH = 0.25
# What single precision, in which arrays are sent, can hold.
_SMALLEST = 1e-37
_LARGEST = 1e37


def card_frame(
    key: str, reading: Reading, corrections: Corrections, typed: Iterable[str], chart: Frame | None
) -> Frame:
    """`typed` are the corrections to offer besides those for which the reader has choices."""
    given = dict(corrections)
    menus = [name for name, choices in reading.choices.items() if len(choices) > 1]
    # Whatever a message tells the visitor to set must be there.
    named = [reading.asks_for, *(notice.setting for notice in reading.notices)]
    offered = [name for name in dict.fromkeys([*menus, *typed, *given, *named]) if name in CORRECTIONS]
    return {
        "key": key,
        "name": reading.source.name,
        "kind": reading.kind,
        "line": reading.line[:1].upper() + reading.line[1:] + "." if reading.findings else "",
        "notices": [notice.said(as_control("below"), "It") for notice in reading.notices],
        "error": problem_of(reading, "below"),
        "controls": [_control(name, reading, given.get(name, "")) for name in offered],
        "chart": chart and {"square": False} | chart,
    }


def problem_of(reading: Reading, where: str = ON_ITS_CARD) -> str:
    return on_page(reading.problem, where) if reading.problem else ""


def _control(name: str, reading: Reading, value: str | float) -> Frame:
    is_asked = name == reading.asks_for
    unset = "Choose…" if is_asked else "Automatic"
    choices = {"": unset} | reading.choices[name] if name in reading.choices else {}
    return control_frame(name, value if isinstance(value, str) else shown(value), is_asked, choices)


def control_frame(name: str, text: str, is_asked: bool, choices: dict[str, str]) -> Frame:
    """A menu if there are `choices`, and else a box."""
    label, _, hint = CORRECTIONS[name]
    menu = {"choices": list((choices | {text: choices.get(text, text)}).items())} if choices else {}
    return {"name": name, "label": label, "value": text, "hint": hint, "isAsked": is_asked} | menu


def waveform_chart(waveform: Tabulated, is_whole: bool) -> Frame:
    """A burst that is simulated whole has no fixed place in the window."""
    values = waveform.values / np.abs(waveform.values).max()
    seconds = (np.arange(values.shape[1]) - waveform.origin) / waveform.sample_rate
    is_in_reach = is_whole | (np.abs(seconds) < _REACH)
    visible = np.flatnonzero((np.abs(values).max(axis=0) > _FAINTEST) & is_in_reach)
    first, last = (visible[0], visible[-1]) if len(visible) else (waveform.origin, waveform.origin)
    margin = (last - first) // 10 + 8
    part = slice(max(first - margin, 0), last + margin)
    milliseconds = 1000 * seconds[part]
    lines = [] if is_whole else [line([0, 0], [-1.1, 1.1], MUTED, 1, (3, 3), "window's centre")]
    for label, colour, row in zip(("h+", "h×"), SERIES, values[:, part], strict=False):
        if row.any():
            lines.append(line(*thinned(milliseconds, row), colour, 1.5, label=label))
    return {
        "x": ChartAxis("Time (ms)", milliseconds[0], milliseconds[-1]).changed(),
        "y": ChartAxis("Strain / peak", -1.1, 1.1, ticks=(-1, 0, 1)).changed(),
        "lines": lines,
    }


def spectrum_chart(spectrum: Spectrum) -> Frame:
    positive = spectrum.frequencies > 0
    frequencies = np.clip(spectrum.frequencies[positive], _SMALLEST, _LARGEST)
    asd = np.clip(spectrum.asd[positive], _SMALLEST, _LARGEST)
    floor = float(asd.min()) / 2
    ceiling = min(float(asd.max()) * 2, floor * 1e4)
    lowest = frequencies[0]
    highest = max(frequencies[-1], 2 * lowest)
    return {
        "x": ChartAxis("Frequency (Hz)", lowest, highest, log=True).changed(),
        "y": ChartAxis("ASD (1/√Hz)", floor, ceiling, log=True).changed(),
        "lines": [line(*thinned(frequencies, asd, np.geomspace), SERIES[0], 1.5)],
    }


def strain_chart(found: Sequence[Strain]) -> Frame | None:
    """One row for each series, on a scale of its own. A gap is left blank."""
    found = [series for series in found if len(series.samples) > 1]
    if not found:
        return None
    begin = min(series.first_gps for series in found)
    middles = row_middles(len(found))
    lines = []
    for place, (series, middle) in enumerate(zip(found, middles, strict=True)):
        samples = np.where(np.isfinite(series.samples), series.samples, np.nan)
        seconds, values = thinned(series.start - begin + np.arange(len(samples)) / series.rate, samples)
        known = values[np.isfinite(values)]
        if len(known):
            values = values - (known.max() + known.min()) / 2  # strain may ride on a large constant
        height = np.abs(np.nan_to_num(values)).max() or 1
        in_its_row = middle + values / height * 0.45 / len(found)
        lines.append(line(seconds, in_its_row, SERIES[place % len(SERIES)], 1))
    drawn = max(series.start - begin + len(series.samples) / series.rate for series in found)
    is_whole = all(series.last_gps - begin < drawn + 1 for series in found)
    label = "Seconds from the start" if is_whole else f"The first {drawn:.0f} seconds"
    names = [series.detector or "?" for series in found]
    if len(set(names)) < len(names):
        names = [
            printable(series.channel, _LONGEST_LABEL) or name
            for series, name in zip(found, names, strict=True)
        ]
    return {
        "x": ChartAxis(label, 0, drawn).changed(),
        "y": ChartAxis("", 0, 1).changed(ticks=list(zip(middles, names, strict=True))),
        "lines": lines,
    }
