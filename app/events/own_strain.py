"""A visitor's own strain: the arguments that read it, and its cards."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, cast

from pmlr_core import InputError
from pmlr_core.event.strain_inspection import inspect_strain
from pmlr_core.files.inspection import inspect_sky_map
from pmlr_core.files.reading import Reading
from pmlr_core.files.series import CONTENT, OPTION, Strain
from pmlr_core.files.source import Source
from pmlr_core.typed_numbers import numbers

from ..frames import Frame
from ..own_files import card
from ..own_files.with_cards import ReadingPage
from ..page.inputs import InputFile, files_in
from ..page.uploads import Upload
from ..settings.corrections import Corrections
from .settings import UPLOADED

_SECONDS_DRAWN = 32


@dataclass(frozen=True)
class OwnStrain:
    """Uploads with the corrections of each, and the page's settings for all. It can be the key of a cache."""

    files: tuple[Source, ...]
    corrections: tuple[Corrections, ...]
    detector: str
    start: str
    rate: str

    @property
    def sources(self) -> list[Source] | dict[str, Source]:
        """A mapping if a file's detector was corrected, since its key outranks the file's name."""
        detectors = [name if name and "," not in name else None for name in self._each("detectors")]
        if not any(detectors):
            return list(self.files)
        labelled: dict[str, Source] = {}
        for number, (detector, file) in enumerate(zip(detectors, self.files, strict=True), 1):
            label = detector or "file"
            labelled[label if detector and label not in labelled else f"{label} {number}"] = file
        return labelled

    @property
    def names(self) -> list[str] | dict[str, str]:
        """`sources`, for a script."""
        sources = self.sources
        if isinstance(sources, dict):
            return {label: file.name for label, file in sources.items()}
        return [file.name for file in sources]

    @property
    def options(self) -> dict[str, Any]:
        """The other arguments of `read_strain`, `load_event` and `scan`, where they are needed."""
        of_several_series = [names for names in self._each("detectors") if names and "," in names]
        options = {
            "detectors": ",".join(of_several_series) or self.detector,
            "start": self._numbers("start", self.start),
            "rate": self._numbers("rate", self.rate),
            "channels": [names for names in self._each("channels") if names],
        }
        return {name: value for name, value in options.items() if value}

    def _each(self, argument: str) -> list[Any]:
        return [dict(corrections).get(argument) for corrections in self.corrections]

    def _numbers(self, argument: str, setting: str) -> list[Any]:
        corrected = self._each(argument)
        common = numbers(setting)
        if not any(corrected):
            return common
        for_all = common[0] if common else None
        fallbacks = common if len(common) == len(self.files) else [for_all] * len(self.files)
        return [own or fallback for own, fallback in zip(corrected, fallbacks, strict=True)]


class StrainPage(ReadingPage):
    """A page with the drop zone "strain", and the settings `event`, `detector`, `start` and `rate`."""

    def own_strain(self, values: SimpleNamespace) -> OwnStrain | None:
        if not (files := files_in(values, "strain")):
            return None
        sources = tuple(file.upload for file in files)
        corrections = tuple(file.corrections for file in files)
        return OwnStrain(sources, corrections, values.detector, values.start, values.rate)

    def files_for(self, values: SimpleNamespace) -> tuple[InputFile, ...]:
        strain = self.uploads.files("strain") if values.event == UPLOADED else ()
        files = *strain, *self.uploads.files("published")
        return tuple(InputFile(file, self.corrections_of(file)) for file in files)

    def can_use(self, upload: Upload) -> bool:
        """Strain is read with the other files, and its card tells its faults, unless it would oust one."""
        if upload.zone == "published":
            reading = inspect_sky_map(upload)
        elif any(file.name == upload.name for file in self.uploads.files("strain")):
            (reading,) = inspect_strain([upload])
        else:
            return True
        if reading.error and not reading.asks_for:
            raise InputError(card.problem_of(reading))
        return True

    def files_in_use(self, values: SimpleNamespace) -> Hashable:
        return self.own_strain(values) or ()

    def strain_was_read(self, detectors: set[str]) -> None:
        """Called in a thread, with the detectors that the uploads hold."""

    def cards_for(self, files: Hashable) -> list[Frame]:
        own = cast(OwnStrain, files)
        try:
            found = inspect_strain(own.sources, **own.options)
        except InputError as error:  # a setting that does not fit the number of files
            found = [Reading(file, "strain", problem=error) for file in own.files]
        self.strain_was_read({one.detector for reading in found for one in reading.result or ()} - {""})
        return [
            _card(reading, corrections) for reading, corrections in zip(found, own.corrections, strict=True)
        ]


def _card(reading: Reading, corrections: Corrections) -> Frame:
    # What a file states itself cannot be overruled, nor can the start and the rate in its name.
    told_by = reading.told_by
    typed = ["detectors"] if told_by.get("detector", CONTENT) != CONTENT else []
    typed += [name for name in ("start", "rate") if told_by.get(name) == OPTION]
    chart = card.strain_chart(_opening(reading)) if reading.result else None
    return card.card_frame(cast(Upload, reading.source).key, reading, corrections, typed, chart)


def _opening(reading: Reading) -> list[Strain]:
    """The first seconds of the series that were found."""
    first: Strain = reading.result[0]
    begin = first.first_gps
    channels = [series.channel for series in reading.result if series.channel]
    interval = begin, begin + _SECONDS_DRAWN
    (again,) = inspect_strain([reading.source], None, begin, first.rate, channels, interval)
    pairs = zip(again.result or [], reading.result, strict=False)
    return [replace(series, detector=named.detector) for series, named in pairs]
