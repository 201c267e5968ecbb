"""A class on a server with `--max-visitors 250`: it follows the lecturer, votes, and pools an experiment.

The lecturer and the students are programs with no browser, which do on real websockets what the pages'
scripts do.
"""

import asyncio
import json
import time
from contextlib import contextmanager

import numpy as np
import psutil

from benchmarks.load.hall import cpu_seconds
from benchmarks.load.students import BELOW_THE_FOLD, FIELDS
from pmlr_app.explore.page import OPENING
from pmlr_app.frames import unpack
from pmlr_app.settings.base import texts_of
from tests.classroom import Person
from tests.visitor import Visitor

SIGHT = {"unseen": BELOW_THE_FOLD, "patch": None}
LESSON = "lesson=5-the-penalty&step="
POOLING_STEP = "lesson=7-does-it-help&step=4"
POOLERS = 60
SECONDS_TO_VOTE = 4
SECONDS_BETWEEN_CHANGES = 0.3


class Lecturer(Person):
    visitor = None

    async def open(self, page, query):
        """As in a browser, her last page closes only when the next has come."""
        before = self.visitor
        self.page = page
        address = f"{self.url}{'' if page == 'explore' else page}?{query}"
        self.visitor = await Visitor.open(address, self._headers)
        self.visitor.request("see", json.dumps(SIGHT | {"number": 1}))
        if before:
            before.close()
        return await self._lead(self.visitor.first)

    async def move(self, slider, value):
        self.visitor.set(f"{slider}.slider", "value", list(FIELDS[slider].stops).index(value))
        is_moved = lambda query: float(texts_of(query)[slider]) == value  # noqa: E731
        return await self._lead(await self.visitor.frame_with("query", is_moved))

    async def _lead(self, frame):
        """Gives the query that her page shows."""
        place = {"page": self.page, "query": frame["query"], "view": "", "answer": 0, "uses_uploads": False}
        await self.ask("lead.show", place | {"sight": json.dumps(SIGHT | {"number": 0})})
        return frame["query"]


class Follower(Person):
    """`arrivals` has the time of each frame. They are unpacked later, as each student has a processor."""

    def __init__(self, url):
        super().__init__(url)
        self.arrivals = []

    def _receive(self, message):
        if isinstance(message, bytes):
            self.arrivals.append(time.monotonic())
        super()._receive(message)

    def forget(self):
        for kept in self.frames, self.arrivals, self.received:
            kept.clear()


async def until_all_show(followers, query):
    """For each, when the plots of this query came. Most get the same bytes, which are unpacked once."""
    verdicts = {}

    def shows(packed):
        key = len(packed), packed[:200]
        if key not in verdicts:
            frame = unpack(packed)
            verdicts[key] = "plots" in frame and frame.get("query") == query
        return verdicts[key]

    def arrival(follower):
        return next(
            (at for at, one in zip(follower.arrivals, follower.frames, strict=True) if shows(one)), None
        )

    return [await one.until(lambda one=one: arrival(one)) for one in followers]


@contextmanager
def costing(server):
    """Gives a list, to which the server's processor time in ms is added."""
    process = psutil.Process(server.process.pid)
    cost = []
    before = cpu_seconds(process)
    yield cost
    cost.append(1000 * (cpu_seconds(process) - before))


async def follow(server, title, followers, changes):
    """The clock starts with her hand, so it includes the time that her own page takes."""
    waits = []
    own_waits = []
    with costing(server) as cost:
        for change in changes:
            for follower in followers:
                follower.forget()
            began = time.monotonic()
            query = await change()
            own_waits.append(time.monotonic() - began)
            waits += [arrival - began for arrival in await until_all_show(followers, query)]
            await asyncio.sleep(SECONDS_BETWEEN_CHANGES)
    middle, high, longest = 1000 * np.percentile(waits, [50, 95, 100])
    print(
        f"{title}: {len(followers)} followers see it after a median of {middle:.0f} ms, 95% within "
        f"{high:.0f} ms, all within {longest:.0f} ms. Her own page took {1000 * np.median(own_waits):.0f} "
        f"ms, and the server {cost[0] / len(own_waits):.0f} ms of processor for each change",
        flush=True,
    )


