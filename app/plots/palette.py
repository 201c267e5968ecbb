"""One name, colour and line style for each statistic, on every page and in print.

The colours are Okabe and Ito's, which stay apart for colour-blind readers.
"""

from collections.abc import Sequence
from functools import cache

from pmlr_core.statistics import BUILT_IN

# The two searches sum no statistic of a sample, and so have no definition.
LABELS = {name: statistic.label for name, statistic in BUILT_IN.items()}
LABELS |= {"adaptive": "Adaptive", "matched": "Matched filter"}
COLOURS = {name: statistic.colour for name, statistic in BUILT_IN.items()}
COLOURS |= {"adaptive": "#D55E00", "matched": "#8A8F98"}
# For series that are not statistics, such as detectors or misalignments.
SERIES = "#8E6BD8", "#00A5A8", "#B8860B", "#D0507A", "#6B9A2F", "#56B4E9", "#A0673C", "#8A8F98"
DASHES = (), (6, 3), (2, 3), (8, 3, 2, 3)


@cache
def colour_maps() -> dict[str, Sequence[str]]:
    """Of 256 colours each, by the name that a frame gives as its "palette"."""
    from bokeh import palettes

    return {
        "viridis": palettes.Viridis256,
        "magma": palettes.Magma256,
        "diverging": palettes.interp_palette(palettes.RdBu11, 256),
        "grey": palettes.interp_palette(("#14181f", "#939cab"), 256),
    }


def statistic_label(name: str, penalty: float | None = None, measure: str | None = None) -> str:
    name, _, version = name.partition("-v")
    if version:
        return f"{LABELS[name]}, version {version}"
    label = LABELS[name] if penalty is None else f"{LABELS[name]} {penalty:g}"
    return label if measure in (None, "sky") else f"{label} ({measure})"
