"""Events under a crowd: the queue of heavy work, the bound on memory, and a mystery's first look."""

import asyncio
import gc
import os
import weakref
from threading import Event as Flag

import numpy as np
import pytest

from pmlr_app.events import steps
from pmlr_app.events.page import EventsPage
from pmlr_app.events.waiting import in_words
from pmlr_app.host import bounds, heavy_work
from pmlr_app.host.heavy_work import HeavyWork, Kind
from pmlr_app.host.shelf import ByteShelf
from pmlr_core.event import Event
from pmlr_core.event.mysteries.fair_sets import truth_of
from pmlr_core.event.mysteries.first_look import first_look
from pmlr_core.event.practice import Practice

QUICK, SLOW = Kind("urgent", 0, 1), Kind("verdict", 1, 10)


def occupy(queue):
    """Fills every thread of the queue, until the flag is set."""
    go_on = Flag()
    for number in range(bounds.HEAVY_JOBS):
        begun = Flag()
        queue.ask(("busy", number), SLOW, lambda begun=begun: (begun.set(), go_on.wait(60)))
        assert begun.wait(60)
    return go_on


@pytest.fixture
def no_workers(monkeypatch):
    monkeypatch.setattr(heavy_work, "process_pool", lambda *_: None)


def test_jobs_run_by_rank_and_arrival_once_each_and_only_if_awaited(no_workers, monkeypatch):
    monkeypatch.setattr(bounds, "HEAVY_JOBS", 1)
    queue, done = HeavyWork(), []
    go_on = occupy(queue)
    asked = ("first", SLOW), ("left", SLOW), ("second", SLOW), ("look", QUICK), ("first", SLOW)
    first, left, second, look, again = (
        queue.ask(key, kind, lambda key=key: done.append(key)) for key, kind in asked
    )
    assert [queue.place_of(job).number for job in (look, first, again, left, second)] == [1, 2, 2, 3, 4]
    queue.leave(left)
    queue.leave(again)
    words = in_words(SLOW, queue.place_of(second)._replace(seconds=31))
    assert words == "Waiting for the verdict: you are number 3 in the queue. About 35 s more."
    assert queue.place_of(second).seconds - queue.place_of(look).seconds == pytest.approx(20, abs=2)
    assert queue.ask("strain", steps.STRAIN, lambda: "not held up").outcome.result(60) == "not held up"
    go_on.set()
    second.outcome.result(60)
    assert done == ["look", "first", "second"]


def test_workers_take_over_once_a_job_waits_and_their_death_loses_nothing():
    queue = HeavyWork()
    assert queue.in_worker(os.getpid) == os.getpid()
    go_on = occupy(queue)
    job = queue.ask("pid", QUICK, lambda: queue.in_worker(os.getpid))
    go_on.set()
    worker = job.outcome.result(60)
    assert worker != os.getpid() and os.getpriority(os.PRIO_PROCESS, worker) > os.nice(0)
    os.kill(worker, 9)
    assert queue.in_worker(os.getpid) == os.getpid()
    queue.close()


def test_a_shelf_counts_each_array_once_and_drops_what_was_used_longest_ago():
    shelf, million = ByteShelf(2_500_000), np.zeros(10**6, "u1")
    shelf.get("event", lambda: million)
    shelf.get("analysis", lambda: {"view": (million[:5],)})
    shelf.get("other", million.copy)
    assert shelf.bytes == pytest.approx(2e6, rel=0.05)
    shelf.find("event")
    shelf.get("third", million.copy)
    assert [key for key in ("event", "analysis", "other") if shelf.find(key) is not None] == ["event"]
    assert shelf.bytes == pytest.approx(2e6, rel=0.05)


def test_a_full_shelf_first_drops_what_is_cheap_to_make_again():
    shelf = ByteShelf(4_000_000)
    shelf.get("event", lambda: np.zeros(10**6, "u1"))
    for penalty in range(100):
        shelf.get(penalty, lambda: np.zeros(50_000, "u1"), is_cheap=True)
    assert [shelf.find(key) is not None for key in ("event", 0, 99)] == [True, False, True]


def test_a_mystery_shows_its_strain_unjudged_and_a_visit_holds_no_event(open_page, monkeypatch):
    monkeypatch.setattr(bounds, "events", ByteShelf(10**9))
    with monkeypatch.context() as patch:
        patch.setattr(Event, "judged", None)
        patch.setattr(Event, "searched", None)
        tab = open_page(EventsPage, "event=practice-mystery&seed=1&nside=16&slides=1")
        assert not tab.shows["error"] and "timeline" not in tab.shows
        assert {name for name, plot in tab.plots.items() if plot} == {"series", "time_frequency"}
        tab.request("listen", "data")
        assert tab.shows["sound"]
        tab.request("fits")
        assert "once you have made your call" in tab.shows["error"]

    monkeypatch.setattr(EventsPage, "_follow", lambda *_: None)
    tab.set("slides=0&call=glitch")
    assert tab.shows["verdict"]["kind"] == "glitch" and tab.plots["pmlr"]
    assert bounds.events.bytes < 20e6

    with monkeypatch.context() as patch:
        patch.setattr(steps, "analyse", None)
        second = open_page(EventsPage, "event=practice-mystery&seed=1&nside=16&call=wave")
        assert second.page.result.analysis is tab.page.result.analysis

    event = weakref.ref(tab.page.result.event)
    bounds.events.most_bytes = 0
    bounds.events.get("another", lambda: 1)
    gc.collect()
    assert event() is None
    bounds.events.most_bytes = 10**9
    tab.set("penalty=3")
    assert not tab.shows["error"] and tab.page.result.analysis.penalty == 3


def test_whoever_waits_is_told_and_may_change_their_mind(open_page, no_workers):
    tab = open_page(EventsPage, "event=practice-mystery&seed=2")
    go_on = occupy(tab.host.heavy)

    async def until(condition):
        async with asyncio.timeout(60):
            while not condition():
                await asyncio.sleep(0.01)

    async def call_and_go_back():
        tab.page.change({"call": "wave"})
        await until(lambda: tab.shows.get("queue"))
        assert "verdict: you are number 1 in the queue. About " in tab.shows["queue"]
        tab.page.change({"call": ""})
        await until(lambda: not tab.shows["queue"])
        assert len(tab.host.heavy._jobs) == bounds.HEAVY_JOBS

    try:
        tab.loop.run_until_complete(call_and_go_back())
    finally:
        go_on.set()


@pytest.mark.parametrize("kind", ["merger", "faint", "glitch"])
def test_a_first_look_is_centred_on_what_the_mystery_holds(kind):
    (burst,) = truth = truth_of(kind, 1)
    assert first_look(Practice("mystery", 1, truth)).found == pytest.approx(burst.offset, abs=0.03)
