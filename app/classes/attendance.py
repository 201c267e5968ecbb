"""Who is here, and under which name."""

import time
from collections.abc import Iterable
from typing import Any

from pmlr_core import InputError

from . import limits, roll
from .roll import Attendee
from .service import Activity, Classes, View
from .store import Database


def mark_here(db: Database, members: Iterable[int], seconds: float) -> None:
    """They count as here for so long, so those of a process that was killed drop out by themselves."""
    until = time.time() + seconds
    db.executemany("UPDATE members SET here_until = ? WHERE id = ?", [(until, member) for member in members])


def _view(db: Database, code: str) -> View:
    names = roll.names(db, code)
    query = "SELECT count(*) FROM members WHERE class = ? AND here_until > ?"
    (here,) = db.execute(query, [code, time.time()]).fetchone()
    counts = {"here": here, "members": len(names)}
    return lambda who: counts if who.member is None else {"name": names.get(who.member, "")}


def rename(classes: Classes, who: Attendee, name: Any) -> None:
    if classes.host.has_login:
        raise InputError("Your name is that of your login.")
    name = roll.one_line(name, "The name", limits.LONGEST_NAME)
    with classes.changing(who.code, roll.TOPIC) as db:
        db.execute("UPDATE members SET name = ? WHERE id = ?", [name, who.member])


ATTENDANCE = Activity(roll.TOPIC, roll.SCHEMA, _view, for_students={"rename": rename})
