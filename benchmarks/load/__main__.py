"""Usage: [hall | one-core | enlarged | crowd | arrival | lecture [VISITORS] | compare [ROUNDS]]."""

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
    "crowd": crowd,
    "arrival": arrival,
    "lecture": lecture,
}


def main(name=None, *sizes):
    gc.disable()  # its pauses here would count as the server's
    if name == "compare":
        return compare(*map(int, sizes))
    if name == "one-core":
        # The server inherits this, and so do the processes that it starts.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        name = "hall"
    for case in [CASES[name]] if name else CASES.values():
        options = ["--max-visitors", 250] if case is lecture else []
        with tempfile.TemporaryDirectory() as folder, Server("--state-dir", folder, *options) as server:
            asyncio.run(case(server, *map(int, sizes)))
            assert "Traceback" not in server.log, server.log


if __name__ == "__main__":
    main(*sys.argv[1:])
