"""One visit's line to its browser: frames go out, requests come in, and tasks end with the visit."""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from bokeh.document import Document

from pmlr_core import InputError

from ..frames import Bridge, Frame, Unseen, pack
from ..settings.messages import on_page

log = logging.getLogger("pmlr")

Action = Callable[[str], Awaitable[None] | None]
Answer = TypeVar("Answer")

_SECONDS_BEFORE_BUSY = 0.35
_MOST_SECONDS_TO_LOAD = 3
_SECONDS_TO_PAINT = 0.3
_FAULT = "Something went wrong on the server, whose log has the details."


@dataclass(frozen=True)
class Visitor:
    """Who is at the other end. The server says so before the page is made, which knows nothing of classes.

    `attendee` is who they are in the class whose bar the page shows, if there is one.
    `must_wait_for` tells whether the answer to a step, named "lesson/number", is still to be revealed.
    A class's mirror has no browser: it gives the page its `link`, and takes its frames by `relay`.
    """

    may_teach: bool = True
    attendee: Any = None
    must_wait_for: Callable[[str], bool] = lambda step: False
    # A student's homework in that class: a `Desk` of `classes/homework`.
    desk: Any = None
    link: dict[str, str] | None = None
    relay: Callable[[Frame], None] | None = None

    def introduce(self, document: Document) -> None:
        document.template_variables["visitor"] = self


def visitor_of(document: Document) -> Visitor:
    visitor: Visitor = document.template_variables.setdefault("visitor", Visitor())
    return visitor


class Channel:
    """`actions` answer the browser's requests by name. `describe` names the page and its state in the log.

    With a `relay` there is no browser and no session, and the frames go there.
    """

    def __init__(
        self, document: Document, describe: Callable[[], str], relay: Callable[[Frame], None] | None = None
    ) -> None:
        self.actions: dict[str, Action] = {"ready": lambda _: self._listening.set(), "seen": lambda _: None}
        self.bridge: Any = Bridge(name="bridge", frame=pack({}))
        self.bridge.on_change("request", self._on_request)
        self._document = document
        self._describe = describe
        self._relay = relay
        self._unseen = Unseen()
        self._is_paused = False
        self._listening = asyncio.Event()
        if relay:
            self._listening.set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._acting: asyncio.Task[None] | None = None

    def send(self, frame: Frame) -> None:
        """Only with the document's lock, which callbacks hold; tasks use `deliver`."""
        if self._relay:
            self._relay(frame)
            return
        self._unseen.add(frame)
        if self._is_paused:
            return
        # Until the browser listens, frames pile up in one.
        whole = frame if self._listening.is_set() else self._unseen.as_frame()
        self.bridge.frame = pack(whole | {"number": self._unseen.number})

    def pause(self) -> None:
        """The connection has dropped. A later frame must not overtake those that were lost with it."""
        self._is_paused = self._listening.is_set()

    def resume(self) -> None:
        """Send all that the browser has missed. Only with the document's lock."""
        self._is_paused = False
        self.send(self._unseen.as_frame())

    async def deliver(self, frame: Frame) -> None:
        await self.locked(lambda: self.send(frame))

    async def locked(self, change: Callable[[], None]) -> None:
        """Make `change` with the document's lock, unless the caller is cancelled before its turn.

        Bokeh then sends it in fragments. Those must all go, for a browser closes the line on half a message.
        """
        is_wanted = True

        async def run(document: Document) -> None:
            if is_wanted:
                change()

        session = self._document.session_context
        try:
            await (asyncio.shield(session.with_locked_document(run)) if session else run(self._document))
        finally:
            is_wanted = False

    def start(self, work: Coroutine[Any, Any, None]) -> "asyncio.Task[None]":
        """A task that ends with the visit, and whose errors show on the page."""
        task = asyncio.get_running_loop().create_task(self.guarded(work))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: work.close())
        return task

    async def guarded(self, work: Awaitable[None]) -> None:
        """Show an error on the page, where it would end the task."""
        try:
            await work
        except InputError as error:
            await self.deliver({"error": on_page(error)})
        except Exception:
            log.exception("%s failed", self._describe())
            await self.deliver({"error": _FAULT})

    async def in_thread(self, executor: Executor, work: Callable[[], Answer]) -> Answer:
        """The page says that it is busy if this takes long."""
        loop = asyncio.get_running_loop()
        future = loop.run_in_executor(executor, work)

        def say_busy() -> None:
            if not future.done():
                self.send({"busy": True})

        # In a task of its own, so that a browser that has stopped reading cannot hold up the caller.
        timer = loop.call_later(_SECONDS_BEFORE_BUSY, lambda: self.start(self.locked(say_busy)))
        try:
            return await future
        finally:
            timer.cancel()

    async def until_loaded(self) -> None:
        """Wait while the browser loads the page, which may be on the very cores that the server has."""
        if not self._listening.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._listening.wait(), _MOST_SECONDS_TO_LOAD)
            await asyncio.sleep(_SECONDS_TO_PAINT)

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        self._relay = None
        self._unseen = Unseen()

    def _on_request(self, attr: str, old: str, new: str) -> None:
        try:
            request = json.loads(new)
            action = self.actions[request["action"]]
            self._unseen.forget(int(request.get("seen", 0)))
        except (ValueError, KeyError, TypeError, OverflowError):
            return
        try:
            work = action(str(request.get("value", "")))
        except InputError as error:
            self.send({"error": on_page(error)})
            return
        if not isinstance(work, Coroutine):
            return
        # One download at a time bounds what a visitor can queue.
        if self._acting and not self._acting.done():
            work.close()
        else:
            self._acting = self.start(work)
