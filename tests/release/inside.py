"""All that the guard imports of the app's private modules. When one of them moves, only this file follows."""

from pmlr_app.cli import app as command_line
from pmlr_app.learn.lessons import read_all as read_lessons
from pmlr_app.learn.lessons.steps import SOUNDS
from pmlr_app.learn.plots.colours import NAMED_COLOURS
from pmlr_app.learn.plots.figures import FIGURES
from pmlr_app.learn.plots.numbers import NUMBERS, RIGHT_OPTIONS
from pmlr_app.scene import scenario_of
from pmlr_app.server.running import PAGES
from pmlr_app.settings import fields

__all__ = [
    "FIGURES",
    "NAMED_COLOURS",
    "NUMBERS",
    "PAGES",
    "RIGHT_OPTIONS",
    "SOUNDS",
    "command_line",
    "fields",
    "read_lessons",
    "scenario_of",
]
