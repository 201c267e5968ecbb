"""The Study page: curves that fill in as trials finish."""

import asyncio
import math
import time
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import aclosing
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
from bokeh.document import Document

from pmlr_core import InputError, Network
from pmlr_core.detectors import SITES
from pmlr_core.study import Study, StudySettings, read_study, storage
from pmlr_core.study.records import trial_dtype
from pmlr_core.waveforms import Tabulated

from .. import scripts
from ..frames import Frame
from ..host import Host
from ..plots import study as plots
from ..plots.base import Plot
from ..scene import scenario_of, weighted
from ..settings.fields import numbers, shown
from ..settings.study import StudyPageSettings
from .presets import Preset
from .simulating import SimulatingPage

PRESETS = [
    Preset(
        "Figs. 5 and 6", "scale=1,2,3,5,7,10&trials=500", "The paper's statistics over a range of G", "placed"
    ),
    Preset(
        "Tune the penalty",
        "statistics=sl,hard,pmlr&scale=3,5&focus=5&trials=500&penalty=0,0.01,0.1,1,10,100,1500,10000",
        "PMLR at eight penalties",
        "within",
    ),
    Preset(
        "Adaptive",
        "statistics=pmlr,adaptive,matched&penalty=1500&trials=300",
        "The adaptive search, which is not in the paper, between PMLR and the ceiling",
        "roc",
    ),
]
_VIEW_ONLY = {"focus", "angle", "run"}
_SECONDS_BETWEEN_DRAWS = 0.5
_MOST_RESULTS_OPENED = 2_000_000


