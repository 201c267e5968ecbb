"""What Explore and Study share: a visitor's own waveform and noise spectra."""

from functools import lru_cache
from types import SimpleNamespace
from typing import ClassVar

from bokeh.document import Document

from pmlr_core.files import read_spectrum, read_waveform
from pmlr_core.files.naming import detector_in
from pmlr_core.files.source import Source
from pmlr_core.spectrum import Spectrum
from pmlr_core.waveforms import Waveform

from ..host import Host
from .base import Page


class SimulatingPage(Page):
    zones: ClassVar[dict[str, bool]] = {"waveform": False, "spectra": True}

    def __init__(self, document: Document, host: Host) -> None:
        self._read_waveform, self._read_spectrum = lru_cache(1)(read_waveform), lru_cache(8)(read_spectrum)
        super().__init__(document, host)

    def uploads_changed(self, zone: str) -> None:
        if zone == "waveform" and (self.uploads.files(zone) or self.settings.waveform == "own"):
            self.change({"waveform": "own" if self.uploads.files(zone) else "merger"})
        self.refresh()

    def own_inputs(self, values: SimpleNamespace) -> tuple[Waveform | None, list[Spectrum]]:
        files = self.uploads.files("waveform") if values.waveform == "own" else ()
        waveform = self._read_waveform(files[0], values.mass) if files else None
        return waveform, [self._read_spectrum(file) for file in self._spectrum_files(values)]

    def own_file_names(self, values: SimpleNamespace) -> tuple[str, list[str]]:
        files = self.uploads.files("waveform") if values.waveform == "own" else ()
        return files[0].name if files else "", [file.name for file in self._spectrum_files(values)]

    def _spectrum_files(self, values: SimpleNamespace) -> list[Source]:
        """Matched to detectors by name where the names allow it, and else in their own order."""
        files, sites = self.uploads.files("spectra"), values.network.split(",")
        named = {detector_in(file.file_name): file for file in files}
        return [named[site] for site in sites] if set(sites) <= named.keys() else list(files)
