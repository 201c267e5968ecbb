"""What every page is: settings, a result that is computed from them, and plots that are drawn from that."""

import asyncio
import logging
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Executor
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar

from bokeh.document import Document
from bokeh.events import ConnectionLost

from pmlr_core import InputError

from ..controls import Control, control_for
from ..frames import Frame
from ..host import Host
from ..plots.base import Plot
from ..settings.base import Settings, texts_of
from ..uploads import Uploads
from . import layout
from .channel import Channel
from .clashes import settle
from .drawing import Drawing, Sharing, Sight, draw
from .dropping import drop_zones
from .pacing import Pacer
from .pinning import Pinning

log = logging.getLogger("pmlr")

_Compute = Callable[[SimpleNamespace], tuple[Drawing, Frame]]


class Page:
    """A subclass names its template and settings, lists its plots, and computes what they draw from."""

    template: ClassVar[str]
    settings_class: ClassVar[type[Settings]]
    # Drop zones, and whether each takes several files.
    zones: ClassVar[dict[str, bool]] = {}
    # Settings in which a pinned state may differ without that being named.
    not_compared: ClassVar[frozenset[str]] = frozenset({"pitch"})
    # The plots that most windows open without showing.
    below_the_fold: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, document: Document, host: Host) -> None:
        self.host = host
        self.settings: Any = self.settings_class()
        self.uploads = Uploads(host.upload_bytes)
        self.result: Any = None
        self.channel = Channel(document, self._describe)
        self.channel.actions |= {
            "set": lambda query: self.change(texts_of(query)),
            "preset": self.apply_preset,
            "see": self._see,
            "pin": lambda _: self.change({"pin": self.pinning.take(*self.state_to_pin())}),
        }
        self.pinning: Pinning = Pinning(self.settings_class, self.compute_pinned, self.not_compared)
        # The values that were last computed without an error, and their result.
        self._computed: tuple[SimpleNamespace, Any] | None = None
        self._pacer = Pacer(self.channel, host.pressure, self._answer, self._catch_up)
        self._sight = Sight()
        self._sent: dict[str, object] = {}
        self._is_stale = False
        self._sharing = Sharing(host.shared, self.shared_name, host.helper)
        self._has_waiting_plots = False
        self._has_rough_plots = False

        # None once the link has been drawn.
        self._link_notices: list[str] | None = self.open(_link_of(document))
        self.plots = [*self.make_plots(), *map(self.pinning.twin, self.plots_to_pin())]
        self.controls = {name: self.make_control(name) for name in self.control_names()}
        self.show_settings()
        zones = drop_zones(self.zones, self.uploads, self.channel, self.uploads_changed)
        variables = self.template_variables() | {"has_login": host.has_login}
        layout.arrange(
            document, self.template, self.channel.bridge, self.controls, zones, self.plots, variables
        )

        # A page never reconnects, so its place is free as soon as its browser has gone.
        document.on_event(ConnectionLost, lambda event: self.close())
        document.on_session_destroyed(lambda context: self.close())
        host.visits.add(self)
        log.info("A visitor opened %s; %d pages are open", self.template, len(host.visits))
        self.refresh()

    # What a subclass provides.

    def make_plots(self) -> list[Plot]:
        raise NotImplementedError

    def compute(self, values: SimpleNamespace) -> Any:
        """Runs in a thread. None hides every plot."""
        raise NotImplementedError

    def extras(self, result: Any) -> Frame:
        """More for the frame than the plots. Runs in the same thread."""
        return {}

    def shared_name(self, plot: Plot, result: Any) -> Hashable:
        """Visitors for whom this is equal share one drawing. None, as for uploads, shares nothing."""
        return None

    def can_be_rough(self) -> bool:
        """Whether, under pressure, a result with a lower `nside` may stand in until the hand rests."""
        return False

    def plots_to_pin(self) -> list[Plot]:
        """Each gets a card named "pinned_" and its name, which shows it for the pinned result."""
        return []

    def compute_pinned(self, values: SimpleNamespace) -> Any:
        """The pinned result for a link."""
        return self.compute(values)

    def state_to_pin(self) -> tuple[SimpleNamespace, Any]:
        self.shown()
        assert self._computed is not None
        return self._computed

    def open(self, link: dict[str, str]) -> list[str]:
        """Take the settings of a link, and return notices about those that were not taken."""
        return list(self.settings.apply(link))

    def control_names(self) -> Iterable[str]:
        return [name for name in self.settings.fields() if name != "pin"]

    def make_control(self, name: str) -> Control:
        return control_for(name, self.settings.fields()[name], self.propose)

    def template_variables(self) -> dict[str, Any]:
        return {}

    def executor(self) -> Executor:
        return self.host.quick

    def uploads_changed(self, zone: str) -> None:
        self.refresh()

    # What a subclass uses.

    def propose(self, name: str, text: str) -> None:
        self.change({name: text})

    def change(self, texts: dict[str, str]) -> None:
        before = vars(self.settings.snapshot())
        if notices := self.settings.apply(texts):
            self.channel.send({"error": " ".join(notices)})
        # One setting may bring another with it.
        self.show_settings(
            [name for name in before if name in texts or getattr(self.settings, name) != before[name]]
        )
        if len(notices) < len(texts):
            self.refresh()

    def apply_preset(self, query: str) -> None:
        kept = {"pin": self.settings.pin} if "pin" in self.settings.fields() else {}
        self.settings.reset()
        self.settings.apply(texts_of(query) | kept)
        self.show_settings()
        self.refresh()

    def show_settings(self, names: Iterable[str] | None = None) -> None:
        for name in self.controls.keys() & (self.controls if names is None else names):
            self.controls[name].show(getattr(self.settings, name))

    def refresh(self) -> None:
        self._is_stale = True
        self._pacer.ask()

    async def download(self, name: str, content: Callable[[], bytes]) -> None:
        """Files go through the websocket, so they need the same login as the page."""
        made = await self.channel.in_thread(self.host.slow, content)
        await self.channel.deliver({"download": {"name": name, "content": made}})

    def shown(self) -> Any:
        if self.result is None:
            raise InputError("There is no result yet.")
        return self.result

    def close(self) -> None:
        self.channel.close()
        self.uploads.close()
        self.host.visits.discard(self)
        # The document and the page point at each other, so without this a visit's memory would wait for
        # the collector.
        self.result = self._computed = self.pinning.result = None
        self._sent.clear()

    # From a change to a frame.

    def _see(self, report: str) -> None:
        self._sight = Sight.from_json(report)
        self._pacer.ask()

    async def _answer(self) -> None:
        # Others wait for the turn, so it is never held over slow work, or while writing to a browser.
        answer = None
        if self._is_quick():
            async with self.host.pressure.quick_turn():
                if self._is_quick():
                    answer = await self._draw_newest(
                        self.host.pressure.nside if self.can_be_rough() else None
                    )
        drawing, more = answer or await self._draw_newest(None)
        await self.channel.locked(partial(self._send, drawing, more))

    def _is_quick(self) -> bool:
        return not self._is_stale or self.executor() is self.host.quick

    async def _draw_newest(self, nside: int | None) -> tuple[Drawing, Frame]:
        """`nside` is the finest that there is time for, or None."""
        if not self._is_stale:
            return await self.channel.in_thread(self.host.quick, partial(self._draw_again, nside))
        self._is_stale = False
        values = self.settings.snapshot()
        compute = partial(self._compute, nside=nside)
        if self._link_notices is None:
            return await self._compute_change(compute, values)
        notices = self._link_notices
        self._link_notices = None
        return await self._compute_link(compute, values, notices)

    async def _compute_change(self, compute: _Compute, values: SimpleNamespace) -> tuple[Drawing, Frame]:
        try:
            return await self.channel.in_thread(self.executor(), partial(compute, values))
        except InputError as error:
            if self.result is None:
                raise
            raise InputError(f"{error} The plots still show the result from before.") from None

    async def _compute_link(
        self, compute: _Compute, values: SimpleNamespace, notices: list[str]
    ) -> tuple[Drawing, Frame]:
        attempts = partial(settle, compute, values, self.settings.defaults())
        (drawing, more), fallen, why = await self.channel.in_thread(self.executor(), attempts)
        if fallen:
            notices.append(why)
            self.settings.param.update(fallen)
        return drawing, more | ({"notice": " ".join(notices)} if notices else {})

    async def _catch_up(self) -> None:
        if self._has_waiting_plots or self._has_rough_plots:
            work = partial(self._draw_again, None, in_a_hurry=False)
            async with self.host.pressure.spare_turn():
                drawing, more = await asyncio.get_running_loop().run_in_executor(self.host.spare, work)
            await self.channel.locked(partial(self._send, drawing, more))

    def _compute(self, values: SimpleNamespace, nside: int | None) -> tuple[Drawing, Frame]:
        self.pinning.follow(getattr(values, "pin", ""))
        result = self.compute(values)
        coarser = self._coarser(result, nside)
        drawing = self._draw(result, coarser)
        self._computed = values, result
        more = {"query": self.settings.query(values), "error": ""} | self.pinning.frame(values)
        return drawing, more | self.extras(coarser if drawing.rough else result)

    def _draw_again(self, nside: int | None, in_a_hurry: bool = True) -> tuple[Drawing, Frame]:
        result = self.result
        drawing = self._draw(result, self._coarser(result, nside), in_a_hurry)
        is_sharpened = self._has_rough_plots and not drawing.rough
        return drawing, self.extras(result) if is_sharpened else {}

    def _coarser(self, result: Any, nside: int | None) -> Any:
        if result is None or nside is None or nside >= result.values.nside:
            return None
        return self.compute(SimpleNamespace(**vars(result.values) | {"nside": nside}))

    def _draw(self, result: Any, coarser: Any, in_a_hurry: bool = True) -> Drawing:
        sight = self._sight
        if coarser is not None and not sight.number:
            sight = Sight(self.below_the_fold)  # under pressure, a guess serves until the browser has told
        return draw(self.plots, result, sight, self._sent, in_a_hurry, coarser=coarser, sharing=self._sharing)

    def _send(self, drawing: Drawing, more: Frame) -> None:
        if "notice" in more:
            self.show_settings()  # some may have fallen back
        self.result = drawing.result
        self._sent |= drawing.keys
        self._has_waiting_plots = bool(drawing.waiting)
        self._has_rough_plots = bool(drawing.rough)
        self.channel.send(drawing.frame | more)

    def _describe(self) -> str:
        return f"The {self.template} page with {self.settings.query(self.settings.snapshot())}"


def _link_of(document: Document) -> dict[str, str]:
    arguments = document.session_context.request.arguments  # type: ignore[union-attr]
    return {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
