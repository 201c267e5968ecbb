"""The stretches of real strain that the verdict is tried on."""

from typing import NamedTuple

from benchmarks.measuring import DATA
from pmlr_core.event.strain_files import StrainFiles

O3 = DATA.parent / "O3"


class Stretch(NamedTuple):
    """`gps` is its event's published time. `options` fill in what the files do not state."""

    gps: float
    paths: list
    options: dict

    def files(self, use=None):
        return StrainFiles(self.paths, use=use, **self.options)


def _stretch(gps, folder, pattern="*", **options):
    return Stretch(gps, sorted(folder.glob(pattern)), options)


# Each has both LIGO detectors.
STRETCHES = {
    "GW150914": _stretch(1126259462.4, DATA / "GW150914"),
    "GW170814": _stretch(1186741861.5, DATA / "GW170814"),
    "GW190521": _stretch(1242442967.4, DATA / "GW190521"),
    "GW190513": _stretch(1241816086.7, O3, "GW190513*"),
    "GW190514": _stretch(1241852074.8, O3, "GW190514*"),
    "GW190814": _stretch(1249852257.0, O3, "GW190814*", start=1249852253, rate=4096),
    "GW191109": _stretch(1257296855.2, O3, "GW191109*"),
}
