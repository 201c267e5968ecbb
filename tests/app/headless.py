"""A page with neither a server nor a browser: requests are calls, and frames gather in a list."""

import asyncio
import json
from itertools import count
from types import SimpleNamespace
from urllib.parse import parse_qsl

from bokeh.document import Document

from pmlr_app.frames import unpack
from pmlr_app.host import Host
from pmlr_app.host.study_pool import StudyPool
from pmlr_core.study.workers import run_batch


class GatedPool(StudyPool):
    """Runs trials in this process, and only `batches_left` more batches if that is set."""

    def __init__(self):
        super().__init__()
        self.batches_left = None
        self.is_held_up = False

    async def _batch(self, settings, indices):
        try:
            while self.batches_left == 0:
                self.is_held_up = True
                await asyncio.sleep(0.005)
        finally:
            self.is_held_up = False
        self.batches_left = self.batches_left and self.batches_left - 1
        return run_batch(settings, indices)


class HeadlessPage:
    """`shows` has the newest value of each part of a frame, and `notices` every notice."""

    def __init__(self, kind, link, data_dir):
        self.loop = asyncio.new_event_loop()
        self.pool = GatedPool()
        self.host = Host(data_dir, studies=self.pool)
        self.shows = {"error": "", "readings": [], "uploads": []}
        self.plots = {}
        self.notices = []
        self._requests = count()
        self._do(lambda: self._open(kind, link))

    def _open(self, kind, link):
        async def with_locked_document(work):
            await work(document)

        arguments = {name: [text.encode()] for name, text in parse_qsl(link, keep_blank_values=True)}
        context = SimpleNamespace(
            request=SimpleNamespace(arguments=arguments), with_locked_document=with_locked_document, id="test"
        )
        document = Document()
        document._session_context = lambda: context
        self.page = kind(document, self.host)
        self.host.visits.add(self.page)
        self.page.channel.bridge.on_change("frame", lambda attr, old, new: self._take(unpack(new)))
        self._take(unpack(self.page.channel.bridge.frame))
        self._ask("ready", "")

    def _take(self, frame):
        self.plots |= frame.get("plots", {})
        self.notices += filter(None, [frame.get("notice")])
        self.shows |= {part: value for part, value in frame.items() if value is not None}

    def _ask(self, action, value):
        request = {"action": action, "value": value, "count": next(self._requests)}
        self.page.channel.bridge.request = json.dumps(request)

    def _do(self, act):
        """And wait until the page has nothing left to do, but for trials that the pool holds up."""

        async def until_at_rest():
            act()
            async with asyncio.timeout(120):
                quiet = 0
                while quiet < 3:
                    await asyncio.sleep(0.002)
                    at_rest = len(self.page.channel._tasks) <= self.pool.is_held_up
                    quiet = quiet + 1 if at_rest else 0

        self.loop.run_until_complete(until_at_rest())

    def request(self, action, value=""):
        self._do(lambda: self._ask(action, value))

    def set(self, query):
        self.request("set", query)

    def drop(self, zone, files):
        def send():
            for name, content in files.items():
                self.page.dropping.receive(
                    zone, {"name": name, "chunk": 1, "total_chunks": 1, "data": content}
                )

        self._do(send)

    def remove(self, name):
        self.request("remove", next(one["key"] for one in self.shows["uploads"] if one["name"] == name))

    def card(self, name):
        return next(card for card in self.shows["readings"] if card["name"] == name)

    def correct(self, name, option, text):
        self.request("correct", json.dumps([self.card(name)["key"], option, text]))

    def download(self, action):
        self.request(action)
        return self.shows.pop("download")["content"].tobytes()

    @property
    def status(self):
        return self.shows["progress"]["text"]

    @property
    def heading(self):
        return self.plots["answer"]["note"]

    def close(self):
        self.pool.batches_left = None
        self._do(self.host.close)
        self.loop.close()
