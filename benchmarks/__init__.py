"""Speed, memory and accuracy. Run one at a time on an idle machine: `python -m benchmarks.NAME`."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
