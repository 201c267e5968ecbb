"""Monte Carlo studies: how often each statistic detects a burst, and how well it places it."""

from .results import Study
from .runner import run_study
from .settings import Statistic, StudySettings
from .storage import read_study, write_study

__all__ = ["Statistic", "Study", "StudySettings", "read_study", "run_study", "write_study"]
