"""What a study file brings to the Study page: its trials, its settings and its own tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pmlr_core.amplitudes.eras import published_name
from pmlr_core.event.folder import StoredEvent
from pmlr_core.spectrum import Spectrum
from pmlr_core.statistics import Definition
from pmlr_core.study import Sweep, read_sweep
from pmlr_core.study.saved_sweeps import SavedSweep
from pmlr_core.study.sweeps import usual_site
from pmlr_core.waveforms import Tabulated

from ..own_files.curve_owners import OTHERS
from ..page.uploads import StoredTable, Upload
from ..settings.fields import shown
from ..settings.sites import OPTIONS, OWN
from .links import study_texts
from .plan import with_usual_axis
from .settings import VALUES_IN, nearest_trials
from .trials_so_far import MOST_RESULTS

# What a file keeps of the page besides the study.
SAVED_VIEW = "focus", "focus_step", "angle", "pin"


class OpenedStudy(NamedTuple):
    """The file holds no code. Its functions are taken from those `of_plugins`, where they are the same."""

    upload: Upload
    saved: SavedSweep
    of_plugins: Sequence[Definition]

    @classmethod
    def read(cls, upload: Upload, of_plugins: Sequence[Definition]) -> "OpenedStudy":
        return cls(upload, read_sweep(upload, MOST_RESULTS), of_plugins)

    @property
    def sweep(self) -> Sweep:
        sweep = self.saved.swept.sweep
        settings = sweep.settings.with_functions(self.of_plugins)
        return replace(sweep, settings=settings) if sweep.axes else with_usual_axis(settings)

    def texts(self, stored: Mapping[str, StoredEvent]) -> dict[str, str]:
        """The page's settings that come nearest to the file's. `stored` are the server's events."""
        settings = self.sweep.settings
        first, second, *_ = *(self.sweep.names or ["scale"]), "none"
        noise = settings.noise.label if settings.noise and settings.noise.label in stored else ""
        texts = study_texts(settings, self.of_plugins)
        texts |= {"sweep": first, "against": second, "noise": noise, "run": "0"}
        texts["trials"] = str(nearest_trials(settings.trials))
        for axis in self.sweep.outer_axes:
            texts[VALUES_IN[axis.name]] = ",".join(
                axis.values if axis.name == "era" else map(shown, axis.values)
            )
        texts["swept_site"] = self._swept_site()
        if isinstance(settings.scenario.waveform, Tabulated):
            texts["waveform"] = "own"
        return texts | {name: text for name, text in self.saved.view.items() if name in SAVED_VIEW}

    def tables(self) -> dict[StoredTable, str]:
        """Its waveform and its own noise curves as uploads, each curve with whose it is."""
        settings = self.sweep.settings
        scenario = settings.scenario
        tables = {}
        if isinstance(scenario.waveform, Tabulated):
            tables[self._table("waveform", scenario.waveform, scenario.waveform.label, "waveform")] = ""
        curves = () if settings.noise else scenario.spectra
        owners = [OTHERS] if len(curves) == 1 else scenario.network.names
        for number, (curve, owner) in enumerate(zip(curves, owners, strict=False)):
            if published_name(curve):
                continue  # the settings name it
            name = curve.label or f"Noise curve {number + 1}"
            tables[self._table("spectra", curve, name, f"spectra[{number}]")] = owner
        return tables

    def _swept_site(self) -> str:
        sweep = self.sweep
        sites = [axis.site for axis in sweep.axes if axis.site != usual_site(axis.name, sweep.settings)]
        if not sites:
            return "usual"
        return sites[0] if sites[0] in OPTIONS else OWN

    def _table(self, zone: str, table: Tabulated | Spectrum, name: str, part: str) -> StoredTable:
        file = self.upload
        python = f"study.read_study({file.name!r}).settings.scenario.{part}"
        digest = f"{file.digest} {part}"
        return StoredTable(name, b"", zone, digest, table=table, study_name=file.name, python=python)
