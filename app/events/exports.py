"""What the Events page gives to keep: maps, series, the report and a script."""

from collections.abc import Awaitable, Callable
from typing import Any

from pmlr_core import InputError
from pmlr_core.event import export
from pmlr_core.event.significance import Significance

from ..page.base import Page
from ..page.channel import Action
from .result import EventResult
from .script import for_event
from .steps import Slides, SlowStep


def file_actions(page: Page, outcome_of: Callable[[SlowStep], Awaitable[Any]]) -> dict[str, Action]:
    def shown() -> EventResult:
        result: EventResult = page.shown()
        if result.awaits_call:
            raise InputError("A mystery is mapped only once you have made your call.")
        return result

    async def save(ending: str, content: Callable[[EventResult], bytes], result: EventResult) -> None:
        event = await outcome_of(result.strain)
        stem = event.name or f"event-{event.gps:.0f}"
        await page.download(f"{stem}{ending}", lambda: content(result))

    async def save_report(kind: str, result: EventResult) -> None:
        slides = await outcome_of(Slides(result.strain, result.settings))
        await save(f"-report.{kind}", lambda result: _report(result, slides, kind), result)

    async def send_script(result: EventResult) -> None:
        script = await page.channel.in_thread(
            page.host.slow, lambda: for_event(result, page.host.plugins.files)
        )
        await page.channel.deliver({"script": script})

    return {
        "python": lambda _: send_script(shown()),
        "fits": lambda _: save(".fits", _maps, shown()),
        "multi_order": lambda _: save(".multiorder.fits", lambda result: _maps(result, True), shown()),
        "csv": lambda _: save(".csv", lambda result: export.series_csv(result.analysis), shown()),
        "report": lambda kind: save_report("svg" if kind == "svg" else "png", shown()),
    }


def _maps(result: EventResult, multi_order: bool = False) -> bytes:
    return export.sky_map_fits(result.analysis_with_own, False, _warnings(result), multi_order)


def _warnings(result: EventResult) -> list[str]:
    return [*result.overlay.warnings, *result.own.left_out]


def _report(result: EventResult, slides: dict[str, Significance], kind: str) -> bytes:
    from ..holoviews_plots.printing import figure_bytes  # HoloViews is slow to import
    from . import report

    figure = report.figure(result.analysis_with_own, slides, result.published, _warnings(result))
    return figure_bytes(figure, kind, dpi=130)
