"""`/class.csv`: all that a class has answered, one row for each answer."""

import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from sqlite3 import Row
from typing import Any

from markupsafe import Markup, escape

from pmlr_core import InputError
from pmlr_core.study.results import WITHIN_DEGREES

from . import roll, voting
from .handlers import ClassHandler
from .homework import tables as homework
from .pool import tables as pool
from .store import Database

COLUMNS = (
    *("student_number", "student", "activity", "number", "item", "round", "question", "answer"),
    *("right_answer", "is_right", "ra_deg", "dec_deg", "theta_deg", "phi_deg", "error_deg"),
    *("detail", "time_utc"),
)
# A spreadsheet runs a cell that starts with one of these as a formula, even within quotes.
_STARTS_OF_A_FORMULA = "=", "+", "-", "@"
_LIVE_NUMBER = re.compile(r'<output data-number="(\w+)">.*?</output>')

# A row, with the "member" in place of the student's columns, and the "time" in seconds since 1970.
Record = dict[str, Any]


class Spreadsheet(ClassHandler):
    """Of the class with this `code`, or else of the one whose bar the browser shows."""

    def get(self) -> None:
        who = self.classes.attendee(self.caller, roll.as_code(self.get_query_argument("code", "")))
        if not (who and who.is_lecturer):
            raise InputError("Only the lecturer of a class can read its answers.")
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", f'attachment; filename="class-{who.code}.csv"')
        self.finish(as_csv(self.classes.db, who.code))


def as_csv(db: Database, code: str) -> bytes:
    """Every member has a row, so that those who answered nothing are found too."""
    names = roll.names(db, code)
    numbers = {member: number for number, member in enumerate(names, 1)}
    members = [{"member": member, "activity": "member"} for member in names]
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    for record in [*members, *_votes(db, code), *pool.records(db, code), *_homework(db, code)]:
        member = record.pop("member")
        record |= {"student_number": numbers[member], "student": names[member]}
        if seconds := record.pop("time", None):
            record["time_utc"] = f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M:%S}"
        writer.writerow({column: _cell(value) for column, value in record.items()})
    # Without its mark, Excel would not read the file as UTF-8.
    return text.getvalue().encode("utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return round(value, 2)
    if isinstance(value, str) and unicodedata.normalize("NFKC", value).lstrip().startswith(
        _STARTS_OF_A_FORMULA
    ):
        return f"'{value}"
    return value


def _votes(db: Database, code: str) -> Iterator[Record]:
    """A vote has no time of its own, so it gets that of its question."""
    questions = db.execute("SELECT * FROM questions WHERE class = ? ORDER BY id", [code]).fetchall()
    for number, question in enumerate(questions, 1):
        text, *options = (
            _words(question, one) for one in (question["text"], *json.loads(question["options"]))
        )
        right = json.loads(question["right"])
        about = {"activity": "vote", "number": number, "item": question["step"], "time": question["asked"]}
        about |= {"question": text, "right_answer": " or ".join(options[one - 1] for one in right)}
        for vote in db.execute(
            "SELECT * FROM votes WHERE question = ? ORDER BY round, member", [question["id"]]
        ):
            choice = json.loads(vote["choice"])
            if question["kind"] == "point":
                answer = _pointed(question, choice)
            else:
                answer = {"answer": options[choice - 1], "is_right": choice in right if right else None}
            yield about | answer | {"member": vote["member"], "round": vote["round"]}


def _words(question: Row, stored: str) -> str:
    """Those of a lesson are HTML, with gaps for the numbers that the lecturer's page showed."""
    if question["kind"] != "prediction":
        return stored
    numbers = json.loads(question["details"])["numbers"]
    return Markup(_LIVE_NUMBER.sub(lambda gap: escape(numbers.get(gap[1], "…")), stored)).striptags()


def _pointed(question: Row, choice: list[float]) -> Record:
    is_celestial = json.loads(question["details"])["celestial"]
    truth = voting.truth_of(question)
    record = _position(choice, is_celestial)
    record |= {"item": question["step"] or truth["page"], "detail": truth["query"]}
    if not truth["source"]:
        return record
    error = voting.degrees_off(choice, truth["source"])
    angles = _position(truth["source"], is_celestial).items()
    source = ", ".join(f"{name.removesuffix('_deg')} {angle:.1f}°" for name, angle in angles)
    return record | {"right_answer": source, "is_right": error <= WITHIN_DEGREES, "error_deg": error}


def _position(angles: list[float], is_celestial: bool) -> Record:
    theta, phi = angles
    if is_celestial:
        return {"ra_deg": math.degrees(phi), "dec_deg": 90 - math.degrees(theta)}
    return {"theta_deg": math.degrees(theta), "phi_deg": math.degrees(phi)}


def _homework(db: Database, code: str) -> Iterator[Record]:
    for row in homework.rows_of(db, "predictions", code):
        same = "member", "number", "question", "answer", "right_answer", "is_right", "time"
        yield {name: row[name] for name in same} | {"activity": "prediction", "item": row["step"]}
    for row in homework.rows_of(db, "calls", code):
        yield {name: row[name] for name in ("member", "number", "ra_deg", "dec_deg", "error_deg", "time")} | {
            "activity": "mystery",
            "item": row["mystery"],
            "answer": row["call"],
            "right_answer": row["right_call"],
            "is_right": row["call"] == row["right_call"],
            "detail": row["truth"],
        }
