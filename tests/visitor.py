"""A visitor with no browser, who speaks Bokeh's websocket protocol as the page does."""

import asyncio
import base64
import gzip
import json
import re
from itertools import count
from urllib.parse import urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from pmlr_app.frames import unpack


class Visitor:
    def __init__(self):
        # The ids of the page's models, by name.
        self.models = {}
        self.frames = asyncio.Queue()
        self.errors = []
        self._numbers = count()

    @classmethod
    async def open(cls, url, headers=None, page_headers=None):
        """Load the page, connect, and wait for its first plots, which are left in `first`."""
        page = await AsyncHTTPClient().fetch(url, headers=page_headers or headers, request_timeout=120)
        self = cls()
        await self.connect(url, token_in(page.body.decode()), headers)
        return self

    async def connect(self, url, token, headers=None):
        parts = urlsplit(url)
        address = f"ws://{parts.netloc}{parts.path.rstrip('/')}/ws"
        request = HTTPRequest(
            address, headers={"Origin": f"http://{parts.netloc}"} | (headers or {}), request_timeout=120
        )
        self.socket = await websocket_connect(request, subprotocols=["bokeh", token], max_message_size=2**28)
        self.socket.protocol.set_nodelay(True)  # as browsers do
        await self._receive()  # the acknowledgement
        self._send("PULL-DOC-REQ", {})
        kind = None
        while kind != "PULL-DOC-REPLY":
            kind, content, buffers = await self._receive()
        self.document = content["doc"]
        for root in self.document["roots"]:
            self.models[root.get("attributes", {}).get("name")] = root["id"]
            if frame := root.get("attributes", {}).get("frame"):
                self._take(frame, buffers)
        self._listener = asyncio.create_task(self._listen())
        self.request("ready")
        self.first = await self.frame_with("plots")

    def set(self, model, attribute, value):
        event = {"kind": "ModelChanged", "model": {"id": self.models[model]}, "attr": attribute, "new": value}
        self._send("PATCH-DOC", {"events": [event]})

    def request(self, action, value=""):
        self.set(
            "bridge", "request", json.dumps({"action": action, "value": value, "count": next(self._numbers)})
        )

    async def frame_with(self, part, condition=lambda value: True, seconds=60):
        async with asyncio.timeout(seconds):
            while not (part in (frame := await self.frames.get()) and condition(frame[part])):
                pass
        return frame

    def close(self):
        self._listener.cancel()
        self.socket.close()

    def _send(self, kind, content):
        for part in {"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content:
            self.socket.write_message(json.dumps(part))

    async def _part(self):
        if (part := await self.socket.read_message()) is None:
            raise ConnectionError("the server closed the websocket")
        return part

    async def _receive(self):
        header, _, content = [json.loads(await self._part()) for _ in range(3)]
        buffers = {
            json.loads(await self._part())["id"]: await self._part()
            for _ in range(header.get("num_buffers", 0))
        }
        return header["msgtype"], content, buffers

    def _take(self, value, buffers):
        data = value["data"]
        packed = buffers[data["id"]] if isinstance(data, dict) else gzip.decompress(base64.b64decode(data))
        if packed:
            self.frames.put_nowait(frame := unpack(packed))
            self.errors += filter(None, [frame.get("error")])

    async def _listen(self):
        try:
            while True:
                kind, content, buffers = await self._receive()
                self.errors += [content] * (kind == "ERROR")
                for event in content.get("events", []):
                    if event.get("attr") == "frame":
                        self._take(event["new"], buffers)
        except ConnectionError as error:
            self.errors.append(str(error))


def token_in(page):
    return re.search(r'"token":"([^"]+)"', page)[1]
