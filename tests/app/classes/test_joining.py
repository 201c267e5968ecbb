"""Starting, joining and deleting a class; who may lead one; its store, and its bounds."""

import html
import re
import sqlite3
import time
from contextlib import closing

import pytest
from tornado.httpclient import HTTPClientError

from pmlr_app.classes import limits, roll, store
from pmlr_app.classes.activities import ACTIVITIES
from pmlr_app.classes.caller import BROWSER_COOKIE, Caller
from pmlr_app.classes.service import Classes
from pmlr_app.host import Host
from pmlr_app.server.options import Options
from pmlr_core import InputError
from tests.app.classes.serving import PASSWORDS, in_loop, serving
from tests.classroom import Refused

MARKUP = "<img src=x onerror=alert(1)>"


def private_link(page):
    return html.unescape(re.search(r"data-private-link>(.+?)<", page.text)[1])


def stored(folder, query):
    with closing(sqlite3.connect(folder / "state" / store.FILE_NAME)) as db:
        return db.execute(query).fetchall()


@in_loop
async def test_a_student_joins_at_once_and_gives_a_name_later(tmp_path):
    async with serving(tmp_path, prefix="/pmlr") as served:
        lecturer = await served.person().start(MARKUP)
        page = await lecturer.fetch("class")
        assert f'href="{served.url}join/{lecturer.code}"' in page.text and "<svg" in page.text
        student = served.person()
        typed = await student.fetch(f"join?code=+{lecturer.code.lower()}")
        assert typed.effective_url.endswith(f"/pmlr/join/{lecturer.code}")
        assert MARKUP not in page.text + typed.text and html.escape(MARKUP) in typed.text
        assert not stored(tmp_path, "SELECT * FROM members")  # a preview of the link joins nothing

        await student.join(lecturer.code)
        assert student.views["class"] == {"name": "Student 1"}
        await student.ask("class.rename", " Ann\nLee ")
        with pytest.raises(Refused, match="61 characters"):
            await student.ask("class.rename", "x" * 61)
        again = await served.person(like=student).connect()
        assert again.views["class"] == {"name": "Ann Lee"}
        await lecturer.until(lambda: lecturer.views["class"] == {"here": 1, "members": 1})


