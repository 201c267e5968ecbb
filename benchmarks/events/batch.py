"""Ten events with `pmlr skymap --each`, against one with `pmlr skymap`. Each starts as a new process."""

import argparse
import csv
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import run_watched
from pmlr_core.event.catalogue.note import Note, write_note
from pmlr_core.event.practice import GPS, practice
from tests.support import PMLR, gwosc_hdf5


def write_event(folder, seed):
    """A merger in three 32 s files, as `pmlr fetch` leaves one."""
    folder.mkdir()
    write_note(folder, Note(folder.name, GPS + 0.001))
    for one in practice("merger", seed).strains:
        name = f"{one.detector[0]}-{one.detector}_GWOSC_4KHZ_R1-{one.start:.0f}-32.hdf5"
        (folder / name).write_bytes(gwosc_hdf5(one.detector, one.start, one.rate, one.samples))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as place:
        folders = [Path(place, f"merger{seed}") for seed in range(options.events)]
        for seed, folder in enumerate(folders):
            write_event(folder, seed)
        table = Path(place, "events.csv")
        alone = [*PMLR, "skymap", folders[0]]
        batch = [*PMLR, "skymap", *folders, "--each", "--csv", table]
        run_watched(alone)  # compiles the kernels, if need be
        rounds = [[*run_watched(alone), *run_watched(batch)] for _ in range(options.rounds)]
        verdicts = [row["verdict"] for row in csv.DictReader(table.read_text().splitlines())]
    one, _, every, megabytes = np.median(rounds, axis=0)
    print(f"One event: {one:.2f} s")
    print(f"A batch of {len(verdicts)}: {every:.2f} s, {megabytes:.0f} MB, {verdicts.count('wave')} waves")
    print(f"The batch takes {every / one:.2f} times as long as one event")


if __name__ == "__main__":
    main()
