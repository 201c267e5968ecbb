"""Study files: HDF5 that holds the settings and every finished trial. docs/files.md has the layout."""

import hashlib
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import __version__
from ..arrays import Array
from ..detectors import Detector
from ..errors import InputError
from ..files import limits
from ..files.output import csv_bytes, write_bytes
from ..files.source import Source, SourceLike, printable
from ..network import MAX_DETECTORS, Network
from ..simulation import Scenario
from ..spectrum import Spectrum
from ..statistics import Definition
from ..waveforms import Tabulated, Waveform, parse_waveform
from .event_noise import RecordedNoise
from .records import trial_dtype
from .results import ADAPTIVE_VERSION, WITHIN_DEGREES, Study
from .settings import MAX_LIST, MAX_RESULTS, StudySettings

# HDF5 is imported where it is used: every worker loads this module, and none of them opens a file.
if TYPE_CHECKING:
    import h5py

FORMAT = "pmlr-study"
# Version 2 adds recorded noise, and versions of the adaptive statistic; version 3 the studies of a sweep,
# statistics of one's own, and whole bursts with their bands and amplitudes. A file is given the lowest
# version that holds all of its trials, so that older releases read what they can.
VERSION = 3
_AMPLITUDES = "hrss", "distances"
_PLAIN = [
    field.name for field in fields(StudySettings) if field.name not in ("scenario", "noise", *_AMPLITUDES)
]
_OWN = "own_statistics"


class Contents(NamedTuple):
    """All that a file holds.

    `swept` are the other studies of a sweep around `study`. `notes` are JSON values that change no trial.
    """

    study: Study
    swept: Sequence[Study] = ()
    notes: Mapping[str, Any] = {}


def study_bytes(study: Study) -> bytes:
    return contents_bytes(Contents(study))


def contents_bytes(contents: Contents) -> bytes:
    import h5py

    study = contents.study
    content = io.BytesIO()
    description, arrays = _flattened(study.settings)
    texts = {"format": FORMAT, "creator": f"pmlr {__version__}", "settings": json.dumps(description)}
    if contents.notes:
        texts["notes"] = json.dumps(contents.notes)
    with h5py.File(content, "w") as file:
        file.attrs.update({name: np.bytes_(text) for name, text in texts.items()})
        file.attrs["version"] = _version_for(contents)
        file["statistics"] = np.array([str(column) for column in study.settings.columns], "S")
        _write_trials(file, "", study)
        for number, other in enumerate(contents.swept):
            _write_trials(file, f"sweep/{number}/", other)
        for name, values in arrays.items():
            file[name] = values
    return content.getvalue()


def _version_for(contents: Contents) -> int:
    study = contents.study
    has_new_adaptive = "adaptive" in study.settings.statistics and study.adaptive_version > 1
    scenario = study.settings.scenario
    if contents.swept or study.settings.own or scenario.is_whole or scenario.band:
        return 3
    return 2 if study.settings.noise or has_new_adaptive else 1


def _write_trials(file: "h5py.File", group: str, study: Study) -> None:
    for name, part in ("trials", study), ("earlier_trials", study.earlier):
        if part is not None:
            dataset = file.create_dataset(group + name, data=part.trials, fletcher32=bool(len(part.trials)))
            dataset.attrs["adaptive_version"] = part.adaptive_version


def write_study(study: Study, path: str | os.PathLike[str]) -> None:
    """`study` replaces the file at `path` in one step, so that is whole whenever the program stops."""
    write_bytes(path, study_bytes(study))


def read_study(file: SourceLike, most_results: int | None = None) -> Study:
    """The study in `file`, a path or a (name, bytes) pair. `read_sweep` reads a whole sweep.

    `most_results` lowers the limit on trials × scales × statistics.
    """
    return read_contents(file, most_results).study


