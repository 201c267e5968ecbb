"""Votes: on a step's prediction, on a question that the lecturer types, and on a position in the sky.

A class has one open question at a time. Each round takes one vote from each member, who may change it until
the count is shown. The count stays hidden until then, even from the lecturer, whose screen the room sees.
"""

import json
import math
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from sqlite3 import Row
from typing import Any

from pmlr_core import InputError
from pmlr_core.sky import separation
from pmlr_core.study.results import WITHIN_DEGREES

from ..learn import lessons
from . import limits
from .roll import Attendee, one_line
from .service import Activity, Classes, View
from .store import Database

TOPIC = "vote"
# `kind` is "prediction", whose text and options are a lesson's HTML; "typed"; or "point".
# `step` is such as "5-the-penalty/2". `options`, `right` and `details` are JSON, and so is `choice`: the
# number of an option, counted from 1, or [theta, phi] in radians. A point's `details` hold its "truth".
_SCHEMA = """
CREATE TABLE IF NOT EXISTS questions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    class TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    key TEXT NOT NULL,
    asked REAL NOT NULL,
    kind TEXT NOT NULL,
    step TEXT NOT NULL,
    text TEXT NOT NULL,
    options TEXT NOT NULL,
    "right" TEXT NOT NULL,
    details TEXT NOT NULL,
    round INTEGER NOT NULL DEFAULT 1,
    is_shown INTEGER NOT NULL DEFAULT 0,
    is_revealed INTEGER NOT NULL DEFAULT 0,
    is_open INTEGER NOT NULL DEFAULT 1,
    UNIQUE (class, key)
);
CREATE TABLE IF NOT EXISTS votes (
    question INTEGER NOT NULL REFERENCES questions ON DELETE CASCADE,
    round INTEGER NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    choice TEXT NOT NULL,
    PRIMARY KEY (question, round, member)
);
CREATE INDEX IF NOT EXISTS votes_of_members ON votes (member)
"""
# For a question that stands on a slide or on the board.
_LETTERS = ["A", "B", "C", "D"]
_UNREADABLE = "The server could not read that. Reload the page."


def open_question(db: Database, code: str) -> Row | None:
    return db.execute("SELECT * FROM questions WHERE class = ? AND is_open", [code]).fetchone()


def awaited_step(db: Database, code: str) -> str:
    """The step whose answer is still to be revealed, if there is one."""
    question = open_question(db, code)
    return question["step"] if question and not question["is_revealed"] else ""


def truth_of(question: Row) -> dict[str, Any]:
    """The "page" on which she asked for a position, its "query", and its "source" if it marks one."""
    return json.loads(question["details"]).get("truth", {"page": "", "query": "", "source": None})


def degrees_off(position: list[float], source: list[float]) -> float:
    return math.degrees(separation(*position, *source))


def _view(db: Database, code: str) -> View:
    if not (question := open_question(db, code)):
        return lambda _: None
    rounds: list[dict[int, Any]] = [{} for _ in range(question["round"])]
    for vote in db.execute("SELECT * FROM votes WHERE question = ?", [question["id"]]):
        rounds[vote["round"] - 1][vote["member"]] = json.loads(vote["choice"])
    options = json.loads(question["options"])
    is_shown = bool(question["is_shown"])
    for_all = {name: question[name] for name in ("id", "kind", "step", "text", "round")} | {
        **{name: part for name, part in json.loads(question["details"]).items() if name != "truth"},
        "options": options,
        "isShown": is_shown,
        "right": json.loads(question["right"]) if question["is_revealed"] else None,
    }
    for_lecturer: dict[str, Any] = {"answered": len(rounds[-1])}
    if is_shown and question["kind"] == "point":
        # Sorted, since the order of arrival would tell whose each is.
        for_lecturer["points"] = [sorted(votes.values()) for votes in rounds]
    elif is_shown:
        tallies = [Counter(votes.values()) for votes in rounds]
        for_all["counts"] = [[tally[k + 1] for k in range(len(options))] for tally in tallies]
    for_students = {member: {"own": choice} for member, choice in rounds[-1].items()}
    if question["is_revealed"] and (source := truth_of(question)["source"]):
        for own in for_students.values():
            own["error"] = degrees_off(own["own"], source)
        for_lecturer["within"] = sum(own["error"] <= WITHIN_DEGREES for own in for_students.values())
    return lambda who: (
        for_all | (for_lecturer if who.member is None else for_students.get(who.member, {"own": None}))
    )


