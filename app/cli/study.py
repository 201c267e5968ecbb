"""`pmlr study`."""

import math
import signal
import sys
import tempfile
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..palette import statistic_label
from .shared import (
    MEASURE_HELP,
    Centred,
    Columns,
    Json,
    TimeUnit,
    Workers,
    numbers,
    print_json,
    print_table,
    progress_bars,
    words,
)

if TYPE_CHECKING:
    from pmlr_core.files.reading import Reading
    from pmlr_core.spectrum import Spectrum
    from pmlr_core.study import Study, StudySettings
    from pmlr_core.study.runner import StudyStoppedError
    from pmlr_core.waveforms import Tabulated


def study(
    network: Annotated[
        str, typer.Option(help="Sites, from H1, H2, L1, V1, G1, K1, T1, I1, E1, E2, E3, C1, C2 and --site.")
    ] = "H1,L1,G1",
    site: Annotated[
        list[str] | None, typer.Option(help="A site of your own: NAME:LAT,LON,AZIMUTH[,OPENING], in degrees.")
    ] = None,
    sensitivity: Annotated[str | None, typer.Option(help="One for each site, such as 1,1,0.3.")] = None,
    scale: Annotated[str, typer.Option(help="Signal scales G.")] = "3,5,10",
    penalty: Annotated[str, typer.Option(help="PMLR's penalties.")] = "150,1500",
    measure: Annotated[str, typer.Option(help=f"{MEASURE_HELP} Takes a list.")] = "sky",
    statistics: Annotated[
        str, typer.Option(help="Any of these, and matched.")
    ] = "sl,hard,soft,pmlr,adaptive",
    waveform: Annotated[
        str,
        typer.Option(
            help="merger, sine-gaussian:frequency=500,q=9, gaussian-pulse, white-noise-burst, or a file."
        ),
    ] = "merger",
    mass: Annotated[float, typer.Option(help="Solar masses, for a waveform file in units of M.")] = 25,
    waveform_rate: Annotated[
        float | None, typer.Option(help="Hz, for a waveform file without times.")
    ] = None,
    spectrum: Annotated[
        list[Path] | None, typer.Option(help="An ASD or PSD: once, or once for each site.")
    ] = None,
    time_unit: TimeUnit = None,
    column: Columns = None,
    spectrum_column: Annotated[
        list[str] | None,
        typer.Option(help="The curve of a --spectrum, beside a waveform file: once, or once for each."),
    ] = None,
    inclination: Annotated[float, typer.Option(min=0, max=180, help="Degrees; 0 is face-on.")] = 0,
    window: Annotated[int, typer.Option(help="Samples at 4096 Hz.")] = 64,
    trials: Annotated[int, typer.Option(help="Of noise alone, and as many at each scale.")] = 1000,
    seed: int = 0,
    centred: Centred = True,
    nside: Annotated[int, typer.Option(help="The grid on which the search starts.")] = 32,
    refined: Annotated[bool, typer.Option(help="Search finer grids around the best pixels.")] = True,
    angle: Annotated[float, typer.Option(help="Count positions within this many degrees.")] = 8,
    workers: Workers = None,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The study file; a rerun resumes it.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Write the table as CSV.")] = None,
    as_json: Json = False,
) -> None:
    """Measure how often each statistic detects and places simulated bursts."""
    from pmlr_core import InputError, Network, Scenario
    from pmlr_core.errors import check_number
    from pmlr_core.files.output import check_destinations, write_bytes
    from pmlr_core.network import with_own_sites
    from pmlr_core.study import StudySettings, storage
    from pmlr_core.waveforms import WAVEFORMS, parse_waveform

    if workers and scheduler:
        raise InputError("Give --workers or --scheduler, not both.")
    check_number("--angle, in degrees,", angle, 0, 180)
    is_file = waveform.partition(":")[0].lower() not in WAVEFORMS and (
        set(waveform) & set("./") or Path(waveform).exists()
    )
    check_destinations([output, csv], inputs=[Path(waveform) if is_file else None, *(spectrum or [])])
    given = Network(with_own_sites(network, site or []), numbers("--sensitivity", sensitivity) or None)
    if spectrum and len(spectrum) > 1 and len(spectrum) != len(given):
        raise InputError(f"Give --spectrum once, or once for each of {network}, not {len(spectrum)} times.")
    order = given.standard_order
    if not is_file and (time_unit or (column and not spectrum)):
        raise InputError("--time-unit and --column describe a file. Give it with --waveform or --spectrum.")
    own_waveform = _own_waveform(waveform, mass, waveform_rate, time_unit, column or []) if is_file else None
    spectra = _own_spectra(spectrum or [], spectrum_column or (None if is_file else column) or [])
    scenario = Scenario(
        Network([given.detectors[k] for k in order], [given.sensitivity[k] for k in order]),
        own_waveform or parse_waveform(waveform),
        math.radians(inclination),
        window,
        tuple(spectra[k] for k in order) if len(spectra) > 1 else tuple(spectra),
    )
    lists = numbers("--scale", scale), numbers("--penalty", penalty), words(statistics), words(measure)
    settings = StudySettings(scenario, *lists, trials, seed, centred, nside, refined)
    finished = run_with_progress(settings, output, workers, scheduler)
    if csv:
        write_bytes(csv, storage.summary_csv(finished, angle))
    results, best = finished.summary(angle), finished.best_penalties(angle)
    if as_json:
        print_json({"settings": storage.describe(settings), "results": results, "best_penalties": best})
    else:
        _print(results, best if len(settings.penalties) > 1 else [], angle)


