"""Homework: what is set and stored, and what a student can and cannot find out."""

import asyncio
import csv
import io
import re
from functools import partial
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from tornado import httpserver, netutil, web

from pmlr_app.classes import roll
from pmlr_app.classes.activities import ACTIVITIES
from pmlr_app.classes.caller import Caller
from pmlr_app.classes.handlers import ClassSite
from pmlr_app.classes.homework import tables
from pmlr_app.classes.homework.desk import Desk
from pmlr_app.classes.hub import Hub
from pmlr_app.classes.routes import class_routes
from pmlr_app.classes.service import Classes
from pmlr_app.events.homework import Call
from pmlr_app.events.page import EventsPage
from pmlr_app.events.timeline import Timeline
from pmlr_app.host import Host
from pmlr_app.learn import lessons
from pmlr_app.learn.page import LearnPage
from pmlr_app.page.channel import Visitor
from pmlr_app.server.callers import identify
from pmlr_core import InputError
from pmlr_core.simulation import MAX_SEED
from tests.classroom import Person

LESSON = lessons.read_all(None).find("1")
NUMBER, STEP = next((number, step) for number, step in enumerate(LESSON.steps, 1) if step.options)
HOSTILE = '=cmd|"<script>é";@x'


@pytest.fixture
def process(tmp_path):
    """Each call gives the classes as one more process of the server has them."""
    every = []

    def start():
        every.append(Classes(Host(tmp_path), tmp_path, ACTIVITIES))
        return every[-1]

    yield start
    for classes in every:
        classes.store.close()


@pytest.fixture
def room(process):
    """A class with two students, a lesson and three mysteries."""
    classes = process()
    code = classes.start(Caller("lecturer"), "")
    with classes.changing(code, tables.TOPIC) as db:
        tables.add(db, code, [LESSON], 3)
    ada, bo = (Desk(classes, code, classes.join(Caller(name), code).member) for name in ("ada", "bo"))
    return SimpleNamespace(classes=classes, code=code, ada=ada, bo=bo)


def as_student(kind, desk):
    def open_it(document, host):
        Visitor(desk=desk).introduce(document)
        return kind(document, host)

    return open_it


def merger_of(desk):
    return next(one for one in desk.mysteries().values() if one.kind == "merger")


def test_each_student_has_a_set_of_their_own_that_no_public_seed_gives(room, process):
    own, others = room.ada.mysteries().values(), room.bo.mysteries().values()
    assert sorted(one.kind for one in own) == sorted(one.kind for one in others)
    seeds = {one.seed for one in (*own, *others)}
    assert len(seeds) == 6 and min(seeds) > MAX_SEED * 2**64
    with room.classes.changing(room.code, tables.TOPIC) as db:
        tables.add(db, room.code, [], 2)
    later = Desk(process(), room.code, room.ada.member).mysteries()
    assert list(later) == [f"homework-{number}" for number in range(1, 6)]
    assert list(later.values())[:3] == list(own)


def test_a_call_is_handed_in_once_whichever_process_gets_it(room, process):
    mystery = merger_of(room.ada)
    elsewhere = Desk(process(), room.code, room.ada.member)
    room.ada.hand_in(mystery, Call("glitch"))
    elsewhere.hand_in(mystery, Call("glitch"))
    with pytest.raises(InputError, match='before, as "glitch"'):
        elsewhere.hand_in(mystery, Call("wave", (10, 10)))
    assert len(tables.rows_of(room.classes.db, "calls", room.code)) == 1
    assert not any(one.handed_in for one in room.bo.mysteries().values())
    with room.classes.changing(room.code, tables.TOPIC) as db:
        tables.set_open(db, room.code, 1, False)
        with pytest.raises(InputError, match="can only be closed"):
            tables.remove(db, room.code, 1)
    with pytest.raises(InputError, match="closed"):
        room.bo.hand_in(merger_of(room.bo), Call("nothing"))
    room.bo.note_prediction(f"{LESSON.name}/{NUMBER}", STEP, 1, STEP.right)
    assert not tables.rows_of(room.classes.db, "predictions", room.code)


