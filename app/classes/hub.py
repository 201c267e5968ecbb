"""Keeps the open pages of one process in step with their classes, whichever process changed those."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any, Protocol

from pmlr_core import InputError

from . import attendance, following, limits, roll, voting
from .mirror import Follower, Mirror
from .roll import Attendee
from .service import Classes, TooMany, View

log = logging.getLogger("pmlr")

_SECONDS_BETWEEN_LOOKS = 0.04
# Changes that come faster, as the votes of a hall do, are shown together.
_SECONDS_TO_GATHER = 0.02
_SECONDS_BETWEEN_ROLL_CALLS = 3
# A member is "here" for this long after a roll call, and so while going from one page to another.
_SECONDS_HERE = 7
_DELETED = "This class has been deleted."


class Listener(Follower, Protocol):
    """One open page."""

    who: Attendee
    follows: bool

    def show(self, views: dict[str, Any]) -> None: ...
    def end(self, reason: str) -> None: ...


class Room:
    """The pages of one class in this process, and the views that they were last shown."""

    def __init__(self, classes: Classes, code: str) -> None:
        self.pages: list[Listener] = []
        self.mirror: Mirror | None = None
        self._classes = classes
        self._code = code
        self._changes: dict[str, int] = {}
        self._views: dict[str, View] = {}

    def add(self, page: Listener) -> None:
        self.pages.append(page)
        if page.follows:
            if not self.mirror:
                self.mirror = Mirror(self._classes.host)
                self._views.pop(following.TOPIC, None)
            self.mirror.add(page)
        self.update(newcomer=page)

    def remove(self, page: Listener) -> None:
        self.pages.remove(page)
        if self.mirror and not self.mirror.remove(page):
            self.mirror.close()
            self.mirror = None

    def update(self, newcomer: Listener | None = None) -> None:
        db = self._classes.db
        if not roll.find(db, self._code):
            for page in list(self.pages):
                page.end(_DELETED)
            return
        changes = roll.changes(db, self._code)
        fresh = {
            name: activity.view(db, self._code)
            for name, activity in self._classes.activities.items()
            if name not in self._views or changes.get(name) != self._changes.get(name)
        }
        self._changes = changes
        self._views |= fresh
        for page in self.pages:
            if views := (self._views if page is newcomer else fresh):
                page.show({name: view(page.who) for name, view in views.items()})
        if self.mirror and fresh.keys() & {following.TOPIC, voting.TOPIC}:
            place = following.place_of(db, self._code)
            if place:
                self.mirror.show(place, voting.awaited_step(db, self._code))

    def call_the_roll(self) -> None:
        if members := {page.who.member for page in self.pages if page.who.member is not None}:
            with self._classes.store.writing() as db:
                attendance.mark_here(db, members, _SECONDS_HERE)
        # Those who have left change no table: their time runs out.
        self._views.pop(roll.TOPIC, None)


class Hub:
    def __init__(self, classes: Classes) -> None:
        self._classes = classes
        self._rooms: dict[str, Room] = {}
        self._watching: asyncio.Task[None] | None = None

    def enter(self, page: Listener) -> None:
        who = page.who
        mirrored = {code for code, room in self._rooms.items() if room.mirror} | {who.code}
        is_full = sum(len(room.pages) for room in self._rooms.values()) >= limits.PAGES
        if not who.is_lecturer and (is_full or (page.follows and len(mirrored) > limits.MIRRORS)):
            raise TooMany("The server has no room for more students just now.")
        if who.member is not None:
            with self._classes.changing(who.code, roll.TOPIC) as db:
                attendance.mark_here(db, [who.member], _SECONDS_HERE)
        room = self._rooms.get(who.code) or Room(self._classes, who.code)
        most = limits.PAGES_OF_A_LECTURER if who.is_lecturer else limits.PAGES_OF_A_MEMBER
        own = [other for other in room.pages if other.who == who]
        if len(own) >= most:
            own[0].end("This class is open in too many of your tabs. Reload this one to use it here.")
        self._rooms[who.code] = room
        if not self._watching or self._watching.done():
            self._watching = asyncio.create_task(self._watch())
        room.add(page)

    def leave(self, page: Listener) -> None:
        room = self._rooms.get(page.who.code)
        if room and page in room.pages:
            room.remove(page)
            if not room.pages:
                del self._rooms[page.who.code]

    def note_ready(self, page: Listener) -> None:
        room = self._rooms.get(page.who.code)
        if room and room.mirror:
            room.mirror.send_soon()

    async def _watch(self) -> None:
        has_changed = self._classes.has_changed
        next_roll_call = time.monotonic() + _SECONDS_BETWEEN_ROLL_CALLS
        while self._rooms:
            with suppress(TimeoutError):
                await asyncio.wait_for(has_changed.wait(), _SECONDS_BETWEEN_LOOKS)
            has_changed.clear()
            if is_roll_call := time.monotonic() > next_roll_call:
                next_roll_call = time.monotonic() + _SECONDS_BETWEEN_ROLL_CALLS
            for code, room in list(self._rooms.items()):
                try:
                    if is_roll_call:
                        room.call_the_roll()
                    room.update()
                except InputError as error:
                    log.warning("Class %s: %s", code, error)
                except Exception:
                    log.exception("Class %s could not be shown", code)
            await asyncio.sleep(_SECONDS_TO_GATHER)
