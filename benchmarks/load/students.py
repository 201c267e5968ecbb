"""The visitors of the load benchmark: how they arrive, what they move, and what counts as an answer."""

import asyncio
import json
import random
import re
import time
from collections import deque
from urllib.parse import urljoin, urlsplit

from pmlr_app.explore.page import OPENING
from pmlr_app.learn import lessons
from pmlr_app.learn.settings import LessonSettings
from pmlr_app.settings.base import texts_of
from tests.visitor import Visitor, token_in

FIELDS = LessonSettings.fields()
# What a window of 1440 × 900 leaves off the screen on Explore.
BELOW_THE_FOLD = ["hard", "soft", "series"]
_WAIT_ANYWAY = {*BELOW_THE_FOLD, "penalty_curve"}
CONNECTIONS_OF_A_BROWSER = 6


def lesson_step():
    """The link and the sliders of the first step that has two likelihood maps on a slider."""
    for name, lesson in lessons.read_all(None).lessons.items():
        for number, step in enumerate(lesson.steps, 1):
            sliders = [control for control in step.controls if getattr(FIELDS[control], "stops", ())]
            if "pmlr" in step.figure and step.figure.startswith("plain-") and sliders:
                return f"learn?lesson={name}&step={number}", sliders
    raise LookupError("no lesson has such a step")


class Student:
    """Those of even number follow a lesson. The others have a source and noise of their own on Explore."""

    def __init__(self, number, lesson):
        self._rng = random.Random(number)
        if number % 2:
            theta, phi = self._rng.randrange(20, 160), self._rng.randrange(360)
            self.link = f"?{OPENING}&seed={number}&theta={theta}&phi={phi}"
            self._sliders = ["misalignment", "penalty", "scale"]
        else:
            self.link, self._sliders = lesson
        # For each move, when it was due and the seconds until its answer.
        self.waits = []
        # Whether each answer was on a coarser grid.
        self.was_rough = []
        # Whether each left plots waiting that are on the screen and quick to draw.
        self.left_plots_waiting = []
        # When each move was due, and the values after it.
        self._unanswered = deque()
        self._is_finished = False

    async def enter(self, url, loads_files=False):
        """Whether the server let the student in. With `loads_files`, as a browser whose cache is empty."""
        ((status, page),) = await fetched([url + self.link])
        if status == 503:
            return False
        assert status == 200, status
        if loads_files:
            files = [urljoin(url, path) for path in re.findall(r'"((?:assets|static)/[^"]+)"', page.decode())]
            shares = [files[first::CONNECTIONS_OF_A_BROWSER] for first in range(CONNECTIONS_OF_A_BROWSER)]
            for answers in await asyncio.gather(*map(fetched, shares)):
                assert all(status == 200 for status, _ in answers)
        self.visitor = Visitor()
        await self.visitor.connect(url + self.link, token_in(page.decode()))
        self.visitor.request("see", json.dumps({"unseen": BELOW_THE_FOLD, "patch": None, "number": 1}))
        return True

    async def work(self, should_go_on):
        """Move a slider once a second, whether or not the last move was answered. Returns once all are."""
        listening = asyncio.create_task(self._listen())
        values = self._values_in(self.visitor.first)
        due = time.monotonic() + self._rng.random()
        while not self._is_finished:
            await asyncio.sleep(due - time.monotonic())
            name = self._rng.choice(self._sliders)
            stops = FIELDS[name].stops
            # Values that are still awaited would make the answer ambiguous.
            taken = {values[name], *(earlier[name] for _, earlier in self._unanswered)}
            stop = self._rng.choice([place for place, value in enumerate(stops) if value not in taken])
            values = values | {name: stops[stop]}
            self._unanswered.append((due, values))
            self.visitor.set(f"{name}.slider", "value", stop)
            due += 1
            self._is_finished = not should_go_on()
        await listening

    async def until_sharp(self):
        """Until every plot shows the last move on the full grid."""
        while self._last.get("rough") or self._last["waiting"]:
            self._last = await self.visitor.frame_with("plots")

    async def _listen(self):
        """A frame answers the move whose values it names, and any earlier ones that the server dropped."""
        while self._unanswered or not self._is_finished:
            self._last = await self.visitor.frame_with("plots")
            if "query" not in self._last:
                continue
            shown = self._values_in(self._last)
            while shown in (values for _, values in self._unanswered):
                due, _ = self._unanswered.popleft()
                self.waits.append((due, time.monotonic() - due))
                self.was_rough.append(bool(self._last.get("rough")))
                self.left_plots_waiting.append(not _WAIT_ANYWAY.issuperset(self._last["waiting"]))

    def _values_in(self, frame):
        texts = texts_of(frame["query"])
        return {name: float(texts[name]) for name in self._sliders}


async def fetched(urls):
    """The status and body for each, through one connection. Tornado's client would open one for each."""
    host = urlsplit(urls[0])
    reader, writer = await asyncio.open_connection(host.hostname, host.port, limit=2**22)
    answers = []
    for url in urls:
        writer.write(f"GET /{url.split('/', 3)[-1]} HTTP/1.1\r\nHost: {host.netloc}\r\n\r\n".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        length = int(re.search(r"Content-Length: (\d+)", head)[1])
        answers.append((int(head.split()[1]), await reader.readexactly(length)))
    writer.close()
    return answers
