"""Monte Carlo studies: how often each statistic detects a burst, and how well it localises it."""

from .answers import answer
from .reach import Reach
from .results import Study
from .runner import run_study
from .saved_sweeps import read_sweep
from .settings import Statistic, StudySettings
from .storage import read_study, write_study
from .sweeps import Axis, Sweep, run_sweep

__all__ = [
    "Axis",
    "Reach",
    "Statistic",
    "Study",
    "StudySettings",
    "Sweep",
    "answer",
    "read_study",
    "read_sweep",
    "run_study",
    "run_sweep",
    "write_study",
]
