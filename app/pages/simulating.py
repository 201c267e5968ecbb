"""What Explore and Study share: a visitor's own waveform and noise spectra."""

from collections.abc import Hashable
from threading import Condition
from types import SimpleNamespace
from typing import Any, ClassVar, NamedTuple, cast

from bokeh.document import Document
from cachetools import LRUCache, cached

from pmlr_core import InputError
from pmlr_core.files import limits
from pmlr_core.files.inspection import inspect_spectrum, inspect_waveform
from pmlr_core.files.naming import detector_in
from pmlr_core.files.reading import Reading
from pmlr_core.files.source import Source
from pmlr_core.spectrum import Spectrum
from pmlr_core.waveforms import Waveform

from ..frames import Frame
from ..host import Host
from ..plots import readings
from ..scripts import OwnFile
from ..settings.corrections import Corrections
from .reading import ReadingPage, key_of

_ARGUMENTS = {"waveform": ("column", "time_unit", "sample_rate"), "spectrum": ("column", "kind")}


class Upload(NamedTuple):
    """A file with all that decides how it is read. Only a waveform has a `mass`."""

    kind: str
    file: Source
    corrections: Corrections
    mass: float | None = None

    @property
    def arguments(self) -> dict[str, Any]:
        corrected = {name: value for name, value in self.corrections if name in _ARGUMENTS[self.kind]}
        return corrected if self.mass is None else {"mass": self.mass} | corrected

    def read(self) -> Reading:
        inspect = inspect_waveform if self.kind == "waveform" else inspect_spectrum
        return inspect(self.file, **self.arguments)


class SimulatingPage(ReadingPage):
    zones: ClassVar[dict[str, bool]] = {"waveform": False, "spectra": True}

    def __init__(self, document: Document, host: Host) -> None:
        # The plots and the cards ask for the same readings at once, and share them.
        self._read = {
            "waveform": cached(LRUCache(1), condition=Condition())(Upload.read),
            "spectrum": cached(LRUCache(limits.MAX_FILES), condition=Condition())(Upload.read),
        }
        super().__init__(document, host)

    def uploads_changed(self, zone: str) -> None:
        if zone == "waveform" and (self.uploads.files(zone) or self.settings.waveform == "own"):
            self.change({"waveform": "own" if self.uploads.files(zone) else "merger"})
        for read in self._read.values():
            read.cache_clear()  # or the tables of removed files would stay in memory
        self.refresh()

    def own_inputs(self, values: SimpleNamespace) -> tuple[Waveform | None, list[Spectrum]]:
        waveform = self._waveform(values)
        own_waveform = self._result(waveform) if waveform else None
        return own_waveform, [self._result(spectrum) for spectrum in self._spectra(values)]

    def own_files(self, values: SimpleNamespace) -> tuple[OwnFile | None, list[OwnFile]]:
        """The waveform and the spectra, for a script."""
        waveform = self._waveform(values)
        spectra = [OwnFile(one.file.name, one.arguments) for one in self._spectra(values)]
        own_waveform = OwnFile(waveform.file.name, waveform.arguments) if waveform else None
        return own_waveform, spectra

    def files_in_use(self, values: SimpleNamespace) -> Hashable:
        return tuple(filter(None, [self._waveform(values), *dict.fromkeys(self._spectra(values))]))

    def cards_for(self, files: Hashable) -> list[Frame]:
        return list(map(self._card, cast(tuple[Upload, ...], files)))

    def _card(self, upload: Upload) -> Frame:
        reading = self._read[upload.kind](upload)
        draw: Any = readings.waveform_chart if upload.kind == "waveform" else readings.spectrum_chart
        typed = ["sample_rate"] if reading.asks_for == "sample_rate" else []
        chart = None if reading.error else draw(reading.result)
        return readings.card(key_of(upload.file), reading, upload.corrections, typed, chart)

    def _result(self, upload: Upload) -> Any:
        reading = self._read[upload.kind](upload)
        if reading.error:
            raise InputError(readings.problem_of(reading))
        return reading.result

    def _waveform(self, values: SimpleNamespace) -> Upload | None:
        files = self.uploads.files("waveform") if values.waveform == "own" else ()
        return Upload("waveform", files[0], self.corrections_of(files[0]), values.mass) if files else None

    def _spectra(self, values: SimpleNamespace) -> list[Upload]:
        """Matched to detectors by name where the names allow it, and else in their own order."""
        files = self.uploads.files("spectra")
        sites = values.network.split(",")
        named = {detector_in(file.file_name): file for file in files}
        ordered = [named[site] for site in sites] if set(sites) <= named.keys() else files
        return [Upload("spectrum", file, self.corrections_of(file)) for file in ordered]
