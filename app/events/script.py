"""A script that reproduces the numbers on the Events page."""

from collections.abc import Sequence

from ..page.script_parts import statistics_lines
from .result import EventResult


def for_event(result: EventResult, plugin_files: Sequence[str] = ()) -> str:
    analysis = result.analysis
    adding = ""
    if result.additions:
        kinds = ", ".join(sorted({type(addition).__name__ for addition in result.additions}))
        adding = (
            f"\n\nfrom pmlr_core.event.additions import {kinds}, with_added\n\n"
            f"event = with_added(event, {', '.join(map(repr, result.additions))})"
        )
    return f"""\
import pmlr_core as pmlr
from pmlr_core.event import analyse
{result.source.script(result.event)}{adding}
{statistics_lines(result.own, plugin_files)}
analysis = analyse(
    event, band={analysis.band!r}, window={analysis.window!r}, penalty={analysis.penalty!r},
    nside={analysis.nside}, centred={analysis.centred}, measure={analysis.measure!r}, statistics=statistics,
)
for name, row in analysis.summary()["statistics"].items():
    print(f"{{name}} {{row['max']:.1f}} {{row['ra_deg']:.1f}} {{row['dec_deg']:.1f}}")

from pmlr_app import views

plots = views.plots(analysis)
views.show(plots["adaptive"])  # list(plots) names the others
"""
