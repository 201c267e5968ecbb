"""Real strain, from files to sky maps in RA and Dec."""

from .analysis import Analysis, analyse
from .conditioning import Event, load_event
from .scanning import scan
from .significance import time_slides

__all__ = ["Analysis", "Event", "analyse", "load_event", "scan", "time_slides"]
