"""The classes of a server: who is in which, and the activities that they can do."""

import asyncio
import secrets
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pmlr_core import InputError

from ..host import Host
from . import limits, roll
from .caller import Caller
from .limits import Allowance
from .roll import Attendee
from .store import Database, Store, Unavailable

# What each attendee may see, in JSON's types. It is called for every open page, so it must be quick.
View = Callable[[Attendee], Any]
# It gets what the browser sent, unchecked. What it returns is the answer, and an `InputError` the refusal.
Action = Callable[["Classes", Attendee, Any], Any]


@dataclass(frozen=True)
class Activity:
    """Something that a class does. `name` is the topic of its changes, and its view's key in the browser.

    `schema` makes its tables. `view` reads them once for a class, whenever the topic has changed.
    An action writes within `classes.changing(code, name)`, and may be a coroutine function. A browser that
    got no answer asks again, so doing an action twice must do no harm.
    """

    name: str
    schema: str
    view: Callable[[Database, str], View]
    for_lecturer: Mapping[str, Action] = field(default_factory=dict)
    for_students: Mapping[str, Action] = field(default_factory=dict)


class NoSuchClass(InputError):
    pass


class TooMany(InputError):
    """The same request may succeed in a little while."""


class Classes:
    """One for each process. Call it only from the event loop."""

    def __init__(self, host: Host, folder: Path, activities: Iterable[Activity]) -> None:
        self.host = host
        self.activities = {activity.name: activity for activity in activities}
        self.store = Store(folder, [activity.schema for activity in self.activities.values()])
        # Set by each change that this process makes. Those of the others are found by looking.
        self.has_changed = asyncio.Event()
        self._wrong_codes = Allowance(*limits.WRONG_CODES_OF_AN_ADDRESS)
        self._starts = Allowance(*limits.STARTS_OF_AN_ADDRESS)
        self._joins = Allowance(*limits.JOINS_OF_AN_ADDRESS)

    @property
    def db(self) -> Database:
        """For reading."""
        return self.store.db

    @contextmanager
    def changing(self, code: str, topic: str) -> Iterator[Database]:
        """One transaction, after which every page of the class, in every process, gets the topic anew."""
        with self.store.writing() as db:
            roll.note_change(db, code, topic)
            yield db
        self.has_changed.set()

    def attendee(self, caller: Caller, code: str = "") -> Attendee | None:
        """Who the caller is in that class, or else in the one whose bar the browser shows."""
        code = code or caller.current_code
        if not (code and caller.identity):
            return None
        # A store that fails must not take the four pages with it.
        with suppress(Unavailable, sqlite3.Error):
            if caller.may_teach and roll.leads(self.db, code, caller.identity):
                return Attendee(code)
            return roll.member_of(self.db, code, caller.identity)
        return None

    def start(self, caller: Caller, title: str) -> str:
        title = roll.one_line(title, "The title", limits.LONGEST_NAME)
        if not self._starts.take(caller.address):
            raise TooMany("Too many classes were started from your network. Try again in a few minutes.")
        with self.store.writing() as db:
            return roll.start(db, caller.identity, title)

    def look_up(self, caller: Caller, code: str, ticket: str = "") -> sqlite3.Row:
        """After too many wrong codes a right one is refused too, or guessing could go on.

        So that one student cannot shut out the room, members and the QR code's `ticket` are let through.
        """
        found = roll.find(self.db, code)
        if found and secrets.compare_digest(found["ticket"].encode(), ticket.encode()):
            return found
        if found and self.attendee(caller, code):
            return found
        if self._wrong_codes.is_spent(caller.address):
            raise TooMany(
                "Too many wrong codes have come from your network. Scan the QR code, or wait a few seconds."
            )
        if not found:
            self._wrong_codes.take(caller.address)
            raise NoSuchClass(f"No class has the code {code}. Check it; or the class has been deleted.")
        return found

    def join(self, caller: Caller, code: str, ticket: str = "") -> Attendee:
        """As a student, even if the caller is its lecturer, who may want to see what students see."""
        self.look_up(caller, code, ticket)
        if not caller.identity:
            raise InputError("To join a class, this browser must accept cookies from this server.")
        if member := roll.member_of(self.db, code, caller.identity):
            return member
        if not self._joins.take(caller.address):
            raise TooMany("Too many have joined from your network. Wait a few seconds.")
        name = roll.one_line(caller.account[: limits.LONGEST_NAME], "The name", limits.LONGEST_NAME)
        with self.changing(code, roll.TOPIC) as db:
            return roll.join(db, code, caller.identity, name)

    def delete(self, code: str) -> None:
        with self.changing(code, roll.TOPIC) as db:
            roll.delete(db, code)
        self._empty_the_log()

    def expire(self) -> None:
        with suppress(Unavailable):
            with self.store.writing() as db:
                roll.expire(db)
            self._empty_the_log()

    def action(self, who: Attendee, name: str) -> Action:
        """`name` is such as "vote.ask". Each role has its own table, so no action checks the role itself."""
        topic, _, verb = name.partition(".")
        if activity := self.activities.get(topic):
            allowed = activity.for_lecturer if who.is_lecturer else activity.for_students
            if verb in allowed:
                return allowed[verb]
        raise InputError(f"{'The lecturer' if who.is_lecturer else 'A student'} cannot do that.")

    def _empty_the_log(self) -> None:
        """SQLite's write-ahead log would keep copies of what was deleted."""
        self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