class StudyPage(SimulatingPage):
    template = "study"
    settings_class = StudyPageSettings
    zones: ClassVar[dict[str, bool]] = SimulatingPage.zones | {"study": False}

    def __init__(self, document: Document, host: Host) -> None:
        self.study: Study | None = None
        self._running: asyncio.Task[None] | None = None
        self._status = "Nothing has run yet."
        self._own_files: tuple[scripts.OwnFile | None, list[scripts.OwnFile]] = None, []
        super().__init__(document, host)
        self.channel.actions |= {
            "run": self._run,
            "cancel": lambda _: self._stop("Cancelled"),
            "preset": self._run_preset,
            "python": self._copy_script,
            "csv": lambda _: self.download(
                "study.csv", lambda: storage.summary_csv(self.shown().study, self.shown().angle)
            ),
            "file": lambda _: self.download("study.h5", lambda: storage.study_bytes(self.shown().study)),
        }
        if self.settings.run:
            self._run("")

    def make_plots(self) -> list[Plot]:
        penalty = map(plots.AgainstPenalty, ("detected", "within"))
        return [
            plots.Roc(),
            plots.Placed(),
            plots.Errors(),
            *penalty,
            plots.Calibration(),
            plots.SearchedArea(),
            plots.Summary(),
        ]

    def control_names(self) -> Iterable[str]:
        return [name for name in self.settings.fields() if name != "run"]

    def template_variables(self) -> dict[str, Any]:
        return {"presets": PRESETS}

    def executor(self) -> Executor:
        return self.host.slow

    def change(self, texts: dict[str, str]) -> None:
        # The link runs by itself only while its settings are those of the curves.
        super().change(texts if texts.keys() <= _VIEW_ONLY else {"run": "0"} | texts)

    def compute(self, values: SimpleNamespace) -> plots.StudyResult | None:
        if (study := self.study) is None or not len(study.trials):
            return None
        return plots.StudyResult(
            study, min(study.settings.scales, key=lambda scale: abs(scale - values.focus)), values.angle
        )

    def extras(self, result: plots.StudyResult | None) -> Frame:
        done, wanted = (len(result.study.trials), result.study.settings.trials) if result else (0, 1)
        status = self._status + (f": {done} of {wanted} trials" if result else "")
        return {"progress": {"share": done / wanted, "text": status, "running": self._running is not None}}

    def uploads_changed(self, zone: str) -> None:
        if zone != "study":
            super().uploads_changed(zone)
        elif self.uploads.files(zone):
            self.channel.start(self._reopen())

    def _run(self, _: str) -> None:
        self._stop("Cancelled")
        self.settings.run = True
        self._running = self.channel.start(self._run_trials(self.settings.snapshot()))

    def _run_preset(self, query: str) -> None:
        self.apply_preset(query)
        self._run("")

    def _stop(self, status: str) -> None:
        if self._running:
            self._running.cancel()
            self._running, self._status = None, status
            self.refresh()

    async def _run_trials(self, values: SimpleNamespace) -> None:
        try:
            settings: StudySettings = await self.channel.in_thread(
                self.host.slow, lambda: self._checked(values)
            )
            self._status, self._own_files = "Running", self.own_files(values)
            self.refresh()
            trials, done, drawn = np.empty(settings.trials, trial_dtype(settings)), 0, 0.0
            async with aclosing(self.host.studies.batches(settings)) as batches:
                async for records in batches:
                    trials[done : done + len(records)] = records
                    done += len(records)
                    self.study = Study(settings, trials[:done])
                    if time.monotonic() > drawn + _SECONDS_BETWEEN_DRAWS:
                        drawn = time.monotonic()
                        self.refresh()
        except InputError as error:
            # A notice outlives the redraw that follows, which an error would not.
            self.settings.run, self._running, self._status = False, None, "Stopped"
            await self.channel.deliver({"notice": str(error)})
        else:
            self._running, self._status = None, "Finished"
        self.refresh()

    def _checked(self, values: SimpleNamespace) -> StudySettings:
        scenario = scenario_of(
            values, weighted(Network(values.network), values.sensitivity), *self.own_inputs(values)
        )
        scenario.wave(np.random.default_rng(0))  # refuses a waveform that the detectors cannot hear
        lists = (
            numbers(values.scale),
            numbers(values.penalty),
            values.statistics.split(","),
            values.measure.split(","),
        )
        settings = StudySettings(scenario, *lists, values.trials, values.seed, values.centred)
        self.host.studies.check(settings)
        return settings

    async def _reopen(self) -> None:
        (file,) = self.uploads.files("study")
        study: Study = await self.channel.in_thread(
            self.host.slow, lambda: read_study(file, _MOST_RESULTS_OPENED)
        )
        self._stop("Cancelled")
        waveform = study.settings.scenario.waveform
        self.study, self._status = study, f"Opened {file.name}"
        self._own_files = scripts.OwnFile(str(waveform), {}) if isinstance(waveform, Tabulated) else None, []
        # What the controls cannot express stays as it is; the curves come from the file either way.
        self.settings.apply(_as_link(study.settings) | {"run": "0"})
        await self.channel.locked(self.show_settings)
        self.refresh()

    def _copy_script(self, _: str) -> None:
        result = self.shown()
        settings = result.study.settings
        if not set(settings.scenario.network.detectors) <= set(SITES.values()) or (
            settings.scenario.spectra and not self._own_files[1]
        ):
            raise InputError(
                "This study's inputs are in its file alone: pmlr_core.study.read_study gives them."
            )
        self.channel.send(
            {"script": scripts.for_study(settings, len(result.study.trials), result.angle, *self._own_files)}
        )


def _as_link(settings: StudySettings) -> dict[str, str]:
    scenario = settings.scenario
    lists = {"scale": settings.scales, "penalty": settings.penalties}
    lists["sensitivity"] = [] if set(scenario.network.sensitivity) == {1} else scenario.network.sensitivity
    texts = {name: ",".join(map(shown, values)) for name, values in lists.items()}
    texts |= {name: str(getattr(settings, name)) for name in ("trials", "seed", "centred")}
    texts |= {
        name: shown(getattr(scenario.waveform, name))
        for name in ("mass", "frequency")
        if hasattr(scenario.waveform, name)
    }
    return texts | {
        "network": ",".join(scenario.network.names),
        "statistics": ",".join(settings.statistics),
        "measure": ",".join(settings.measures),
        "waveform": scenario.waveform.name,
        "inclination": shown(math.degrees(scenario.inclination)),
        "window": str(scenario.window),
    }
