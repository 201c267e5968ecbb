"""Users' files, in and out. A source is a path, or an upload given as (file name, bytes)."""

from .sky_map import read_sky_map
from .spectrum import read_spectrum
from .strain import read_strain
from .waveform import read_waveform

__all__ = ["read_sky_map", "read_spectrum", "read_strain", "read_waveform"]
