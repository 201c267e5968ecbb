"""When a page redraws: the newest change wins, and what can wait is drawn once the hand rests."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from ..host.pressure import Pressure
from .channel import Channel

# After each answer a page rests for as long as it worked, within these seconds. Values that arrive
# meanwhile replace one another, so a drag builds no backlog and nobody takes more than half of a thread.
_SHORTEST_REST = 0.012
_LONGEST_REST = 0.25
_SECONDS_UNTIL_AT_REST = 0.1
# A busy server waits longer, since the next move would make the work useless.
_MORE_SECONDS_UNDER_PRESSURE = 1.1


class Pacer:
    """Runs `answer` after every burst of requests, and then `catch_up` if no new request comes."""

    def __init__(
        self,
        channel: Channel,
        pressure: Pressure,
        answer: Callable[[], Awaitable[None]],
        catch_up: Callable[[], Awaitable[None]],
    ) -> None:
        self._channel = channel
        self._pressure = pressure
        self._answer = answer
        self._catch_up = catch_up
        self._is_asked = False
        self._is_answering = False
        self._catching_up: asyncio.Task[None] | None = None

    def ask(self) -> None:
        self._is_asked = True
        if self._catching_up:
            self._catching_up.cancel()
        if not self._is_answering:
            self._is_answering = True
            self._channel.start(self._keep_answering())

    async def _keep_answering(self) -> None:
        while self._is_asked:
            self._is_asked = False
            began = time.monotonic()
            await self._channel.guarded(self._answer())
            worked = time.monotonic() - began
            rest = min(max(worked, _SHORTEST_REST), _LONGEST_REST)
            await asyncio.sleep(max(rest, self._pressure.economy.interval - worked))
        self._is_answering = False
        self._catching_up = self._channel.start(self._catch_up_at_rest())

    async def _catch_up_at_rest(self) -> None:
        await asyncio.sleep(_SECONDS_UNTIL_AT_REST)
        if self._pressure.nside:
            await asyncio.sleep(_MORE_SECONDS_UNDER_PRESSURE)
        await self._catch_up()
