"""The pooled experiment: whose noise is whose, what moves the points, and what outlasts a process."""

import asyncio
import base64
import csv
import inspect
import io

import numpy as np
import pytest
from scipy.stats import binomtest

from pmlr_app.classes import limits, spreadsheet
from pmlr_app.classes.activities import ACTIVITIES
from pmlr_app.classes.caller import Caller
from pmlr_app.classes.pool import activity, bursts, plots
from pmlr_app.classes.roll import Attendee
from pmlr_app.classes.service import Classes
from pmlr_app.frames import unpack
from pmlr_app.host import Host
from pmlr_core import InputError
from pmlr_core.sky import separation
from tests.app.learn.lesson_steps import right, scene, shown

BURST = "network=H1,L1,G1&scale=4&theta=60&phi=300&nside=32"
STEP = "lesson=7-does-it-help&step=4"


class Process:
    """The classes as one process of a server has them."""

    def __init__(self, folder):
        self.classes = Classes(Host(folder), folder, ACTIVITIES)

    async def do(self, who, verb, value=None):
        result = self.classes.action(who, f"pool.{verb}")(self.classes, who, value)
        return await result if inspect.isawaitable(result) else result

    def view(self, who):
        return activity.POOLING.view(self.classes.db, who.code)(who)

    async def pooled(self, query, count):
        """A new class, all of whose students have taken part: its lecturer, they, and the experiment's id."""
        lecturer = Attendee(self.classes.start(Caller("lecturer"), ""))
        students = [self.classes.join(Caller(f"student {k}"), lecturer.code) for k in range(count)]
        await self.do(lecturer, "start", {"query": query})
        number = self.view(lecturer)["id"]
        for student in students:
            await self.do(student, "take_part", number)
        return lecturer, students, number


@pytest.fixture
def process(tmp_path):
    every = []

    def start():
        every.append(Process(tmp_path))
        return every[-1]

    yield start
    for one in every:
        one.classes.store.close()
        one.classes.host.close()


def points(view, statistic):
    return np.array(view["statistics"][statistic]["points"]) / 1000


def frame_in(answer):
    return unpack(base64.b64decode(answer["frame"]))


def test_sixty_students_show_what_the_lesson_says_and_make_the_curve(process):
    here = process()

    async def lecture():
        lecturer, _, number = await here.pooled(STEP, 60)
        before = here.view(lecturer)
        query = f"{STEP}&penalty={shown('7.4')['penalty']}"
        await here.do(lecturer, "move", {"id": number, "query": query})
        return before, here.view(lecturer), await here.do(lecturer, "curve", number)

    before, after, curve = asyncio.run(lecture())
    assert before["count"] == 60 and "G = 4, penalty 0" in before["about"] and "1500" in after["about"]
    np.testing.assert_array_equal(points(before, "sl"), points(before, "pmlr"))
    np.testing.assert_array_equal(points(before, "sl"), points(after, "sl"))
    was, now = (np.degrees(separation(*points(it, "pmlr").T, *scene("7.4").source)) for it in (before, after))
    strays = now[was > 8]
    assert np.mean(strays <= 8) > 0.5 and (strays > 30).any() and right("7.4").startswith("Most jump")

    pmlr = after["statistics"]["pmlr"]
    assert pmlr["within"] == np.sum(now <= 8)
    interval = binomtest(pmlr["within"], 60).proportion_ci(method="wilson")
    assert pmlr["share"] == pytest.approx([pmlr["within"] / 60, *interval])

    lines = {line["label"].lower(): line["y"] for line in frame_in(curve)["curve"]["lines"]}
    for name, shares in lines.items():
        assert shares[plots.SCALES.index(4)] == pytest.approx(after["statistics"][name]["share"][0])
    assert lines["pmlr"][0] < 0.1 and lines["pmlr"][-1] > 0.95 > lines["sl"][-1]


@pytest.mark.parametrize("more", ["", "&centred=0&glitch=6&measure=pole-free", "&waveform=white-noise-burst"])
def test_each_point_is_the_peak_of_that_students_own_map(process, more):
    here = process()

    async def lecture():
        _, students, number = await here.pooled(f"{BURST}&penalty=1{more}", 3)
        return [(here.view(one), await here.do(one, "maps", number)) for one in students]

    seen = asyncio.run(lecture())
    for place, (view, answer) in enumerate(seen):
        assert view["own"] == place and answer["link"] == view["link"]
        for name, sky in frame_in(answer).items():
            (best,) = (mark for mark in sky["marks"] if mark["label"] == "best")
            assert points(view, name)[place] == pytest.approx([*best["theta"], *best["phi"]], abs=1e-3)

    one, other = (bursts.own_scene(seen[0][0]["link"], (1, member)).simulation for member in (1, 2))
    np.testing.assert_array_equal(one.signal, other.signal)
    assert np.std(one.data.samples - other.data.samples) == pytest.approx(np.sqrt(2), rel=0.1)