def read_contents(file: SourceLike, most_results: int | None = None) -> Contents:
    """The swept studies have the settings of the main one; `saved_sweeps` gives them their own."""
    from ..files.hdf5 import attribute, datasets_of

    source = Source.of(file)
    refusal = source.error("is not a study file. Give one written by `pmlr study -o` or the Study page")
    if source.format != "hdf5":
        raise refusal
    with datasets_of(source) as datasets:
        if (
            "trials" not in datasets
            or attribute(attributes := datasets["trials"].file.attrs, "format") != FORMAT
        ):
            raise refusal
        if (found := attribute(attributes, "version")) not in range(1, VERSION + 1):
            raise source.error(
                f"has format version {printable(found, 20)}, not 1 to {VERSION}. Upgrade pmlr to read it"
            )
        try:
            settings = _rebuilt(json.loads(attribute(attributes, "settings")), datasets)
        except (InputError, AttributeError, IndexError) as error:
            raise source.damaged(error) from None
        notes = dict(json.loads(attribute(attributes, "notes") or "{}"))
        swept = takewhile(lambda group: group + "trials" in datasets, map("sweep/{}/".format, count()))
        groups = ["", *swept]
        trials = max(
            sum(datasets[group + name].size for group in groups if group + name in datasets)
            for name in ("trials", "earlier_trials")
        )
        most = most_results or 2 * MAX_RESULTS  # a sweep, and the study that it is made around
        if trials * len(settings.scales) * len(settings.columns) > most:
            raise source.error(f"holds more than the limit of {most:,} results. Read it in Python")
        study, *others = (_with_earlier(datasets, group, settings, source) for group in groups)
    return Contents(study, others, notes)


def _with_earlier(
    datasets: Mapping[str, "h5py.Dataset"], group: str, settings: StudySettings, source: Source
) -> Study:
    study = _study_in(datasets[group + "trials"], settings, source)
    if group + "earlier_trials" not in datasets:
        return study
    earlier = _study_in(datasets[group + "earlier_trials"], settings, source)
    if not earlier.is_outdated:
        raise source.damaged("its earlier trials are not of an earlier statistic")
    return replace(study, earlier=earlier)


def _study_in(trials: "h5py.Dataset", settings: StudySettings, source: Source) -> Study:
    from ..files.hdf5 import attribute

    if trials.dtype != trial_dtype(settings) or trials.ndim != 1 or len(trials) > settings.trials:
        raise source.damaged("its trials do not fit its settings")
    found = attribute(trials.attrs, "adaptive_version") if "adaptive_version" in trials.attrs else 1
    if found not in range(1, ADAPTIVE_VERSION + 1):
        raise source.error(
            f"has version {printable(found, 20)} of the adaptive statistic. Upgrade pmlr to read it"
        )
    records = trials[()]
    if not all(
        np.isfinite(records[name]).all()
        for name in ("true_theta", "true_phi", "noise_value", "value", "theta", "phi")
    ):
        raise source.damaged("a trial is not a number")
    return Study(settings, records, int(found))


def summary_csv(study: Study, degrees: float = WITHIN_DEGREES) -> bytes:
    return summaries_csv([({}, study)], degrees)


def summaries_csv(
    studies: Iterable[tuple[Mapping[str, float], Study]], degrees: float, last: Mapping[str, str] = {}
) -> bytes:
    """Each study comes with the values, such as those of a sweep, that begin its rows. `last` ends all."""
    rows = [
        {**point, "trials": len(study.trials), **row, **last}
        for point, study in studies
        for row in study.summary(degrees)
    ]
    titles = list(dict.fromkeys(key for row in rows for key in row if key not in ("trials", *last)))
    titles = [key for key in titles if key not in ("hrss", "distance_mpc") or any(row[key] for row in rows)]
    titles += ["trials", *last]
    return csv_bytes(titles, (list(map(row.get, titles)) for row in rows))


def differences(stored: StudySettings, wanted: StudySettings) -> list[str]:
    """In words, each setting that differs."""
    one = describe(stored)
    other = describe(wanted)
    for description, settings in (one, stored), (other, wanted):
        description.pop(_OWN, None)
        if settings.loudness != "scale":
            # They follow from the rest, which for a distance includes the waveform's own amplitude.
            del description["scales"]
            description["the loudest hrss"] = f"{settings.amplitudes_at(settings.scales[-1])['hrss']:.6g}"
        description |= {f"the statistic {name}": _in_words(own) for name, own in settings.own.items()}
    both = [key for key in one if key in other]
    changed = [f"{key} {one[key]} there, {other[key]} here" for key in both if one[key] != other[key]]
    if not changed and stored.scenario.network != wanted.scenario.network:
        return ["a detector stands elsewhere, or points another way"]
    return changed


def _in_words(own: Definition) -> str:
    return f"is {own.formula}" if own.formula else f"is a function with the hash {own.source_hash}"


