"""One student's homework, for the pages on which it is done. It is all that they can read or write."""

from dataclasses import dataclass

from pmlr_core import InputError
from pmlr_core.event.verdict import WAVE

from ...events.homework import Call, HomeworkStrain
from ...learn.lessons import Step
from ..roll import Attendee
from ..service import Classes
from . import tables


@dataclass(frozen=True)
class Desk:
    """Call it only from the event loop."""

    classes: Classes
    code: str
    member: int

    def mysteries(self) -> dict[str, HomeworkStrain]:
        """By their names in links."""
        db = self.classes.db
        calls = {}
        for row in tables.rows_of(db, "calls", self.code, self.member):
            position = (row["ra_deg"], row["dec_deg"]) if row["call"] == WAVE else None
            calls[row["mystery"]] = Call(row["call"], position)
        every = tables.set_for(db, self.code)
        return {one.name: one for homework in every for one in homework.mysteries_of(self.member, calls)}

    def hand_in(self, mystery: HomeworkStrain, call: Call) -> None:
        """Returns once it is stored. The same call may come again, since its answer may have been lost."""
        made = mystery.practice()
        ra, dec = call.position or (None, None)
        with self.classes.changing(self.code, tables.TOPIC) as db:
            now = self.mysteries().get(mystery.name)
            if now != mystery:
                raise InputError("Your lecturer has removed this homework.")
            if now.handed_in == call:
                return
            if now.handed_in:
                raise InputError(
                    f'You have handed in this mystery before, as "{now.handed_in.kind}". That stands.'
                )
            homework = next(one for one in tables.set_for(db, self.code) if mystery.number in one.mysteries)
            if not homework.is_open:
                raise InputError("Your lecturer has closed this homework, so nothing was handed in.")
            tables.insert_once(
                db,
                "calls",
                homework=homework.id,
                member=self.member,
                mystery=mystery.number,
                call=call.kind,
                ra_deg=ra,
                dec_deg=dec,
                right_call=made.right_call,
                truth=made.answer,
                error_deg=mystery.error_deg(call),
            )

    def note_prediction(self, name: str, step: Step, option: int, right: tuple[int, ...]) -> None:
        """Stores the first answer to a step of an open homework. Options count from 1."""
        every = tables.set_for(self.classes.db, self.code)
        asking = [homework for homework in every if homework.is_open and name in homework.steps]
        if not (asking and 1 <= option <= len(step.options)):
            return
        with self.classes.changing(self.code, tables.TOPIC) as db:
            for homework in asking:
                tables.insert_once(
                    db,
                    "predictions",
                    homework=homework.id,
                    member=self.member,
                    step=name,
                    question=step.question.striptags(),
                    option=option,
                    answer=step.options[option - 1].striptags(),
                    right_answer=" or ".join(step.options[one - 1].striptags() for one in right),
                    is_right=option in right if right else None,
                )


def desk_of(classes: Classes, who: Attendee | None) -> Desk | None:
    """Only a student has one."""
    return Desk(classes, who.code, who.member) if who and who.member is not None else None
