"""What the files of `--plugin` add to every visitor's pages."""

from collections.abc import Iterable
from dataclasses import dataclass

from pmlr_core import InputError
from pmlr_core.statistics import Definition, Plugin, PluginCard, check_statistics, define_statistic

# The name of the statistic that a visitor types, and of its plot.
OWN = "own"


@dataclass(frozen=True)
class Plugins:
    """The `statistics` and the `cards` of all of them, and the names of the `files` that hold statistics."""

    statistics: tuple[Definition, ...] = ()
    cards: tuple[PluginCard, ...] = ()
    files: tuple[str, ...] = ()

    @classmethod
    def of(cls, plugins: Iterable[Plugin]) -> "Plugins":
        plugins = list(plugins)
        statistics = [statistic for plugin in plugins for statistic in plugin.statistics]
        if any(statistic.name.lower() == OWN for statistic in statistics):
            raise InputError(f"The name {OWN} is kept for a visitor's formula. Rename that statistic.")
        # A visitor's formula comes first, so that none of these takes its colour.
        _, *coloured = check_statistics([define_statistic(OWN, "a"), *statistics])
        cards = tuple(card for plugin in plugins for card in plugin.cards)
        return cls(tuple(coloured), cards, tuple(plugin.path.name for plugin in plugins if plugin.statistics))
