"""Every use of Bokeh, in Python, that its manual does not promise. `tests/test_hooks.py` tries each one."""

import json
import struct
from contextlib import suppress
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.protocol.message import Message
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.ws import WSHandler
from tornado.iostream import StreamClosedError

# The first byte of a whole websocket frame (RFC 6455, section 5.2).
_TEXT = 0x81
_BINARY = 0x82


def web_application(server: BaseServer) -> BokehTornado:
    """The Tornado application, which takes the transforms and routing rules that the server does not."""
    return server._tornado


@cache
def speed_up() -> None:
    """Replaces the two parts of Bokeh that cost a class most. The browser gets the same bytes."""
    # It writes each of a message's three or more parts by itself, with a task and a system call for each.
    WSHandler.send_message = _send_whole  # type: ignore[method-assign]
    # It gathers a class's defaults from all of its bases again, for every property of every widget.
    base: Any = HasProps
    base._overridden_defaults = classmethod(cache(base._overridden_defaults.__func__))  # type: ignore[arg-type]


async def _send_whole(self: WSHandler, message: Message[Any]) -> None:
    connection = self.ws_connection
    if connection is None or connection.is_closing():
        return
    with suppress(StreamClosedError):
        await connection.stream.write(websocket_frames(message))  # type: ignore[union-attr]


def websocket_frames(message: Message[Any]) -> bytes:
    texts = message.header_json, message.metadata_json, message.content_json
    parts = [(_TEXT, text.encode()) for text in texts]
    for buffer in message.buffers:
        parts += [(_TEXT, json.dumps(buffer.ref).encode()), (_BINARY, buffer.to_bytes())]
    return b"".join(piece for kind, part in parts for piece in (_head(kind, len(part)), part))


def _head(kind: int, length: int) -> bytes:
    if length < 126:
        return struct.pack("!BB", kind, length)
    if length < 2**16:
        return struct.pack("!BBH", kind, 126, length)
    return struct.pack("!BBQ", kind, 127, length)
