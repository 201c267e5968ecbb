"""`/homework`: where a lecturer sets it and reads the answers, and where a student sees what is left."""

from collections import defaultdict
from sqlite3 import Row
from typing import Any
from urllib.parse import urlencode

from pmlr_core import InputError

from ...learn import lessons
from .. import attendance, limits, roll
from ..handlers import ClassHandler
from ..roll import Attendee
from ..service import NoSuchClass
from . import tables

_USUAL_MYSTERIES = 3


class HomeworkPage(ClassHandler):
    """Of the class whose bar the browser shows."""

    def get(self) -> None:
        who = self.classes.attendee(self.caller)
        if not who:
            raise NoSuchClass("Join your class, to see its homework.")
        self._show(who)

    def post(self) -> None:
        # The form names its class, since she may have turned to another in a second tab.
        who = self.classes.attendee(self.caller, roll.as_code(self.get_body_argument("code", "")))
        action = self.get_body_argument("action", "set")
        if not (who and (who.is_lecturer or action == "rename")):
            raise InputError("Only the lecturer of a class can do that.")
        self.enter(who.code)
        try:
            if who.is_lecturer:
                self._change(who.code, action)
            else:
                attendance.rename(self.classes, who, self.get_body_argument("name", ""))
        except InputError as error:
            self.set_status(400)
            self._show(who, str(error))
        else:
            self.redirect("homework", status=303)

    def _change(self, code: str, action: str) -> None:
        chosen = [self._lesson(name) for name in dict.fromkeys(self.get_body_arguments("lesson"))]
        with self.classes.changing(code, tables.TOPIC) as db:
            if action == "set":
                tables.add(db, code, chosen, self._whole_number("mysteries"))
            elif action in ("open", "close"):
                tables.set_open(db, code, self._whole_number("number"), action == "open")
            elif action == "remove":
                tables.remove(db, code, self._whole_number("number"))

    def _whole_number(self, name: str) -> int:
        text = self.get_body_argument(name, "") or "0"
        if not (text.isascii() and text.isdigit() and len(text) < 9):
            raise InputError(f'"{name.capitalize()}" must be a whole number.')
        return int(text)

    def _course(self) -> lessons.Course:
        return lessons.read_all(self.classes.host.lessons_dir)

    def _lesson(self, name: str) -> lessons.Lesson:
        if not (lesson := self._course().find(name)):
            raise InputError(f'There is no lesson "{name[:60]}".')
        return lesson

    def _show(self, who: Attendee, problem: str = "") -> None:
        db = self.classes.db
        course = self._course()
        names = roll.names(db, who.code)
        # By homework, member, and the step's name or the mystery's number. A student gets only their own.
        answers: dict[tuple[int, int], dict[Any, Row]] = defaultdict(dict)
        for table, item in ("predictions", "step"), ("calls", "mystery"):
            for row in tables.rows_of(db, table, who.code, who.member):
                answers[row["number"], row["member"]][row[item]] = row
        self.show(
            "homework_lecturer" if who.is_lecturer else "homework_student",
            who=who,
            class_title=(roll.find(db, who.code) or {"title": ""})["title"],
            problem=problem,
            names=names if who.member is None else {who.member: names[who.member]},
            given_name=roll.given_name(db, who.member),
            has_login=self.classes.host.has_login,
            limits=limits,
            every=tables.set_for(db, who.code),
            answers=answers,
            about_step=lambda name: _about_step(course, name),
            lessons=[one for one in course.lessons.values() if any(step.options for step in one.steps)],
            most_mysteries=tables.MOST_MYSTERIES,
            usual_mysteries=_USUAL_MYSTERIES,
        )


def _about_step(course: lessons.Course, name: str) -> dict[str, str]:
    """Its lesson's file may have changed or gone since it was set."""
    lesson_name, _, number = name.rpartition("/")
    lesson = course.lessons.get(lesson_name)
    step = lesson.steps[int(number) - 1] if lesson and int(number) <= len(lesson.steps) else None
    return {
        "label": f"{lesson.number if lesson else lesson_name}.{number}",
        "title": step.title if step else "This step is gone",
        "link": "learn?" + urlencode({"lesson": lesson_name, "step": number}),
    }
