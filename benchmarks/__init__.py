"""Speed, memory and accuracy. Run one at a time on an idle machine: `python -m benchmarks.NAME`."""

import os
import tempfile

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The servers that a benchmark starts must not open the user's own classes.
_STATE = tempfile.TemporaryDirectory()
os.environ["XDG_STATE_HOME"] = _STATE.name
