"""What the lecturer and the students can do in a pooled experiment.

The peaks are worked out in a thread, and meanwhile any process may change the experiment. So each action
stores its result only if that still fits, and otherwise works it out again.
"""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import Executor
from functools import partial, wraps
from sqlite3 import Row
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from pmlr_core import InputError
from pmlr_core.arrays import Array
from pmlr_core.display.teaching.pooling import Noise

from ...settings.base import texts_of
from .. import limits
from ..roll import Attendee
from ..service import Action, Activity, Classes, View
from ..store import Database
from . import bursts, plots, tables

TOPIC = "pool"
Outcome = TypeVar("Outcome")
# Students at a time, so that a large class holds no thread for long.
_BATCH = 20
_UNREADABLE = "The server could not read that. Reload the page."


def _view(db: Database, code: str) -> View:
    if not (experiment := tables.open_experiment(db, code)):
        return lambda _: None
    found = tables.points_of(db, experiment["id"])
    summary = plots.summary(experiment, found)
    places = {point["member"]: place for place, point in enumerate(found)}
    return lambda who: summary if who.member is None else summary | {"own": places.get(who.member)}


def _in_turn(action: Callable[[Classes, Attendee, Any], Awaitable[Any]]) -> Action:
    """One attendee's requests are done in their order, and take one thread however many they are."""
    turns = WeakValueDictionary[Attendee, asyncio.Lock]()

    @wraps(action)
    async def act(classes: Classes, who: Attendee, request: Any) -> Any:
        async with turns.setdefault(who, asyncio.Lock()):
            return await action(classes, who, request)

    return act


async def _in_thread(executor: Executor, work: Callable[..., Outcome], *arguments: Any) -> Outcome:
    return await asyncio.get_running_loop().run_in_executor(executor, partial(work, *arguments))


async def _peaks(executor: Executor, link: str, noises: Sequence[Noise]) -> Array:
    batches = [tuple(noises[first : first + _BATCH]) for first in range(0, len(noises), _BATCH)]
    return np.concatenate([await _in_thread(executor, bursts.peaks_of, link, one) for one in batches or [()]])


def _meant(db: Database, who: Attendee, number: Any) -> Row | None:
    experiment = tables.open_experiment(db, who.code)
    return experiment if experiment and experiment["id"] == number else None


def _settings_in(classes: Classes, request: Any) -> tuple[str, str, str]:
    """The step, the link and its words."""
    query = request.get("query") if isinstance(request, dict) else None
    if not isinstance(query, str) or len(query) > limits.LONGEST_QUERY:
        raise InputError(_UNREADABLE)
    query = query.encode(errors="replace").decode()
    texts = texts_of(query)
    link = bursts.link_for(query, classes.host.lessons_dir)
    step = f"{texts['lesson']}/{texts.get('step', 1)}" if "lesson" in texts else ""
    return step, link, bursts.in_words(link)


def _start(classes: Classes, who: Attendee, request: Any) -> None:
    step, link, about = _settings_in(classes, request)
    with classes.changing(who.code, TOPIC) as db:
        running = tables.open_experiment(db, who.code)
        if running and running["step"] == step:
            return
        tables.close_experiments(db, who.code)
        (count,) = db.execute("SELECT count(*) FROM experiments WHERE class = ?", [who.code]).fetchone()
        if count >= limits.EXPERIMENTS:
            raise InputError(f"This class has pooled {limits.EXPERIMENTS} experiments. Start a new class.")
        query = "INSERT INTO experiments (class, step, link, about) VALUES (?, ?, ?, ?)"
        db.execute(query, [who.code, step, link, about])


def _end(classes: Classes, who: Attendee, number: Any) -> None:
    with classes.changing(who.code, TOPIC) as db:
        if _meant(db, who, number):
            tables.close_experiments(db, who.code)


@_in_turn
async def _move(classes: Classes, who: Attendee, request: Any) -> None:
    """Her settings and all the points change in one transaction."""
    step, link, about = _settings_in(classes, request)
    noises: list[Noise] = []
    peaks = await _peaks(classes.host.quick, link, noises)
    while True:
        with classes.store.writing() as db:
            experiment = _meant(db, who, request.get("id"))
            if not experiment or experiment["step"] != step or experiment["link"] == link:
                return
            newcomers = tables.noises_of(db, experiment["id"])[len(noises) :]
            if not newcomers:
                with classes.changing(who.code, TOPIC):
                    query = "UPDATE experiments SET link = ?, about = ? WHERE id = ?"
                    db.execute(query, [link, about, experiment["id"]])
                    tables.write_points(db, noises, peaks)
                return
        noises += newcomers
        peaks = np.concatenate([peaks, await _peaks(classes.host.quick, link, newcomers)])


@_in_turn
async def _take_part(classes: Classes, who: Attendee, number: Any) -> None:
    """A student's noise follows from who they are, so a second try gives the same point."""
    assert who.member is not None
    link = ""
    peaks = np.empty(0)
    while True:
        with classes.store.writing() as db:
            if not (experiment := _meant(db, who, number)):
                raise InputError("That came too late: the lecturer has ended this experiment.")
            noises = [(experiment["id"], who.member)]
            if experiment["link"] == link:
                with classes.changing(who.code, TOPIC):
                    tables.write_points(db, noises, peaks)
                return
        link = experiment["link"]
        peaks = await _peaks(classes.host.quick, link, noises)


@_in_turn
async def _own_maps(classes: Classes, who: Attendee, number: Any) -> dict[str, str] | None:
    assert who.member is not None
    async with classes.host.pressure.spare_turn():
        # Read only now, since the lecturer may have moved on while this student waited.
        experiment = _meant(classes.db, who, number)
        if not experiment:
            return None
        link, noise = experiment["link"], (experiment["id"], who.member)
        if noise not in tables.noises_of(classes.db, experiment["id"]):
            return None
        maps = await _in_thread(classes.host.spare, lambda: plots.own_maps(bursts.own_scene(link, noise)))
    return {"link": link, "frame": maps}


@_in_turn
async def _curve(classes: Classes, who: Attendee, number: Any) -> dict[str, Any] | None:
    experiment = _meant(classes.db, who, number)
    if not experiment or not (noises := tables.noises_of(classes.db, experiment["id"])):
        return None
    link = experiment["link"]
    slow = classes.host.slow
    peaks = {scale: await _peaks(slow, bursts.at_scale(link, scale), noises) for scale in plots.SCALES}
    return {"link": link, "count": len(noises), "frame": plots.curve(peaks)}


POOLING = Activity(
    TOPIC,
    tables.SCHEMA,
    _view,
    for_lecturer={"start": _start, "move": _move, "curve": _curve, "end": _end},
    for_students={"take_part": _take_part, "maps": _own_maps},
)
