"""`pmlr skymap`."""

from pathlib import Path
from typing import Annotated

import typer

from ..own_statistics import Formulas, Plugins, own_statistics
from ..shared import MEASURE_HELP, Centred, Json, Workers, numbers
from ..strain_options import Channels, Detectors, Files, Rate, Start, Use
from .recipe import Recipe

Pair = tuple[float, float] | None


def skymap(
    files: Files,
    gps: Annotated[
        str | None,
        typer.Option(
            "--gps",
            "--time",
            help="The event: GPS, UTC, or a name such as GW150914. A whole second is searched.  "
            "[default: the best wave in the files]",
        ),
    ] = None,
    band: Annotated[
        Pair, typer.Option(metavar="LO HI", help="In Hz.  [default: 30 350, or the burst's]")
    ] = None,
    window: Annotated[
        Pair,
        typer.Option(
            metavar="BEFORE AFTER", help="Seconds around the event.  [default: 0.09 0.03, or the burst's]"
        ),
    ] = None,
    penalty: Annotated[float, typer.Option(help="PMLR's penalty alpha.")] = 1500,
    measure: Annotated[str, typer.Option(help=MEASURE_HELP)] = "sky",
    nside: Annotated[int, typer.Option(help="HEALPix resolution of the paper's statistics.")] = 64,
    centred: Centred = True,
    formula: Formulas = None,
    plugin: Plugins = None,
    use: Use = None,
    detector: Detectors = None,
    start: Start = None,
    rate: Rate = None,
    channel: Channels = None,
    slides: Annotated[
        int | None,
        typer.Option(
            min=0, max=10_000, help="Time slides for the significance.  [default: 200 with --report]"
        ),
    ] = None,
    compare: Annotated[Path | None, typer.Option(help="A published FITS map to compare with.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the maps: .fits or .fits.gz.")
    ] = None,
    multi_order: Annotated[
        bool, typer.Option("--multi-order", help="Write the probability alone, as alerts do (NUNIQ).")
    ] = False,
    series: Annotated[
        Path | None, typer.Option(help="Write the whitened series and the estimates as CSV.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Draw the event report: .png, .svg or .pdf.")] = None,
    each: Annotated[
        bool, typer.Option("--each", help="Map every event in the folders and files, with a row for each.")
    ] = False,
    csv: Annotated[Path | None, typer.Option(help="Write a row for each event as CSV.")] = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Say whether real strain holds a wave, and map it in RA and Dec."""
    from pmlr_core import InputError

    from . import batch, one_event  # they load numpy, which --help does without

    reading = {"detectors": detector, "channels": channel, "use": use}
    recipe = Recipe(
        reading | {"start": numbers("--start", start), "rate": numbers("--rate", rate)},
        {
            "band": band,
            "window": window,
            "penalty": penalty,
            "nside": nside,
            "centred": centred,
            "measure": measure,
            "statistics": own_statistics(formula, plugin),
        },
        slides,
    )
    if each:
        of_one = {"--gps": gps, "--compare": compare, "-o": output, "--multi-order": multi_order}
        batch.refuse(of_one | {"--series": series, "--report": report})
        batch.run(files, recipe, csv, workers, as_json)
    elif workers:
        raise InputError("--workers shares out the events of --each. Give --each too.")
    else:
        one_event.run(
            files, gps, recipe, one_event.Outputs(output, multi_order, series, report, csv), compare, as_json
        )
