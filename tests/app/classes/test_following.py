"""Followers get the lecturer's page from one mirror, and nothing that is hers alone or still covered."""

import asyncio
from types import SimpleNamespace
from urllib.parse import urlencode

import numpy as np
import pytest

from pmlr_app.classes.mirror import Mirror
from pmlr_app.events.page import EventsPage
from pmlr_app.frames import unpack
from pmlr_app.host import Host, stored_events, study_pool
from pmlr_app.learn import lessons
from pmlr_app.settings.base import texts_of
from pmlr_core.study import StudySettings
from tests.app.classes.serving import in_loop, serving
from tests.classroom import Refused
from tests.visitor import Visitor

LESSON = lessons.read_all(None).find("5")
# Its answer has a live number of its own, and it has a covered plot.
NUMBER, STEP = next((number, step) for number, step in enumerate(LESSON.steps, 1) if step.covered)
LINK = f"lesson={LESSON.name}&step={NUMBER}"
ANSWER = "Those parts start ahead"


async def sees(follower, **settings):
    await follower.until(lambda: settings.items() <= texts_of(follower.mirror.get("query", "")).items())
    return follower.mirror


@in_loop
async def test_followers_share_one_page_whose_settings_and_view_are_hers(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, ann, bob = await served.lecture(2, follow=True)
        await lecturer.lead("explore", "penalty=5&nside=16")
        before = await sees(ann, penalty="5")
        assert 'class="explore"' in before["html"] and before["widgets"]["penalty.box"]["value"] == "5"

        changed = urlencode({"penalty": 0, "nside": 16, "formula": "a**2"})
        sight = '{"unseen": [], "patch": [1, 1.1, 2, 2.1], "number": 0}'
        await lecturer.lead("explore", changed, view="enlarge=pmlr&zoom=30,117,30", sight=sight)
        await sees(ann, penalty="0", formula="a**2")
        await ann.until(
            lambda: all("patch" in (ann.mirror["plots"].get(name) or {}) for name in ("pmlr", "own"))
        )
        after = ann.mirror
        assert after["place"]["view"] == "enlarge=pmlr&zoom=30,117,30"
        assert (after["plots"]["pmlr"]["levels"] != before["plots"]["pmlr"]["levels"]).any()
        assert sum("html" in unpack(frame) for frame in ann.frames) == 1

        late = await served.person().join(lecturer.code, follow=True)
        assert (await sees(late, penalty="0"))["plots"].keys() == ann.mirror["plots"].keys()
        await lecturer.lead("study", "trials=10&statistics=sl&scale=5&run=1")
        await bob.until(lambda: bob.mirror.get("progress", {}).get("text", "").startswith("Finished"))
        assert "pmlr" not in bob.mirror["plots"] and len(served.host.visits) == 1

        for follower in ann, bob, late:
            follower.close()
        async with asyncio.timeout(60):
            while served.host.visits:
                await asyncio.sleep(0.01)


@in_loop
async def test_uploads_the_answer_sheet_and_a_pause_hold_followers_who_are_told(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, student = await served.lecture(1, follow=True)
        await lecturer.lead("learn", "sheet=terms")
        await sees(student, sheet="terms")

        async def is_told(words):
            await student.until(lambda: words in student.views["lead"]["note"])
            newcomer = await served.person().join(lecturer.code, follow=True)
            await newcomer.until(lambda: newcomer.frames)
            assert newcomer.mirror["place"]["query"] == "sheet=terms"

        await lecturer.lead("explore", "waveform=own", uses_uploads=True)
        await is_told("uploaded files")
        await lecturer.lead("learn", "sheet=answers")
        await is_told("on a page that is not shared")
        await lecturer.ask("lead.pause", True)
        await lecturer.lead("explore")
        await is_told("paused")
        await lecturer.ask("lead.pause", False)
        await lecturer.lead("learn", f"lesson={LESSON.name}&step={LESSON.pages}")
        await sees(student, lesson=LESSON.name)
        assert not student.views["lead"]["note"]
        for bad in {"page": "class"}, {"page": "learn", "query": None}, {"page": "learn", "answer": "1"}:
            with pytest.raises(Refused, match="could not read"):
                await lecturer.lead(**bad)


def gives_nothing_away(frames, page):
    assert frames and ANSWER not in page + str(frames)
    for frame in frames:
        assert not (
            frame.get("right") or frame.get("answer") or frame.get("plots", {}).keys() & {*STEP.covered}
        )
        assert "pmlr_error" not in frame.get("numbers", {})
    return True


@in_loop
async def test_an_answer_is_not_sent_to_students_until_it_is_revealed(tmp_path):
    async with serving(tmp_path) as served:
        lecturer, early = await served.lecture(1, follow=True)
        # She tries the step herself, and only then asks it.
        await lecturer.lead("learn", LINK, answer=2)
        await early.until(lambda: early.mirror.get("answer") == 2)
        question = await lecturer.put("prediction", step=f"{LESSON.name}/{NUMBER}", numbers={}, right=[2])
        assert question["options"] == list(STEP.options) and question["right"] is None
        await early.until(lambda: early.mirror.get("answer") == 0)

        follower = await served.person().join(lecturer.code, follow=True)
        await lecturer.lead("learn", f"{LINK}&centred=1&answer=1", answer=2)
        await sees(follower, centred="1")
        assert gives_nothing_away([*map(unpack, follower.frames)], str(follower.views))

        address = f"learn?{LINK}&answer=1"
        cookies = {"Cookie": "; ".join(map("=".join, follower.cookies.items()))}
        wanderer = await Visitor.open(served.url + address, cookies)
        wanderer.request("set", "answer=1")
        frames = [wanderer.first, await wanderer.frame_with("query")]
        assert gives_nothing_away(frames, (await follower.fetch(address)).text)
        assert ANSWER in (await lecturer.fetch(address)).text

        await lecturer.vote("reveal")
        await follower.until(lambda: follower.mirror["plots"].keys() >= {*STEP.covered})
        shown = follower.mirror
        assert ANSWER in shown["explanation"] and "pmlr_error" in shown["numbers"]
        assert shown["right"] == follower.views["vote"]["right"] == [1]
        wanderer.request("set", "answer=1")
        assert ANSWER in (await wanderer.frame_with("explanation"))["explanation"]
        wanderer.close()


@in_loop
async def test_an_event_that_came_after_the_mirror_opened_is_followed(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(EventsPage, "refresh", lambda page: opened.append(page.settings.event))
    monkeypatch.setattr(stored_events, "listed", lambda _: dict(stored))
    stored = {}
    mirror = Mirror(Host(tmp_path))
    place = {"page": "events", "query": "", "view": "", "sight": "", "answer": 0}
    mirror.show(place, "")
    stored["GW150914"] = SimpleNamespace(detectors=("H1", "L1"))
    mirror.show(place | {"query": "event=GW150914"}, "")
    assert opened[0] != opened[-1] == "GW150914"
    mirror.close()


@in_loop
async def test_her_page_and_the_mirror_run_a_batch_of_trials_once(monkeypatch):
    batches = []
    monkeypatch.setattr(study_pool, "run_batch", lambda _, indices: batches.append(indices) or np.zeros(2))
    pool = study_pool.StudyPool()

    async def run():
        return [records async for records in pool.batches([(StudySettings(), range(2))])]

    hers, mirrors = await asyncio.gather(run(), run())
    assert batches == [range(2)] and hers[0] is mirrors[0]


class Phone:
    def __init__(self):
        self.is_ready = True
        self.frames = []

    def send_frame(self, packed):
        self.is_ready = False
        self.frames.append(packed)


@in_loop
async def test_a_slow_follower_gets_only_the_newest_and_equal_ones_the_same_bytes(tmp_path):
    mirror = Mirror(Host(tmp_path))
    slow, *quick = phones = [Phone() for _ in range(3)]
    for phone in phones:
        mirror.add(phone)

    async def deliver_to(ready):
        for phone in ready:
            phone.is_ready = True
        mirror.send_soon()
        while ready[0].is_ready:
            await asyncio.sleep(0.001)

    for scale in range(1, 5):
        mirror.show({"page": "learn", "query": "", "view": f"zoom={scale},0,0", "sight": "", "answer": 0}, "")
        await deliver_to(quick)
    assert len(slow.frames) == 1 and len(quick[0].frames) == 4
    assert all(one is other for one, other in zip(*(phone.frames for phone in quick), strict=True))
    await deliver_to([slow])
    caught_up = unpack(slow.frames[1])
    assert caught_up["place"]["view"] == "zoom=4,0,0" and "html" not in caught_up
    mirror.close()
