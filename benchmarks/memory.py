"""What a visitor costs the server, and whether that comes back."""

import asyncio

import psutil

from benchmarks.measuring import DATA, family_megabytes
from tests.support import Server
from tests.visitor import Visitor

PATHS = "?seed={}", "?seed={}&turned=1", "events?penalty={}", "learn?lesson=2&step=3&seed={}", "study?seed={}"


async def arrive(url, numbers):
    visitors = [await Visitor.open(url + PATHS[k % len(PATHS)].format(k)) for k in numbers]
    for number, visitor in zip(numbers, visitors, strict=True):
        for name in "misalignment", "penalty", "scale":
            if f"{name}.slider" in visitor.models:
                visitor.request("set", f"{name}={2 + number / 7}")
                await visitor.frame_with("plots")
    return visitors


async def leave(server, visitors):
    for visitor in visitors:
        visitor.close()
    while server.health()["visitors"]:
        await asyncio.sleep(1)


async def measure(server):
    process, settle = psutil.Process(server.process.pid), 12
    await asyncio.sleep(settle)
    idle, visitors = family_megabytes(process), await arrive(server.url, range(20))
    print(
        f"Idle {idle:.0f} MB; each of the first 20 visitors adds "
        f"{(family_megabytes(process) - idle) / 20:.1f} MB, caches included"
    )
    await leave(server, visitors)
    await asyncio.sleep(settle)
    early = family_megabytes(process)
    for first in range(20, 200, 20):
        await leave(server, await arrive(server.url, range(first, first + 20)))
    await asyncio.sleep(settle)
    late = family_megabytes(process)
    print(f"After 20 visits {early:.0f} MB; after 200, {late:.0f} MB ({late / early - 1:+.1%})")


if __name__ == "__main__":
    with Server("--data-dir", DATA) as running:
        asyncio.run(measure(running))
