"""Many visitors at once: what they share, what they give up under pressure, and who must wait."""

import asyncio
import os
import pickle
import re
import signal
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from tornado.httpclient import AsyncHTTPClient

from pmlr_app import scene
from pmlr_app.explore.page import ExplorePage
from pmlr_app.frames import Packed, pack, unpack
from pmlr_app.host import Host, pressure
from pmlr_app.host.shared_frames import SharedFrames
from pmlr_app.learn.lesson_scene import LessonScene
from pmlr_app.learn.plots.figures import FIGURES
from pmlr_app.learn.settings import LessonSettings
from pmlr_app.page import channel
from pmlr_app.server.helping import mapped_scene
from pmlr_app.server.options import Options
from pmlr_app.server.running import build
from pmlr_app.settings.base import texts_of
from pmlr_app.settings.simulated_burst import ExploreSettings
from tests.support import free_port, wait_until
from tests.visitor import Visitor

LESSON = """format: 2

# Test

A question.

## Maps

```step
figure: plain-pmlr-and-hard
controls: penalty
start: penalty=0&scale=5
```

The two are {{likeness_to_hard}} alike.
"""
PAGES = ["?network=H1,L1,V1", "learn?lesson=99-test&step=1"]


class Hall:
    """A server in this process, so that a test can press it and count its work."""

    def __init__(self, folder):
        (folder / "99-test.md").write_text(LESSON)
        self.host = Host(Path(folder, "no data"), folder)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self._visitors = []

    @asynccontextmanager
    async def running(self, **options):
        async with AsyncExitStack() as stack:
            server = build(Options(port=self.port, **options), self.host, {})
            server.start()
            for pool in self.host.quick, self.host.spare:
                stack.callback(pool.shutdown)  # or its work would count towards the next test
            stack.callback(self.host.close)
            stack.callback(server.unlisten)
            yield
            for visitor in self._visitors:
                assert not visitor.errors
                visitor.close()

    async def visit(self, link, **options):
        self._visitors.append(await Visitor.open(self.url + link, **options))
        return self._visitors[-1]

    def pressed(self, waiting):
        """As if so many other pages were waiting for an answer."""
        stack = ExitStack()
        for _ in range(waiting):
            stack.enter_context(self.host.pressure.answering())
        return stack


@pytest.fixture
def hall(tmp_path):
    return Hall(tmp_path)


@pytest.fixture
def maps_made(monkeypatch):
    """The nside of each set of likelihood maps that is computed."""
    made, maps_of = [], scene.maps_of

    def counted(data, penalty, nside, *more, **options):
        made.append(nside)
        return maps_of(data, penalty, nside, *more, **options)

    monkeypatch.setattr(scene, "maps_of", counted)
    return made


async def answer_to(visitor, query):
    visitor.request("set", query)
    return await visitor.frame_with("query")


def pmlr_map(frame):
    return next(plot["levels"] for name, plot in frame["plots"].items() if "pmlr" in name)


@pytest.mark.parametrize("link", PAGES)
def test_equal_settings_are_computed_once_and_others_apart(hall, maps_made, link):
    async def visit():
        async with hall.running():
            first = await hall.visit(link)
            if first.first["waiting"]:
                await first.frame_with("plots")
            second = await hall.visit(link)
            assert len(maps_made) == 1
            np.testing.assert_array_equal(pmlr_map(first.first), pmlr_map(second.first))
            assert first.first.get("numbers") == second.first.get("numbers")
            other = await hall.visit(link + "&seed=5")
            assert len(maps_made) == 2 and (pmlr_map(other.first) != pmlr_map(first.first)).any()

    asyncio.run(visit())


