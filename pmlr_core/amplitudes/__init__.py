"""Loudness in physical units: published noise curves, distances, and bursts that are simulated whole."""

from .distances import distance_in_words, parse_distance
from .eras import ERAS, noise_curve, spectra_for

__all__ = ["ERAS", "distance_in_words", "noise_curve", "parse_distance", "spectra_for"]
