"""The Study page: it opens on a preview, whose curves sharpen as trials finish."""

import asyncio
import json
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, ClassVar
from urllib.parse import urlencode

from bokeh.document import Document

from pmlr_core import InputError
from pmlr_core.amplitudes.eras import published_name
from pmlr_core.display.cautions import merger_caution
from pmlr_core.files.source import listing
from pmlr_core.study import Sweep, storage
from pmlr_core.study.resuming import change_notice
from pmlr_core.study.saved_sweeps import SavedSweep, sweep_bytes, sweep_csv
from pmlr_core.study.sweeps import ERA_NETWORKS

from ..frames import Frame
from ..host import Host, stored_events
from ..own_files.remarks import remarks_on
from ..own_files.waveform_and_noise import SimulatingPage
from ..page.controls import Buttons, Control, Menu
from ..page.inputs import InputFile, Inputs, changed, key_of
from ..page.presets import Preset
from ..page.uploads import StoredTable, Upload
from ..plots.base import Plot
from ..settings.base import texts_of
from ..settings.corrections import CURVE_OF
from ..settings.fields import Several, shown
from ..settings.judging import FOR_A_FORMULA
from ..settings.messages import on_page
from ..settings.pin import needs_uploads
from ..settings.shared import PENALTIES
from ..settings.sites import NETWORKS, network_of
from .links import trial_link
from .plan import sweep_of
from .plots import curves as plots
from .plots.answer import Answers, WinnersMap
from .plots.noise import StudyNoise
from .plots.reach import ReachCurves
from .plots.sweep import Swept
from .reopening import OpenedStudy
from .result import StudyResult
from .scheduling import Scheduler
from .script import for_study, for_study_file, result_shown
from .settings import LOUDNESS, StudyPageSettings, nearest_trials
from .trials_so_far import VIEW_ONLY, Run, trials_key

# It is not the defaults, on which stored links depend.
OPENING = f"penalty={PENALTIES}&focus=5"
_PLAIN_DETECTORS = "sensitivity=&noise=&curves=&band="
_AS_IN_THE_PAPER = f"network=H1,L1,G1&{_PLAIN_DETECTORS}&era=&waveform=merger&mass=25&inclination=0&window=64"
PRESETS = [
    Preset(
        "Figs. 5 and 6",
        f"scale=1,2,3,5,7,10&trials=500&sweep=scale&focus=3&{_AS_IN_THE_PAPER}",
        "The paper's network and statistics over a range of G",
        "within",
    ),
    Preset("Tune the penalty", f"{OPENING}&scale=3,5", "PMLR at twelve penalties", "within"),
    Preset(
        "Heat map",
        f"{OPENING}&statistics=sl,hard,pmlr&scale=5&trials=400&against=misalignment",
        "The penalty against the misalignment of H2",
        "within",
    ),
    Preset(
        "Adaptive",
        "statistics=pmlr,adaptive,matched&penalty=1500&trials=300&sweep=scale&focus=3",
        "The adaptive search, which is not in the paper, between PMLR and the ceiling",
        "roc",
    ),
    # A high penalty fits one polarisation only, and then the 2030s never localise 90% of even loud bursts.
    Preset(
        "Eras",
        f"sweep=era&statistics=pmlr&penalty=3&trials=100&network={ERA_NETWORKS['o4']}&era=o4"
        f"&{_PLAIN_DETECTORS}&window=",
        "How far O4, O5 and the 2030s detect and localise this source",
        "reach_within",
    ),
]
# What a preset leaves as it was chosen, unless it says otherwise.
_SUBJECT = (
    *("network", "own_site", "sensitivity", "noise", "era", "curves", "plugins"),
    *("waveform", "mass", "frequency", "inclination", "window", "band", "focus"),
)


