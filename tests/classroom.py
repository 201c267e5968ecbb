"""A lecturer or a student with cookies and the class's websocket, but no browser."""

import asyncio
import json
import re
import secrets
from http.cookies import SimpleCookie
from itertools import count
from urllib.parse import urlencode, urljoin

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from pmlr_app.frames import unpack


class Refused(Exception):
    pass


class Person:
    """`views` has the newest of each activity. A follower's `frames` are all that came, still packed."""

    def __init__(self, url):
        self.url = url
        self.cookies = {}
        self.code = None
        self.views = {}
        self.frames = []
        # Every message, as it came.
        self.received = []
        self.ended = None
        self._socket = None
        self._answers = {}
        self._numbers = count(1)
        self._news = asyncio.Event()

    @property
    def _headers(self):
        return {"Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items())}

    async def fetch(self, path, form=None, headers=()):
        """Posts the `form`, if there is one. Follows redirects, but only on this server."""
        url = urljoin(self.url, path)
        assert url.startswith(urljoin(self.url, "/")), url
        answer = await AsyncHTTPClient().fetch(
            url,
            method="GET" if form is None else "POST",
            body=None if form is None else urlencode(form),
            headers=self._headers | dict(headers),
            follow_redirects=False,
            raise_error=False,
            request_timeout=120,
        )
        for line in answer.headers.get_list("Set-Cookie"):
            self.cookies |= {name: one.coded_value for name, one in SimpleCookie(line).items()}
        if answer.code in (302, 303):
            return await self.fetch(urljoin(url, answer.headers["Location"]))
        answer.text = answer.body.decode()
        return answer

    async def log_in(self, name, password):
        await self.fetch("join")  # so that the login leads there, and opens no visit
        await self.fetch("login", {"username": name, "password": password})
        return self

    async def start(self, title=""):
        """As the lecturer of a new class."""
        page = await self.fetch("class", {"action": "start", "title": title})
        self.code = re.search(r'data-class-code="(\w+)"', page.text)[1]
        return await self.connect("lecturer")

    async def join(self, code, follow=False):
        self.code = code
        await self.fetch(f"join/{code}")
        return await self.connect("student", follow)

    async def connect(self, role="student", follow=False):
        """Also after a restart of the server. Returns once the views have come, or the line has `ended`."""
        self.close()
        self.views = {}
        self.ended = None
        query = urlencode({"code": self.code, "role": role, "follow": "1" if follow else ""})
        request = HTTPRequest(f"ws{self.url[4:]}class/ws?{query}", headers=self._headers, request_timeout=120)
        self._socket = await websocket_connect(request, on_message_callback=self._receive)
        await self.until(lambda: self.views or self.ended)
        return self

    def _receive(self, message):
        if message is None:
            return
        self.received.append(message)
        if isinstance(message, bytes):
            self.frames.append(message)
        else:
            content = json.loads(message)
            self.views |= content.get("views", {})
            self.ended = content.get("end") or content.get("wait") or self.ended
            if "id" in content:
                self._answers[content["id"]] = content
        self._news.set()

    async def until(self, condition, seconds=60):
        """The first true value of `condition()`, which is tried after each message."""
        async with asyncio.timeout(seconds):
            while not (value := condition()):
                self._news.clear()
                await self._news.wait()
        return value

    async def ask(self, action, value=None):
        number = next(self._numbers)
        await self._socket.write_message(json.dumps({"id": number, "action": action, "value": value}))
        answer = await self.until(lambda: self._answers.pop(number, None))
        if "error" in answer:
            raise Refused(answer["error"])
        return answer["result"]

    async def lead(self, page, query="", **more):
        """As the lecturer's page reports itself."""
        place = {"page": page, "query": query, "view": "", "sight": "", "answer": 0, "uses_uploads": False}
        await self.ask("lead.show", place | more)

    async def put(self, kind="typed", **question):
        """Asks a question, and gives the lecturer's view of it."""
        before = (self.views["vote"] or {}).get("id")
        await self.ask("vote.ask", {"kind": kind, "key": secrets.token_hex(8)} | question)
        await self.until(lambda: (self.views["vote"] or {}).get("id") != before)
        return self.views["vote"]

    async def vote(self, verb, **more):
        """Such as "cast" or "show", for the question and the round that this page shows."""
        question = await self.until(lambda: self.views["vote"])
        await self.ask(f"vote.{verb}", {"id": question["id"], "round": question["round"]} | more)

    @property
    def mirror(self):
        """What a follower's page shows: the newest of each part of the frames since its "html"."""
        shown = {}
        for frame in map(unpack, self.frames):
            before = {} if "html" in frame else shown
            shown = before | frame | {"plots": before.get("plots", {}) | frame.get("plots", {})}
        return shown

    def close(self):
        if self._socket:
            self._socket.close()
            self._socket = None
