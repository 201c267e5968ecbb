"""From a change to a frame: a page's result is computed, and the plots that differ are drawn and sent."""

import asyncio
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar, Protocol

from pmlr_core import InputError

from ..frames import Frame
from ..host import Host
from ..host.pressure import NO_ECONOMY, Economy
from ..plots.base import Plot
from ..settings.messages import on_page
from .channel import Channel
from .clashes import settle
from .enlarged_chart import EnlargedChart
from .pacing import Pacer
from .pinning import Pinning
from .stale_plots import Drawing, Sharing, Sight, draw

_Compute = Callable[[SimpleNamespace], tuple[Drawing, Frame]]


class Drawable(Protocol):
    """What is needed of a page. `base.Page` explains each."""

    below_the_fold: ClassVar[frozenset[str]]
    settings: Any
    pinning: Pinning
    plots: list[Plot]
    enlarged_chart: EnlargedChart

    def inputs(self) -> SimpleNamespace: ...
    async def prepare(self) -> None: ...
    def compute(self, values: SimpleNamespace) -> Any: ...
    def extras(self, result: Any) -> Frame: ...
    def shared_name(self, plot: Plot, result: Any) -> Hashable: ...
    def can_be_rough(self) -> bool: ...
    def nside_while_moving(self, result: Any) -> int | None: ...
    def shows_another_subject(self, values: SimpleNamespace) -> bool: ...
    def executor(self) -> Executor: ...
    def show_settings(self) -> None: ...


class Redrawing:
    """`link_notices` name what the link asked for in vain, and are shown with the first plots."""

    def __init__(self, page: Drawable, channel: Channel, host: Host, link_notices: list[str]) -> None:
        # What the plots show.
        self.result: Any = None
        # The values that were last computed without an error, and their result.
        self.computed: tuple[SimpleNamespace, Any] | None = None
        self._page = page
        self._channel = channel
        self._host = host
        # None once the link has been drawn.
        self._link_notices: list[str] | None = link_notices
        self._pacer = Pacer(channel, host.pressure, self._answer, self._catch_up)
        self._sight = Sight()
        self._sent: dict[str, object] = {}
        self._is_stale = False
        self._clears_error = False
        self._sharing = Sharing(host.shared, page.shared_name, host.helper)
        self._has_waiting_plots = False
        self._has_rough_plots = False
        channel.actions["see"] = self._see

    def refresh(self) -> None:
        self._clears_error = True
        self.follow_progress()

    def keep_error(self) -> None:
        self._clears_error = False

    def follow_progress(self) -> None:
        """Draw again although the visitor has changed nothing, so an error that is shown stays."""
        self._is_stale = True
        self._pacer.ask()

    def close(self) -> None:
        self.result = self.computed = None
        self._sent.clear()

    def _see(self, report: str) -> None:
        self._sight = Sight.from_json(report)
        self._pacer.ask()

    async def _answer(self) -> None:
        await self._page.prepare()
        # Others wait for the turn, so it is never held over slow work, or while writing to a browser.
        answer = None
        if self._is_quick():
            async with self._host.pressure.quick_turn():
                if self._is_quick():
                    economy = self._host.pressure.economy if self._page.can_be_rough() else NO_ECONOMY
                    answer = await self._draw_newest(economy)
        drawing, more = answer or await self._draw_newest(NO_ECONOMY)
        await self._channel.locked(partial(self._send, drawing, more))

    def _is_quick(self) -> bool:
        return not self._is_stale or self._page.executor() is self._host.quick

    async def _draw_newest(self, economy: Economy) -> tuple[Drawing, Frame]:
        if not self._is_stale:
            return await self._channel.in_thread(self._host.quick, partial(self._draw_again, economy))
        self._is_stale = False
        values = self._page.inputs()
        compute = partial(self._compute, economy=economy, error="" if self._clears_error else None)
        self._clears_error = False
        if self._link_notices is None:
            return await self._compute_change(compute, values)
        notices = self._link_notices
        self._link_notices = None
        return await self._compute_link(compute, values, notices)

    async def _compute_change(self, compute: _Compute, values: SimpleNamespace) -> tuple[Drawing, Frame]:
        try:
            return await self._channel.in_thread(self._page.executor(), partial(compute, values))
        except Exception as error:
            if self._page.shows_another_subject(values):
                more = {"query": self._page.settings.query(values)} | self._page.extras(None)
                await self._channel.locked(partial(self._send, self._draw(None, NO_ECONOMY), more))
            if self.result is None or not isinstance(error, InputError):
                raise
            raise InputError(f"{on_page(error)} The plots still show the result from before.") from None

    async def _compute_link(
        self, compute: _Compute, values: SimpleNamespace, notices: list[str]
    ) -> tuple[Drawing, Frame]:
        attempts = partial(settle, compute, values, self._page.settings.defaults())
        (drawing, more), fallen, why = await self._channel.in_thread(self._page.executor(), attempts)
        if fallen:
            notices.append(why)
            self._page.settings.param.update(fallen)
        return drawing, more | ({"notice": " ".join(notices)} if notices else {})

    async def _catch_up(self) -> None:
        if self._has_waiting_plots or self._has_rough_plots:
            work = partial(self._draw_again, NO_ECONOMY, in_a_hurry=False)
            async with self._host.pressure.spare_turn():
                drawing, more = await asyncio.get_running_loop().run_in_executor(self._host.spare, work)
            await self._channel.locked(partial(self._send, drawing, more))

    def _compute(self, values: SimpleNamespace, economy: Economy, error: str | None) -> tuple[Drawing, Frame]:
        self._page.pinning.follow(getattr(values, "pin", ""))
        result = self._page.compute(values)
        drawing = self._draw(result, economy)
        self.computed = values, result
        more = {"query": self._page.settings.query(values), "error": error} | self._page.pinning.frame(values)
        more["usesUploads"] = bool(values.files)
        return drawing, more | self._page.extras(drawing.coarser if drawing.rough else result)

    def _draw_again(self, economy: Economy, in_a_hurry: bool = True) -> tuple[Drawing, Frame]:
        result = self.result
        drawing = self._draw(result, economy, in_a_hurry)
        is_sharpened = self._has_rough_plots and not drawing.rough
        return drawing, self._page.extras(result) if is_sharpened else {}

    def _coarser(self, result: Any, nside: int | None) -> Any:
        if result is None or nside is None or nside >= result.values.nside:
            return None
        return self._page.compute(SimpleNamespace(**vars(result.values) | {"nside": nside}))

    def _draw(self, result: Any, economy: Economy, in_a_hurry: bool = True) -> Drawing:
        for_result = self._page.nside_while_moving(result) if in_a_hurry and result is not None else None
        coarser = self._coarser(result, min(filter(None, [economy.nside, for_result]), default=None))
        sight = self._sight
        if coarser is not None and not sight.number:
            # Under pressure, a guess serves until the browser has told.
            sight = Sight(self._page.below_the_fold)
        return draw(
            self._page.plots,
            result,
            sight,
            self._sent,
            in_a_hurry,
            coarser=coarser,
            foremost_only=economy.foremost_only,
            sharing=self._sharing,
        )

    def _send(self, drawing: Drawing, more: Frame) -> None:
        if "notice" in more:
            self._page.show_settings()  # some may have fallen back
        self.result = drawing.result
        self._sent |= drawing.keys
        self._has_waiting_plots = bool(drawing.waiting)
        self._has_rough_plots = bool(drawing.rough)
        frame = drawing.frame | more
        self._channel.send(frame | self._page.enlarged_chart.follow(frame))
