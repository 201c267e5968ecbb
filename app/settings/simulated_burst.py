"""The settings of the Explore page."""

from collections.abc import Mapping
from typing import Any

from pmlr_core import InputError, Network

from . import loudness, shared, sites
from .fields import Choice, Count, Quantity, Several, Switch, decades, steps
from .formula import Formula
from .pin import Pin
from .sites import PAIR

_NEAR_ZERO = [0, *decades(-3, 0, (1, 2, 5))[:-1], 1, 1.5]
MISALIGNMENTS = [*_NEAR_ZERO, *steps(2, 10, 1), *steps(12.5, 77.5, 2.5), *steps(80, 88, 1)]
MISALIGNMENTS += [round(90 - angle, 9) for angle in reversed(_NEAR_ZERO)]
_IN_THE_PAIR = Network.misaligned_pair(0).names


def colatitude(default: float, label: str) -> Quantity:
    return Quantity(default, label, "The angle from the north pole.", (0, 180), steps(0, 180, 1), "°")


def longitude(default: float, label: str) -> Quantity:
    return Quantity(default, label, "The angle east of Greenwich.", (0, 360), steps(0, 360, 1), "°")


def detectors(options: Mapping[str, str], names: str) -> Several:
    doc = f"Two or more of {names}; or the ideal pair, α apart."
    return Several("H1,L1,G1", "Detectors", doc, {**options, PAIR: "Pair"}, fewest=2, alone=PAIR)


class ExploreSettings(shared.SourceSettings):
    misalignment = Quantity(
        1.0,
        "Misalignment α",
        "The angle between the arms of two detectors at one place. It drives the top row, and the sky maps "
        "too when the network is the ideal pair or H2 is turned.",
        (0, 90),
        MISALIGNMENTS,
        "°",
    )
    penalty = shared.penalty()
    scale = Quantity(
        5.0,
        "Signal scale G",
        "The burst's amplitude. H1-L1-G1 sees a signal-to-noise ratio (SNR) of 2.3 G, averaged over the sky.",
        shared.SCALE_BOUNDS,
        [*steps(0, 10, 0.25), *steps(11, 20, 1), *steps(25, 50, 5)],
    )
    hrss: Any = loudness.Hrss()
    distance: Any = loudness.Distance()
    network = detectors(sites.OPTIONS, sites.NAMES)
    turned: Any = Switch(
        False, "Add H2, turned by α", "A second detector at Hanford, so that α drives the network's maps too."
    )
    theta = colatitude(50.0, "Source θ")
    phi = longitude(280.0, "Source φ")
    polarisation = Quantity(
        0.0, "Polarisation angle", "Turns the wave about its line of travel.", (0, 180), steps(0, 180, 5), "°"
    )
    glitch = Quantity(
        0.0,
        "Glitch SNR",
        "A burst in the first detector alone, as local disturbances make.",
        (0, 100),
        steps(0, 30, 1),
    )
    measure = shared.measure()
    nside = shared.nside()
    adaptive = Switch(
        False,
        "Adaptive search",
        "Not in the paper: a Bayesian wavelet search, akin to BayesWave, which gives a sky probability.",
    )
    pitch = shared.pitch()
    compare = Several(
        "",
        "Compare with",
        "A second network, whose μ0 − μ1 is set against the first's.",
        {name: name for name in sites.OPTIONS if name != sites.OWN},
        fewest=0,
    )
    ratio = Choice(
        "all",
        "Show the ratio",
        "Fig. 3 of the paper keeps the sky where the ratio is 10 or more, and where it is 1 or less.",
        {"all": "Everywhere", "high": "Where it is 10 or more", "low": "Where it is 1 or less"},
    )
    trial = Count(
        0,
        "Trial of a study",
        "Takes the noise of this trial of the study with the same seed. With 0, the page has its own.",
        (0, 10**6),
    )
    formula = Formula()
    pin = Pin()

    def take(self, texts: Mapping[str, str]) -> list[InputError]:
        """Whichever loudness is given replaces the others. A link holds G beside the one that is in use."""
        refusals = super().take(texts)
        taken = texts.keys() - {refusal.setting for refusal in refusals}
        physical = [name for name in ("hrss", "distance") if name in taken and getattr(self, name)]
        if len(physical) > 1:
            refusals.append(self.fields()["hrss"].refusal(texts["hrss"], "a distance is given too"))
        if physical or "scale" in taken:
            self.param.update({name: 0.0 for name in ("hrss", "distance") if name not in physical[-1:]})
        return refusals

    def detector_names(self) -> list[str]:
        if self.network == PAIR:
            return list(_IN_THE_PAIR)
        chosen = self.network.split(",")
        return [name for name in sites.OPTIONS if name in chosen or (name == "H2" and self.turned)]

    def pressed_buttons(self) -> str:
        """`network` need not name the H2 that `turned` adds, but the buttons show every detector in use."""
        return PAIR if self.network == PAIR else ",".join(self.detector_names())

    def texts_for_buttons(self, pressed: str) -> dict[str, str]:
        """The inverse of `pressed_buttons`: releasing H2 unticks it, and the tick keeps its own H2."""
        names = pressed.split(",")
        if not self.turned or self.network == PAIR or len(names) < 2:
            return {"network": pressed}
        if "H2" not in names:
            return {"network": pressed, "turned": "0"}
        if "H2" not in self.network.split(",") and len(names) > 2:
            names.remove("H2")
        return {"network": ",".join(names)}
