"""The tables of classes, their lecturers and their members, and of what has changed in each."""

import secrets
import time
import unicodedata
from dataclasses import dataclass
from sqlite3 import Row

from pmlr_core import InputError

from . import limits
from .store import Database

# Every other table refers to `classes` or `members` with ON DELETE CASCADE, and so goes with its class.
SCHEMA = """
CREATE TABLE IF NOT EXISTS classes (
    code TEXT PRIMARY KEY,
    title TEXT NOT NULL,
    private_key TEXT NOT NULL UNIQUE,
    ticket TEXT NOT NULL,
    started REAL NOT NULL,
    used REAL NOT NULL
);
CREATE TABLE IF NOT EXISTS lecturers (
    identity TEXT NOT NULL,
    class TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    PRIMARY KEY (identity, class)
);
CREATE TABLE IF NOT EXISTS members (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    class TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    identity TEXT NOT NULL,
    number INTEGER NOT NULL,
    name TEXT NOT NULL,
    here_until REAL NOT NULL DEFAULT 0,
    UNIQUE (class, identity)
);
CREATE TABLE IF NOT EXISTS changes (
    class TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    topic TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (class, topic)
)
"""
# The topic of the class itself: its title, and who is here.
TOPIC = "class"
# None of these is taken for another from the back row.
_LETTERS = "ACDEFHJKMNPQRTVWXY23479"
_CODE_LENGTH = 6
_SECONDS_A_DAY = 24 * 3600


@dataclass(frozen=True)
class Attendee:
    """Someone in the class of this `code`. `member` is a student's id, and None for the lecturer."""

    code: str
    member: int | None = None

    @property
    def is_lecturer(self) -> bool:
        return self.member is None


def as_code(typed: str) -> str:
    return "".join(filter(str.isalnum, typed[:40])).upper()


def one_line(text: object, what: str, longest: int) -> str:
    """A user's text, without line breaks or control characters. It is still text, to be escaped."""
    if not isinstance(text, str):
        raise InputError(f"{what} must be text.")
    if len(text) > longest:
        raise InputError(f"{what} has {len(text)} characters, and may have {longest}.")
    plain = (" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return " ".join("".join(plain).split())


def find(db: Database, code: str) -> Row | None:
    return db.execute("SELECT * FROM classes WHERE code = ?", [code]).fetchone()


def led_by(db: Database, identity: str) -> list[Row]:
    """The newest first, each with its number of `members`."""
    query = """
        SELECT classes.*, (SELECT count(*) FROM members WHERE members.class = code) AS members
        FROM classes JOIN lecturers ON lecturers.class = code WHERE identity = ? ORDER BY started DESC
    """
    return db.execute(query, [identity]).fetchall()


def leads(db: Database, code: str, identity: str) -> bool:
    query = "SELECT 1 FROM lecturers WHERE identity = ? AND class = ?"
    return db.execute(query, [identity, code]).fetchone() is not None


def member_of(db: Database, code: str, identity: str) -> Attendee | None:
    row = db.execute("SELECT id FROM members WHERE class = ? AND identity = ?", [code, identity]).fetchone()
    return Attendee(code, row["id"]) if row else None


def names(db: Database, code: str) -> dict[int, str]:
    """By member, in the order of joining. One who gave no name is "Student 7"."""
    rows = db.execute("SELECT id, number, name FROM members WHERE class = ? ORDER BY number", [code])
    return {member: name or f"Student {number}" for member, number, name in rows}


def given_name(db: Database, member: int | None) -> str:
    row = db.execute("SELECT name FROM members WHERE id = ?", [member]).fetchone()
    return (row and row["name"]) or ""


def start(db: Database, identity: str, title: str) -> str:
    """Gives the new class's code."""
    if len(led_by(db, identity)) >= limits.CLASSES_OF_A_LECTURER:
        raise InputError(f"You have {limits.CLASSES_OF_A_LECTURER} classes already. Delete one first.")
    if db.execute("SELECT count(*) FROM classes").fetchone()[0] >= limits.CLASSES:
        raise InputError(f"This server has {limits.CLASSES} classes, and no room until one is deleted.")
    code = ""
    while not code or find(db, code):
        code = "".join(secrets.choice(_LETTERS) for _ in range(_CODE_LENGTH))
    now = time.time()
    row = code, title, secrets.token_urlsafe(24), secrets.token_urlsafe(6), now, now
    db.execute("INSERT INTO classes VALUES (?, ?, ?, ?, ?, ?)", row)
    db.execute("INSERT INTO lecturers VALUES (?, ?)", [identity, code])
    return code


def restore(db: Database, private_key: str, identity: str) -> str | None:
    """Makes this identity a lecturer of the class that has this key, and gives its code."""
    row = db.execute("SELECT code FROM classes WHERE private_key = ?", [private_key]).fetchone()
    if not row:
        return None
    db.execute("INSERT OR IGNORE INTO lecturers VALUES (?, ?)", [identity, row["code"]])
    newest = "SELECT rowid FROM lecturers WHERE class = :code ORDER BY rowid DESC LIMIT :most"
    db.execute(
        f"DELETE FROM lecturers WHERE class = :code AND rowid NOT IN ({newest})",
        {"code": row["code"], "most": limits.BROWSERS_OF_A_LECTURER},
    )
    return str(row["code"])


def renew_key(db: Database, code: str, identity: str) -> None:
    """The old private link opens nothing, and only this identity still leads."""
    db.execute("UPDATE classes SET private_key = ? WHERE code = ?", [secrets.token_urlsafe(24), code])
    db.execute("DELETE FROM lecturers WHERE class = ? AND identity != ?", [code, identity])


def join(db: Database, code: str, identity: str, name: str) -> Attendee:
    if known := member_of(db, code, identity):
        return known
    (count,) = db.execute("SELECT count(*) FROM members WHERE class = ?", [code]).fetchone()
    if count >= limits.MEMBERS:
        raise InputError(f"This class is full: it has {limits.MEMBERS} members.")
    query = "INSERT INTO members (class, identity, number, name) VALUES (?, ?, ?, ?)"
    return Attendee(code, db.execute(query, [code, identity, count + 1, name]).lastrowid)


def delete(db: Database, code: str) -> None:
    db.execute("DELETE FROM classes WHERE code = ?", [code])


def expire(db: Database) -> None:
    now = time.time()
    is_empty = "NOT EXISTS (SELECT 1 FROM members WHERE class = code)"
    db.execute(
        f"DELETE FROM classes WHERE used < ? OR (used < ? AND {is_empty})",
        [now - limits.DAYS_KEPT * _SECONDS_A_DAY, now - limits.DAYS_KEPT_EMPTY * _SECONDS_A_DAY],
    )


def note_change(db: Database, code: str, topic: str) -> None:
    """Every process sees this, and then shows its pages of the class that topic anew."""
    if not db.execute("UPDATE classes SET used = ? WHERE code = ?", [time.time(), code]).rowcount:
        raise InputError("This class has been deleted.")
    query = "INSERT INTO changes VALUES (?, ?, 1) ON CONFLICT (class, topic) DO UPDATE SET count = count + 1"
    db.execute(query, [code, topic])


def changes(db: Database, code: str) -> dict[str, int]:
    return dict(db.execute("SELECT topic, count FROM changes WHERE class = ?", [code]).fetchall())