def _part(request: Any, name: str, kind: type) -> Any:
    if not isinstance(request, dict) or type(request.get(name)) is not kind:
        raise InputError(_UNREADABLE)
    return request[name]


def _options_among(numbers: list[Any], count: int) -> list[int]:
    if not all(type(number) is int and 1 <= number <= count for number in numbers):
        raise InputError("This question has no such option.")
    return sorted(set(numbers))


def _prediction(classes: Classes, request: Any) -> dict[str, Any]:
    """The words are the lesson file's, so no HTML comes from a browser. Her page gives its live values."""
    place = _part(request, "step", str)
    name, _, number = place.rpartition("/")
    lesson = lessons.read_all(classes.host.lessons_dir).lessons.get(name)
    steps = {str(k): step for k, step in enumerate(lesson.steps if lesson else (), 1)}
    if not (step := steps.get(number)) or not step.options:
        raise InputError("This step has no prediction.")
    live = _part(request, "numbers", dict)
    numbers = {
        name: one_line(live.get(name, "…"), "A number", limits.LONGEST_OPTION)
        for name in step.numbers_before_answer
    }
    right = _options_among(_part(request, "right", list), len(step.options)) if step.judge else step.right
    words = {"text": str(step.question), "options": list(map(str, step.options))}
    return words | {"step": place, "right": right, "details": {"numbers": numbers}}


def _typed(classes: Classes, request: Any) -> dict[str, Any]:
    lines = [one_line(line, "An option", limits.LONGEST_OPTION) for line in _part(request, "options", list)]
    options = list(filter(None, lines)) or _LETTERS
    if not 2 <= len(options) <= limits.OPTIONS:
        raise InputError(f"A question needs 2 to {limits.OPTIONS} options, one on each line.")
    text = one_line(request.get("text"), "The question", limits.LONGEST_QUESTION)
    return {"text": text or "Which is right?", "options": options}


def _point(classes: Classes, request: Any) -> dict[str, Any]:
    """Positions are `celestial`, or else fixed to the Earth, as the map is on which she asked."""
    step = one_line(_part(request, "step", str), "The step", limits.LONGEST_QUESTION)
    details = {"celestial": _part(request, "celestial", bool)}
    return {"text": "Point at the source", "step": step, "details": details}


_KINDS: dict[str, Callable[[Classes, Any], dict[str, Any]]] = {
    "prediction": _prediction,
    "typed": _typed,
    "point": _point,
}


def _ask(classes: Classes, who: Attendee, request: Any) -> None:
    """The browser makes up the `key`, so that a request that is sent again asks nothing new."""
    kind = _part(request, "kind", str)
    key = one_line(_part(request, "key", str), "The key", limits.LONGEST_NAME)
    if kind not in _KINDS:
        raise InputError(_UNREADABLE)
    question = {"step": "", "options": [], "right": [], "details": {}} | _KINDS[kind](classes, request)
    with classes.changing(who.code, TOPIC) as db:
        keys = [row["key"] for row in db.execute("SELECT key FROM questions WHERE class = ?", [who.code])]
        if key in keys:
            return
        if len(keys) >= limits.QUESTIONS:
            raise InputError(f"This class has had {limits.QUESTIONS} questions. Start a new class.")
        db.execute("UPDATE questions SET is_open = 0 WHERE class = ?", [who.code])
        as_json = [json.dumps(question[name]) for name in ("options", "right", "details")]
        db.execute(
            'INSERT INTO questions (class, key, asked, kind, step, text, options, "right", details) '
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [who.code, key, time.time(), kind, question["step"], question["text"], *as_json],
        )