def test_a_student_who_arrives_during_a_move_is_moved_too_whichever_process_has_whom(process):
    here, there = process(), process()
    moved = f"{BURST}&penalty=1500"

    async def lecture():
        lecturer, _, number = await here.pooled(f"{BURST}&penalty=0", 25)
        late = [there.classes.join(Caller(f"late {k}"), lecturer.code) for k in range(12)]

        async def arrive(student, delay):
            await asyncio.sleep(delay)
            await there.do(student, "take_part", number)

        arrivals = [arrive(student, 0.002 * k) for k, student in enumerate(late)]
        await asyncio.gather(here.do(lecturer, "move", {"id": number, "query": moved}), *arrivals)
        await there.do(late[0], "take_part", number)  # as when its answer was lost
        return lecturer, number

    lecturer, number = asyncio.run(lecture())
    restarted = process()
    view = restarted.view(lecturer)
    assert view["count"] == 37 and view["link"] == bursts.link_for(moved, None)
    noises = tuple(activity.tables.noises_of(restarted.classes.db, number))
    expected = np.radians(bursts.peaks_of(view["link"], noises)[:, 1, :2])
    np.testing.assert_allclose(points(view, "pmlr"), expected, atol=1e-3)


def test_only_its_lecturer_moves_an_experiment_and_only_where_it_began(process):
    here = process()

    async def lecture():
        lecturer, (student,), number = await here.pooled(BURST, 1)
        stranger, (outsider,), _ = await here.pooled(BURST, 1)
        before = here.view(lecturer)
        request = {"id": number, "query": f"{BURST}&penalty=0"}
        for verb in "start", "move", "end", "curve":
            with pytest.raises(InputError, match="A student cannot"):
                await here.do(student, verb, request)
        with pytest.raises(InputError, match="too late"):
            await here.do(outsider, "take_part", number)
        assert await here.do(outsider, "maps", number) is None
        await here.do(stranger, "move", request)
        await here.do(stranger, "end", number)
        await here.do(lecturer, "move", {"id": number, "query": STEP})
        await here.do(lecturer, "start", {"query": BURST})  # as when its answer was lost
        for query, cause in {
            "scale=x": "x",
            "waveform=own": "No waveform",
            "lesson=7&step=9": "step",
        }.items():
            with pytest.raises(InputError, match=cause):
                await here.do(lecturer, "move", {"id": number, "query": query})
        assert here.view(lecturer) == before

    asyncio.run(lecture())


def test_ended_experiments_are_in_the_csv_and_each_has_new_noise(process, monkeypatch):
    monkeypatch.setattr(limits, "EXPERIMENTS", 2)
    here = process()
    faint = f"{BURST}&scale=1"

    async def lecture():
        lecturer, (student,), number = await here.pooled(faint, 1)
        first = here.view(lecturer)
        for takes_part in False, True:
            await here.do(lecturer, "end", number)
            assert here.view(student) is None
            await here.do(lecturer, "start", {"query": faint})
            number = here.view(lecturer)["id"]
            assert here.view(student)["own"] is None and await here.do(student, "maps", number) is None
            if takes_part:
                await here.do(student, "take_part", number)
        with pytest.raises(InputError, match="pooled 2 experiments"):
            await here.do(lecturer, "start", {"query": STEP})
        return lecturer.code, first, here.view(lecturer)

    code, *views = asyncio.run(lecture())
    assert (points(views[0], "sl") != points(views[1], "sl")).any()
    table = csv.DictReader(io.StringIO(spreadsheet.as_csv(process().classes.db, code).decode("utf-8-sig")))
    rows = [row for row in table if row["activity"] == "pool"]
    assert [row["number"] + row["answer"] for row in rows] == ["1sl", "1pmlr", "2sl", "2pmlr"]
    for row in rows:
        view = views[int(row["number"]) - 1]
        position = np.radians([float(row["theta_deg"]), float(row["phi_deg"])])
        assert position == pytest.approx(points(view, row["answer"])[0], abs=1e-3)
        error = np.degrees(separation(*position, *view["circle"]["centre"]))
        assert float(row["error_deg"]) == pytest.approx(error, abs=0.02) and row["detail"] == view["link"]
        assert row["time_utc"].startswith("20")