@in_loop
async def test_only_the_private_link_makes_another_lecturer(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, student = await served.lecture(1)
        link = private_link(await lecturer.fetch("class"))
        key = link.partition("key=")[2]
        got = [(await student.fetch(path)).text for path in ("class", f"join/{student.code}", "learn")]
        for secret in key, lecturer.cookies[BROWSER_COOKIE]:
            assert secret not in "".join(got + student.received)
        assert lecturer.cookies[BROWSER_COOKIE] not in str(stored(tmp_path, "SELECT * FROM lecturers"))
        assert "does not lead" in (await served.person(like=student).connect("lecturer")).ended
        for action in "delete", "renew", "resume":
            assert (await student.fetch("class", {"action": action, "code": student.code})).code == 400
        form = {"action": "delete", "code": lecturer.code}
        assert (await lecturer.fetch("class", form, {"Origin": "http://class.test"})).code == 400

        other = served.person()
        assert (await other.fetch("class?key=wrong")).code == 400
        restored = await other.fetch(link)
        assert f'data-class-code="{lecturer.code}"' in restored.text and key not in restored.effective_url
        other.code = lecturer.code
        await (await other.connect("lecturer")).lead("explore")

        await lecturer.fetch("class", {"action": "renew", "code": lecturer.code})
        assert (await served.person().fetch(link)).code == 400
        with pytest.raises(Refused, match="does not lead"):
            await other.lead("explore")


@in_loop
async def test_with_teachers_only_they_start_classes_and_see_the_answer_sheet(tmp_path):
    async with serving(tmp_path, PASSWORDS, teachers=["Prof"], prefix="/pmlr") as served:
        prof = await (await served.person().log_in("prof", "p")).start()
        stranger = served.person(like=prof)
        del stranger.cookies["user"]
        with pytest.raises(HTTPClientError, match="403"):
            await stranger.connect()

        ann = served.person()
        assert "Log in to pmlr" in (await ann.fetch(f"join/{prof.code}")).text
        landed = await ann.fetch("login", {"username": "ann", "password": "a"})
        assert landed.effective_url == f"{served.url}join/{prof.code}"
        await ann.join(prof.code)
        assert ann.views["class"] == {"name": "ann"}
        with pytest.raises(Refused, match="login"):
            await ann.ask("class.rename", "bob")
        await (await served.person().log_in("ann", "a")).join(prof.code)
        assert stored(tmp_path, "SELECT name FROM members") == [("ann",)]

        assert "Start a class" not in (await ann.fetch("class")).text
        assert "--teacher" in (await ann.fetch("class", {"action": "start"})).text
        assert (await ann.fetch(private_link(await prof.fetch("class")))).code == 400
        sheet = "learn?sheet=answers&lesson=0"
        assert 'class="sheet answers"' in (await prof.fetch(sheet)).text
        assert "sheet=answers" not in (page := await ann.fetch(sheet)).text
        assert 'class="sheet' not in page.text


@in_loop
async def test_under_one_password_a_name_opens_nobody_elses_membership(tmp_path):
    async with serving(tmp_path, "for all") as served:
        lecturer = await (await served.person().log_in("prof", "for all")).start()
        for _ in range(2):
            student = await (await served.person().log_in("prof", "for all")).join(lecturer.code)
        assert stored(tmp_path, "SELECT name FROM members") == [("prof",), ("prof",)]
        assert (await student.connect("lecturer")).ended


@pytest.mark.parametrize("password", [None, "for all"])
def test_teachers_need_a_login_that_proves_a_name(monkeypatch, password):
    if password:
        monkeypatch.setenv("PMLR_PASSWORD", password)
    with pytest.raises(InputError, match="--teacher needs a login that proves a name"):
        Options(teachers=["prof"]).login()


@in_loop
async def test_guessing_at_codes_is_bounded_and_shuts_out_no_room(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WRONG_CODES_OF_AN_ADDRESS", (3, 1000))
    async with serving(tmp_path, behind_proxy=True) as served:
        lecturer, member = await served.lecture(1)
        guesser = served.person()
        assert [(await guesser.fetch("join/000000")).code for _ in range(2)] == [404, 404]
        guesser.code = "000000"
        assert "No class has" in (await guesser.connect()).ended
        # A right code looks like a wrong one now, at the page and at the websocket.
        for guesser.code in "000000", lecturer.code:
            assert (await guesser.fetch(f"join/{guesser.code}")).code == 429
            assert "Too many wrong codes" in (await guesser.connect()).ended

        path = f"join/{lecturer.code}"
        [(ticket,)] = stored(tmp_path, "SELECT ticket FROM classes")
        assert (await member.fetch(path)).code == 200
        assert (await served.person().fetch(f"{path}?t={ticket}")).code == 200
        assert (await served.person().fetch(path, headers={"X-Real-Ip": "192.0.2.7"})).code == 200


@in_loop
async def test_classes_members_pages_and_requests_are_bounded(tmp_path, monkeypatch):
    bounds = {"CLASSES": 2, "CLASSES_OF_A_LECTURER": 1, "MEMBERS": 2, "PAGES_OF_A_MEMBER": 1}
    for name, bound in (bounds | {"REQUESTS_OF_A_MEMBER": (2, 1000)}).items():
        monkeypatch.setattr(limits, name, bound)
    async with serving(tmp_path) as served:
        lecturer, first, second, third = await served.lecture(3)
        assert "is full" in third.ended
        assert "Delete one first" in (await lecturer.fetch("class", {})).text
        await served.person().start()
        assert "has 2 classes" in (await served.person().fetch("class", {})).text

        for name in "ab":
            await first.ask("class.rename", name)
        newer = await served.person(like=first).connect()
        assert "too many of your tabs" in await first.until(lambda: first.ended)
        with pytest.raises(Refused, match="too many requests"):
            await newer.ask("class.rename", "c")
        await second.ask("class.rename", "d")


@in_loop
async def test_a_lecturer_gets_into_a_full_server_and_so_do_her_followers(tmp_path, monkeypatch):
    monkeypatch.setattr("pmlr_app.server.admission.VISITS_OF_A_LECTURER", 3)
    async with serving(tmp_path, max_visitors=1) as served:
        assert (await served.person().fetch("learn")).code == 200
        lecturer, student = await served.lecture(1, follow=True)
        assert (await student.fetch("learn")).code == 503
        for _ in range(3):
            assert f'data-class-code="{lecturer.code}"' in (await lecturer.fetch("learn")).text
        assert (await lecturer.fetch("learn")).code == 503
        await lecturer.lead("learn")
        await student.until(lambda: "html" in student.mirror)


@in_loop
async def test_deleting_a_class_ends_its_pages_and_leaves_nothing(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, student = await served.lecture(1)
        await student.ask("class.rename", "Zebedee")
        await lecturer.put(text="Zebra?", options=[])
        await student.vote("cast", choice=1)
        await lecturer.fetch("class", {"action": "delete", "code": lecturer.code})
        assert "deleted" in await student.until(lambda: student.ended)
        assert (await student.fetch(f"join/{student.code}")).code == 404
        assert "class-bar" not in (await student.fetch("learn")).text
        assert not stored(tmp_path, "SELECT * FROM votes")
        assert not any(b"Zeb" in file.read_bytes() for file in (tmp_path / "state").iterdir())


def test_old_classes_expire_and_empty_ones_sooner(tmp_path):
    classes = Classes(Host(tmp_path), tmp_path, ACTIVITIES)
    ages = {"old": 181, "used": 179, "empty": 31, "new": 29}
    codes = {name: classes.start(Caller("prof"), name) for name in ages}
    for name in "old", "used":
        classes.join(Caller("ann"), codes[name])
    for name, days in ages.items():
        classes.db.execute("UPDATE classes SET used = ? WHERE title = ?", [time.time() - days * 86400, name])
    classes.expire()
    assert [name for name in ages if roll.find(classes.db, codes[name])] == ["used", "new"]
    classes.store.close()


@in_loop
async def test_without_a_store_the_server_runs_and_says_why(tmp_path):
    (tmp_path / "a file").touch()
    async with serving(tmp_path, state_dir=tmp_path / "a file" / "state") as served:
        visitor = served.person()
        page = await visitor.fetch("class")
        assert "cannot write" in page.text and "--state-dir" in page.text and "Start a class" not in page.text
        assert "cannot write" in (await visitor.fetch("join/ACDEFH")).text
        visitor.cookies["pmlr-class"] = "ACDEFH"
        assert (await visitor.fetch("learn")).code == 200


def test_a_newer_store_is_refused_and_left_as_it_is(tmp_path):
    file = tmp_path / store.FILE_NAME
    with closing(sqlite3.connect(file)) as db:
        db.executescript(f"CREATE TABLE later (x); PRAGMA user_version = {store.FORMAT + 1}")
    before = file.read_bytes()
    with pytest.raises(InputError, match="from a newer pmlr"):
        store.Store(tmp_path, [roll.SCHEMA]).check()
    assert file.read_bytes() == before and list(tmp_path.iterdir()) == [file]


@in_loop
async def test_a_server_that_only_its_own_machine_reaches_gives_the_command_to_share_it(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("socket.gethostname", lambda: "Laptop")
    async with serving(tmp_path) as served:
        page = (await (await served.person().start()).fetch("class")).text
        port = served.url.rpartition(":")[2].rstrip("/")
        origin = f"laptop.local:{port}"
        assert f'make run ARGS="--address 0.0.0.0 --port {port} --allow-websocket-origin {origin}"' in page
    async with serving(tmp_path, origins=[origin]) as served:
        page = (await (await served.person().start()).fetch("class")).text
        assert f"http://{origin}/join/" in page and "make run" not in page
