"""Votes: who may do what, what is counted, and what each page is told."""

import asyncio
import csv

import pytest

from pmlr_app.classes.activities import ACTIVITIES
from tests.app.classes.serving import in_loop, serving
from tests.classroom import Refused

QUESTION = {"text": "Is <b>this</b> bold?", "options": ["Yes", "", "<i>No</i>"]}


async def shown(person, part):
    return await person.until(lambda: (person.views["vote"] or {}).get(part))


@in_loop
async def test_two_rounds_are_counted_and_hidden_until_they_are_shown(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, ann, bob = await served.lecture(2)
        question = await lecturer.put(**QUESTION)
        assert question["text"] == QUESTION["text"] and question["options"] == ["Yes", "<i>No</i>"]
        await bob.vote("cast", choice=1)
        await shown(bob, "own")
        heard = len(bob.received)
        # One membership has one vote, in however many tabs: the last.
        await ann.vote("cast", choice=2)
        await (await served.person(like=ann).connect()).vote("cast", choice=1)
        await lecturer.until(lambda: lecturer.views["vote"]["answered"] == 2)
        await ann.until(lambda: ann.views["vote"]["own"] == 1)
        assert len(bob.received) == heard

        await lecturer.vote("again")
        await ann.until(lambda: ann.views["vote"]["round"] == 2 and ann.views["vote"]["own"] is None)
        with pytest.raises(Refused, match="too late"):
            await bob.ask("vote.cast", {"id": question["id"], "round": 1, "choice": 2})
        await ann.vote("cast", choice=2)
        assert "counts" not in "".join(lecturer.received + ann.received + bob.received)

        await lecturer.until(lambda: lecturer.views["vote"]["round"] == 2)
        await lecturer.vote("show")
        assert await shown(lecturer, "counts") == await shown(bob, "counts") == [[2, 0], [0, 1]]
        await ann.vote("cast", choice=2)  # as when its answer was lost
        for late in ann, bob:
            with pytest.raises(Refused, match="count has been shown"):
                await late.vote("cast", choice=1)
        assert bob.views["vote"]["right"] is None
        await lecturer.vote("reveal", right=[2])
        assert await shown(bob, "right") == [2]
        await lecturer.vote("close")
        await bob.until(lambda: bob.views["vote"] is None)


@in_loop
async def test_a_student_can_do_nothing_that_is_the_lecturers(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, student = await served.lecture(1)
        question = await lecturer.put(**QUESTION)
        hers = [
            f"{activity.name}.{verb}"
            for activity in ACTIVITIES
            for verb in activity.for_lecturer.keys() - activity.for_students.keys()
        ]
        assert {"lead.show", "vote.ask", "vote.show", "vote.reveal"} < set(hers)
        for action in hers:
            with pytest.raises(Refused, match="A student cannot do that"):
                await student.ask(action, {"id": question["id"], "round": 1, "right": [1]})
        with pytest.raises(Refused, match="The lecturer cannot"):
            await lecturer.vote("cast", choice=1)


@in_loop
async def test_two_classes_do_not_mix(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, student = await served.lecture(1, follow=True)
        other_lecturer, other_student = await served.lecture(1, follow=True)
        question = await lecturer.put(**QUESTION)
        await lecturer.lead("learn")
        await student.until(lambda: student.frames)
        await other_lecturer.put(text="Ours", options=[])
        foreign = {"id": question["id"], "round": 1, "choice": 1, "right": [1]}
        with pytest.raises(Refused):
            await other_student.ask("vote.cast", foreign)
        await other_lecturer.ask("vote.reveal", foreign)
        other_lecturer.code = lecturer.code
        assert (await other_lecturer.connect("lecturer")).ended
        assert (await lecturer.connect("lecturer")).views["vote"] == question
        assert not other_student.frames and "bold" not in "".join(other_student.received)


@in_loop
async def test_positions_go_to_the_lecturer_alone(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, ann, bob = await served.lecture(2)
        await lecturer.put("point", step="", celestial=True)
        await ann.vote("cast", choice=[1.2345, 6])
        await bob.vote("cast", choice=[0.5, 0.25])
        for bad in [4, 1], [1, float("nan")], [1], "12", 1, None:
            with pytest.raises(Refused, match="no position"):
                await bob.vote("cast", choice=bad)
        assert "points" not in lecturer.views["vote"]
        await lecturer.vote("show")
        assert await shown(lecturer, "points") == [[[0.5, 0.25], [1.2345, 6]]]
        await shown(bob, "isShown")
        assert "1.2345" not in "".join(bob.received)


@in_loop
async def test_positions_are_judged_by_the_source_that_was_revealed(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, ann, bob = await served.lecture(2)
        await lecturer.put("point", step="", celestial=False)
        place = {"page": "explore", "query": "theta=57"}
        for source in [2, 2], None, [1, 2.3456]:
            await lecturer.vote("locate", source=source, **place)
        with pytest.raises(Refused, match="no position"):
            await lecturer.vote("locate", source=[4, 1], **place)
        await ann.vote("cast", choice=[1.1, 2.3456])
        await bob.vote("cast", choice=[1.5, 2.3456])
        await lecturer.vote("show")
        await shown(ann, "isShown")
        assert not ann.views["vote"].keys() & {"truth", "error"}
        await lecturer.vote("reveal")
        assert [await shown(one, "error") for one in (ann, bob)] == pytest.approx([5.73, 28.65], abs=0.01)
        assert await shown(lecturer, "within") == 1

        await lecturer.vote("locate", source=[2, 2], **place)
        *_, near, far = csv.DictReader((await lecturer.fetch("class.csv")).text.splitlines())
        assert [(row["error_deg"], row["is_right"]) for row in (near, far)] == [("5.73", "1"), ("28.65", "0")]
        assert (far["item"], far["detail"]) == ("explore", "theta=57")
        assert far["right_answer"] == "theta 57.3°, phi 134.4°"


@in_loop
async def test_bad_requests_are_refused_and_repeated_ones_do_no_harm(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, student = await served.lecture(1)
        for cause, question in [
            ("2 to 9 options", {"text": "?", "options": ["One"]}),
            ("501 characters", {"text": "?" * 501, "options": []}),
            ("must be text", {"text": "?", "options": [1, 2]}),
            ("no prediction", {"kind": "prediction", "step": "../../x/1"}),
            ("could not read", {"kind": "essay"}),
        ]:
            with pytest.raises(Refused, match=cause):
                await lecturer.put(**question)
        first = await lecturer.put(key="once", **QUESTION)
        for bad in 0, 3, True, "1", [1], None:
            with pytest.raises(Refused, match="no such option"):
                await student.vote("cast", choice=bad)
        await lecturer.ask("vote.ask", {"kind": "typed", "key": "once"} | QUESTION)
        for _ in range(2):
            await lecturer.ask("vote.again", {"id": first["id"], "round": 1})
        assert (await lecturer.connect("lecturer")).views["vote"] == first | {"round": 2}


@in_loop
async def test_a_class_spans_processes_and_outlasts_them(tmp_path):
    async with serving(tmp_path) as one, serving(tmp_path) as other:
        lecturer = await one.person().start()
        students = [await (one, other)[k % 2].person().join(lecturer.code, follow=True) for k in range(20)]
        await lecturer.put(**QUESTION)
        await asyncio.gather(
            *(student.vote("cast", choice=1 + (k < 5)) for k, student in enumerate(students))
        )
        await lecturer.until(lambda: lecturer.views["vote"]["answered"] == 20)
        await lecturer.lead("learn", "sheet=terms")
        await students[1].until(lambda: students[1].mirror.get("query") == "sheet=terms")
    async with serving(tmp_path) as later:
        student = await later.person(like=students[1]).connect(follow=True)
        assert student.views["vote"]["own"] == 2 and student.views["class"] == {"name": "Student 2"}
        await student.until(lambda: student.mirror.get("query") == "sheet=terms")
        lecturer = await later.person(like=lecturer).connect("lecturer")
        await lecturer.vote("show")
        assert await shown(lecturer, "counts") == [[15, 5]]
