"""The Explore page: three sliders, and the paper's plots."""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from functools import partial
from types import SimpleNamespace
from typing import Any

from bokeh.document import Document

from pmlr_core.display.headings import scenario_in_words
from pmlr_core.files.output import csv_bytes

from ..frames import Frame
from ..host import Host
from ..own_files.remarks import remarks_on
from ..own_files.waveform_and_noise import SimulatingPage
from ..page.listening import sound_actions
from ..page.presets import Preset
from ..plots import burst_maps, spread, variability
from ..plots.base import Plot
from ..plots.statistic_sky import DIFFERENCE
from ..scene import Scene, ideal_pair
from ..settings.base import texts_of
from ..settings.judging import open_on_study, texts_for_study
from ..settings.simulated_burst import PAIR, ExploreSettings
from ..settings.sites import NETWORKS, network_of
from . import script
from .plots import comparisons, peaks, reconstructed
from .plugin_cards import CardDrawing, CardPlot

# Here both α and the penalty change the answer. It is not the defaults, on which stored links depend.
OPENING = "network=H1,L1,V1&turned=1&penalty=1"
_UPLOADS_STAY = "Your uploads stay on this page. Upload them on Study too, and then press Run there."
PRESETS = [
    Preset(
        "Fig. 1",
        "misalignment=0.1",
        "The paper's Fig. 1: for two detectors 0.1° apart, almost any response needs a freak wave",
        "gradient",
    ),
    Preset(
        "Fig. 2",
        "misalignment=89.9",
        "The paper's Fig. 2: at 89.9° apart, only opposite responses come from an ordinary wave",
        "gamma",
    ),
    Preset(
        "Fig. 3",
        "network=H1,H2,L1&compare=L1,V1,G1&ratio=high",
        "The paper's Fig. 3: an aligned network leans on the penalty far more than a misaligned one",
        "spread_ratio",
    ),
    Preset(
        "Fig. 4",
        "scale=3",
        "The paper's Fig. 4: a faint burst, G = 3, as PMLR maps it",
        "pmlr",
    ),
    Preset("Reset", OPENING, "Back to the settings that the page opens with", "pmlr"),
]


class ExplorePage(SimulatingPage):
    template = "explore"
    settings_class = ExploreSettings
    below_the_fold = frozenset({DIFFERENCE, "results", "hard", "soft", "series"})

    def __init__(self, document: Document, host: Host) -> None:
        super().__init__(document, host)
        self.channel.actions |= {
            "redraw": lambda _: self.change({"seed": str((self.settings.seed + 1) % 10**9)}),
            "python": self._copy_script,
            "judge": self._judge,
            "csv": lambda _: self.download("series.csv", self._series_csv),
        }
        self._cards = CardDrawing(self.channel, host, self.plots, self.shown)
        self.channel.actions |= sound_actions(self, lambda: self.shown().recording())

    def open(self, link: dict[str, str]) -> list[str]:
        is_bare = link.keys().isdisjoint(self.settings.fields())
        notices = super().open(texts_of(OPENING) | link if is_bare else link)
        if trial := self.settings.trial:
            notices.append(
                f"This is trial {trial} of a study, with the source and the noise that it had there."
            )
        return notices

    def propose(self, name: str, text: str) -> None:
        self.change(self.settings.texts_for_buttons(text) if name == "network" else {name: text})

    def show_settings(self, names: Iterable[str] | None = None) -> None:
        changed = set(self.controls if names is None else names)
        super().show_settings(changed - {"network"})
        if changed & {"network", "turned"}:
            self.controls["network"].show(self.settings.pressed_buttons())

    @staticmethod
    def make_plots() -> list[Plot]:
        return [
            variability.Gradient(),
            variability.Gamma(),
            comparisons.PairSpread(),
            spread.NetworkSpread(),
            *map(burst_maps.BurstSky, ("sl", "pmlr")),
            burst_maps.OwnBurstSky(),
            *map(burst_maps.BurstSky, (DIFFERENCE, "hard", "soft")),
            burst_maps.BurstSeries(),
            peaks.Results(),
            burst_maps.ErrorAgainstPenalty(),
            burst_maps.AdaptiveSky(),
            reconstructed.SimulatedResponses(),
            reconstructed.SimulatedPolarisations(),
            comparisons.OtherSpread(),
            comparisons.SpreadRatio(),
            comparisons.OwnSiteSpread(),
        ]

    def plots_of_plugins(self) -> list[Plot]:
        plugins = self.host.plugins
        return [*map(burst_maps.OwnBurstSky, plugins.statistics), *map(CardPlot, plugins.cards)]

    def plots_to_pin(self) -> list[Plot]:
        maps = *map(burst_maps.BurstSky, ("sl", "pmlr")), burst_maps.OwnBurstSky()
        return [*maps, spread.NetworkSpread(), peaks.Results()]

    def template_variables(self) -> dict[str, Any]:
        return {"presets": PRESETS, "networks": NETWORKS}

    def executor(self) -> Executor:
        is_heavy = self.settings.adaptive or self.settings.nside > 64 or self.settings.waveform == "own"
        return self.host.slow if is_heavy or self.uploads.files("spectra") else self.host.quick

    def compute(self, values: SimpleNamespace) -> Scene:
        return Scene(values, *self.own_inputs(values), self.host.plugins.statistics)

    def extras(self, scene: Scene) -> Frame:
        has_files = bool(scene.values.files)
        return {
            "heading": f"Made from {', '.join(scenario_in_words(scene.scenario))}." if has_files else "",
            "remarks": remarks_on(scene.scenario, scene.values, scene.uploaded),
        }

    def detectors_in(self, values: SimpleNamespace) -> tuple[str, ...]:
        if values.network == PAIR:
            return ideal_pair(0.0).names
        return network_of(values, *(["H2"] if values.turned else [])).names

    def shared_name(self, plot: Plot, result: Scene) -> Hashable:
        # A pinned result may outlast the uploads that it was made from.
        if result.uses_uploads or plot.name.startswith("pinned_"):
            return None
        return plot.name, plot.key(result)

    def can_be_rough(self) -> bool:
        return self.executor() is self.host.quick

    async def _copy_script(self, _: str) -> None:
        scene = self.shown()
        write = partial(script.for_explore, scene, *self.own_python(scene.values), self.host.plugins.files)
        # It says which statistics have no map, and so may have to make some.
        await self.channel.deliver({"script": await self.channel.in_thread(self.host.slow, write)})

    def _judge(self, _: str) -> None:
        values = self.inputs()
        frame = open_on_study(values.formula, texts_for_study(self.settings), runs=not values.files)
        self.channel.send(frame | ({"notice": _UPLOADS_STAY} if values.files else {}))

    def _series_csv(self) -> bytes:
        scene = self.shown()
        data = scene.simulation.data
        columns = {"seconds": data.times}
        names = data.network.names
        each = zip(names, data.samples, scene.simulation.signal, scene.fit.responses, strict=True)
        for name, whitened, signal, fit in each:
            columns |= {f"{name}_whitened": whitened, f"{name}_signal": signal, f"{name}_estimate": fit}
        if scene.adaptive:
            columns |= scene.found.estimate.columns(names)
        return csv_bytes(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True))
