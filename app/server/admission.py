"""Who gets a page, and when. Past the limit a newcomer waits on a plain page, which costs almost nothing."""

import asyncio
import logging
import math
import random
import time
from typing import Any
from urllib.parse import urlsplit

from tornado import httputil, routing, web

from ..classes.handlers import ClassSite
from ..classes.limits import VISITS_OF_A_LECTURER
from ..page.layout import plain_template
from .visits import Visits

log = logging.getLogger("pmlr")

# Each step of a lesson is a page, which opens before the one before it closes. This share is room for that.
_ROOM_TO_MOVE = 0.25
# Past this share of the places, newcomers are let in one at a time, and only while answers are prompt.
_NEARLY_FULL = 0.75
# Opening a page stops the server, so between two the moves of those inside are answered, for up to this long.
_SECONDS_TO_GIVE_WAY = 0.3
_SECONDS_FOR_A_FEW = 0.15
_SECONDS_TO_LOOK = 0.005
# A random wait keeps those who came together from coming back together.
_SECONDS_TO_RETRY = 5, 12
_SECONDS_BETWEEN_WARNINGS = 60


class Admission(routing.Matcher):
    """As a matcher of routes, it takes the requests for pages that cannot be opened now."""

    def __init__(self, site: ClassSite, visits: Visits, limit: int) -> None:
        self._site = site
        self._host = site.classes.host
        self._visits = visits
        self._limit = limit
        self._paths: set[str] = set()
        self._warned = -math.inf
        self._turn = asyncio.Lock()
        self._queued = 0

    @property
    def _taken(self) -> int:
        """A visit that waits for its browser holds no place, and needs none to go on."""
        return len(self._host.visits) - self._visits.waiting

    def has_room(self, is_inside: bool) -> bool:
        if is_inside:
            return self._taken < math.ceil(self._limit * (1 + _ROOM_TO_MOVE))
        taken = self._taken + self._queued
        if taken < _NEARLY_FULL * self._limit:
            return True
        return taken < self._limit and not self._queued and not self._host.pressure.is_overloaded

    def is_of_a_lecturer(self, request: httputil.HTTPServerRequest) -> bool:
        """A whole class waits for her page. Anyone may be able to start a class, so she has only a few."""
        caller = self._site.identify(request)
        who = caller and self._site.classes.attendee(caller)
        if not (who and who.is_lecturer):
            return False
        return self._visits.count_open(who) < VISITS_OF_A_LECTURER

    async def wait_for_turn(self) -> None:
        """Pages that are asked for together are opened one by one."""
        self._queued += 1
        try:
            async with self._turn:
                self._host.pressure.note_arrivals(self._queued)
                # The page before is opened during this pause, so only after it are new moves read.
                await asyncio.sleep(_SECONDS_TO_LOOK)
                began = time.monotonic()
                await asyncio.sleep(_SECONDS_TO_LOOK)
                while time.monotonic() < began + self._seconds_to_give_way():
                    await asyncio.sleep(_SECONDS_TO_LOOK)
        finally:
            self._queued -= 1

    def _seconds_to_give_way(self) -> float:
        pressure = self._host.pressure
        if pressure.has_queue:
            return _SECONDS_TO_GIVE_WAY
        return _SECONDS_FOR_A_FEW if pressure.is_answering else 0

    def rule(self, paths: list[str]) -> routing.Rule:
        self._paths = set(paths)
        logging.getLogger("tornado.access").addFilter(_is_no_retry)
        return routing.Rule(self, _Full)

    def match(self, request: httputil.HTTPServerRequest) -> dict[str, Any] | None:
        if request.path not in self._paths or self.has_room(_comes_from_inside(request)):
            return None
        if self.is_of_a_lecturer(request):
            return None
        if time.monotonic() > self._warned + _SECONDS_BETWEEN_WARNINGS:
            self._warned = time.monotonic()
            log.warning(
                "Visitors must wait: %d pages are open, and --max-visitors is %d",
                self._taken,
                self._limit,
            )
        return {}


def _is_no_retry(record: logging.LogRecord) -> bool:
    """Tornado would log an error for every try of everyone who waits."""
    return not record.getMessage().startswith("503 ")


def _comes_from_inside(request: httputil.HTTPServerRequest) -> bool:
    try:
        referrer = urlsplit(request.headers.get("Referer", ""))
    except ValueError:
        return False
    return referrer.netloc == request.host and not referrer.path.endswith(("/login", "/logout"))


class _Full(web.RequestHandler):
    def get(self) -> None:
        seconds = random.randint(*_SECONDS_TO_RETRY)
        self.set_status(503)
        self.set_header("Retry-After", seconds)
        self.set_header("Cache-Control", "no-store")
        self.write(plain_template("full").render(seconds=seconds))
