"""The life of a page: settings change, a thread computes, and one frame goes to the browser."""

import asyncio
import json
import logging
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from concurrent.futures import Executor
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar
from urllib.parse import parse_qsl

from bokeh.document import Document

from pmlr_core import InputError

from ..controls import Control, control_for
from ..frames import Bridge, Frame, merged, pack
from ..host import Host
from ..plots.base import Plot
from ..settings.base import Settings
from ..uploads import DropZone, Uploads
from . import layout

log = logging.getLogger("pmlr")

# After each answer a page rests for as long as it worked, within these seconds. Values that arrive
# meanwhile replace one another, so a drag builds no backlog and nobody takes more than half of a thread.
_REST = 0.012, 0.25
_SECONDS_BEFORE_BUSY = 0.35
_FAULT = "Something went wrong on the server, whose log has the details. The last good result is shown."


class Page:
    """A subclass names its template and settings, lists its plots, and computes what they draw from."""

    template: ClassVar[str]
    settings_class: ClassVar[type[Settings]]
    # Drop zones, and whether each takes several files.
    zones: ClassVar[dict[str, bool]] = {}

    def __init__(self, document: Document, host: Host) -> None:
        self.document, self.host = document, host
        self.settings: Any = self.settings_class()
        self.uploads = Uploads(host.upload_bytes)
        self.result: Any = None
        self.actions: dict[str, Callable[[str], Awaitable[None] | None]] = {
            "ready": self._on_ready,
            "set": lambda query: self.change(dict(parse_qsl(query, keep_blank_values=True))),
            "preset": self._on_preset,
        }
        self._bridge: Any = Bridge(name="bridge")
        self._bridge.on_change("request", self._on_request)
        # Until the browser listens, frames pile up in one.
        self._unseen: Frame | None = {}
        self._drawn: dict[str, object] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._is_stale = self._is_refreshing = self._is_acting = False

        arguments = document.session_context.request.arguments  # type: ignore[union-attr]
        # None once the link has been drawn.
        self._link_notices: list[str] | None = self.open(
            {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
        )
        self.plots = self.make_plots()
        self.controls = {name: self.make_control(name) for name in self.control_names()}
        self._show_settings()
        drop_zones = {
            zone: DropZone(partial(self._on_upload, zone), host.upload_bytes, several)
            for zone, several in self.zones.items()
        }
        layout.arrange(self, self._bridge, drop_zones, self.template_variables())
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

    def open(self, link: dict[str, str]) -> list[str]:
        return list(self.settings.apply(link))

    def control_names(self) -> Iterable[str]:
        return list(self.settings.fields())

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
        if notices := self.settings.apply(texts):
            self.send({"error": " ".join(notices)})
        self._show_settings(texts)
        if len(notices) < len(texts):
            self.refresh()

    def refresh(self) -> None:
        self._is_stale = True
        if not self._is_refreshing:
            self._is_refreshing = True
            self.start(self._keep_fresh())

    def send(self, frame: Frame) -> None:
        """Only with the document's lock, which callbacks hold; tasks use `deliver`."""
        if self._unseen is not None:
            frame = self._unseen = merged(self._unseen, frame)
        # The time makes a repeated frame differ, or Bokeh would not send it.
        self._bridge.frame = pack(frame | {"sent": time.monotonic()})

    async def deliver(self, frame: Frame) -> None:
        await self.locked(lambda: self.send(frame))

    async def locked(self, change: Callable[[], None]) -> None:
        async def run(document: Document) -> None:
            change()

        await self.document.session_context.with_locked_document(run)  # type: ignore[union-attr]

    def start(self, work: Coroutine[Any, Any, None]) -> "asyncio.Task[None]":
        """A task that ends with the visit, and whose errors show on the page."""
        task = asyncio.get_running_loop().create_task(self._guarded(work))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: work.close())
        return task

    async def in_thread(self, executor: Executor, work: Callable[[], Any]) -> Any:
        future = asyncio.get_running_loop().run_in_executor(executor, work)
        if not (await asyncio.wait([future], timeout=_SECONDS_BEFORE_BUSY))[0]:
            await self.deliver({"busy": True})
        return await future

    async def download(self, name: str, content: Callable[[], bytes]) -> None:
        """Files go through the websocket, so they need the same login as the page."""
        await self.deliver(
            {"download": {"name": name, "content": await self.in_thread(self.host.slow, content)}}
        )

    def shown(self) -> Any:
        if self.result is None:
            raise InputError("There is no result yet.")
        return self.result

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        self.uploads.close()
        self.host.visits.discard(self)
        # The document and the page point at each other; without this a visit's memory waits for the
        # collector.
        self.result = None
        self._drawn.clear()

    # The machinery.

    async def _guarded(self, work: Awaitable[None]) -> None:
        try:
            await work
        except InputError as error:
            await self.deliver({"error": str(error)})
        except Exception:
            log.exception(
                "The %s page failed with %s", self.template, self.settings.query(self.settings.snapshot())
            )
            await self.deliver({"error": _FAULT})

    async def _keep_fresh(self) -> None:
        while self._is_stale:
            self._is_stale = False
            began = time.monotonic()
            await self._guarded(self._redraw())
            await asyncio.sleep(min(max(time.monotonic() - began, _REST[0]), _REST[1]))
        self._is_refreshing = False

    async def _redraw(self) -> None:
        values, is_first = self.settings.snapshot(), self._link_notices is not None
        notices, self._link_notices = self._link_notices or [], None
        draw = self._draw_link if is_first else self._draw
        frame = await self.in_thread(self.executor(), lambda: draw(values))
        if fallen := frame.pop("fallen", None):
            notices.append(f"{fallen[1]} Using the default for {', '.join(fallen[0])}.")
            for name in fallen[0]:
                setattr(self.settings, name, getattr(values, name))
            await self.locked(self._show_settings)
        await self.deliver(frame | ({"notice": " ".join(notices)} if notices else {}))

    def _draw(self, values: SimpleNamespace) -> Frame:
        result = self.compute(values)
        keys = {plot.name: result and plot.key(result) for plot in self.plots}
        changed = [plot for plot in self.plots if keys[plot.name] != self._drawn.get(plot.name, self)]
        frame = {"plots": {plot.name: result and plot.update(result) for plot in changed}} | self.extras(
            result
        )
        self.result, self._drawn = result, keys
        return {"query": self.settings.query(values), "error": ""} | frame

    def _draw_link(self, values: SimpleNamespace) -> Frame:
        """Values that are good alone may clash.

        With no earlier result to keep, as few as possible fall back.
        """
        try:
            return self._draw(values)
        except InputError as error:
            defaults = {name: field.default for name, field in self.settings.fields().items()}
            given = [name for name, default in defaults.items() if getattr(values, name) != default]
            suspects = [name for name in given if name not in ("event", "lesson", "network")]
            for names in [*([name] for name in suspects), suspects]:
                fallback = {name: defaults[name] for name in names}
                try:
                    frame = self._draw(SimpleNamespace(**vars(values) | fallback))
                except InputError:
                    continue
                vars(values).update(fallback)
                return frame | {"fallen": (names, str(error))}
            raise

    def _show_settings(self, names: Iterable[str] | None = None) -> None:
        for name in self.controls.keys() & (self.controls if names is None else names):
            self.controls[name].show(getattr(self.settings, name))

    def _on_request(self, attr: str, old: str, new: str) -> None:
        try:
            request = json.loads(new)
            action, value = self.actions[request["action"]], str(request.get("value", ""))
        except (ValueError, KeyError, TypeError):
            return
        try:
            work = action(value)
        except InputError as error:
            self.send({"error": str(error)})
            return
        if isinstance(work, Coroutine):
            # One download at a time bounds what a visitor can queue.
            if self._is_acting:
                work.close()
            else:
                self._is_acting = True
                self.start(work).add_done_callback(lambda _: setattr(self, "_is_acting", False))

    def _on_ready(self, _: str) -> None:
        self._unseen = None

    def _on_preset(self, query: str) -> None:
        self.settings.reset()
        self.settings.apply(dict(parse_qsl(query, keep_blank_values=True)))
        self._show_settings()
        self.refresh()

    def _on_upload(self, zone: str, is_removal: bool, event: dict[str, Any]) -> None:
        try:
            if is_removal:
                self.uploads.remove(zone, str(event["name"]))
            else:
                if event["chunk"] == 1 and not self.zones[zone]:
                    self.uploads.clear(zone)
                chunk = (
                    str(event["name"]),
                    int(event["chunk"]),
                    int(event["total_chunks"]),
                    bytes(event["data"]),
                )
                if not self.uploads.receive(zone, *chunk):
                    return
            if not self.uploads.is_receiving(zone):
                self.start(self.locked(lambda: self.uploads_changed(zone)))
        except InputError as error:
            self.start(self.deliver({"error": str(error)}))
