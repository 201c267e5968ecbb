"""The Study page: it opens on a preview, whose curves sharpen as trials finish."""

import asyncio
import json
import math
from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from types import SimpleNamespace
from typing import Any, ClassVar

from bokeh.document import Document

from pmlr_core import InputError
from pmlr_core.study import Study, read_study, storage
from pmlr_core.study.resuming import change_notice
from pmlr_core.waveforms import Tabulated

from .. import scripts, stored_events
from ..controls import Control, Menu
from ..frames import Frame
from ..host import Host
from ..plots import study as plots
from ..plots.base import Plot
from ..plots.study_answer import Answers, Winners
from ..plots.sweep import Swept
from ..settings.base import texts_of
from ..settings.sites import NETWORKS
from ..settings.study import PENALTIES, StudyPageSettings
from ..study_links import study_texts, trial_link
from ..study_plan import sweep_of, with_usual_axis
from ..study_result import StudyResult
from ..study_run import Run
from .presets import Preset
from .simulating import SimulatingPage
from .study_running import Runner

# It is not the defaults, on which stored links depend.
OPENING = f"penalty={PENALTIES}&focus=5"
PRESETS = [
    Preset(
        "Figs. 5 and 6",
        "scale=1,2,3,5,7,10&trials=500&sweep=scale",
        "The paper's statistics over a range of G",
        "within",
    ),
    Preset("Tune the penalty", f"{OPENING}&scale=3,5", "PMLR at twelve penalties", "within"),
    Preset(
        "Heat map",
        f"{OPENING}&statistics=sl,hard,pmlr&scale=5&trials=400&against=misalignment&network=H1,L1,V1",
        "The penalty against the misalignment of H2",
        "within",
    ),
    Preset(
        "Adaptive",
        "statistics=pmlr,adaptive,matched&penalty=1500&trials=300&sweep=scale",
        "The adaptive search, which is not in the paper, between PMLR and the ceiling",
        "roc",
    ),
]
_VIEW_ONLY = frozenset({"focus", "angle", "run", "pin"})
_WITH_A_FILE = "run=0&sweep=penalty&against=none&noise=&focus=3"
_MOST_RESULTS_OPENED = 2_000_000