def test_nothing_gives_a_truth_away_until_the_call_is_stored(room, open_page, monkeypatch):
    monkeypatch.setattr(Timeline, "show", lambda *_: None)
    mystery = merger_of(room.ada)
    (wave,) = mystery.truth
    cheats = f"event={mystery.name}&reveal=1&call=wave&slides=1&nside=16"
    tab = open_page(as_student(EventsPage, room.ada), f"{cheats}&add=wave&pin={quote(cheats)}")
    assert "Nothing can be added" in tab.notices[0]
    for action in "python", "fits", "multi_order", "csv", "report":
        tab.request(action)
        assert "once you have made your call" in tab.shows["error"]
    tab.request("wav", "denoised")
    assert "only these sounds: data." in tab.shows["error"]
    tab.request("pin")
    tab.set("reveal=1&call=glitch&formula=a")
    for request, refusal in ("wave", "needs a position"), ("", "Choose"):
        tab.request("hand_in", f"{mystery.name} {request}")
        assert refusal in tab.shows["error"]
    tab.request("hand_in", "homework-9 glitch")
    assert "not the one on this page" in tab.shows["error"]
    shown = {name for name, plot in tab.plots.items() if plot}
    assert shown == {"series", "time_frequency", "pointing", "lined_up"}
    rings = tab.plots["pointing"]["rings"]
    assert [ring["label"].split()[1] for ring in rings] == ["H1–L1", "L1–V1", "V1–H1"]
    assert len({ring["colour"] for ring in rings}) == 3
    assert not tab.shows.keys() & {"download", "script", "timeline"}
    assert tab.shows["verdict"]["kind"] == "question" and not tab.shows["verdict"]["truth"]
    assert not re.search(f"{mystery.seed}|solar masses", repr(tab.shows))

    def refuse(*_, **__):
        raise InputError("The server could not store that.")

    tab.set(f"pin=&slides=0&guess_ra={wave.ra * 57.29578:.1f}&guess_dec={wave.dec * 57.29578:.1f}")
    with monkeypatch.context() as patch:
        patch.setattr(tables, "insert_once", refuse)
        tab.request("hand_in", f"{mystery.name} wave")
    assert "could not store" in tab.shows["error"] and tab.shows["verdict"]["kind"] == "question"

    tab.request("hand_in", f"{mystery.name} wave")
    assert tab.shows["verdict"]["kind"] == "wave" and '"wave", was right' in tab.shows["verdict"]["marking"]
    assert tab.plots["pmlr"] and not tab.plots["pointing"]
    (row,) = tables.rows_of(room.classes.db, "calls", room.code)
    assert row["error_deg"] < 0.1 and row["right_call"] == "wave"
    tab.request("python")
    assert "server's secret" in tab.shows["error"]
    assert str(mystery.seed)[:12].encode() not in tab.download("fits") + repr(tab.shows).encode()

    neighbour = open_page(as_student(EventsPage, room.bo), f"event={mystery.name}&reveal=1")
    assert neighbour.shows["verdict"]["kind"] == "question"


def test_the_first_answer_to_a_prediction_that_was_set_is_recorded(room, open_page):
    tab = open_page(as_student(LearnPage, room.ada), f"lesson=1&step={NUMBER}")
    wrong = next(option for option in (1, 2) if option not in STEP.right)
    for option in 9, wrong, STEP.right[0]:
        tab.set(f"answer={option}")
    room.ada.note_prediction(f"{LESSON.name}/{NUMBER}", STEP, STEP.right[0], STEP.right)
    room.ada.note_prediction("another/1", STEP, 1, STEP.right)
    (row,) = tables.rows_of(room.classes.db, "predictions", room.code)
    assert (row["option"], row["is_right"], row["member"]) == (wrong, 0, room.ada.member)


