"""The Explore page: three sliders, and the paper's plots."""

from concurrent.futures import Executor
from types import SimpleNamespace
from typing import Any

from bokeh.document import Document

from pmlr_core.files.output import csv_bytes

from .. import scripts
from ..host import Host
from ..plots import likelihood, variability
from ..plots.base import Plot
from ..scene import Scene
from ..settings.explore import ExploreSettings
from .simulating import SimulatingPage

PRESETS = {
    "Fig. 1": ("misalignment=0.1", "The SNR gradient of two detectors 0.1° apart"),
    "Fig. 2": ("misalignment=89.9", "The bound Γ of two detectors 89.9° apart"),
    "Fig. 3": ("network=H1,H2,L1&compare=L1,V1,G1&ratio=high", "An aligned network against a misaligned one"),
    "Fig. 4": ("scale=3", "SL, the hard constraint and PMLR at G = 3"),
    "Reset": ("", "Every setting back to its default"),
}


class ExplorePage(SimulatingPage):
    template = "explore"
    settings_class = ExploreSettings

    def __init__(self, document: Document, host: Host) -> None:
        super().__init__(document, host)
        self.actions |= {
            "redraw": lambda _: self.change({"seed": str((self.settings.seed + 1) % 10**9)}),
            "python": self._copy_script,
            "csv": lambda _: self.download("series.csv", self._series_csv),
        }

    def make_plots(self) -> list[Plot]:
        return [
            variability.Gradient(),
            variability.Gamma(),
            variability.PairSpread(),
            variability.NetworkSpread(),
            *map(likelihood.LikelihoodSky, ("sl", "pmlr", "hard", "soft")),
            likelihood.Series(),
            likelihood.Results(),
            likelihood.AdaptiveSky(),
            variability.OtherSpread(),
            variability.SpreadRatio(),
        ]

    def template_variables(self) -> dict[str, Any]:
        return {"presets": PRESETS}

    def executor(self) -> Executor:
        is_heavy = self.settings.adaptive or self.settings.nside > 64 or self.settings.waveform == "own"
        return self.host.slow if is_heavy or self.uploads.files("spectra") else self.host.quick

    def compute(self, values: SimpleNamespace) -> Scene:
        return Scene(values, *self.own_inputs(values))

    def _copy_script(self, _: str) -> None:
        scene = self.shown()
        self.send({"script": scripts.for_explore(scene, *self.own_file_names(scene.values))})

    def _series_csv(self) -> bytes:
        scene = self.shown()
        data, titles = scene.simulation.data, ["seconds"]
        columns = [data.times]
        for name, *series in zip(
            data.network.names, data.samples, scene.simulation.signal, scene.fit.responses, strict=True
        ):
            titles += [f"{name}_whitened", f"{name}_signal", f"{name}_estimate"]
            columns += series
        return csv_bytes(titles, zip(*(column.tolist() for column in columns), strict=True))
