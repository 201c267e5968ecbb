"""The SQLite file that holds every class. Several processes may use it at once.

A transaction takes well under a millisecond, so all run on the event loop, and none may span an `await`.
What was committed outlasts a kill of the process.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pmlr_core import InputError

# Raise it when a release could misread the file. A new table needs no new format.
FORMAT = 1
FILE_NAME = "classes.sqlite"
_SECONDS_TO_WAIT_FOR_LOCK = 5

Database = sqlite3.Connection


class Unavailable(InputError):
    """The server cannot keep classes, or not just now."""


class Store:
    """`schemas` are scripts of CREATE … IF NOT EXISTS, one for each module that has tables."""

    def __init__(self, folder: Path, schemas: Iterable[str]) -> None:
        self.path = folder / FILE_NAME
        self._schemas = list(schemas)
        self._db: Database | None = None

    @property
    def db(self) -> Database:
        """For reading. It is opened at its first use, since a connection must not cross a fork."""
        if self._db is None:
            self._db = self._open()
        return self._db

    def check(self) -> None:
        """Raises `Unavailable`, or else leaves a file that is ready, and no connection."""
        self._open().close()

    @contextmanager
    def writing(self) -> Iterator[Database]:
        """One transaction, which an error undoes. Within another, it is part of that."""
        db = self.db
        if db.in_transaction:
            yield db
            return
        try:
            with db:
                db.execute("BEGIN IMMEDIATE")
                yield db
        except sqlite3.OperationalError as error:
            raise Unavailable(f"The server could not store that: {error}. Try again.") from error

    def close(self) -> None:
        if self._db:
            self._db.close()
            self._db = None

    def _open(self) -> Database:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(mode=0o600)
            with closing(self._connect()) as db:
                self._prepare(db)
            return self._connect()
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise Unavailable(
                f"This server has no classes, since it cannot write {self.path}: {cause}. "
                "Its admin can choose another folder with --state-dir."
            ) from None

    def _connect(self) -> Database:
        db = sqlite3.connect(self.path, timeout=_SECONDS_TO_WAIT_FOR_LOCK, isolation_level=None)
        db.row_factory = sqlite3.Row
        # Deleted names and answers are overwritten, and not only unlinked.
        db.executescript("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA synchronous = NORMAL")
        return db

    def _prepare(self, db: Database) -> None:
        (found,) = db.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise Unavailable(
                f"This server has no classes, since {self.path} is from a newer pmlr (format {found}; this "
                f"one reads {FORMAT}). The file is unchanged. Upgrade pmlr, or choose another --state-dir."
            )
        db.execute("PRAGMA journal_mode = WAL")
        tables = ";".join(self._schemas)
        db.executescript(f"BEGIN IMMEDIATE; {tables}; PRAGMA user_version = {FORMAT}; COMMIT")