def test_only_the_lecturer_sets_and_reads_and_names_stay_text(process):
    classes = process()

    async def lecture(url):
        she, rival = await Person(url).start(HOSTILE), await Person(url).start()
        ada, bo = [await Person(url).join(she.code) for _ in range(2)]
        assert "Give your name" in (await ada.fetch("homework")).text
        renaming = {"code": she.code, "action": "rename"}
        assert (await ada.fetch("homework", renaming | {"name": "a" * 99})).code == 400
        assert "Give your name" not in (await ada.fetch("homework", renaming | {"name": HOSTILE})).text
        form = {"code": she.code, "lesson": LESSON.name, "mysteries": 2}
        for outsider in ada, rival:
            assert "Only the lecturer" in (await outsider.fetch("homework", form)).text
            assert "Only the lecturer" in (await outsider.fetch(f"class.csv?code={she.code}")).text
        for bad in {"mysteries": 11}, {"mysteries": "²"}, {"lesson": "<b>"}:
            refusal = await she.fetch("homework", form | bad)
            assert refusal.code == 400 and 'role="alert"' in refusal.text and "<b>" not in refusal.text
        assert "Homework 1" in (await she.fetch("homework", form)).text

        desk = Desk(classes, she.code, next(iter(roll.names(classes.db, she.code))))
        desk.hand_in(merger_of(desk), Call("wave", (10.0, -20.0)))
        desk.note_prediction(f"{LESSON.name}/{NUMBER}", STEP, STEP.right[0], STEP.right)
        await ada.until(lambda: ada.views["homework"]["done"] == 2)
        assert bo.views["homework"]["done"] == 0
        pages = [(await one.fetch("homework")).text for one in (she, ada, bo, rival)]
        assert [len(re.findall(r"\d+° off", page)) for page in pages] == [1, 1, 0, 0]
        assert not any("<script>é" in page for page in pages) and "&lt;script&gt;é" in pages[0]
        assert re.search(r'<details class="answers">((?!</details>).)*Student 2', pages[0], re.S)
        assert "Student 2" not in pages[1] and "solar masses" not in pages[2]
        assert (await Person(url).fetch("homework")).code == 404
        questions = (
            ({"kind": "typed", "text": HOSTILE, "options": ["-1+1", "<b>"]}, 1),
            ({"kind": "prediction", "step": f"{LESSON.name}/{NUMBER}", "numbers": {}}, STEP.right[0]),
            ({"kind": "point", "step": "", "celestial": True}, [0, 1]),
        )
        for question, choice in questions:
            last = she.views["vote"]
            await she.ask("vote.ask", question | {"key": question["kind"]})
            await she.until(lambda last=last: (she.views["vote"] or {}).get("id") != (last or {}).get("id"))
            await bo.ask("vote.cast", {"id": she.views["vote"]["id"], "round": 1, "choice": choice})
        sheets = [(await one.fetch("class.csv")).body.decode("utf-8-sig") for one in (she, rival)]
        for one in she, rival, ada, bo:
            one.close()
        return [list(csv.DictReader(io.StringIO(sheet))) for sheet in sheets]

    async def serve():
        site = ClassSite(classes, Hub(classes), partial(identify, None, None))
        server = httpserver.HTTPServer(web.Application(class_routes(site)))
        (socket,) = netutil.bind_sockets(0, "127.0.0.1")
        server.add_socket(socket)
        try:
            return await lecture(f"http://127.0.0.1:{socket.getsockname()[1]}/")
        finally:
            server.stop()

    rows, of_rival = asyncio.run(serve())
    assert not of_rival
    assert [row["activity"] for row in rows] == ["member"] * 2 + ["vote"] * 3 + ["prediction", "mystery"]
    assert [row["student"] for row in rows[:2]] == [f"'{HOSTILE}", "Student 2"]
    *_, typed, voted, pointed, prediction, call = rows
    assert (typed["question"], typed["answer"], typed["is_right"]) == (f"'{HOSTILE}", "'-1+1", "")
    assert all(voted[name] == prediction[name] for name in ("item", "question", "answer", "is_right"))
    assert (pointed["student_number"], pointed["ra_deg"], pointed["dec_deg"]) == ("2", "57.3", "90.0")
    assert prediction["answer"] == prediction["right_answer"] and prediction["is_right"] == "1"
    assert (call["answer"], call["is_right"], float(call["dec_deg"])) == ("wave", "1", -20)
    assert float(call["error_deg"]) > 0 and "solar masses" in call["detail"]
