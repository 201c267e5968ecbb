"""`pmlr study`."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from .own_statistics import Formulas, Plugins
from .shared import (
    MEASURE_HELP,
    AmplitudeUnit,
    Centred,
    Columns,
    Json,
    TimeUnit,
    Workers,
    numbers,
    print_json,
    words,
)
from .strain_options import Channels

_USUAL_NETWORK = "H1,L1,G1"


def study(
    context: typer.Context,
    network: Annotated[
        str, typer.Option(help="Sites, from H1, H2, L1, V1, G1, K1, T1, I1, E1, E2, E3, C1, C2 and --site.")
    ] = _USUAL_NETWORK,
    site: Annotated[
        list[str] | None, typer.Option(help="A site of your own: NAME:LAT,LON,AZIMUTH[,OPENING], in degrees.")
    ] = None,
    sensitivity: Annotated[str | None, typer.Option(help="One for each site, such as 1,1,0.3.")] = None,
    scale: Annotated[str, typer.Option(help="Signal scales G.")] = "3,5,10",
    hrss: Annotated[
        str | None, typer.Option(help="In place of G: amplitudes in 1/√Hz, such as 1e-22,3e-22; or auto.")
    ] = None,
    distance: Annotated[
        str | None, typer.Option(help="In place of G: distances in Mpc, or such as 5kpc,10kpc; or auto.")
    ] = None,
    era: Annotated[str | None, typer.Option(help="Each site's noise curve in o3, o4, o5 or 2030s.")] = None,
    penalty: Annotated[str, typer.Option(help="Of PMLR, and of your own statistics.")] = "150,1500",
    measure: Annotated[str, typer.Option(help=f"{MEASURE_HELP} Takes a list.")] = "sky",
    statistics: Annotated[
        str,
        typer.Option(
            help="Any of these, matched, and your own. With --hrss or --distance, adaptive only if named."
        ),
    ] = "sl,hard,soft,pmlr,adaptive",
    formulas: Formulas = None,
    plugins: Plugins = None,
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
        list[str] | None,
        typer.Option(
            metavar="[SITE=]FILE|CURVE",
            help="An ASD or PSD, or a curve such as aplus: for all sites, once for each, or for a named one.",
        ),
    ] = None,
    time_unit: TimeUnit = None,
    amplitude_unit: AmplitudeUnit = None,
    column: Columns = None,
    spectrum_column: Annotated[
        list[str] | None,
        typer.Option(help="The curve of a --spectrum, beside a waveform file: once, or once for each."),
    ] = None,
    inclination: Annotated[float, typer.Option(min=0, max=180, help="Degrees; 0 is face-on.")] = 0,
    window: Annotated[
        str, typer.Option(help="Samples at 4096 Hz, or auto, which --hrss, --distance and --era default to.")
    ] = 64,  # type: ignore[assignment]
    band: Annotated[
        str | None,
        typer.Option(help="LOW,HIGH in Hz.  [default: all, or the burst's where the window follows it]"),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[:SITE][=VALUES]",
            help="Vary penalty, scale, misalignment, window, sensitivity or era. Twice gives a heat map.",
        ),
    ] = None,
    noise: Annotated[
        list[Path] | None,
        typer.Option(help="Put the bursts into this strain: an event's folder, or once for each file."),
    ] = None,
    gps: Annotated[str | None, typer.Option(help="The event in --noise, which is kept clear.")] = None,
    channel: Channels = None,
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
    plot: Annotated[Path | None, typer.Option(help="Draw the sweep: PNG, SVG or PDF.")] = None,
    as_json: Json = False,
) -> None:
    """Measure how often each statistic detects and localises simulated bursts."""
    from pmlr_core import InputError, Network, Scenario
    from pmlr_core.errors import check_number
    from pmlr_core.files.output import check_destinations, write_bytes
    from pmlr_core.network import with_own_sites
    from pmlr_core.study import Axis, StudySettings, Sweep
    from pmlr_core.study.saved_sweeps import sweep_csv
    from pmlr_core.waveforms import parse_waveform

    from . import study_amplitudes, study_inputs, study_report
    from .study_progress import sweep_with_progress

    def if_given(name: str) -> str | None:
        source = context.get_parameter_source(name)
        return None if source and source.name == "DEFAULT" else str(context.params[name])

    if workers and scheduler:
        raise InputError("Give --workers or --scheduler, not both.")
    if (gps or channel) and not noise:
        raise InputError("--gps and --channel describe strain. Give it with --noise.")
    if noise and (spectrum or site or era):
        raise InputError(
            "The strain of --noise sets the detectors and spectra. "
            "Leave out --spectrum and --site, and any --era."
        )
    axes = [Axis.parse(text) for text in sweep or []]
    if plot:
        from ..holoviews_plots.printing import figure_bytes, format_of

        plot_format = format_of(plot)
        if not axes:
            raise InputError("--plot draws a sweep. Give one, such as --sweep penalty.")
    check_number("--angle, in degrees,", angle, 0, 180)
    loudness = study_amplitudes.loudness(if_given("scale"), hrss, distance)
    is_physical = hrss is not None or distance is not None
    if is_physical and if_given("statistics") is None:
        statistics = statistics.removesuffix(",adaptive")  # in a long window it takes hours
    chosen = study_inputs.statistics_named(words(statistics), formulas, plugins)
    is_file = study_inputs.names_a_file(waveform)
    curves = [study_amplitudes.owner_and_curve(text)[1] for text in spectrum or []]
    curve_files = [curve for curve in curves if isinstance(curve, Path)]
    check_destinations(
        [output, csv, plot],
        inputs=[Path(waveform) if is_file else None, *curve_files, *(noise or []), *(plugins or [])],
    )
    event = study_inputs.event_in(noise, gps, channel) if noise else None
    if event:
        if network != _USUAL_NETWORK and set(Network(network).names) != set(event.detectors):
            raise InputError(
                f"--noise holds {','.join(event.detectors)}, not {network}. Leave out --network."
            )
        network = ",".join(event.detectors) if network == _USUAL_NETWORK else network
    given = Network(with_own_sites(network, site or []), numbers("--sensitivity", sensitivity) or None)
    if era == "2030s" and if_given("network") is None:
        print(
            "Notice: the detectors that are planned for then are --network E1,E2,E3,C1,C2.", file=sys.stderr
        )
    order = given.standard_order
    if not is_file and (time_unit or (column and not spectrum)):
        raise InputError("--time-unit and --column describe a file. Give it with --waveform or --spectrum.")
    if amplitude_unit and not is_file:
        raise InputError("--amplitude-unit describes a file. Give it with --waveform.")
    own_waveform = None
    if is_file:
        own_waveform = study_inputs.own_waveform(
            waveform, mass, waveform_rate, time_unit, column or [], amplitude_unit
        )
    else:
        spectrum_column = spectrum_column or column  # with no waveform file, --column is the spectra's
    if event:
        spectra = tuple(event.spectra[event.detectors.index(name)] for name in given.names)
    else:
        spectra = study_amplitudes.spectra_of(
            given, spectrum or [], spectrum_column or [], era or "", is_physical
        )
    scenario = Scenario(
        Network([given.detectors[k] for k in order], [given.sensitivity[k] for k in order]),
        own_waveform or parse_waveform(waveform),
        math.radians(inclination),
        spectra=tuple(spectra[k] for k in order) if len(spectra) > 1 else spectra,
        is_whole=is_physical or bool(era),
        **study_amplitudes.framing(if_given("window"), band),
    )
    settings = StudySettings(
        scenario,
        penalties=numbers("--penalty", penalty),
        statistics=chosen,
        measures=words(measure),
        trials=trials,
        seed=seed,
        centred=centred,
        nside=nside,
        refined=refined,
        **loudness,
    )
    if event:
        settings = settings.in_noise_of(event)
    study_report.print_cautions(settings.scenario)
    result = sweep_with_progress(Sweep(settings, axes), output, workers, scheduler)
    if csv:
        write_bytes(csv, sweep_csv(result, angle))
    if plot:
        from ..views.sweep_figure import sweep_figure

        write_bytes(plot, figure_bytes(sweep_figure(result, angle), plot_format))
    if as_json:
        print_json(study_report.as_json(result, angle))
    else:
        study_report.print_result(result, angle)
