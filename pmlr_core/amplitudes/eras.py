"""Which noise curve each site has in each observing run."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..network import Network
from ..spectrum import Spectrum
from .curves import ASD_UNIT, CURVES

ERAS = {"o3": "O3", "o4": "O4", "o5": "O5", "2030s": "2030s"}
# Where a command or a page is given an hrss or a distance, and no noise.
USUAL_ERA = "o4"

_LIGO = {"o3": "ligo-o3", "o4": "ligo-o4", "o5": "aplus"}
_EINSTEIN = {"2030s": "et-d"}
_EXPLORER = {"2030s": "ce"}
# From the earliest to the latest. TAMA 300 stopped before any of these eras.
_BY_SITE: dict[str, dict[str, str]] = {
    **dict.fromkeys(("H1", "H2", "L1", "I1"), _LIGO),
    "V1": {"o3": "virgo-o3", "o4": "virgo-o4"},
    "K1": {"o3": "kagra-25", "o4": "kagra-80", "o5": "kagra-128"},
    "G1": {"o3": "geo-hf", "o4": "geo-hf"},
    "T1": {"earlier": "tama"},
    **dict.fromkeys(("E1", "E2", "E3"), _EINSTEIN),
    **dict.fromkeys(("C1", "C2"), _EXPLORER),
}
# Enough that `Spectrum`, which joins its points by straight lines, follows the steepest curve.
_POINTS = 1024


def noise_curve(name: str) -> Spectrum:
    """The curve of this `name` that comes with pmlr, such as "aplus"."""
    if name.lower() not in CURVES:
        raise InputError(f"Unknown noise curve {name[:40]!r}; choose from {', '.join(CURVES)}.")
    return _tabulated(name.lower(), "")


def published_name(spectrum: Spectrum) -> str:
    """That of the curve that comes with pmlr and equals `spectrum`, or else ""."""
    return next((name for name in CURVES if np.array_equal(noise_curve(name).asd, spectrum.asd)), "")


def spectra_for(
    network: Network, era: str = "", own: Mapping[str, Spectrum | str] | None = None
) -> tuple[Spectrum, ...]:
    """A spectrum for each detector of `network` in an `era`: "o3", "o4", "o5" or "2030s".

    A site with no curve for that era takes its latest, whose label says so. `own` gives some detectors, by
    name, another spectrum or the name of another curve.
    """
    own = {name.upper(): curve for name, curve in (own or {}).items()}
    if era and era.lower() not in ERAS:
        raise InputError(f"Unknown era {era[:40]!r}; choose from {', '.join(ERAS)}.")
    if absent := [name for name in own if name not in network.names]:
        raise InputError(
            f"A noise curve is given for {absent[0][:40]}, which is not in the network {network}."
        )
    chosen = (own[name] if name in own else curve_of_site(name, era.lower()) for name in network.names)
    return tuple(noise_curve(curve) if isinstance(curve, str) else curve for curve in chosen)


def curve_of_site(site: str, era: str) -> Spectrum:
    """That of a `site` in an `era`, or else its latest."""
    if not era:
        raise InputError(
            f"{site} has no noise curve.", setting="era", remedy="Give it one, or choose {setting}"
        )
    if site not in _BY_SITE:
        raise InputError(
            f"No noise curve is published for {site}.",
            setting="own",
            remedy="Give it one with {setting}",
            example=f"{site}=aplus",
        )
    curves = _BY_SITE[site]
    if era in curves:
        return _tabulated(curves[era], "")
    *_, latest = curves.values()
    return _tabulated(latest, f", having none for {'the ' * (era == '2030s')}{ERAS[era]}")


# The caches of filters know a spectrum by its identity.
@lru_cache(maxsize=64)
def _tabulated(name: str, remark: str) -> Spectrum:
    curve = CURVES[name]
    knots, asd = np.array(list(curve.asd.items())).T
    frequencies = np.geomspace(knots[0], knots[-1], _POINTS)
    log_asd = np.interp(np.log(frequencies), np.log(knots), np.log(asd))
    return Spectrum(frequencies, ASD_UNIT * np.exp(log_asd), curve.label + remark)
