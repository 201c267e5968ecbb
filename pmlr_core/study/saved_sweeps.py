"""A whole sweep in one study file, with how it was being looked at; and its table as CSV."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import NamedTuple

from ..errors import InputError
from ..files.source import Source, SourceLike
from . import storage
from .results import Study
from .sweeps import Axis, Sweep, SweepResult, framing_of


class SavedSweep(NamedTuple):
    """`study` is that of the sweep's settings as they stand. `view` holds a page's settings, as text."""

    study: Study
    swept: SweepResult
    view: Mapping[str, str] = {}


def sweep_bytes(saved: SavedSweep) -> bytes:
    sweep = saved.swept.sweep
    others = saved.swept.studies if sweep.outer_axes else ()
    notes: dict[str, object] = {"axes": [asdict(axis) for axis in sweep.axes], "view": dict(saved.view)}
    if "era" in sweep.names:
        each = zip(sweep.points, sweep.studies, strict=True)
        notes["framings"] = {point["era"]: framing_of(settings) for point, settings in each}
    return storage.contents_bytes(storage.Contents(saved.study, others, notes))


def read_sweep(file: SourceLike, most_results: int | None = None) -> SavedSweep:
    """Read a study file with all of its sweep.

    Parameters
    ----------
    file
        A path, or a (name, bytes) pair. A file of one study gives a sweep with no axes.
    most_results
        Lowers the limit on trials × scales × statistics, summed over the studies.
    """
    source = Source.of(file)
    study, others, notes = storage.read_contents(source, most_results)
    try:
        axes = [Axis(**axis) for axis in notes.get("axes", ())]
        framings = {
            era: {name: framing[name] for name in framing_of(study.settings)}
            for era, framing in notes.get("framings", {}).items()
        }
        sweep = Sweep(study.settings, axes, framings)
        view = {str(name): str(text) for name, text in notes.get("view", {}).items()}
    except (InputError, AttributeError, KeyError, TypeError) as error:
        raise source.damaged(error) from None
    studies = others if sweep.outer_axes else [study, *others]
    is_in_step = all(len(one.trials) == len(study.trials) for one in studies)
    is_in_step &= all(len(one.scales) == len(study.settings.scales) for one in sweep.studies)
    if sweep.settings != study.settings or len(studies) != len(sweep.studies) or not is_in_step:
        raise source.damaged("its studies do not fit its sweep")
    placed = [replace(one, settings=settings) for one, settings in zip(studies, sweep.studies, strict=True)]
    return SavedSweep(study, SweepResult(sweep, placed), view)


def sweep_csv(result: SweepResult, degrees: float) -> bytes:
    """Each row begins with its point of the sweep, and ends with the detectors that were varied."""
    sweep = result.sweep
    varied = {f"{axis.name}_of": axis.site for axis in sweep.axes if axis.site}
    return storage.summaries_csv(zip(sweep.points, result.studies, strict=True), degrees, varied)
