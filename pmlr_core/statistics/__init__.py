"""What a statistic is, and how one of a user's own is read, run and centred.

A formula is parsed, and a function is traced, into the same `Program`. `own_values` sums that over the
window at any positions. A `Definition` says what a statistic is; `study.Statistic` is a column of a study.
"""

from .built_in import BUILT_IN, STARTING_POINTS, StartingPoint
from .definition import Definition, check_statistics, define_statistic
from .formula import MAX_FORMULA, FormulaError
from .plugins import Plugin, PluginCard, card, load_plugin
from .quantities import QUANTITIES
from .values import NotFiniteError, own_values

__all__ = [
    "BUILT_IN",
    "MAX_FORMULA",
    "QUANTITIES",
    "STARTING_POINTS",
    "Definition",
    "FormulaError",
    "NotFiniteError",
    "Plugin",
    "PluginCard",
    "StartingPoint",
    "card",
    "check_statistics",
    "define_statistic",
    "load_plugin",
    "own_values",
]
