"""A visit's tasks are cancelled whenever its settings change, whatever they are sending then."""

import asyncio

from bokeh.application import Application
from bokeh.protocol import Protocol
from bokeh.server.connection import ServerConnection
from bokeh.server.contexts import ApplicationContext
from tornado.ioloop import IOLoop
from tornado.locks import Lock

from pmlr_app.page.channel import Channel


class SlowSocket:
    """Takes a fragment of a message, and then no more until it is `free`."""

    def __init__(self):
        self.write_lock = Lock()
        self.fragments = []
        self.is_writing = asyncio.Event()
        self.free = asyncio.Event()

    async def send_message(self, message):
        await message.send(self)

    async def write_message(self, fragment, binary=False, locked=True):
        self.fragments.append(fragment)
        self.is_writing.set()
        await self.free.wait()


async def connected():
    context = ApplicationContext(Application(), IOLoop.current())
    session = await context.create_session_if_needed("a")
    channel = Channel(session.document, lambda: "a page")
    await channel.locked(lambda: session.document.add_root(channel.bridge))
    socket = SlowSocket()
    ServerConnection(Protocol(), socket, context, session)
    return channel, socket


def test_a_frame_that_is_on_its_way_arrives_whole_though_its_task_is_cancelled():
    async def fragments(is_cancelled):
        channel, socket = await connected()
        task = channel.start(channel.deliver({"notice": "first"}))
        await socket.is_writing.wait()
        if is_cancelled:
            task.cancel()
        socket.free.set()
        await channel.locked(lambda: None)
        return len(socket.fragments)

    assert asyncio.run(fragments(is_cancelled=True)) == asyncio.run(fragments(is_cancelled=False)) >= 3


def test_a_cancelled_task_changes_nothing_once_its_turn_comes():
    async def changes():
        channel, socket = await connected()
        made = []
        channel.start(channel.deliver({"notice": "first"}))
        await socket.is_writing.wait()
        waiting = channel.start(channel.locked(lambda: made.append("stale")))
        await asyncio.sleep(0.01)
        waiting.cancel()
        socket.free.set()
        await channel.locked(lambda: made.append("newest"))
        return made

    assert asyncio.run(changes()) == ["newest"]
