"""What a visitor costs the server, and whether its memory levels off under mixed visits.

Usage: [MINUTES], by default 3.
"""

import asyncio
import sys
import time
from itertools import count

import numpy as np
import psutil

from benchmarks.measuring import DATA, family_megabytes
from tests.support import Server
from tests.visitor import Visitor

MYSTERY = "events?event=practice-mystery&seed={}"
PATHS = (
    *("?seed={}", "?seed={}&turned=1", "events?penalty={}", MYSTERY),
    *("learn?lesson=2&step=3&seed={}", "study?seed={}"),
)
AT_ONCE = 18
SECONDS_TO_SETTLE = 12
LINES = 10


async def visit(url, number):
    path = PATHS[number % len(PATHS)]
    visitor = await Visitor.open(url + path.format(number))
    if path == MYSTERY:
        visitor.request("set", "call=wave")
        await visitor.frame_with("timeline", lambda timeline: "span" in timeline)
    for name in "misalignment", "penalty", "scale":
        if f"{name}.slider" in visitor.models:
            visitor.request("set", f"{name}={2 + number % 100 / 7}")
            await visitor.frame_with("plots")
    assert not visitor.errors, visitor.errors
    return visitor


async def arrive(url, first):
    return await asyncio.gather(*(visit(url, number) for number in range(first, first + AT_ONCE)))


async def leave(server, visitors):
    for visitor in visitors:
        visitor.close()
    while server.health()["visitors"]:
        await asyncio.sleep(1)


async def measure(server, minutes):
    process = psutil.Process(server.process.pid)
    await asyncio.sleep(SECONDS_TO_SETTLE)
    print(f"Idle: {family_megabytes(process):.0f} MB, with the server's children")
    began = time.monotonic()
    # The minutes that had passed, and the megabytes while each group of visitors was there.
    times, sizes = [], []
    lines = 0
    for first in count(0, AT_ONCE):
        visitors = await arrive(server.url, first)
        times.append((time.monotonic() - began) / 60)
        sizes.append(family_megabytes(process))
        await leave(server, visitors)
        if times[-1] >= lines * minutes / LINES:
            lines = int(times[-1] * LINES / minutes) + 1
            print(f"After {times[-1]:.1f} min and {first + AT_ONCE} visits: {sizes[-1]:.0f} MB", flush=True)
        if times[-1] >= minutes and len(sizes) >= 3:
            break
    _, middle, last = (np.median(third) for third in np.array_split(sizes, 3))
    print(
        f"At most {max(sizes):.0f} MB. The median of the last third is {last:.0f} MB, and that of the "
        f"middle third {middle:.0f} MB ({last / middle - 1:+.1%})"
    )


if __name__ == "__main__":
    with Server("--data-dir", DATA, fresh=True) as running:
        asyncio.run(measure(running, float(sys.argv[1]) if sys.argv[1:] else 3))
        assert "Traceback" not in running.log, running.log