def is_alike(one, other):
    """But for rounding, by which the maps that ignore the measure do differ with it."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(is_alike(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(is_alike, one, other))
    if isinstance(one, float | np.ndarray):
        tolerance = 1 if np.asarray(one).dtype.kind == "u" else 1e-4
        return np.allclose(one, other, rtol=1e-4, atol=tolerance, equal_nan=True)  # NaN is hidden sky
    return one == other


def test_no_setting_changes_a_plot_without_changing_the_name_that_it_is_shared_by():
    def drawings(changes):
        settings = ExploreSettings()
        assert not settings.apply({"nside": "16", "compare": "L1,V1"} | changes)
        result = scene.Scene(settings.snapshot())
        plots = ExplorePage.make_plots()
        return {ExplorePage.shared_name(None, plot, result): plot.draw(result, None) for plot in plots}

    changes = texts_of(
        "misalignment=9&penalty=1&scale=0&network=pair&turned=1&theta=9&phi=9&polarisation=9&glitch=9&"
        "measure=pole-free&nside=32&adaptive=1&pitch=1&compare=H1,K1&ratio=high&trial=1&seed=9&centred=0&window=32&"
        "waveform=sine-gaussian&mass=40&frequency=90&inclination=9&sensitivity=1,2,3&own_site=X1:9,9,9&pin=&"
        "era=o4&curves=H1=aplus&band=50,300&hrss=1e-22&distance=300&formula=a**2"
    )
    assert changes.keys() == ExploreSettings.fields().keys()
    known = drawings({})
    for name, text in changes.items():
        for shared_name, drawing in drawings({name: text}).items():
            assert is_alike(known.setdefault(shared_name, drawing), drawing), (name, shared_name[0])


def test_browsers_that_have_stopped_reading_hold_up_nobody(hall, monkeypatch):
    monkeypatch.setattr(channel, "_SECONDS_BEFORE_BUSY", 0)

    async def visit():
        async with hall.running():
            for _ in range(pressure._ANSWERS_UNDER_WAY):
                await hall.visit(PAGES[1])
            for seed, page in enumerate(hall.host.visits, 1):
                # As when its connection takes no more bytes.
                monkeypatch.setattr(page.channel, "locked", lambda change: asyncio.Event().wait())
                page.settings.seed = seed
                page.refresh()
            async with asyncio.timeout(30):
                assert (await hall.visit(PAGES[0])).first["plots"]

    asyncio.run(visit())


def test_nothing_that_is_made_from_an_upload_is_shared(hall, monkeypatch):
    times = np.arange(-200, 200) / 4096
    wave = np.exp(-((times / 0.005) ** 2) + 2j * np.pi * 200 * times)
    table = "\n".join(f"{time} {h.real} {h.imag}" for time, h in zip(times, wave, strict=True))

    async def visit():
        async with hall.running():
            visitor = await hall.visit(PAGES[0])
            await visitor.frame_with("waiting", lambda waiting: not waiting)
            (page,) = hall.host.visits
            kept = []
            monkeypatch.setattr(hall.host.shared, "keep", lambda key, packed: kept.append(key))
            page.uploads.accept(page.uploads.receive("waveform", "own.txt", 1, 1, table.encode()))
            assert "pmlr" in (await answer_to(visitor, "waveform=own"))["plots"]

            # Nor by the pin, once the upload is out of use.
            visitor.request("pin")
            assert (await visitor.frame_with("query"))["plots"]["pinned_pmlr"]
            assert not kept
            await answer_to(visitor, "waveform=sine-gaussian")
            assert kept
            assert not page.shared_name(next(p for p in page.plots if p.name == "pinned_pmlr"), page.result)

    asyncio.run(visit())


def test_shared_frames_stay_within_their_bound():
    shared = SharedFrames(most_bytes=50_000)
    for key in range(1, 11):
        shared.keep(key, Packed(pack({"levels": np.full(10_001, key, np.uint8)})))
    assert [key for key in range(1, 11) if shared.get(key)] == [7, 8, 9, 10]
    frame = unpack(pack({"before": np.ones(3, np.uint8), "plot": shared.get(10)}))
    assert frame["plot"]["levels"].tolist() == [10] * 10_001


@pytest.mark.parametrize("link", PAGES)
@pytest.mark.parametrize(("waiting", "nside"), [(5, 32), (23, 16)])
def test_under_pressure_an_answer_is_rough_and_sharpened_at_rest(hall, tmp_path, link, waiting, nside):
    async def visit():
        calm = Hall(tmp_path)
        async with calm.running(), hall.running():
            alone = await answer_to(await calm.visit(link), "penalty=0.3")
            assert not alone["rough"]
            visitor = await hall.visit(link)
            with hall.pressed(waiting):
                rough = await answer_to(visitor, "penalty=0.3")
                assert rough["rough"] and len(pmlr_map(rough)) == 12 * nside**2
                assert rough["query"] == alone["query"]
                sharp = await visitor.frame_with("plots")
            assert not sharp["rough"] and not sharp["waiting"]
            assert set(rough["rough"]) <= sharp["plots"].keys()
            np.testing.assert_array_equal(pmlr_map(sharp), pmlr_map(alone))
            assert sharp.get("numbers") == alone.get("numbers")

            # What is sharp already costs nothing, so the next visitor gets that.
            with hall.pressed(waiting):
                follower = await hall.visit(link + "&penalty=0.3")
            assert len(pmlr_map(follower.first)) == 12 * 64**2

    asyncio.run(visit())


def test_the_helper_process_draws_the_same_and_is_not_missed_if_it_dies(hall, maps_made):
    async def rough_answer(visitor, penalty):
        with hall.pressed(5):
            return await answer_to(visitor, f"penalty={penalty}")

    async def visit():
        async with hall.running():
            visitor = await hall.visit(PAGES[0])
            here = await rough_answer(visitor, 0.3)
            await rough_answer(visitor, 1)
            hall.host.shared._kept.clear()
            hall.host.helper.start(partial(mapped_scene, ()))
            helper = await asyncio.to_thread(
                wait_until, lambda: other_process(hall.host.helper.run(os.getpid))
            )
            maps_made.clear()
            there = await rough_answer(visitor, 0.3)
            assert 32 not in maps_made
            np.testing.assert_array_equal(pmlr_map(there), pmlr_map(here))
            os.kill(helper, signal.SIGKILL)
            assert (await rough_answer(visitor, 3))["rough"] and 32 in maps_made

    def other_process(pid):
        return pid != os.getpid() and pid

    asyncio.run(visit())


def test_all_that_may_be_drawn_roughly_can_be_sent_to_the_helper(tmp_path):
    result = LessonScene(LessonSettings().snapshot(), tmp_path)
    plots = [*ExplorePage.make_plots(), *(plot for make in FIGURES.values() for plot in make())]
    sent_plots, sent_result = pickle.loads(pickle.dumps((plots, result)))
    assert [plot.name for plot in sent_plots] == [plot.name for plot in plots]
    assert sent_result.burst == result.burst


def test_pressure_passes(hall, monkeypatch):
    with hall.pressed(30):
        pass
    assert hall.host.pressure.nside == 16
    later = pressure.time.monotonic() + 3
    monkeypatch.setattr(pressure.time, "monotonic", lambda: later)
    assert hall.host.pressure.nside is None


def test_past_the_limit_a_newcomer_waits_while_those_inside_go_on(hall):
    async def newcomer():
        return await AsyncHTTPClient().fetch(hall.url + "events?low=40", raise_error=False)

    async def visit():
        async with hall.running(max_visitors=2):
            leaver = await hall.visit(PAGES[0])
            student = await hall.visit(PAGES[1])
            answer = await newcomer()
            assert answer.code == 503 and b"The server is full" in answer.body
            assert re.search(rb'"refresh" content="\d+"', answer.body) and len(hall.host.visits) == 2
            assert "penalty=2" in (await answer_to(student, "penalty=2"))["query"]

            # The next step of a lesson opens before the last has closed.
            await hall.visit(PAGES[1], page_headers={"Referer": hall.url + PAGES[1]})
            student.close()
            assert (await newcomer()).code == 503
            leaver.close()
            async with asyncio.timeout(5):
                while (await newcomer()).code == 503:
                    await asyncio.sleep(0.05)

    asyncio.run(visit())
