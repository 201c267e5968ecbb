"""How hard a server process is pressed, and what its pages give up to keep answering."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import NamedTuple


class Economy(NamedTuple):
    """What pages give up while a hand moves. At rest they draw everything in full."""

    # The finest grid that a move is answered on; None if any will do.
    nside: int | None = None
    # Whether a move is answered with its foremost plots alone.
    foremost_only: bool = False
    # The least seconds from one move that a page takes up to the next.
    interval: float = 0.0


class _Level(NamedTuple):
    """It holds once `begins` pages wait for an answer together, and while `lasts` do."""

    economy: Economy
    begins: int
    lasts: int


NO_ECONOMY = Economy()
# From the mildest. A grid below 16 would save nothing: by then the maps are the least of the work.
_LEVELS = (
    _Level(Economy(32), begins=6, lasts=4),
    _Level(Economy(16, interval=0.2), begins=12, lasts=6),
    _Level(Economy(16, foremost_only=True, interval=0.4), begins=24, lasts=10),
    _Level(Economy(16, foremost_only=True, interval=0.8), begins=72, lasts=48),
)
# Each level shortens the queue at once, so it stays for a while, or every other answer would be late.
_SECONDS_TO_RELAX = 2.0
# An answer that takes this long, coarse as it is, shows that there is no time for more visitors.
_SECONDS_OF_OVERLOAD = 0.3
# An answer that has been computed takes a few more turns of the event loop to leave.
_SECONDS_TO_SEND = 0.01
# The others queue here, not in the pool of threads: the server then reads new moves before it computes
# more, and each page answers the newest move that it has when its turn comes.
_ANSWERS_UNDER_WAY = 8
# Under pressure, work that can wait pauses for this many times as long as it took.
_PAUSE_FOR_WORK = 2
_LONGEST_PAUSE = 0.25


class Pressure:
    """Use it only from the server's own thread."""

    def __init__(self) -> None:
        self._waiting = 0
        self._level_ends = dict.fromkeys(_LEVELS, 0.0)
        self._overload_ends = 0.0
        self._sending_ends = 0.0
        self._quick_turns = asyncio.Semaphore(_ANSWERS_UNDER_WAY)
        self._spare_turn = asyncio.Lock()
        self._pause_ends = 0.0

    @property
    def economy(self) -> Economy:
        now = time.monotonic()
        in_force = [level.economy for level, end in self._level_ends.items() if now < end]
        return in_force[-1] if in_force else NO_ECONOMY

    @property
    def nside(self) -> int | None:
        """The finest grid that a move can be answered on now; None if there is no pressure."""
        return self.economy.nside

    @property
    def is_answering(self) -> bool:
        return self._waiting > 0 or time.monotonic() < self._sending_ends

    @property
    def has_queue(self) -> bool:
        return self._waiting >= _LEVELS[0].begins

    @property
    def is_overloaded(self) -> bool:
        return time.monotonic() < self._overload_ends

    def note_arrivals(self, queued: int) -> None:
        """So many pages wait to be opened. However many they are, they need only the first coarser grid."""
        self._note(min(queued, _LEVELS[0].begins))

    def _note(self, waiting: int) -> None:
        now = time.monotonic()
        for level, end in self._level_ends.items():
            if waiting >= (level.lasts if now < end else level.begins):
                self._level_ends[level] = now + _SECONDS_TO_RELAX

    @contextmanager
    def answering(self) -> Iterator[None]:
        """Counts a page as waiting for its answer."""
        self._waiting += 1
        began = time.monotonic()
        self._note(self._waiting)
        try:
            yield
        finally:
            now = time.monotonic()
            if self.has_queue and now - began > _SECONDS_OF_OVERLOAD:
                self._overload_ends = now + _SECONDS_TO_RELAX
            self._waiting -= 1
            self._sending_ends = now + _SECONDS_TO_SEND

    @asynccontextmanager
    async def quick_turn(self) -> AsyncIterator[None]:
        """For the answer to a move."""
        with self.answering():
            async with self._quick_turns:
                yield

    @asynccontextmanager
    async def spare_turn(self) -> AsyncIterator[None]:
        """For work that can wait. Pages take turns, and under pressure leave most of the time to answers."""
        async with self._spare_turn:
            if (pause := self._pause_ends - time.monotonic()) > 0:
                await asyncio.sleep(pause)
            began = time.monotonic()
            try:
                yield
            finally:
                if self.nside:
                    now = time.monotonic()
                    self._pause_ends = now + min(_PAUSE_FOR_WORK * (now - began), _LONGEST_PAUSE)
