"""The study behind the paper's Fig. 5, and one ten times as long, with every core."""

import tempfile
from pathlib import Path

from benchmarks.measuring import run_watched
from tests.support import PMLR

FIGURE_5 = [*PMLR, "study", "--scale", "3", "--penalty", "150,1500", "--statistics", "sl,hard,soft,pmlr"]


def main():
    run_watched([*FIGURE_5, "--trials", 1])  # compiles the kernels, if need be
    with tempfile.TemporaryDirectory() as folder:
        for trials in 5000, 50_000:
            seconds, megabytes = run_watched(
                [*FIGURE_5, "--trials", trials, "-o", Path(folder, f"{trials}.h5")]
            )
            print(
                f"{trials} trials of noise and as many of signal: {seconds:.1f} s, {megabytes:.0f} MB "
                f"in all processes"
            )


if __name__ == "__main__":
    main()