class StudyPage(SimulatingPage):
    template = "study"
    settings_class = StudyPageSettings
    zones: ClassVar[dict[str, bool]] = SimulatingPage.zones | {"study": False}
    not_compared = _VIEW_ONLY

    def __init__(self, document: Document, host: Host) -> None:
        self._stored = stored_events.listed(host.data_dir)
        # That of the settings that were last seen.
        self._newest: Run | None = None
        self._loop = asyncio.get_running_loop()
        super().__init__(document, host)
        self._runner = Runner(self.channel, host.studies, self.refresh, self._forget_run)
        self.channel.actions |= {
            "run": self._run,
            "preview": self._preview,
            "cancel": lambda _: self._runner.cancel(),
            "preset": self._run_preset,
            "pick": self._open_trial,
            "python": self._copy_script,
            "csv": lambda _: self.download("study.csv", self._table),
            "file": lambda _: self.download("study.h5", lambda: storage.study_bytes(self.shown().study)),
        }

    def open(self, link: dict[str, str]) -> list[str]:
        is_bare = link.keys().isdisjoint(self.settings.fields())
        return super().open(texts_of(OPENING) | link if is_bare else self._with_its_network(link))

    def make_plots(self) -> list[Plot]:
        return [
            Answers(),
            *map(Swept, ("within", "detected")),
            Winners(),
            plots.Roc(),
            plots.Placed(),
            plots.Errors(),
            plots.Calibration(),
            plots.SearchedArea(),
            plots.Summary(),
        ]

    def control_names(self) -> Iterable[str]:
        return [name for name in super().control_names() if name != "run"]

    def make_control(self, name: str) -> Control:
        if name != "noise":
            return super().make_control(name)
        choices = {"": "Simulated"} | {event: f"That of {event}" for event in self._stored}
        return Menu(name, self.settings.fields()[name], self.propose, choices)

    def template_variables(self) -> dict[str, Any]:
        return {"presets": PRESETS, "networks": NETWORKS}

    def executor(self) -> Executor:
        return self.host.slow

    def change(self, texts: dict[str, str]) -> None:
        # The link runs by itself only while its settings are those of the curves.
        before = self._key(self.settings.snapshot())
        if self.settings.noise and texts.keys() & {"network", "own_site"}:
            texts = {"noise": ""} | texts  # an event has the noise of its own detectors only
        super().change(self._with_its_network(texts))
        if self._key(self.settings.snapshot()) != before:
            self.settings.run = self.settings.run and "run" in texts
            self.channel.send({"outdated": self.result is not None})

    def compute(self, values: SimpleNamespace) -> StudyResult | None:
        run = self._run_for(values)
        pinned = self.pinning.result
        self._loop.call_soon_threadsafe(self._follow, run, pinned)
        # Until the new settings have trials, the earlier curves stay.
        shown = run if run.done and not self._runner.holds_other_than(run, pinned) else self._runner.shown
        return StudyResult.of(shown, values.focus, values.angle, pinned)

    def compute_pinned(self, values: SimpleNamespace) -> Run:
        return self._run_for(values)

    def state_to_pin(self) -> tuple[SimpleNamespace, Run]:
        run = self.shown().run
        return SimpleNamespace(**vars(run.values) | {"run": False}), run

    def extras(self, result: StudyResult | None) -> Frame:
        is_outdated = result is not None and result.run.key != self._key(self.settings)
        return {"outdated": is_outdated, "progress": self._runner.progress(result, is_outdated)}

    def uploads_changed(self, zone: str) -> None:
        if zone != "study":
            self.settings.run = False
            super().uploads_changed(zone)
        elif self.uploads.files(zone):
            self.channel.start(self._reopen())

    def corrections_changed(self) -> None:
        self._forget_run()
        super().corrections_changed()

    def close(self) -> None:
        super().close()
        self._newest = None
        self._runner.close()

    def _with_its_network(self, texts: dict[str, str]) -> dict[str, str]:
        if (event := self._stored.get(texts.get("noise", ""))) is None:
            return texts
        return texts | {"network": ",".join(event.detectors), "own_site": ""}

    def _key(self, values: Any) -> Hashable:
        """All that decides the trials."""
        settings = tuple(getattr(values, name) for name in self.settings.fields() if name not in _VIEW_ONLY)
        return settings, self.files_in_use(values)

    def _run_for(self, values: SimpleNamespace) -> Run:
        key = self._key(values)
        known = self._runner.shown, self.pinning.result, self._newest
        run = next((run for run in known if run and run.key == key), None)
        if run is None:
            sweep = sweep_of(values, *self.own_inputs(values), self._stored)
            run = Run(sweep, values, key, self.own_files(values))
        self._newest = run
        return run

    def _follow(self, run: Run, pinned: Run | None) -> None:
        if self in self.host.visits and run.key == self._key(self.settings):
            self._runner.follow(run, pinned, self.settings.run)

    def _forget_run(self) -> None:
        self.settings.run = False

    def _run(self, _: str) -> None:
        self.settings.run = True
        self._preview("")

    def _preview(self, _: str) -> None:
        self._runner.release()
        self.refresh()

    def _run_preset(self, query: str) -> None:
        self.apply_preset(query)
        self._run("")

    async def _reopen(self) -> None:
        (file,) = self.uploads.files("study")
        study: Study = await self.channel.in_thread(
            self.host.slow, lambda: read_study(file, _MOST_RESULTS_OPENED)
        )
        waveform = study.settings.scenario.waveform
        table = scripts.OwnFile(str(waveform), {}) if isinstance(waveform, Tabulated) else None
        # What the controls cannot express stays as it is; the curves come from the file either way.
        self.settings.apply(study_texts(study.settings) | texts_of(_WITH_A_FILE))
        values = self.settings.snapshot()
        run = Run(with_usual_axis(study.settings), values, self._key(values), (table, []))
        run.take_from_file(study, file.name)
        self._runner.hold(run)
        await self.channel.locked(self.show_settings)
        self.refresh()
        if study.is_outdated:
            await self.channel.deliver({"notice": change_notice(study, file.name)})

    def _open_trial(self, request: str) -> None:
        try:
            name, x, y = json.loads(request)
            plot: Any = next(plot for plot in self.plots if plot.name == name and plot.picks)
            if not math.isfinite(x + y):
                raise ValueError
        except (ValueError, TypeError, OverflowError, StopIteration):
            raise InputError("The click could not be read. Reload the page.") from None
        self.channel.send({"open": trial_link(*plot.pick(self.shown(), x, y))})

    def _table(self) -> bytes:
        result = self.shown()
        swept = result.swept
        return storage.summaries_csv(zip(swept.sweep.points, swept.studies, strict=True), result.angle)

    def _copy_script(self, _: str) -> None:
        result = self.shown()
        script = scripts.for_study(
            result.study.settings, len(result.study.trials), result.angle, *result.run.own_files
        )
        self.channel.send({"script": script})