def _own_waveform(
    path: str, mass: float, rate: float | None, time_unit: str | None, columns: list[str]
) -> "Tabulated":
    from pmlr_core.files import waveform
    from pmlr_core.files.reading import Reading
    from pmlr_core.files.source import Source

    reading = Reading(Source.of(path), "waveform")
    found = waveform.interpret(reading, mass, rate, time_unit, ",".join(columns))
    _report(reading)
    return found


def _own_spectra(paths: list[Path], columns: list[str]) -> "list[Spectrum]":
    from pmlr_core import InputError
    from pmlr_core.files import spectrum
    from pmlr_core.files.reading import Reading
    from pmlr_core.files.source import Source

    if len(columns) not in (0, 1, len(paths)):
        raise InputError(f"Give a spectrum's column once, or once for each, not {len(columns)} times.")
    spectra = []
    for path, column in zip(paths, cycle(columns or [""])):
        reading = Reading(Source.of(path), "spectrum")
        spectra.append(spectrum.interpret(reading, column=column))
        _report(reading)
    return spectra


def _report(reading: "Reading") -> None:
    print(f"{reading.source.name}: {reading.line}.", file=sys.stderr)
    for notice in reading.notices:
        print(f"Notice: {notice}", file=sys.stderr)


def run_with_progress(
    settings: "StudySettings", output: Path | None, workers: int | None, scheduler: str | None = None
) -> "Study":
    from pmlr_core.cores import usable_cores
    from pmlr_core.study import run_study
    from pmlr_core.study.runner import StudyStoppedError

    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        with progress_bars() as bars:
            task = bars.add_task("Trials", total=settings.trials)

            def show(done: int) -> None:
                bars.start()
                bars.update(task, completed=done)

            return run_study(settings, output, workers or usable_cores(), scheduler, show)
    except StudyStoppedError as error:
        if output is None and len(error.study.trials):
            raise _rescued(error) from None
        raise
    except KeyboardInterrupt:
        kept = output is not None and output.exists()
        print(f"Stopped. The same command resumes from {output}." if kept else "Stopped.", file=sys.stderr)
        raise typer.Exit(130) from None


def _rescued(error: "StudyStoppedError") -> Exception:
    """With no file asked for, the finished trials go to a temporary one."""
    from pmlr_core import InputError
    from pmlr_core.study import write_study

    file = Path(tempfile.mkdtemp(prefix="pmlr-"), "study.h5")
    write_study(error.study, file)
    return InputError(
        f"{error} The {len(error.study.trials)} finished trials are kept: add -o {file} to resume."
    )


def _print(results: list[dict[str, Any]], best: list[dict[str, Any]], angle: float) -> None:
    def share(row: dict[str, Any], key: str) -> str:
        return f"{row[key]:.3f} ({row[key + '_low']:.2f}-{row[key + '_high']:.2f})"

    print_table(
        ["Statistic", "G", "Detected at 1% (95% band)", f"Within {angle:g} deg", "Median error (deg)"],
        (
            [
                statistic_label(row["statistic"], row["penalty"], row["measure"]),
                f"{row['scale']:g}",
                share(row, "detected_at_1pct"),
                share(row, "within_angle"),
                f"{row['median_error_deg']:.1f}",
            ]
            for row in sorted(results, key=lambda row: row["scale"])
        ),
    )
    for row in best:
        print(
            f"G = {row['scale']:g}, {row['measure']}: as good as the best are penalties "
            "{:g} to {:g} for detecting, and {:g} to {:g} for placing".format(
                *row["detected"], *row["within"]
            )
        )
