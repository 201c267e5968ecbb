"""Network likelihoods for gravitational-wave bursts of unknown waveform.

Mohanty, Rakhmanov, Klimenko and Mitselmakher (2006), "Variability of signal to noise ratio and the
network analysis of gravitational wave burst signals". Angles are radians in the Earth-fixed frame:
theta is colatitude and phi east longitude.
"""

from .errors import InputError
from .network import Network
from .simulation import Scenario, simulate
from .skymap import sky_maps
from .snr_variability import variability
from .statistics import define_statistic

__version__ = "0.3.0"
__all__ = ["InputError", "Network", "Scenario", "define_statistic", "simulate", "sky_maps", "variability"]
