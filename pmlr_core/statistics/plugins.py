"""A Python file of statistics and cards, which only whoever starts a command or a server may name."""

import linecache
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from .definition import Definition, check_statistics


@dataclass(frozen=True)
class PluginCard:
    """A plot for Explore, with its `name`, `title` and `help`. `draw` gives it as a HoloViews object."""

    name: str
    title: str
    help: str
    draw: Callable[[Any], Any]

    def __call__(self, result: Any) -> Any:
        return self.draw(result)


def card(title: str) -> Callable[[Callable[[Any], Any]], PluginCard]:
    """In a plug-in, `@card(title)` makes a card of a function from Explore's result to a HoloViews object.

    The card is headed by the `title`, and the function's docstring is its help.
    """
    if not isinstance(title, str):
        raise InputError('A card needs a title, as in @card("Null energy").')
    return lambda draw: PluginCard(draw.__name__, title, " ".join((draw.__doc__ or "").split()), draw)


@dataclass(frozen=True)
class Plugin:
    """The `statistics` and the `cards` that the file at `path` keeps in its variables, or in lists there."""

    path: Path
    statistics: tuple[Definition, ...]
    cards: tuple[PluginCard, ...]


def load_plugin(path: str | PathLike[str]) -> Plugin:
    """Run the Python file at `path`, with all the rights of this process, and collect what it defines."""
    file = Path(path)
    found: list[object] = []
    for value in _variables(file).values():
        found += value if isinstance(value, list | tuple) else [value]
    statistics = check_statistics([each for each in found if isinstance(each, Definition)])
    cards = tuple(dict.fromkeys(each for each in found if isinstance(each, PluginCard)))
    if not statistics and not cards:
        raise InputError(
            f"The plug-in {file} defines nothing. Keep a statistic in a variable, as in "
            'mine = pmlr_core.define_statistic("mine", function).',
            file=str(file),
        )
    return Plugin(file.resolve(), statistics, cards)


def _variables(file: Path) -> dict[str, Any]:
    import runpy

    if not file.is_file():
        raise InputError(f"There is no plug-in file {file}.", file=str(file))
    location = str(file.resolve())
    linecache.checkcache(location)
    try:
        # No module of this name stays behind, so its functions travel to workers by value.
        return runpy.run_path(location, run_name="pmlr_plugin")
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == location
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        place = f" at line {line}" if line else ""
        raise InputError(f"The plug-in {file} fails{place}. {cause}", file=str(file), line=line) from error
