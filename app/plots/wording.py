"""Numbers as a caption writes them."""

import math

from pmlr_core.simulation import Simulation
from pmlr_core.skymap import Peak

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def rounded(value: float) -> str:
    """Three or four significant figures, as a person would write them."""
    if value == float("inf"):
        return "∞"
    if abs(value) >= 1e6:
        mantissa, power = f"{value:.1e}".split("e+")
        return f"{mantissa}×10{str(int(power)).translate(_RAISED)}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def degrees(angle: float) -> str:
    return f"{angle:.0f}°" if angle >= 1 else f"{angle:.1f}°"


def signed(value: float, digits: int = 0) -> str:
    return f"{round(value, digits) + 0:+.{digits}f}".replace("-", "−")


def in_ra_and_dec(best: Peak) -> str:
    return f"RA {math.degrees(best.phi):.0f}°, Dec {90 - math.degrees(best.theta):.0f}°".replace("-", "−")


def snrs_in_words(simulation: Simulation) -> str:
    each = ", ".join(f"{name} {_snr(snr)}" for name, snr in simulation.snrs.items())
    return f"The network SNR is {_snr(simulation.snr)}: {each}."


def _snr(snr: float) -> str:
    return f"{snr:.1f}" if snr < 100 else rounded(snr)
