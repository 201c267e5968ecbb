"""`pmlr skymap --each`: many events, of which a bad one costs only its own row."""

import sys
from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ..flags import USUAL_FLAGS
from ..shared import print_json, progress_bars
from ..strain_options import files_in
from . import rows
from .recipe import Recipe, summary_of
from .rows import Entry

if TYPE_CHECKING:
    from pmlr_core.event.folder.given import EventFiles

_KILLED = "The process that mapped this event was killed. If memory ran out, use fewer --workers."
_INTERRUPTED = 130


def refuse(options: Mapping[str, object]) -> None:
    """`options` are the values of those that make sense for one event only, by their flags."""
    from pmlr_core import InputError

    for flag, value in options.items():
        if value:
            raise InputError(
                f"{flag} is for one event, and --each maps many. Leave one of them out; --csv and --json "
                "give every event's result."
            )


def run(paths: list[Path], recipe: Recipe, csv: Path | None, workers: int | None, as_json: bool) -> None:
    from pmlr_core.cores import usable_cores
    from pmlr_core.event.folder.given import each_event
    from pmlr_core.files.output import check_destinations, write_bytes

    from .isolated import in_own_processes

    _check(recipe)
    check_destinations([csv], inputs=files_in(paths))
    events = each_event(paths)
    sources = _names_of(events, paths)
    done: dict[int, Entry] = {}
    entries: list[Entry] = []
    outcomes = in_own_processes(partial(_entry, recipe), events, workers or usable_cores())
    try:
        with progress_bars() as bars, closing(outcomes):
            task = bars.add_task("Events mapped", total=len(events))
            bars.start()
            for place, entry in outcomes:
                done[place] = (entry or _failed(events[place], _KILLED)) | {"source": sources[place]}
                entries = [done[place] for place in sorted(done)]
                if csv:
                    write_bytes(csv, rows.as_csv(entries))  # so that whatever ends the run loses no row
                bars.advance(task)
    except KeyboardInterrupt:
        if csv and entries:
            write_bytes(csv, rows.as_csv(entries))
        _print(entries, as_json)
        kept = f" Their rows are in {csv}." if csv and entries else ""
        print(f"Stopped after {len(entries)} of {len(events)} events.{kept}", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    _print(entries, as_json)
    if any("error" in entry for entry in entries):
        raise typer.Exit(2)


def _names_of(events: "list[EventFiles]", given: list[Path]) -> list[str]:
    """For an event with no name: its folder's, if it has that to itself, and else its first file's."""
    from pmlr_core.files.source import printable

    firsts: list[Path] = [event.sources[0] for event in events]
    sharing = Counter(path.parent for path in firsts)
    named = (path if path in given or sharing[path.parent] > 1 else path.parent for path in firsts)
    return [printable(path.absolute().name) for path in named]


def _check(recipe: Recipe) -> None:
    """A setting that no event could be mapped with is one message, and not one in every row."""
    from pmlr_core.event.model import check_window
    from pmlr_core.event.strain_files import check_use
    from pmlr_core.sky import check_nside
    from pmlr_core.skymap import check_penalty
    from pmlr_core.snr_variability import check_measure

    check_use(recipe.reading["use"])
    checks = {
        "penalty": check_penalty,
        "nside": check_nside,
        "measure": check_measure,
        "window": check_window,
    }
    for name, check in checks.items():
        if recipe.mapping[name] is not None:
            check(recipe.mapping[name])  # type: ignore[operator]


def _entry(recipe: Recipe, event: "EventFiles") -> Entry:
    """Runs in a worker."""
    from pmlr_core import InputError

    try:
        analysis = recipe.analysis(event.sources, event.time)
        result, _ = summary_of(analysis, recipe.slides)
    except InputError as error:
        return _failed(event, error.said(USUAL_FLAGS))
    except Exception as error:
        return _failed(event, f"This is a fault of pmlr: {error!r}. Map the event alone to see where.")
    result["warnings"] += event.notes
    return rows.entry_of(analysis, result)


def _failed(event: "EventFiles", error: str) -> Entry:
    from pmlr_core.files.source import printable

    files = [printable(path, 400) for path in event.sources]
    return {"event": getattr(event.time, "name", None), "error": error, "files": files}


def _print(entries: list[Entry], as_json: bool) -> None:
    if as_json:
        print_json({"events": entries})
    else:
        rows.print_rows(entries)
    for entry in entries:
        if "error" in entry:
            print(f"Error for {rows.name_of(entry)}: {entry['error']}", file=sys.stderr)
