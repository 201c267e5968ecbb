"""The last steps by which a busy server answers with less, and how it makes up for them at rest."""

import asyncio
from types import SimpleNamespace

import numpy as np

from pmlr_app.host.pressure import NO_ECONOMY, Pressure
from pmlr_app.page import pacing
from tests.app.server.test_lecture_hall import PAGES, Hall, answer_to, pmlr_map

TURNED = PAGES[0] + "&turned=1"


def test_a_long_queue_leaves_all_but_the_foremost_plots_until_the_hand_rests(tmp_path, monkeypatch):
    monkeypatch.setattr(pacing, "_MORE_SECONDS_UNDER_PRESSURE", 0)
    calm, hall = Hall(tmp_path), Hall(tmp_path)

    async def visit():
        async with calm.running(), hall.running():
            alone = await answer_to(await calm.visit(TURNED), "misalignment=30")
            with hall.pressed(30):
                visitor = await hall.visit(TURNED)
                assert visitor.first["plots"]["gradient"], "a page that opens gets all its plots"
                hurried = await answer_to(visitor, "misalignment=30")
                assert hurried["plots"].keys() == {"sl", "pmlr"} <= set(hurried["rough"])
                assert alone["plots"].keys() - {"sl", "pmlr"} <= set(hurried["waiting"])

                rested = await visitor.frame_with("plots")
                assert not rested["rough"] and not rested["waiting"]
                assert alone["plots"].keys() <= rested["plots"].keys()
                np.testing.assert_array_equal(pmlr_map(rested), pmlr_map(alone))

                # A move that changes neither of those maps is answered with what it does change.
                await answer_to(visitor, "turned=0")
                assert "gradient" in (await answer_to(visitor, "misalignment=40"))["plots"]

    asyncio.run(visit())


def test_the_longer_the_queue_the_more_is_given_up():
    pressure = Pressure()
    steps = [pressure.economy]
    for waiting in range(150):
        pressure._note(waiting)
        if pressure.economy != steps[-1]:
            steps.append(pressure.economy)
    assert steps[0] == NO_ECONOMY
    assert [step.nside for step in steps] == [None, 32, 16, 16, 16]
    assert [step.foremost_only for step in steps] == [False, False, False, True, True]
    assert [step.interval for step in steps] == sorted(step.interval for step in steps)


def test_under_pressure_a_page_rests_between_two_answers(monkeypatch):
    pressure = Pressure()
    pressure._note(150)
    rests = []

    async def sleep(seconds):
        rests.append(seconds)

    async def nothing():
        pass

    async def drag():
        tasks = []
        start = lambda work: tasks.append(asyncio.create_task(work))  # noqa: E731
        pacing.Pacer(
            SimpleNamespace(start=start, guarded=lambda work: work), pressure, nothing, nothing
        ).ask()
        for task in tasks:
            await task

    monkeypatch.setattr(pacing, "asyncio", SimpleNamespace(sleep=sleep))
    asyncio.run(drag())
    assert 0.5 < rests[0] <= pressure.economy.interval