def describe(settings: StudySettings) -> dict[str, Any]:
    """The settings as JSON values; tables of one's own appear as a digest."""
    scenario = settings.scenario
    waveform = scenario.waveform
    plain = {name: getattr(settings, name) for name in (*_PLAIN, *_AMPLITUDES)} | {
        "statistics": settings.names
    }
    if settings.own:
        plain[_OWN] = [one.to_record() for one in settings.own.values()]
    return {
        "network": list(scenario.network.names),
        "sensitivity": list(scenario.network.sensitivity),
        "waveform": f"table {_digest(waveform.values)}" if isinstance(waveform, Tabulated) else str(waveform),
        "inclination_deg": round(float(np.degrees(scenario.inclination)), 9),
        "window": scenario.window,
        "band": scenario.band and list(scenario.band),
        "is_whole": scenario.is_whole,
        "noise": settings.noise and f"{settings.noise.label} {settings.noise.digest}",
        "independent_stretches": settings.stretches,
        "spectra": [_digest(np.stack([s.frequencies, s.asd])) for s in scenario.spectra],
    } | json.loads(json.dumps(plain))


def _digest(values: Array) -> str:
    return hashlib.sha256(np.asarray(values, float).tobytes()).hexdigest()[:8]


def _flattened(settings: StudySettings) -> tuple[dict[str, Any], dict[str, Array]]:
    scenario = settings.scenario
    waveform = settings.scenario.waveform
    description = describe(settings) | {
        "detectors": [asdict(detector) for detector in scenario.network.detectors],
        "inclination": scenario.inclination,
    }
    arrays = {f"spectra/{k}": np.stack([s.frequencies, s.asd]) for k, s in enumerate(scenario.spectra)}
    if any(spectrum.label for spectrum in scenario.spectra):
        description["spectrum_labels"] = [spectrum.label for spectrum in scenario.spectra]
    if settings.noise:
        description["noise_label"] = settings.noise.label
        arrays["noise"] = settings.noise.samples
    if isinstance(waveform, Tabulated):
        description |= {"waveform_rate": waveform.sample_rate, "waveform_label": waveform.label}
        if waveform.centre is not None:
            description["waveform_centre"] = waveform.centre
        if waveform.strain_unit is not None:
            description["waveform_strain_unit"] = waveform.strain_unit
        arrays["waveform"] = waveform.values
    return description, arrays


def _rebuilt(description: dict[str, Any], datasets: dict[str, "h5py.Dataset"]) -> StudySettings:
    def table(name: str) -> Array:
        if datasets[name].size > 2 * limits.MAX_TABLE_ROWS or datasets[name].dtype.kind != "f":
            raise InputError(f"its {name} is not a table within the size limit")
        return datasets[name][()]

    def detector(name: str, place: str, **vectors: list[float]) -> Detector:
        triples: dict[str, Any] = {key: (float(x), float(y), float(z)) for key, (x, y, z) in vectors.items()}
        return Detector(printable(name, 8), printable(place, 40), **triples)

    def waveform() -> Waveform:
        if "waveform" not in datasets:
            return parse_waveform(description["waveform"])
        label = printable(description["waveform_label"])
        centre, strain_unit = description.get("waveform_centre"), description.get("waveform_strain_unit")
        return Tabulated(table("waveform"), description["waveform_rate"], label, centre, strain_unit)

    def spectrum(number: int) -> Spectrum:
        label = description["spectrum_labels"][number] if "spectrum_labels" in description else ""
        frequencies, asd = table(f"spectra/{number}")
        return Spectrum(frequencies, asd, printable(label))

    scenario = Scenario(
        Network([detector(**member) for member in description["detectors"]], description["sensitivity"]),
        waveform(),
        description["inclination"],
        description["window"],
        tuple(map(spectrum, range(len(description["spectra"][:MAX_DETECTORS])))),
        description.get("band"),
        bool(description.get("is_whole")),
    )
    noise = (
        RecordedNoise(printable(description["noise_label"]), table("noise")) if "noise" in datasets else None
    )
    own = {one.name: one for one in map(Definition.from_record, description.get(_OWN, [])[:MAX_LIST])}
    plain = {name: description[name] for name in _PLAIN}
    plain["statistics"] = [own.get(name, name) for name in plain["statistics"]]
    if amplitudes := {name: description[name] for name in _AMPLITUDES if description.get(name)}:
        del plain["scales"]
        plain |= amplitudes
    return StudySettings(scenario, noise=noise, **plain)
