"""A visit's life. When its connection drops, it waits some minutes for its browser to come back."""

import asyncio
import logging
import secrets
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentChangedEvent, ModelChangedEvent
from bokeh.model import Model

from ..page.base import Page

log = logging.getLogger("pmlr")

SECONDS_TO_WAIT = 300
MOST_WAITING = 32
# The uploads of all who wait may take as much room as those of this many visitors.
_FULL_UPLOADS_WAITING = 2


class Visit:
    """A page, and what its browser needs to go on with it over a new connection."""

    def __init__(self, page: Page, document: Document) -> None:
        self.page = page
        # The browser's present connection, if it has one.
        self.socket: Any = None
        # How many of the browser's messages have been taken, over all its connections.
        self.messages = 0
        self._received_bytes = 0
        self._key: bytes | None = None
        self._document = document
        self._changed: set[tuple[Model, str]] = set()
        document.on_change(self._note_change)
        page.channel.actions["resume"] = self._resume

    @property
    def upload_bytes(self) -> int:
        """At least as many as its uploads take, with those that are half sent."""
        return min(self._received_bytes, self.page.host.upload_bytes)

    @property
    def worth(self) -> tuple[bool, bool]:
        """Uploads count most, and then a result that is slow to make again."""
        return self.upload_bytes > 0, self.page.executor() is not self.page.host.quick

    def count_upload(self, size: int) -> None:
        self._received_bytes += size

    @property
    def has_had_browser(self) -> bool:
        return self._key is not None

    def is_opened_by(self, key: str) -> bool:
        """The first browser to connect chooses the key, which is never sent to another."""
        if self._key is None:
            self._key = key.encode() or secrets.token_bytes()
            return True
        return secrets.compare_digest(self._key, key.encode())

    def _note_change(self, event: DocumentChangedEvent) -> None:
        if isinstance(event, ModelChangedEvent) and event.model is not self.page.channel.bridge:
            self._changed.add((event.model, event.attr))

    def _resume(self, _: str) -> None:
        """Any change of a control may have been on its way when the connection dropped."""
        for model, name in list(self._changed):
            again = ModelChangedEvent(self._document, model, name, getattr(model, name))
            self._document.callbacks.trigger_on_change(again)
        self.page.channel.resume()


class Visits:
    """Those of one process, by the id of their session."""

    def __init__(self) -> None:
        self._all: dict[str, Visit] = {}
        # The longest wait is first.
        self._waiting: dict[str, tuple[Any, asyncio.TimerHandle]] = {}

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def count_open(self, attendee: Any) -> int:
        """The pages of one member of a class, or of its lecturer."""
        open_ones = (visit for name, visit in self._all.items() if name not in self._waiting)
        return sum(visit.page.visitor.attendee == attendee for visit in open_ones)

    def find(self, session_id: str) -> Visit | None:
        return self._all.get(session_id)

    def begin(self, page: Page, document: Document) -> None:
        session_id = document.session_context.id  # type: ignore[union-attr]
        self._all[session_id] = Visit(page, document)
        document.on_session_destroyed(lambda context: self.end(session_id))
        log.info("A visitor opened %s; %d pages are open", page.template, len(self._all) - self.waiting)

    def wait(self, session: Any) -> None:
        """Its work goes on meanwhile, so that a study has its trials when the visitor is back."""
        self._all[session.id].page.channel.pause()
        session.block_expiration()
        timer = asyncio.get_running_loop().call_later(SECONDS_TO_WAIT, self.end, session.id)
        self._waiting[session.id] = session, timer
        self._keep_within_bounds(self._all[session.id].page.host.upload_bytes * _FULL_UPLOADS_WAITING)

    def stop_waiting(self, session_id: str) -> None:
        if session_id in self._waiting:
            session, timer = self._waiting.pop(session_id)
            timer.cancel()
            session.unblock_expiration()

    def end(self, session_id: str) -> None:
        self.stop_waiting(session_id)
        if visit := self._all.pop(session_id, None):
            visit.page.close()

    def _keep_within_bounds(self, most_bytes: int) -> None:
        while sum(self._all[name].upload_bytes for name in self._waiting) > most_bytes:
            self.end(next(name for name in self._waiting if self._all[name].upload_bytes))
        if self.waiting > MOST_WAITING:
            self.end(min(self._waiting, key=lambda name: self._all[name].worth))
