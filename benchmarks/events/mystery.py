"""The time and the memory of a new mystery with its verdict and maps, beside the last release: `[count]`."""

import json
import subprocess
import sys

import numpy as np

from benchmarks.released import released_python

# Takes seeds, one a line, so that two such processes can take turns while the machine's speed drifts.
WORKER = """
import gc, json, sys, time, tracemalloc
from pmlr_core.event import analyse
from pmlr_core.event.practice import practice

def made(seed):
    mystery = practice("mystery", seed)
    analysis = analyse(mystery.event())
    return mystery, analysis, analysis.summary()

for line in sys.stdin:
    what, seed = line.split()
    if what == "time":
        began = time.process_time()
        summary = made(int(seed))[2]
        time.sleep(0.2)  # threads of BLAS that are still spinning count too
        area = summary["statistics"]["adaptive"]["area_90_deg2"]
        result = [time.process_time() - began, summary["verdict"], area]
    else:
        tracemalloc.start()
        kept = made(int(seed))
        kept[1].adaptive.estimate
        gc.collect()
        with_it, peak = tracemalloc.get_traced_memory()
        del kept
        gc.collect()
        cached = tracemalloc.get_traced_memory()[0]
        result = [size / 2**20 for size in (with_it - cached, cached, peak)]
        tracemalloc.stop()
    print(json.dumps(result), flush=True)
"""


def asked(workers, what, seeds):
    """Each worker's answers."""
    answers = [[] for _ in workers]
    for seed in seeds:
        for worker, own in zip(workers, answers, strict=True):
            print(what, seed, file=worker.stdin, flush=True)
            own.append(json.loads(worker.stdout.readline()))
    return answers


def main(count=12):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", WORKER], **pipes) as today,
        subprocess.Popen([*released_python(), "-c", WORKER], **pipes) as released,
    ):
        workers = today, released
        asked(workers, "time", [1000])  # loads the kernels, and makes what all events share
        now, then = asked(workers, "time", range(1, int(count) + 1))
        memory = asked(workers, "memory", range(101, 102 + int(count) // 4))
    seconds = [np.mean([answer[0] for answer in answers]) for answers in (now, then)]
    print(f"A mystery: {seconds[0]:.2f} s, {seconds[0] / seconds[1]:.0%} of the release's {seconds[1]:.2f} s")
    for name, sizes in zip(("today", "in the release"), memory, strict=True):
        held, cached, peak = np.max(sizes, axis=0)
        print(f"At most, {name}: it holds {held:.0f} MB, caches {cached:.0f} MB, and peaks at {peak:.0f} MB")
    same = sum(new[1] == old[1] for new, old in zip(now, then, strict=True))
    apart = max(abs(new[2] / old[2] - 1) for new, old in zip(now, then, strict=True))
    print(f"{same} of {count} verdicts are the same, and the 90% areas differ by at most {apart:.2%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
