"""Beyond the paper: a search that finds the burst's duration and band, and gives a sky probability."""

from .matched import matched_search
from .searching import Found, detection_value, search

__all__ = ["Found", "detection_value", "matched_search", "search"]
