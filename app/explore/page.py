"""The Explore page: three sliders, and the paper's plots."""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any

from bokeh.document import Document

from pmlr_core import InputError, Scenario
from pmlr_core.files.output import csv_bytes
from pmlr_core.simulation import MAX_SCALE

from ..frames import Frame
from ..host import Host
from ..own_files.remarks import remarks_on
from ..own_files.waveform_and_noise import SimulatingPage
from ..page.inputs import Inputs, changed
from ..page.listening import sound_actions
from ..page.presets import Preset
from ..plots import burst_maps, spread, variability
from ..plots.base import Plot
from ..plots.noise_curves import BurstOverNoise
from ..plots.statistic_sky import DIFFERENCE
from ..scene import Scene, ideal_pair
from ..settings import loudness
from ..settings.base import texts_of
from ..settings.judging import open_on_study, texts_for_study
from ..settings.simulated_burst import PAIR, ExploreSettings
from ..settings.sites import NETWORKS, network_of
from . import script
from .heading import heading_of
from .plots import comparisons, peaks, reconstructed
from .plugin_cards import CardDrawing, CardPlot

# Here both α and the penalty change the answer. It is not the defaults, on which stored links depend.
OPENING = "network=H1,L1,V1&turned=1&penalty=1"
_UPLOADS_STAY = "Your uploads stay on this page. Upload them on Study too, and then press Run there."
# Samples. A map costs in proportion to the window, and to the square of nside.
_LONGEST_QUICK_WINDOW = 512
# What a slider starts from where the burst on the page has no such value.
_SOME_LOUDNESS = {"scale": 5.0, "hrss": 3e-22, "distance": 0.01}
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
        # A whole burst is dear to make, and most moves keep it. The second is that of a compared network.
        self._own_scenarios = lru_cache(2)(Scenario)
        self._loudness_shown = ""
        super().__init__(document, host)
        self.channel.actions |= {
            "redraw": lambda _: self.change({"seed": str((self.settings.seed + 1) % 10**9)}),
            "python": self._copy_script,
            "judge": self._judge,
            "loudness": self._give_loudness_as,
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
        shown = set(self.controls if names is None else names)
        super().show_settings(shown - {"network"})
        if (kind := loudness.kind_of(self.settings)) != self._loudness_shown:
            self._loudness_shown = kind
            self.channel.send({"loudness": kind})
        if shown & {"network", "turned"}:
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
            BurstOverNoise(),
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
        return [*maps, spread.NetworkSpread(), peaks.Results(), BurstOverNoise()]

    def template_variables(self) -> dict[str, Any]:
        return {"presets": PRESETS, "networks": NETWORKS}

    def executor(self) -> Executor:
        settings = self.settings
        is_long = isinstance(settings.window, int) and settings.window > _LONGEST_QUICK_WINDOW
        is_heavy = settings.adaptive or settings.nside > 64 or settings.waveform == "own" or is_long
        return self.host.slow if is_heavy or self.uploads.files("spectra") else self.host.quick

    def compute(self, values: SimpleNamespace) -> Scene:
        return Scene(values, *self.own_inputs(values), self.host.plugins.statistics, self._own_scenarios)

    def extras(self, scene: Scene) -> Frame:
        return {
            "heading": heading_of(scene, self.pinning.result),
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

    def nside_while_moving(self, scene: Scene) -> int | None:
        # The adaptive search takes longer than any map, and would be run for both grids.
        if scene.window <= _LONGEST_QUICK_WINDOW or scene.adaptive:
            return None
        return 32 if scene.window <= 4 * _LONGEST_QUICK_WINDOW else 16

    def close(self) -> None:
        super().close()
        self._own_scenarios.cache_clear()

    async def _give_loudness_as(self, kind: str) -> None:
        if kind not in loudness.KINDS or kind == loudness.kind_of(self.settings):
            return
        scale = (self.result and self.result.scale) or _SOME_LOUDNESS["scale"]
        convert = partial(self._loudness_as, kind, scale, self.inputs())
        value = await self.channel.in_thread(self.host.slow, convert)
        await self.channel.locked(partial(self.change, {kind: f"{value:.2g}"}))

    def _loudness_as(self, kind: str, scale: float, inputs: Inputs) -> float:
        """The value at which the burst is as loud as at G = `scale`."""
        if kind == "scale":
            return min(scale, MAX_SCALE)
        try:
            scenario = self.compute(changed(inputs, **{kind: _SOME_LOUDNESS[kind]})).scenario
        except InputError:
            return _SOME_LOUDNESS[kind]  # the page then says what it needs
        return (scenario.hrss_at if kind == "hrss" else scenario.distance_at)(scale) or _SOME_LOUDNESS[kind]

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
        each = zip(names, data.broadband.samples, scene.simulation.signal, scene.fit.responses, strict=True)
        for name, whitened, signal, fit in each:
            columns |= {f"{name}_whitened": whitened, f"{name}_signal": signal, f"{name}_estimate": fit}
        if scene.scenario.band:
            columns |= {f"{name}_in_band": series for name, series in zip(names, data.samples, strict=True)}
        if scene.adaptive:
            columns |= scene.found.estimate.columns(names)
        return csv_bytes(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True))