def _meant(db: Database, who: Attendee, request: Any) -> Row | None:
    """The open question, if the request is for it and for its present round."""
    wanted = _part(request, "id", int), _part(request, "round", int)
    question = open_question(db, who.code)
    return question if question and (question["id"], question["round"]) == wanted else None


def _advance(
    changes_for: Callable[[Row, Any], dict[str, Any]], classes: Classes, who: Attendee, request: Any
) -> None:
    with classes.changing(who.code, TOPIC) as db:
        if question := _meant(db, who, request):
            for column, value in changes_for(question, request).items():
                db.execute(f'UPDATE questions SET "{column}" = ? WHERE id = ?', [value, question["id"]])


def _next_round(question: Row, _: Any) -> dict[str, Any]:
    if question["is_revealed"]:
        raise InputError("The answer has been revealed. Ask a new question.")
    if question["round"] >= limits.ROUNDS:
        raise InputError(f"A question can be asked {limits.ROUNDS} times.")
    return {"round": question["round"] + 1, "is_shown": 0}


def _revealed(question: Row, request: Any) -> dict[str, Any]:
    """She types a question on the projector, so she names its right option only now."""
    changes: dict[str, Any] = {"is_shown": 1, "is_revealed": 1}
    if question["kind"] == "typed":
        count = len(json.loads(question["options"]))
        changes["right"] = json.dumps(_options_among(_part(request, "right", list), count))
    return changes


def _located(question: Row, request: Any) -> dict[str, Any]:
    """The source follows her page until it is revealed. A lesson may mark it only after that."""
    if question["kind"] != "point" or (question["is_revealed"] and truth_of(question)["source"]):
        return {}
    source = request.get("source")
    truth = {
        "page": one_line(request.get("page"), "The page", limits.LONGEST_NAME),
        "query": one_line(request.get("query"), "The link", limits.LONGEST_QUERY),
        "source": None if source is None else _choice_for(question, source),
    }
    return {"details": json.dumps(json.loads(question["details"]) | {"truth": truth})}


def _choice_for(question: Row, choice: Any) -> Any:
    if question["kind"] != "point":
        return _options_among([choice], len(json.loads(question["options"])))[0]
    match choice:
        case [int() | float() as theta, int() | float() as phi] if (
            0 <= theta <= math.pi and 0 <= phi <= math.tau
        ):
            return [round(float(theta), 4), round(float(phi), 4)]
    raise InputError("That is no position on the sky.")


def _cast(classes: Classes, who: Attendee, request: Any) -> None:
    with classes.changing(who.code, TOPIC) as db:
        if not (question := _meant(db, who, request)):
            raise InputError("That vote came too late: the lecturer has moved on.")
        choice = json.dumps(_choice_for(question, request.get("choice")))
        vote = [question["id"], question["round"], who.member, choice]
        # A vote that was counted may come again, if its answer was lost with the connection.
        query = "SELECT 1 FROM votes WHERE (question, round, member, choice) = (?, ?, ?, ?)"
        if question["is_shown"] and not db.execute(query, vote).fetchone():
            raise InputError("That vote came too late: the count has been shown.")
        db.execute("INSERT OR REPLACE INTO votes VALUES (?, ?, ?, ?)", vote)


VOTING = Activity(
    TOPIC,
    _SCHEMA,
    _view,
    for_lecturer={
        "ask": _ask,
        "show": partial(_advance, lambda *_: {"is_shown": 1}),
        "again": partial(_advance, _next_round),
        "locate": partial(_advance, _located),
        "reveal": partial(_advance, _revealed),
        "close": partial(_advance, lambda *_: {"is_open": 0}),
    },
    for_students={"cast": _cast},
)
