"""Visitors who each move a slider once a second while one runs a study. Usage: [PROCESSES [VISITORS...]]."""

import asyncio
import random
import sys
import time

import numpy as np

from pmlr_app.settings.explore import ExploreSettings
from tests.support import Server
from tests.visitor import Visitor

SECONDS, TARGET_MS = 20, 300


async def student(visitor, rng, times):
    """An answer is timed from when its move was due, so that a slow server cannot slow the demand."""
    fields, began = ExploreSettings.fields(), time.monotonic() + rng.random()
    stops = {name: list(range(21, len(fields[name].stops))) for name in ("misalignment", "penalty", "scale")}
    for second in range(SECONDS):
        await asyncio.sleep(max(began + second - time.monotonic(), 0))
        name = rng.choice(list(stops))
        visitor.set(f"{name}.slider", "value", stops[name].pop(rng.randrange(len(stops[name]))))
        await visitor.frame_with("plots", bool)
        times.append(1000 * (time.monotonic() - began - second))


async def one_class(url, size):
    # Each has its own noise, and half turn H2, so that α redraws every map.
    students = [await Visitor.open(f"{url}?seed={k}&turned={k % 2}&penalty=0") for k in range(size)]
    researcher = await Visitor.open(f"{url}study?run=1&trials=10000&seed={size}")
    start = await researcher.frame_with("progress", lambda progress: progress["share"] > 0)
    times = []
    await asyncio.gather(*(student(visitor, random.Random(k), times) for k, visitor in enumerate(students)))
    while not researcher.frames.empty():
        researcher.frames.get_nowait()
    end = await researcher.frame_with("progress")
    assert end["progress"]["running"]
    researcher.request("cancel")
    errors = sum(len(visitor.errors) for visitor in [*students, researcher])
    for visitor in [*students, researcher]:
        visitor.close()
    middle, high = np.percentile(times, [50, 95])
    trials = 10_000 * (end["progress"]["share"] - start["progress"]["share"])
    print(
        f"{size} visitors: median {middle:.0f} ms, 95% within {high:.0f} ms, {errors} errors; the "
        f"study ran {trials:.0f} trials",
        flush=True,
    )
    return high <= TARGET_MS and not errors


def main(processes=1, *sizes):
    for size in sizes or (40, 60, 80, 100, 120, 140, 160, 200):
        with Server("--num-procs", processes, "--max-visitors", 1000) as server:
            if not asyncio.run(one_class(server.url, size)):
                break


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
