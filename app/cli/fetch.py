"""`pmlr fetch`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .shared import DataDir, progress_bars


def fetch(
    event: Annotated[str, typer.Argument(help="A name such as GW170814, GW231123_135430 or GW150914-v3.")],
    data_dir: DataDir = Path("data"),
) -> None:
    """Download an event's open strain from GWOSC."""
    from pmlr_core.event.fetch import fetch_event

    tasks: dict[str, Any] = {}
    with progress_bars(of_bytes=True) as bars:

        def show(name: str, done: int, size: int | None) -> None:
            if name not in tasks:
                bars.start()
                tasks[name] = bars.add_task(name, total=size)
            bars.update(tasks[name], completed=done)

        def notify(sentence: str) -> None:
            bars.console.print(sentence, markup=False, highlight=False, soft_wrap=True)

        paths = fetch_event(event, data_dir, show, notify=notify)
    print(*paths, sep="\n")