async def vote(server, lecturer, students):
    await lecturer.ask("vote.ask", {"kind": "typed", "key": "1", "text": "Which?", "options": list("ABCD")})
    for student in students:
        question = await student.until(lambda student=student: student.views["vote"])

    async def cast(number, student):
        await asyncio.sleep(number * SECONDS_TO_VOTE / len(students))
        await student.ask("vote.cast", {"id": question["id"], "round": 1, "choice": number % 4 + 1})

    began = time.monotonic()
    with costing(server) as cost:
        await asyncio.gather(*(cast(*numbered) for numbered in enumerate(students)))
        await lecturer.until(lambda: lecturer.views["vote"]["answered"] == len(students))
    seconds = time.monotonic() - began
    await lecturer.ask("vote.show", {"id": question["id"], "round": 1})
    (counts,) = await lecturer.until(lambda: lecturer.views["vote"].get("counts"))
    assert counts == [len(students[first::4]) for first in range(4)], counts
    await lecturer.ask("vote.close", {"id": question["id"], "round": 1})
    print(
        f"{len(students)} votes in {SECONDS_TO_VOTE} s: {sum(counts)} counted, and on her page "
        f"{seconds:.2f} s after the first was cast. The server took {cost[0] / len(students):.1f} ms a vote",
        flush=True,
    )


async def pool(server, lecturer, students):
    """All tap at once, and then ask for their own maps. The other followers watch."""
    await lecturer.ask("pool.start", {"query": await lecturer.open("learn", POOLING_STEP)})
    for student in students:
        number = (await student.until(lambda student=student: student.views["pool"]))["id"]

    async def take_part(student):
        await student.ask("pool.take_part", number)
        await student.ask("pool.maps", number)

    began = time.monotonic()
    with costing(server) as cost:
        everyone = asyncio.gather(*map(take_part, students))
        await lecturer.until(lambda: (lecturer.views["pool"] or {}).get("count") == len(students))
        landed = time.monotonic() - began
        await everyone
    mapped = time.monotonic() - began

    began = time.monotonic()
    await lecturer.ask("pool.move", {"id": number, "query": await lecturer.move("penalty", 1500)})
    await lecturer.until(lambda: "penalty 1500" in lecturer.views["pool"]["about"])
    moved = time.monotonic() - began
    await lecturer.ask("pool.curve", number)
    print(
        f"{len(students)} pooled points are on her map within {landed:.2f} s, and all have their own maps "
        f"within {mapped:.2f} s, for {cost[0]:.0f} ms of processor. A new penalty moves the points within "
        f"{1000 * moved:.0f} ms, and Fig. 6 follows {time.monotonic() - began - moved:.2f} s later"
    )


async def lecture(server, size=200, rounds=8):
    lecturer = await Lecturer(server.url).start()
    query = await lecturer.open("explore", OPENING)
    followers = [await Follower(server.url).join(lecturer.code, follow=True) for _ in range(size)]
    await until_all_show(followers, query)

    # The misalignment redraws every plot of the opening page.
    angles = FIELDS["misalignment"].stops[-rounds - 20 : -20]
    await follow(
        server, "A slider", followers, [lambda a=a: lecturer.move("misalignment", a) for a in angles]
    )
    pages = [("learn", LESSON + "2"), ("explore", OPENING)] * (rounds // 2)
    await follow(server, "Another page", followers, [lambda to=to: lecturer.open(*to) for to in pages])
    steps = [LESSON + str(k % 4 + 1) for k in range(rounds)]
    await follow(server, "A step", followers, [lambda to=to: lecturer.open("learn", to) for to in steps])
    await vote(server, lecturer, followers)
    await pool(server, lecturer, followers[:POOLERS])
