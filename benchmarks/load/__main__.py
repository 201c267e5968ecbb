"""Usage: [CASE [VISITORS] | compare [ROUNDS]], where CASE is one of `CASES`."""

import asyncio
import gc
import os
import sys
import tempfile
from functools import partial

from benchmarks.load.hall import arrival, compare, crowd, hall
from benchmarks.load.lecture import lecture
from tests.support import Server

CASES = {
    "hall": hall,
    "enlarged": partial(hall, enlarged="roc"),
    "formulas": partial(hall, formulas=20),
    "crowd": crowd,
    "arrival": arrival,
    "lecture": lecture,
    # Last, since this process stays on its one core.
    "one-core": hall,
}


def main(name=None, *sizes):
    gc.disable()  # its pauses here would count as the server's
    if name == "compare":
        return compare(*map(int, sizes))
    for case in [name] if name else CASES:
        is_confined = case == "one-core"
        if is_confined:
            print("With the server and the visitors on one core:")
            # A fresh server inherits this, and so do the processes that it starts.
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        options = ["--max-visitors", 250] if case == "lecture" else []
        with (
            tempfile.TemporaryDirectory() as folder,
            Server("--state-dir", folder, *options, fresh=is_confined) as server,
        ):
            asyncio.run(CASES[case](server, *map(int, sizes)))
            assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main(*sys.argv[1:])
