"""Options and output that several commands share."""

import gc
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.progress import Progress

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Centred = Annotated[bool, typer.Option("--centred/--no-centred", help="Subtract each pixel's mean in noise.")]
DataDir = Annotated[Path, typer.Option(envvar="PMLR_DATA_DIR", help="The folder of event strain.")]
Workers = Annotated[
    int | None, typer.Option(min=1, max=1024, help="Processes to use.  [default: every core]")
]
TimeUnit = Annotated[
    str | None, typer.Option(help="Of a waveform file's times: s, ms, us, M (the total mass) or Msun.")
]
AmplitudeUnit = Annotated[
    str | None,
    typer.Option(help="Of a waveform: cm or m for r·h, M for r·h/M, or a strain's distance, as 10kpc."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        help="What to read of a waveform or spectrum with several columns: a title, or a number from 1."
    ),
]
MEASURE_HELP = (
    "The variability that PMLR penalises: sky, pole-free, polarisation, inclination, or a sum with +."
)


def collect_garbage_seldom() -> None:
    """For a command of a few seconds. The imports make 200,000 objects to walk over, and none to free."""
    gc.set_threshold(500_000)


def numbers(option: str, text: str | None) -> list[float]:
    """A comma-separated list."""
    from pmlr_core import InputError, typed_numbers

    try:
        return typed_numbers.numbers(text or "")
    except InputError:
        raise typer.BadParameter(
            f"{text!r} is not a list of numbers such as 3,5,10.", param_hint=option
        ) from None


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD)
    for index, title in enumerate(titles):
        table.add_column(title, justify="right" if index else "left")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress_bars(of_bytes: bool = False) -> Iterator["Progress"]:
    from rich import progress
    from rich.console import Console

    count = progress.DownloadColumn() if of_bytes else progress.MofNCompleteColumn()
    columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn(), count
    bars = progress.Progress(
        *columns, progress.TimeRemainingColumn(), console=Console(stderr=True), redirect_stdout=False
    )
    try:
        yield bars
    finally:
        if bars.live.is_started:
            bars.stop()
