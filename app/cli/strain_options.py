"""What the commands that read strain share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from .shared import progress_bars

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Strain of two or more detectors, or folders of it.")
]
Use = Annotated[str | None, typer.Option(help="The detectors to use: H1,L1.  [default: all in the files]")]
Detectors = Annotated[str | None, typer.Option(help="Names series that do not name their detector: H1,L1.")]
Start = Annotated[str | None, typer.Option(help="GPS start, for files that do not tell it.")]
Rate = Annotated[str | None, typer.Option(help="Sample rate in Hz, for files that do not tell it.")]
Channels = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME", help="The strain channel, where a file has several for a detector. Repeatable."
    ),
]


@contextmanager
def scan_progress() -> Iterator[Callable[[float, float], None]]:
    """A bar on standard error, which appears only once a scan is under way."""
    with progress_bars() as bars:
        task = bars.add_task("Seconds scanned")

        def report(done: float, total: float) -> None:
            if done:
                bars.start()
            bars.update(task, completed=round(done), total=round(total))

        yield report


def files_in(paths: list[Path]) -> list[Path]:
    """The files that no output may replace."""
    from pmlr_core.event.folder.given import inputs_in

    return [file for path in paths for file in (inputs_in(path) if path.is_dir() else [path])]
