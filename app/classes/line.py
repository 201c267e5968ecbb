"""The websocket between a page and its class. `static/classes/line.js` is the other end.

The browser asks with {"id", "action", "value"}, and is answered with that "id" and a "result" or an "error",
once the action is stored. Unasked, it gets {"views": {activity: view}}, and at last {"end": reason}.
A page that follows also gets the mirror's frames, as binary messages.
An empty message asks for a sign of life.
"""

import asyncio
import inspect
import json
import logging
from contextlib import suppress
from typing import Any

from tornado import web, websocket

from pmlr_core import InputError

from . import limits, roll
from .handlers import ClassSite
from .limits import Allowance
from .service import TooMany
from .store import Unavailable

log = logging.getLogger("pmlr")

_SECONDS_BETWEEN_PINGS = 20
_FAULT = "Something went wrong on the server, whose log has the details."


class Line(websocket.WebSocketHandler):
    """Its address has the class's `code`, and the `role` that the page has."""

    def initialize(self, site: ClassSite, requests: dict[str, Allowance]) -> None:
        self._site = site
        self._requests = requests
        self._shown: dict[str, Any] = {}
        self._at_work: set[asyncio.Task[None]] = set()
        self._is_in = False
        self.follows = bool(self.get_query_argument("follow", ""))
        self.is_ready = True

    @property
    def max_message_size(self) -> int:
        return limits.REQUEST_BYTES

    @property
    def ping_interval(self) -> float:
        return _SECONDS_BETWEEN_PINGS

    def check_origin(self, origin: str) -> bool:
        """The server has refused other origins already, for every websocket."""
        return True

    def prepare(self) -> None:
        caller = self._site.identify(self.request)
        if caller is None:
            raise web.HTTPError(403)
        self._caller = caller

    def open(self, *_: str, **__: str) -> None:
        code = roll.as_code(self.get_query_argument("code", ""))
        self._role = "lecturer" if self.get_query_argument("role", "") == "lecturer" else "student"
        self.set_nodelay(True)
        try:
            if self._role == "lecturer":
                self.who = self._lecturer_of(code)
            else:
                self.who = self._site.classes.join(self._caller, code, self.get_query_argument("t", ""))
            self._is_in = True
            self._site.hub.enter(self)
        except (TooMany, Unavailable) as error:
            self._send({"wait": str(error)})
            self.close()
        except InputError as error:
            self.end(str(error))

    def on_close(self) -> None:
        if self._is_in:
            self._is_in = False
            self._site.hub.leave(self)

    def show(self, views: dict[str, Any]) -> None:
        """Only what differs is sent, so a vote costs the other students' pages nothing."""
        new = {name: view for name, view in views.items() if self._shown.get(name, ...) != view}
        if new:
            self._shown |= new
            self._send({"views": new})

    def send_frame(self, packed: bytes) -> None:
        """A browser answers the ping by itself, once all that was sent before it has arrived."""
        self.is_ready = False
        with suppress(websocket.WebSocketClosedError):
            self.write_message(packed, binary=True).add_done_callback(_ignore_failure)
            self.ping()

    def on_pong(self, data: bytes) -> None:
        self.is_ready = True
        if self._is_in:
            self._site.hub.note_ready(self)

    def end(self, reason: str) -> None:
        self._send({"end": reason})
        self.on_close()
        self.close()

    def on_message(self, message: str | bytes) -> None:
        if not message:
            self._send({})
            return
        try:
            request = json.loads(message)
            number, name, value = int(request["id"]), str(request["action"]), request.get("value")
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            self.end("The server could not read a request. Reload the page.")
            return
        if self._is_in:
            task = asyncio.create_task(self._answer(number, name, value))
            self._at_work.add(task)
            task.add_done_callback(self._at_work.discard)

    async def _answer(self, number: int, name: str, value: Any) -> None:
        try:
            answer = {"result": await self._act(name, value)}
        except InputError as error:
            answer = {"error": str(error)}
        except Exception:
            log.exception("%s failed in class %s", name, self.who.code)
            answer = {"error": _FAULT}
        self._send({"id": number} | answer)

    async def _act(self, name: str, value: Any) -> Any:
        if not self._requests[self._role].take(self.who):
            raise TooMany("That was too many requests at once. Try again in a moment.")
        if self.who.is_lecturer:
            self._lecturer_of(self.who.code)  # she may have been shut out since the page opened
        classes = self._site.classes
        result = classes.action(self.who, name)(classes, self.who, value)
        return await result if inspect.isawaitable(result) else result

    def _lecturer_of(self, code: str) -> roll.Attendee:
        who = self._site.classes.attendee(self._caller, code)
        if not (who and who.is_lecturer):
            raise InputError("This browser does not lead this class, or the class has been deleted.")
        return who

    def _send(self, message: dict[str, Any]) -> None:
        with suppress(websocket.WebSocketClosedError):
            self.write_message(json.dumps(message, allow_nan=False)).add_done_callback(_ignore_failure)


def _ignore_failure(written: "asyncio.Future[None]") -> None:
    """A connection that has dropped is closed by Tornado, which is all that there is to do."""
    if not written.cancelled():
        written.exception()
