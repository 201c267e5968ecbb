"""`pmlr skymap` from a new process, on three 32 s files and on three 4096 s files."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import DATA, run_watched
from pmlr_core.files import read_strain
from tests.support import PMLR, gwosc_hdf5


def main():
    strains = read_strain(sorted((DATA / "GW170814").iterdir()), 0, 4e9)
    with tempfile.TemporaryDirectory() as folder:
        for repeats in 1, 128:
            paths = [Path(folder, f"{strain.detector}-{repeats}.hdf5") for strain in strains]
            for path, strain in zip(paths, strains, strict=True):
                # Every other copy runs backwards, so that the joins are smooth.
                copies = [strain.samples[:: -1 if (k - repeats // 2) % 2 else 1] for k in range(repeats)]
                start = strain.start - 32 * (repeats // 2)
                path.write_bytes(
                    gwosc_hdf5(strain.detector, start, 4096, np.concatenate(copies), compression="gzip")
                )
            command = [*PMLR, "skymap", *paths, "--gps", "GW170814"]
            seconds, megabytes = np.median([run_watched(command) for _ in range(6)][1:], axis=0)
            print(f"{32 * repeats} s files: {seconds:.2f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
