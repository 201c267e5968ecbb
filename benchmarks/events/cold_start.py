"""`pmlr skymap` from a new process, on three 32 s files and on three 4096 s files: `[rounds]`.

It takes turns with the last release.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import DATA, beside_the_release, compared
from pmlr_core.files import read_strain
from tests.support import gwosc_hdf5


def main(rounds=11):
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
            arguments = ["skymap", *paths, "--gps", "GW170814"]
            if repeats == 1:
                beside_the_release(arguments, 1)  # compiles what is not compiled yet
            figures, printed = beside_the_release(arguments, int(rounds) if repeats == 1 else 1)
            found = [
                f"{one['verdict']} in {one['statistics']['adaptive']['area_90_deg2']:.1f} deg²"
                for one in printed
            ]
            print(f"{32 * repeats} s files: {compared(figures)}; {' against '.join(found)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
