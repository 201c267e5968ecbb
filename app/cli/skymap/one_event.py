"""`pmlr skymap` for one event: its maps, its files, and what is printed."""

from pathlib import Path
from typing import NamedTuple

from ..flags import USUAL_FLAGS, Flags
from ..shared import collect_garbage_seldom, print_json
from ..strain_options import files_in, scan_progress
from . import rows
from .printing import print_maps, print_verdict
from .recipe import Recipe, summary_of

_FLAGS = Flags({**USUAL_FLAGS.by_setting, "time": "--gps, or map them all with --each"})


class Outputs(NamedTuple):
    """The files to write. `multi_order` is the layout of `maps`."""

    maps: Path | None
    multi_order: bool
    series: Path | None
    report: Path | None
    csv: Path | None


def run(
    files: list[Path], gps: str | None, recipe: Recipe, outputs: Outputs, compare: Path | None, as_json: bool
) -> None:
    collect_garbage_seldom()
    from pmlr_core import InputError
    from pmlr_core.event import export, significance
    from pmlr_core.event.warnings import compared_map_warnings
    from pmlr_core.files.output import check_destinations, write_bytes
    from pmlr_core.files.sky_map import read_map_label, read_sky_map
    from pmlr_core.files.source import printable

    maps, multi_order, series, report, csv = outputs
    if multi_order and not maps:
        raise InputError("--multi-order is the layout of a written map. Name the file with -o.")
    check_destinations([maps, series, report, csv], inputs=[*files_in(files), compare])
    if report:
        from ...events import report as event_report
        from ...holoviews_plots import printing

        kind = printing.format_of(report)
    published = read_sky_map(compare) if compare else None
    with scan_progress() as progress, _FLAGS.in_errors():
        analysis = recipe.analysis(files, gps, progress)
    slides = significance.DEFAULT_SLIDES if recipe.slides is None and report else recipe.slides
    result, slid = summary_of(analysis, slides)
    about_the_map = compared_map_warnings(analysis.event, read_map_label(compare)) if compare else []
    result["warnings"] += about_the_map
    if published:
        result["compared_in_90pct_region"] = published.share_within(analysis.adaptive.probability, 0.9)

    contents = {}
    if maps:
        packed = maps.suffix.lower() == ".gz"
        contents[maps] = export.sky_map_fits(analysis, packed, about_the_map, multi_order)
    if series:
        contents[series] = export.series_csv(analysis)
    if report:
        contents[report] = printing.figure_bytes(
            event_report.figure(analysis, slid, published, about_the_map), kind
        )
    if csv:
        contents[csv] = rows.as_csv([rows.entry_of(analysis, result) | {"source": printable(files[0].name)}])
    for path, content in contents.items():
        write_bytes(path, content)
    if as_json:
        print_json(result)
    else:
        significances = {name: str(one) for name, one in slid.items()}
        verdict = analysis.event.verdict
        print_verdict(result, verdict.reasons + verdict.circumstances, significances.pop("coherent", None))
        print_maps(result, significances)
