"""The chart that a visitor has enlarged, which HoloViews draws again whenever its frame has changed.

The canvas gets every frame at once, and Bokeh its version later. Frames are counted in *editions*, and the
browser shows Bokeh's version only while that is of the newest edition. A change of settings begins one, so
the canvas answers a slider. More trials do not, so Bokeh's chart stays while a study runs.
"""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import NamedTuple

from pmlr_core import InputError

from ..frames import Frame, Packed, pack
from ..host import Host
from .channel import Channel

log = logging.getLogger("pmlr")

_SECONDS_UNTIL_AT_REST = 0.15
_SECONDS_BETWEEN_DRAWINGS = 0.6
# A chart that has been out of date for this long gives way to the canvas.
_MOST_SECONDS_BEHIND = 10
TYPE_SIZES = range(6, 201)
_FAILED = "This chart cannot be zoomed, since the server could not draw it for that. Its log has the details."


class _Wish(NamedTuple):
    """`number` counts the browser's wishes, and `type_size` is in pixels. No name asks for no chart."""

    name: str = ""
    theme: str = "light"
    type_size: int = 12
    number: int = 0

    @classmethod
    def from_json(cls, text: str) -> "_Wish":
        try:
            name, theme, type_size, number = json.loads(text)
            if theme not in ("light", "dark") or type_size not in TYPE_SIZES:
                raise ValueError
            return cls(str(name), theme, int(type_size), int(number))
        except (ValueError, TypeError, OverflowError):
            raise InputError("The browser's view could not be read. Reload the page.") from None


class EnlargedChart:
    """`names` are those of the charts that Bokeh draws when they are enlarged."""

    def __init__(self, channel: Channel, host: Host, names: list[str]) -> None:
        self._channel = channel
        self._host = host
        self._frames: dict[str, Frame | None] = dict.fromkeys(names)
        self._wish = _Wish()
        self._edition = 0
        # The settings of the newest frame, and of the newest that held the enlarged chart.
        self._query = self._query_of_edition = ""
        self._changed_at = 0.0
        self._stale_since: float | None = None
        self._drawing: asyncio.Task[None] | None = None
        channel.actions["enlarge"] = self._enlarge

    def follow(self, frame: Frame) -> Frame:
        """Takes note of a frame that is about to be sent, and gives what must go with it."""
        self._query = frame.get("query", self._query)
        charts = {name: plot for name, plot in frame["plots"].items() if name in self._frames}
        self._frames |= charts
        if self._wish.name not in charts:
            return {}
        now = time.monotonic()
        if self._query != self._query_of_edition:
            self._query_of_edition = self._query
            self._changed_at = now
            self._edition += 1
        elif self._stale_since and now - self._stale_since > _MOST_SECONDS_BEHIND:
            self._edition += 1
        self._draw_soon()
        return {"edition": self._edition}

    def close(self) -> None:
        self._frames = {}

    def _enlarge(self, request: str) -> None:
        self._wish = _Wish.from_json(request)
        self._query_of_edition = self._query
        self._draw_soon()

    def _draw_soon(self) -> None:
        self._stale_since = self._stale_since or time.monotonic()
        if not self._drawing or self._drawing.done():
            self._drawing = self._channel.start(self._keep_drawing())

    async def _keep_drawing(self) -> None:
        while self._stale_since and self._frames.get(self._wish.name):
            if time.monotonic() - self._changed_at < _SECONDS_UNTIL_AT_REST:
                await asyncio.sleep(_SECONDS_UNTIL_AT_REST)
                continue
            await self._channel.deliver(await self._draw())
            await asyncio.sleep(_SECONDS_BETWEEN_DRAWINGS)
        self._stale_since = None

    async def _draw(self) -> Frame:
        about: Frame = {}

        def newest_work() -> Callable[[], Packed | None]:
            wish = self._wish
            about.update(wish=wish.number, edition=self._edition)
            self._stale_since = None
            return partial(_packed_for_bokeh, self._frames.get(wish.name), wish.theme, wish.type_size)

        draw = partial(self._host.charts.run, newest_work, self._host.pressure)
        try:
            try:
                drawn = await draw()
            except BrokenExecutor:
                drawn = await draw()  # in a new process
        except Exception:
            log.exception("HoloViews could not draw the chart %s", self._wish.name)
            # Nothing more is tried until the visitor enlarges it again.
            if about.get("wish") == self._wish.number:
                self._wish = _Wish()
            return {"bokeh": about | {"drawn": None}, "notice": _FAILED}
        return {"bokeh": about | {"drawn": drawn}}


def _packed_for_bokeh(frame: Frame | None, theme: str, type_size: int) -> Packed | None:
    """Runs in the charts' process, so that the server never imports HoloViews for it."""
    from ..holoviews_plots.enlarged import for_bokeh

    return Packed(pack(for_bokeh(frame, theme, type_size))) if frame else None
