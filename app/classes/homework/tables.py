"""What a lecturer has set, and what her students have handed in."""

import hmac
import json
import secrets
import time
from collections import Counter
from dataclasses import dataclass, field
from sqlite3 import Row

from pmlr_core import InputError
from pmlr_core.event.mysteries.fair_sets import kinds_of_set

from ...events.homework import Call, HomeworkStrain
from ...learn.lessons import Lesson
from ..service import Activity, View
from ..store import Database

TOPIC = "homework"
MOST_SETS = 30
MOST_MYSTERIES = 10

# Answers keep their words and marks, so that they outlast a change to a lesson's file or to pmlr.
SCHEMA = """
CREATE TABLE IF NOT EXISTS homework (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    class TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    number INTEGER NOT NULL,
    secret TEXT NOT NULL,
    steps TEXT NOT NULL,
    first_mystery INTEGER NOT NULL,
    mysteries INTEGER NOT NULL,
    is_open INTEGER NOT NULL DEFAULT 1,
    UNIQUE (class, number)
);
CREATE TABLE IF NOT EXISTS predictions (
    homework INTEGER NOT NULL REFERENCES homework ON DELETE CASCADE,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    step TEXT NOT NULL,
    question TEXT NOT NULL,
    option INTEGER NOT NULL,
    answer TEXT NOT NULL,
    right_answer TEXT NOT NULL,
    is_right INTEGER,
    time REAL NOT NULL,
    PRIMARY KEY (homework, member, step)
);
CREATE TABLE IF NOT EXISTS calls (
    homework INTEGER NOT NULL REFERENCES homework ON DELETE CASCADE,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    mystery INTEGER NOT NULL,
    call TEXT NOT NULL,
    ra_deg REAL,
    dec_deg REAL,
    right_call TEXT NOT NULL,
    truth TEXT NOT NULL,
    error_deg REAL,
    time REAL NOT NULL,
    PRIMARY KEY (homework, member, mystery)
)
"""


@dataclass(frozen=True)
class Homework:
    """One that was set. `steps` are its lessons' predictions, each named "lesson/number".

    A class's `mysteries` are numbered on from one homework to the next.
    """

    id: int
    code: str
    number: int
    secret: str = field(repr=False)
    steps: list[str]
    mysteries: range
    is_open: bool

    def mysteries_of(self, member: int, calls: dict[int, Call]) -> list[HomeworkStrain]:
        kinds = kinds_of_set(len(self.mysteries), self._seed("kinds"), self._seed(f"order {member}"))
        return [
            HomeworkStrain(
                kind, self._seed(f"mystery {member} {number}"), number, self.code, calls.get(number)
            )
            for number, kind in zip(self.mysteries, kinds, strict=False)
        ]

    def _seed(self, use: str) -> int:
        """It has 256 bits, so no public seed gives the same noise, and it tells nothing of another."""
        return int.from_bytes(hmac.digest(self.secret.encode(), use.encode(), "sha256"))


def set_for(db: Database, code: str) -> list[Homework]:
    return [
        Homework(
            row["id"],
            code,
            row["number"],
            row["secret"],
            json.loads(row["steps"]),
            range(row["first_mystery"], row["first_mystery"] + row["mysteries"]),
            bool(row["is_open"]),
        )
        for row in db.execute("SELECT * FROM homework WHERE class = ? ORDER BY number", [code])
    ]


def add(db: Database, code: str, lessons: list[Lesson], mysteries: int) -> None:
    steps = [
        f"{lesson.name}/{number}"
        for lesson in lessons
        for number, step in enumerate(lesson.steps, 1)
        if step.options
    ]
    if not 0 <= mysteries <= MOST_MYSTERIES:
        raise InputError(f"A homework may have from 0 to {MOST_MYSTERIES} mysteries.")
    if not (steps or mysteries):
        raise InputError("Choose a lesson that asks for predictions, or at least one mystery.")
    earlier = set_for(db, code)
    if len(earlier) >= MOST_SETS:
        raise InputError(f"This class has had homework {MOST_SETS} times, which is the most.")
    number = earlier[-1].number + 1 if earlier else 1
    first = earlier[-1].mysteries.stop if earlier else 1
    db.execute(
        "INSERT INTO homework (class, number, secret, steps, first_mystery, mysteries) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        [code, number, secrets.token_hex(), json.dumps(steps), first, mysteries],
    )


def set_open(db: Database, code: str, number: int, is_open: bool) -> None:
    db.execute("UPDATE homework SET is_open = ? WHERE class = ? AND number = ?", [is_open, code, number])


def remove(db: Database, code: str, number: int) -> None:
    handed_in = [*rows_of(db, "predictions", code), *rows_of(db, "calls", code)]
    if any(row["number"] == number for row in handed_in):
        raise InputError("Students have handed in answers to this homework, so it can only be closed.")
    db.execute("DELETE FROM homework WHERE class = ? AND number = ?", [code, number])


def rows_of(db: Database, table: str, code: str, member: int | None = None) -> list[Row]:
    """A class's "predictions" or "calls", or one member's. Each has the `number` of its homework."""
    query = f"""
        SELECT {table}.*, homework.number FROM homework JOIN {table} ON {table}.homework = homework.id
        WHERE class = :code {"" if member is None else "AND member = :member"} ORDER BY time
    """
    return db.execute(query, {"code": code, "member": member}).fetchall()


def insert_once(db: Database, table: str, **row: object) -> None:
    """The first one stands, whichever process stored it."""
    row["time"] = time.time()
    places = ", ".join(f":{name}" for name in row)
    db.execute(f"INSERT OR IGNORE INTO {table} ({', '.join(row)}) VALUES ({places})", row)


def _view(db: Database, code: str) -> View:
    """How much is still to do. The pages of homework show the rest."""
    every = set_for(db, code)
    due = sum(len(one.steps) + len(one.mysteries) for one in every if one.is_open)
    done = Counter[int | None]()
    for table in "predictions", "calls":
        query = f"""
            SELECT member, count(*) FROM homework JOIN {table} ON {table}.homework = homework.id
            WHERE class = ? AND is_open GROUP BY member
        """
        done.update(dict(db.execute(query, [code]).fetchall()))
    return lambda who: {"is_set": bool(every), "due": due, "done": done[who.member]}


HOMEWORK = Activity(TOPIC, SCHEMA, _view)
