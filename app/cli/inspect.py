"""`pmlr inspect`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .flags import USUAL_FLAGS
from .shared import AmplitudeUnit, Columns, Json, TimeUnit, numbers, print_json

if TYPE_CHECKING:
    from pmlr_core.files.reading import Reading


def inspect(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Strain, waveforms, noise spectra, sky maps, studies or folders."
        ),
    ],
    kind: Annotated[
        str | None, typer.Option("--as", help="waveform, spectrum or strain.  [default: told from each file]")
    ] = None,
    time_unit: TimeUnit = None,
    amplitude_unit: AmplitudeUnit = None,
    column: Columns = None,
    mass: Annotated[float, typer.Option(help="Solar masses, for a waveform in units of M.")] = 25,
    waveform_rate: Annotated[float | None, typer.Option(help="Hz, for a waveform without times.")] = None,
    detector: Annotated[
        str | None, typer.Option(help="For strain that does not name its own: H1,L1.")
    ] = None,
    start: Annotated[str | None, typer.Option(help="GPS start, for strain that does not tell it.")] = None,
    rate: Annotated[str | None, typer.Option(help="Hz, for strain that does not tell it.")] = None,
    channel: Annotated[list[str] | None, typer.Option(help="For strain with several channels.")] = None,
    as_json: Json = False,
) -> None:
    """Say how each file is read: its columns, unit, rate, detector and band."""
    from pmlr_core import InputError
    from pmlr_core.files import inspection, limits
    from pmlr_core.files.reading import Reading
    from pmlr_core.files.source import Source

    if kind not in (None, *inspection.KINDS):
        raise InputError(f"--as takes one of {', '.join(inspection.KINDS)}, not {kind!r}.")
    asked = ",".join(column or [])
    options_describe_strain = (start or rate or detector) and not (time_unit or waveform_rate)
    readings = []
    for path in _without_folders(files):
        reading = Reading(Source.of(path), "")
        with reading.keeping_error():
            reading.kind = kind or inspection.kind_of(path)
        if not kind and reading.kind == "waveform" and options_describe_strain:
            reading.kind = "strain"  # a bare column is either
        if reading.kind == "waveform":
            reading = inspection.inspect_waveform(
                path,
                mass=mass,
                sample_rate=waveform_rate,
                time_unit=time_unit,
                column=asked,
                amplitude_unit=amplitude_unit,
            )
        elif reading.kind == "spectrum":
            reading = inspection.inspect_spectrum(path, column=asked)
        elif reading.kind == "sky map":
            reading = inspection.inspect_sky_map(path)
        elif reading.kind == "study":
            with reading.keeping_error():
                _describe_study(reading)
        readings.append(reading)

    # Strain files are read together, because --detector, --start and --rate may list a value for each.
    if strain := [reading.source for reading in readings if reading.kind == "strain"]:
        from pmlr_core.event.strain_inspection import inspect_strain

        starts = numbers("--start", start)
        rates = numbers("--rate", rate)
        # A folder may hold more than are ever read together.
        groups = [strain] if len(strain) <= limits.MAX_FILES else [[source] for source in strain]
        of_strain = (
            one for group in groups for one in inspect_strain(group, detector, starts, rates, channel)
        )
        readings = [next(of_strain) if reading.kind == "strain" else reading for reading in readings]
    _print(readings, as_json, is_told=bool(kind))
    if any(reading.error for reading in readings):
        raise typer.Exit(2)


def _without_folders(paths: list[Path]) -> list[Path]:
    if not any(path.is_dir() for path in paths):
        return paths
    from pmlr_core.event.folder.given import files_to_inspect

    return [file for path in paths for file in files_to_inspect(path)]


def _describe_study(reading: "Reading") -> None:
    from pmlr_core.study import read_study

    study = read_study(reading.source)
    scenario = study.settings.scenario
    reading.found("trials", len(study.trials), f"{len(study.trials)} of {study.settings.trials} trials")
    reading.found("detectors", list(scenario.network.names), ", ".join(scenario.network.names))
    reading.found("waveform", str(scenario.waveform), str(scenario.waveform))


def _print(readings: "list[Reading]", as_json: bool, is_told: bool) -> None:
    understood = [reading for reading in readings if not reading.error]
    if not as_json:
        for reading in understood:
            print(f"{reading.source.name}: {reading.kind}; {reading.line}.")
            for notice in reading.notices:
                print(f"  Notice: {notice.said(USUAL_FLAGS)}")
    elif understood:
        print_json({"files": [reading.summary(USUAL_FLAGS) for reading in readings]})
    failed = {reading.problem.said(USUAL_FLAGS): reading.kind for reading in readings if reading.problem}
    for error, kind in failed.items():
        taken_for = f" (It was read as {kind}; --as names another kind.)" if kind and not is_told else ""
        print(f"Error: {error}{taken_for}", file=sys.stderr)
