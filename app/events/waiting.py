"""A page's wait in the queue of heavy work, and the words for it."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from typing import Any

from ..host.heavy_work import Kind, PlaceInQueue
from .computing import EventWork
from .steps import SlowStep

_SECONDS_BETWEEN_LOOKS = 0.3
# A longer wait is given in steps of so many seconds, since it is not known any better.
_ROUND_SECONDS = 5

Say = Callable[[str], Awaitable[None]]


async def outcome_in_turn(
    work: EventWork, step: SlowStep, say: Say, is_wanted: Callable[[], bool] = lambda: True
) -> Any:
    """None once it is not wanted any more. Whoever waits is told of their place, whenever that changes."""
    if (outcome := work.shelf_for(step).find(step)) is not None:
        return outcome
    loop = asyncio.get_running_loop()
    is_done = asyncio.Event()
    said = ""
    with work.queued(step) as job:
        job.outcome.add_done_callback(lambda _: loop.is_closed() or loop.call_soon_threadsafe(is_done.set))
        while is_wanted():
            try:
                await asyncio.wait_for(is_done.wait(), _SECONDS_BETWEEN_LOOKS)
            except TimeoutError:
                if (words := in_words(step.kind, work.queue.place_of(job))) != said:
                    await say(said := words)
            else:
                return job.outcome.result()
    return None


def in_words(kind: Kind, place: PlaceInQueue) -> str:
    if not place.number:
        return f"Working on the {kind.name}…"
    step = _ROUND_SECONDS if place.seconds > _ROUND_SECONDS else 1
    seconds = step * max(math.ceil(place.seconds / step), 1)
    return f"Waiting for the {kind.name}: you are number {place.number} in the queue. About {seconds} s more."
