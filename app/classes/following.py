"""Where the lecturer is: her page, her link and her view. Her browser reports it, and mirrors show it."""

import json
from typing import Any
from urllib.parse import urlencode

from pmlr_core import InputError

from ..page.layout import PAGES
from ..settings.base import texts_of
from ..settings.pin import needs_uploads
from .roll import Attendee
from .service import Activity, Classes, View
from .store import Database

TOPIC = "lead"
_SCHEMA = """
CREATE TABLE IF NOT EXISTS leads (
    class TEXT PRIMARY KEY REFERENCES classes ON DELETE CASCADE,
    place TEXT,
    note TEXT NOT NULL DEFAULT '',
    is_paused INTEGER NOT NULL DEFAULT 0
)
"""
# What her browser reports. `view` is a query too, `sight` is for `Sight`, and `answer` is her own pick.
_REPORT = {"page": str, "query": str, "view": str, "sight": str, "answer": int, "uses_uploads": bool}
_LONGEST_TEXT = 16_000
_UPLOADS = "Your lecturer is showing uploaded files, which are not shared. Watch the projector for now."
_PINNED_UPLOADS = "Your lecturer has pinned a result from uploaded files, which are not shared."
_ANSWER_SHEET = "Your lecturer is on a page that is not shared."
_PAUSED = "Your lecturer has paused. This page goes on when the lecturer does."


def place_of(db: Database, code: str) -> dict[str, Any] | None:
    """The last of her reports that followers may be shown."""
    row = db.execute("SELECT place FROM leads WHERE class = ? AND place IS NOT NULL", [code]).fetchone()
    return json.loads(row["place"]) if row else None


def _view(db: Database, code: str) -> View:
    row = db.execute("SELECT note, is_paused FROM leads WHERE class = ?", [code]).fetchone()
    note, is_paused = row or ("", False)
    view = {"note": _PAUSED if is_paused else note, "isPaused": bool(is_paused)}
    return lambda _: view


def _checked(report: Any) -> dict[str, Any]:
    is_whole = isinstance(report, dict) and all(
        type(report.get(key)) is kind for key, kind in _REPORT.items()
    )
    if not is_whole or report["page"] not in PAGES:
        raise InputError("The server could not read where you are. Reload the page.")
    place = {key: report[key] for key in _REPORT}
    if len(json.dumps(place)) > _LONGEST_TEXT:
        raise InputError("This page's link is too long for students to follow.")
    return place


def _show(classes: Classes, who: Attendee, report: Any) -> None:
    place = _checked(report)
    link = texts_of(place["query"].encode(errors="replace").decode())
    # Her link without her files would show other numbers under the same heading, so followers stay put.
    note = _UPLOADS if place["uses_uploads"] else _ANSWER_SHEET if link.get("sheet") == "answers" else ""
    is_shared = not note
    if is_shared and needs_uploads(link.get("pin", "")):
        note = _PINNED_UPLOADS
        link["pin"] = ""
    link.pop("answer", None)
    stored = json.dumps(place | {"query": urlencode(link, safe=",:")}) if is_shared else None
    with classes.changing(who.code, TOPIC) as db:
        db.execute("INSERT OR IGNORE INTO leads (class) VALUES (?)", [who.code])
        db.execute(
            "UPDATE leads SET place = coalesce(?, place), note = ? WHERE class = ? AND NOT is_paused",
            [stored, note, who.code],
        )


def _pause(classes: Classes, who: Attendee, is_paused: Any) -> None:
    with classes.changing(who.code, TOPIC) as db:
        db.execute("INSERT OR IGNORE INTO leads (class) VALUES (?)", [who.code])
        db.execute("UPDATE leads SET is_paused = ? WHERE class = ?", [bool(is_paused), who.code])


FOLLOWING = Activity(TOPIC, _SCHEMA, _view, for_lecturer={"show": _show, "pause": _pause})
