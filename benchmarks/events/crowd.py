"""A class opens Events within 10 s, on a server that has no flag but its data, while others use Explore.

Usage: [mysteries | shared [STUDENTS]]. `shared` needs GW170814 in the test data.
"""

import asyncio
import json
import random
import sys
import time

import numpy as np
import psutil

from benchmarks.load.hall import report
from benchmarks.load.students import Student, fetched
from benchmarks.measuring import DATA, family_megabytes
from pmlr_app.events.settings import EventSettings
from pmlr_app.settings.base import texts_of
from tests.support import Server
from tests.visitor import Visitor, token_in

SECONDS_TO_ARRIVE = 10
EXPLORERS = 10
MOVES = 15
PENALTIES = EventSettings.fields()["penalty"].stops
# What a window of 1440 × 900 leaves off the screen, of a mapped event.
UNSEEN = "polarisations series results by_penalty sl difference hard soft residuals spectra"


async def opened(url):
    """Returns once the page has its first plots."""
    ((status, page),) = await fetched([url])
    assert status == 200, status
    visitor = Visitor()
    await visitor.connect(url, token_in(page.decode()))
    return visitor


def look(visitor):
    visitor.request("see", json.dumps({"unseen": UNSEEN.split(), "patch": None, "number": 1}))


async def solve_a_mystery(url, number, due):
    """The call is made the moment that the strain shows, so the queue is as long as it can be."""
    visitor = await opened(f"{url}events?event=practice-mystery&seed={1000 + number}")
    assert visitor.first["plots"]["series"]
    called = time.monotonic()
    look(visitor)
    visitor.request("set", "call=wave")
    await visitor.frame_with("verdict", lambda verdict: verdict["kind"] != "question", seconds=600)
    return visitor, {"Strain": [called - due], "Verdict, after the call": [time.monotonic() - called]}


async def move_the_penalty(url, number, due):
    """Once a second, or once the last move is answered."""
    visitor = await opened(f"{url}events?event=GW170814")
    assert visitor.first["verdict"]["heading"].startswith("GW170814")
    waits = {"Verdict and maps": [time.monotonic() - due], "A move of the penalty": []}
    look(visitor)
    for penalty in random.Random(number).sample(PENALTIES, MOVES):
        moved = time.monotonic()
        visitor.request("set", f"penalty={penalty}")
        await visitor.frame_with("query", lambda query, to=penalty: float(texts_of(query)["penalty"]) == to)
        waits["A move of the penalty"].append(time.monotonic() - moved)
        await asyncio.sleep(moved + 1 - time.monotonic())
    return visitor, waits


async def measure(server, task, size=60):
    # Those of odd number are on Explore, and need no lesson.
    explorers = [Student(2 * number + 1, None) for number in range(EXPLORERS)]
    for explorer in explorers:
        assert await explorer.enter(server.url)
    began = time.monotonic()

    async def attend(number):
        due = began + number * SECONDS_TO_ARRIVE / size
        await asyncio.sleep(due - time.monotonic())
        return await task(server.url, number, due)

    students = asyncio.gather(*map(attend, range(size)))
    exploring = asyncio.gather(*(explorer.work(lambda: not students.done()) for explorer in explorers))
    process = psutil.Process(server.process.pid)
    megabytes = 0
    while not students.done():
        megabytes = max(megabytes, family_megabytes(process))
        await asyncio.wait([students], timeout=0.5)
    visitors, waits = zip(*students.result(), strict=True)
    await exploring
    print(f"{size} students {task.__name__.replace('_', ' ')}:")
    for name in waits[0]:
        middle, high, most = np.percentile(np.concatenate([one[name] for one in waits]), [50, 95, 100])
        print(f"  {name}: median {middle:.2f} s, 95% within {high:.2f} s, all within {most:.2f} s")
    print(f"  The server and its children held at most {megabytes:.0f} MB")
    report(f"  {EXPLORERS} on Explore meanwhile", explorers, visitors)


def main(name=None, *size):
    tasks = {"mysteries": solve_a_mystery, "shared": move_the_penalty}
    for task in [tasks[name]] if name else tasks.values():
        with Server("--data-dir", DATA, fresh=True) as server:
            asyncio.run(measure(server, task, *map(int, size)))
            assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main(*sys.argv[1:])
