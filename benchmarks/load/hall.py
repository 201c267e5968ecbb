"""A lecture hall in which everyone works on their own, on a server that has no flag."""

import asyncio
import gc
import json
import sys
import time
from functools import partial
from itertools import cycle
from urllib.parse import urlencode

import numpy as np
import psutil

from benchmarks.load.students import Student, lesson_step
from benchmarks.measuring import family_megabytes
from benchmarks.released import released_pmlr
from pmlr_core.statistics import STARTING_POINTS
from tests.support import Server
from tests.visitor import Visitor

SECONDS = 20
CROWD_ARRIVES_IN = 30


async def started_study(url):
    researcher = await Visitor.open(f"{url}study?run=1&trials=10000")
    await researcher.frame_with("progress", lambda progress: progress["share"] > 0.02)
    return researcher


async def share_done(researcher):
    """On a fast machine the study may have ended, and then no more news of it comes."""
    frames = [researcher.frames.get_nowait() for _ in range(researcher.frames.qsize())]
    if any(frame.get("progress", {}).get("share") == 1 for frame in frames):
        return 1
    return (await researcher.frame_with("progress"))["progress"]["share"]


def cpu_seconds(process):
    """With its helper, but not the processes of the study and the charts, whose priority is low."""
    family = [
        member for member in [process, *process.children(recursive=True)] if member.nice() == process.nice()
    ]
    return sum(member.cpu_times().user + member.cpu_times().system for member in family)


def report(title, students, others):
    waits = 1000 * np.concatenate([np.array(student.waits)[:, 1] for student in students])
    partial_answers = np.concatenate([student.left_plots_waiting for student in students])
    rough = np.concatenate([student.was_rough for student in students])
    errors = sum(len(visitor.errors) for visitor in [*others, *(student.visitor for student in students)])
    middle, high = np.percentile(waits, [50, 95])
    print(
        f"{title}: {len(waits)} moves, median {middle:.0f} ms, 95% within {high:.0f} ms, all within "
        f"{waits.max():.0f} ms; {rough.mean():.0%} on a coarser grid, {partial_answers.mean():.0%} with "
        f"fewer plots; {errors} errors",
        flush=True,
    )


async def enlarge(researcher, chart):
    """As the page does, and until Bokeh's first chart has come."""
    researcher.request("enlarge", json.dumps([chart, "light", 17, 1]))
    assert (await researcher.frame_with("bokeh"))["bokeh"]["drawn"]


def charts_received(researcher):
    frames = [researcher.frames.get_nowait() for _ in range(researcher.frames.qsize())]
    return sum(bool(frame.get("bokeh", {}).get("drawn")) for frame in frames)


async def hall(server, size=150, enlarged="", formulas=0):
    """All are admitted before the first move. `enlarged` names a chart of the researcher's.

    As many of those on Explore as there are `formulas` have one each.
    """
    lesson = lesson_step()
    students = [Student(number, lesson) for number in range(size)]
    inventors = students[1::2][:formulas]
    for number, (student, point) in enumerate(zip(inventors, cycle(STARTING_POINTS.values()), strict=False)):
        # No two are equal, so they share neither a program nor a noise mean.
        student.link += "&" + urlencode({"formula": f"{point.formula} + b**2 / {100 + number}"})
    for student in students:
        assert await student.enter(server.url)
    researcher = await started_study(server.url)
    if enlarged:
        await enlarge(researcher, enlarged)
    process = psutil.Process(server.process.pid)
    share = await share_done(researcher)
    cpu = cpu_seconds(process)
    own_cpu = time.process_time()
    end = time.monotonic() + SECONDS - 1
    await asyncio.gather(*(student.work(lambda: time.monotonic() < end) for student in students))
    cpu = cpu_seconds(process) - cpu
    own_cpu = time.process_time() - own_cpu
    moves = sum(len(student.waits) for student in students)
    rested = time.monotonic()
    report(f"{size} visitors", students, [researcher])
    if inventors:
        report(f"  The {len(inventors)} of them with formulas", inventors, [])
    if enlarged:
        print(f"  Meanwhile HoloViews drew the enlarged chart {charts_received(researcher)} times")
    await asyncio.gather(*(student.until_sharp() for student in students))
    sharp = time.monotonic() - rested
    print(
        f"  The server took {cpu / SECONDS:.2f} cores, or {1000 * cpu / moves:.1f} ms a move, and the "
        f"visitors {own_cpu / SECONDS:.2f}. All were "
        f"sharp {sharp:.1f} s after the last move, and the study had run "
        f"{10_000 * (await share_done(researcher) - share):.0f} trials. The server's processes hold "
        f"{family_megabytes(process):.0f} MB"
    )


async def crowd(server, size=300):
    """They arrive while those inside are at work. Whoever is turned away tries again, as the page does."""
    lesson = lesson_step()
    researcher = await started_study(server.url)
    end = time.monotonic() + CROWD_ARRIVES_IN + SECONDS
    inside = []

    async def attend(number):
        student = Student(number, lesson)
        await asyncio.sleep(number * CROWD_ARRIVES_IN / size)
        while time.monotonic() < end:
            if await student.enter(server.url):
                inside.append(student)
                await student.work(lambda: time.monotonic() < end)
                return
            await asyncio.sleep(5)

    await asyncio.gather(*map(attend, range(size)))
    report(f"{size} visitors, of whom {len(inside)} got in", inside, [researcher])


async def arrival(server, size=60, seconds=5):
    """Each loads every script and style sheet that its page names."""
    lesson = lesson_step()
    began = time.monotonic()

    async def arrive(number):
        due = began + number * seconds / size
        await asyncio.sleep(due - time.monotonic())
        # Those of odd number open Explore, which is the dearest page to open.
        assert await Student(2 * number + 1, lesson).enter(server.url, loads_files=True)
        return time.monotonic() - due

    waits = await asyncio.gather(*map(arrive, range(size)))
    print(
        f"{size} arrive at Explore in {seconds} s: each has its plots after a median of "
        f"{np.median(waits):.1f} s and at most {max(waits):.1f} s; all {time.monotonic() - began:.1f} s "
        "after the first came"
    )


def patched_pmlr(change):
    """Today's command, after a line of Python that turns a part of it off."""
    start = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'"
    return [sys.executable, "-c", f"{start}; {change}; from pmlr_app.cli import main; main()"]


def compare(rounds=2):
    """The hall on the last release, and on today's server as it is and in other forms, in turns."""
    no_helper = "import pmlr_app.server.running as it; it.keep_helper_for_crowds = lambda host: None"
    servers = {
        "The last release": ([], released_pmlr(), hall),
        "Today": ([], patched_pmlr("pass"), hall),
        "With a chart enlarged": ([], patched_pmlr("pass"), partial(hall, enlarged="roc")),
        "No helper process": ([], patched_pmlr(no_helper), hall),
        "Two processes": (["--num-procs", 2], patched_pmlr("pass"), hall),
    }
    for title, (options, command, case) in list(servers.items()) * rounds:
        print(f"{title}:", flush=True)
        with Server(*options, command=command) as server:
            asyncio.run(case(server))
        gc.collect()