class StudyPage(SimulatingPage):
    template = "study"
    settings_class = StudyPageSettings
    zones: ClassVar[dict[str, bool]] = SimulatingPage.zones | {"study": False}
    not_compared = VIEW_ONLY
    enlarges_with_bokeh = True

    def __init__(self, document: Document, host: Host) -> None:
        self._stored = stored_events.listed(host.data_dir)
        # That of the inputs that were last seen.
        self._newest: Run | None = None
        # The study file that was last read, and the run that was opened from one.
        self._read_study = lru_cache(1)(partial(OpenedStudy.read, of_plugins=host.plugins.statistics))
        self._opened: Run | None = None
        # On the settings as they stand, so that a warning comes before their trials.
        self._remarks: list[Frame] = []
        self._remarks_on = lru_cache(1)(self._new_remarks)
        self._loudness_shown = LOUDNESS.default
        self._loop = asyncio.get_running_loop()
        super().__init__(document, host)
        self._scheduler = Scheduler(
            self.channel, host.studies, self._redrawing.follow_progress, self._forget_run
        )
        self.channel.actions |= {
            "run": self._run,
            "preview": self._preview,
            "cancel": lambda _: self._scheduler.cancel(),
            "preset": self._run_preset,
            "pick": self._open_trial,
            "python": self._copy_script,
            "csv": lambda _: self.download("study.csv", self._table),
            "file": lambda _: self.download("study.h5", self._study_file),
        }

    def open(self, link: dict[str, str]) -> list[str]:
        if link.keys().isdisjoint(self.settings.fields()):
            link = texts_of(OPENING) | link
        elif link.get("formula") and "statistics" not in link:
            link = FOR_A_FORMULA | link
        return [*super().open(self._with_its_network(link)), *self._drop_unknown_plugins()]

    @staticmethod
    def make_plots() -> list[Plot]:
        return [
            Answers(),
            *map(ReachCurves, ("detected", "within")),
            *map(Swept, ("within", "detected")),
            WinnersMap(),
            plots.Roc(),
            plots.Localised(),
            plots.Errors(),
            plots.Calibration(),
            plots.SearchedArea(),
            plots.Summary(),
            StudyNoise(),
        ]

    def control_names(self) -> Iterable[str]:
        left_out = ["run"] if self.host.plugins.statistics else ["run", "plugins"]
        return ["loudness", *(name for name in super().control_names() if name not in left_out)]

    def make_control(self, name: str) -> Control:
        if name == "loudness":
            return Menu(
                name, LOUDNESS, lambda _, chosen: self.change(self.settings.texts_for_loudness(chosen))
            )
        field = self.settings.fields()[name]
        if name == "noise":
            choices = {"": "Simulated"} | {event: f"That of {event}" for event in self._stored}
            return Menu(name, field, self.propose, choices)
        if name == "plugins":
            labels = {one.name: one.label for one in self.host.plugins.statistics}
            return Buttons(name, Several("", field.label, field.doc, labels), self.propose)
        return super().make_control(name)

    def show_settings(self, names: Iterable[str] | None = None) -> None:
        super().show_settings(None if names is None else [*names, "loudness"])
        if self.settings.loudness != self._loudness_shown:
            self._loudness_shown = self.settings.loudness
            self.channel.send({"loudness": self._loudness_shown})

    def template_variables(self) -> dict[str, Any]:
        return {"presets": PRESETS, "networks": NETWORKS}

    def executor(self) -> Executor:
        return self.host.slow

    def change(self, texts: dict[str, str]) -> None:
        # The link runs by itself only while its settings are those of the curves.
        before = key_of(self.inputs(), VIEW_ONLY)
        if self.settings.noise and texts.keys() & {"network", "own_site"}:
            texts = {"noise": ""} | texts  # an event has the noise of its own detectors only
        super().change(self._with_its_network(texts))
        inputs = self.inputs()
        if key_of(inputs, VIEW_ONLY) != before:
            self.settings.run = self.settings.run and "run" in texts
            self.channel.send({"outdated": bool(self.result and self.result.run.key != trials_key(inputs))})

    def take_link(self, link: dict[str, str]) -> bool:
        self._scheduler.release()
        return super().take_link(link)

    def detectors_in(self, values: Inputs) -> tuple[str, ...]:
        return () if values.noise else network_of(values).names

    def files_for(self, values: Inputs) -> tuple[InputFile, ...]:
        """A study file may hold more than the controls can, so it decides while they are as it set them."""
        files = super().files_for(values)
        with_study_file = *files, *map(InputFile, self.uploads.files("study"))
        is_as_opened = self._opened and self._opened.key == trials_key(changed(values, files=with_study_file))
        return with_study_file if is_as_opened else files

    def compute(self, inputs: Inputs) -> StudyResult | None:
        pinned = self.pinning.result
        try:
            run = self._run_for(inputs)
        except InputError as error:
            self._remarks = []
            if (earlier := StudyResult.of(self._scheduler.shown, inputs, pinned)) is None:
                raise
            return replace(earlier, problem=error)
        self._remarks = self._remarks_on(run)
        self._loop.call_soon_threadsafe(self._follow, run, pinned)
        # Until the new settings have trials, the earlier curves stay.
        shown = (
            run if run.done and not self._scheduler.holds_other_than(run, pinned) else self._scheduler.shown
        )
        return StudyResult.of(shown, inputs, pinned)

    def compute_pinned(self, inputs: Inputs) -> Run:
        return self._run_for(inputs)

    def state_to_pin(self) -> tuple[Inputs, Run]:
        run = self.shown().run
        return changed(run.inputs, run=False, trials=nearest_trials(run.wanted)), run

    def extras(self, result: StudyResult | None) -> Frame:
        frame = {
            "outdated": bool(result and result.is_outdated),
            "progress": self._scheduler.progress(result),
            "remarks": self._remarks,
        }
        if result and result.problem:
            frame["error"] = f"{on_page(result.problem)} The plots still show the study from before."
        return frame

    def can_use(self, upload: Upload) -> bool:
        return bool(self._read_study(upload)) if upload.zone == "study" else super().can_use(upload)

    def uploads_changed(self, zone: str) -> None:
        self.settings.run = False
        if zone == "study" and self.uploads.files(zone):
            self._reopen(self._read_study(*self.uploads.files(zone)))
        super().uploads_changed(zone)

    def corrections_changed(self) -> None:
        self._forget_run()
        super().corrections_changed()

    def close(self) -> None:
        super().close()
        self._newest = self._opened = None
        self._read_study.cache_clear()
        self._remarks_on.cache_clear()
        self._scheduler.close()

    def _with_its_network(self, texts: dict[str, str]) -> dict[str, str]:
        if (event := self._stored.get(texts.get("noise", ""))) is None:
            return texts
        return texts | {"network": ",".join(event.detectors), "own_site": ""}

    def _drop_unknown_plugins(self) -> list[str]:
        """No button could take them out of a link from another server. A notice tells of them."""
        names = set(filter(None, self.settings.plugins.split(",")))
        unknown = sorted(names - {one.name for one in self.host.plugins.statistics})
        self.settings.plugins = ",".join(sorted(names.difference(unknown)))
        return [f"This server has no plug-in with {listing(unknown)}, which is left out."] if unknown else []

    def _sweep_for(self, inputs: Inputs) -> Sweep:
        return sweep_of(inputs, *self.own_inputs(inputs), self._stored, self.host.plugins)

    def _run_for(self, inputs: Inputs) -> Run:
        key = trials_key(inputs)
        known = self._scheduler.find(key), self.pinning.result, self._opened, self._newest
        run = next((run for run in known if run and run.key == key), None)
        run = run or Run(self._sweep_for(inputs), inputs)
        run.check_trials(run.wanted_by(inputs))
        self._newest = run
        return run

    def _new_remarks(self, run: Run) -> list[Frame]:
        settings = run.sweep.settings
        scenario = settings.scenario
        own_curves = [None if published_name(spectrum) else spectrum for spectrum in scenario.spectra]
        remarks = remarks_on(scenario, run.inputs, own_curves, always_warns=True)
        # The answer has this caution, for each of the studies that it compares.
        in_answer = "" if settings.loudness == "scale" else merger_caution(scenario)
        return [remark for remark in remarks if remark["text"] != in_answer]

    def _follow(self, run: Run, pinned: Run | None) -> None:
        inputs = self.inputs()
        if self in self.host.visits and run.key == trials_key(inputs):
            self._scheduler.follow(run, run.wanted_by(inputs), pinned, inputs.run)

    def _forget_run(self) -> None:
        self.settings.run = False

    def _run(self, _: str) -> None:
        """The Run button. `compute` then finds the run, and `_follow` hands it to the scheduler."""
        self.settings.run = True
        self._preview("")

    def _preview(self, _: str) -> None:
        self._scheduler.release()
        self.refresh()

    def _run_preset(self, query: str) -> None:
        fields = self.settings.fields()
        texts = texts_of(query)
        kept = {name: fields[name].show(getattr(self.settings, name)) for name in _SUBJECT}
        if "network" in texts:
            del kept["own_site"]  # or it would join the preset's network
        self.apply_preset(urlencode(kept | texts))
        self._run("")

    def _reopen(self, opened: OpenedStudy) -> None:
        notices = self._take_tables(opened)
        texts = opened.texts(self._stored)
        pin = texts.pop("pin", "")
        if needs_uploads(pin):
            notices.append(
                "The study that was pinned beside it was made from uploads, and is not in the file."
            )
        elif not self.settings.pin:
            texts["pin"] = pin
        self.settings.apply(texts)
        self.show_settings()

        values = self.settings.snapshot()
        inputs = changed(values, files=(*super().files_for(values), InputFile(opened.upload)))
        name = opened.upload.name
        # With the same file again, the trials that were added to it stay.
        known = self._scheduler.find(trials_key(inputs))
        self._opened = known or Run.opened(opened.saved, opened.sweep, inputs, name)
        self._scheduler.hold(self._opened)
        if opened.saved.study.is_outdated:
            notices.append(change_notice(opened.saved.study, name))
        if missing := opened.sweep.settings.missing_functions:
            notices.append(
                f"This server lacks the function of {listing(missing)} that {name} was run with. "
                "Its trials are all here, but no more can be added."
            )
        self.channel.start(self._tell_about(self._opened, notices))

    def _take_tables(self, opened: OpenedStudy) -> list[str]:
        """The file's own waveform and noise take the place of the uploads, of which a notice tells."""
        tables = opened.tables()
        has_waveform = any(table.zone == "waveform" for table in tables)
        replaced = [*(self.uploads.files("waveform") if has_waveform else ()), *self.uploads.files("spectra")]
        self.uploads.remove(*replaced)
        for table, owner in tables.items():
            self.uploads.accept(table)
            self.correct(table, CURVE_OF, owner)
        names = [upload.name for upload in replaced if not isinstance(upload, StoredTable)]
        if not names:
            return []
        return [
            f"{opened.upload.name} has its own waveform and noise, so these were removed: {listing(names)}."
        ]

    async def _tell_about(self, opened: Run, notices: list[str]) -> None:
        try:
            of_controls = await self.channel.in_thread(
                self.host.slow, partial(self._sweep_for, opened.inputs)
            )
            is_shown_whole = of_controls.axes == opened.sweep.axes and not storage.differences(
                replace(opened.sweep.settings, trials=1), replace(of_controls.settings, trials=1)
            )
        except InputError:
            is_shown_whole = False
        if not is_shown_whole and not opened.sweep.settings.missing_functions:
            notices.append(
                f"The controls cannot show every setting of {opened.file_name}. Run goes on with the file's "
                "own; after any change but that of Trials, it runs what the controls say."
            )
        if notices:
            await self.channel.deliver({"notice": " ".join(notices)})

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
        return sweep_csv(result.swept, result.angle)

    def _study_file(self) -> bytes:
        result = self.shown()
        step = result.study.settings.scales.index(result.scale) + 1
        view = {"focus_step": str(step)} if result.is_physical else {"focus": shown(result.scale)}
        view |= {"angle": shown(result.angle), "pin": self.settings.pin}
        return sweep_bytes(SavedSweep(result.study, result.swept, view))

    def _copy_script(self, _: str) -> None:
        result = self.shown()
        run = result.run
        trials = len(result.study.trials)
        settings = result.study.settings
        if run.file_name:
            script = for_study_file(run.file_name, settings, trials, self.host.plugins)
        else:
            script = for_study(settings, trials, self.host.plugins, *self.own_python(run.inputs))
        self.channel.send({"script": script + result_shown(result)})
