"""Settings that several pages have."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from pmlr_core import InputError, Scenario
from pmlr_core.detectors import SITES
from pmlr_core.display.sound import RAISED_BY_HZ
from pmlr_core.network import MAX_DETECTORS
from pmlr_core.scenario import MAX_WHOLE_WINDOW, NARROWEST_BAND, SAMPLE_RATE
from pmlr_core.simulation import MAX_SCALE
from pmlr_core.study.sweeps import USUAL_VALUES
from pmlr_core.typed_numbers import numbers

from . import noise, sites
from .base import Settings
from .fields import Choice, Count, Quantity, Switch, Text, decades, number_list, shown, steps

SITE_OPTIONS = {name: name for name in SITES}
SITE_NAMES = ", ".join(f"{site.name} {site.place}" for site in SITES.values())
MEASURES = {
    "sky": "Sky position (the paper's)",
    "pole-free": "Sky, with no pole",
    "polarisation": "Polarisation angle",
    "inclination": "Inclination",
}
SCALE_BOUNDS = 0, MAX_SCALE
PENALTY_BOUNDS = 0, 1e12
# A map changes from about 0.001 to 10, so that range has four fifths of the slider.
_WHERE_MAPS_CHANGE = decades(-3, 1, (1, 1.3, 1.6, 2, 2.5, 3, 4, 5, 6.5, 8))
PENALTY_STOPS = 0, 1e-4, 3e-4, *_WHERE_MAPS_CHANGE, 20, 50, 150, 500, 1500, 1e4, 1e5
_SENSITIVITY_ADVICE = "give one number from 0.001 to 1000 for each detector in turn, such as 1, 1, 2"


def usual_values(name: str) -> str:
    """Those that a sweep takes unless it is given others."""
    return ",".join(map(shown, USUAL_VALUES[name]))


PENALTIES = usual_values("penalty")


def penalty() -> Quantity:
    return Quantity(
        1500.0,
        "Penalty alpha",
        "How strongly PMLR avoids responses whose SNR changes fast over the sky. 0 gives the standard "
        "likelihood; a large value comes close to the hard constraint.",
        PENALTY_BOUNDS,
        PENALTY_STOPS,
    )


def measure() -> Choice:
    doc = (
        "What is changed in the source when its SNR variability is measured. The paper moves it on the sky; "
        "the other choices are not in the paper."
    )
    return Choice("sky", "Variability with", doc, MEASURES)


def centred() -> Switch:
    doc = (
        "Subtract from each pixel what noise alone gives there on average, so that no part of the sky "
        "starts ahead."
    )
    return Switch(True, "Centre the maps", doc)


def pitch() -> Switch:
    doc = f"Adds {RAISED_BY_HZ:g} Hz to every frequency, for loudspeakers that give no low tones."
    return Switch(False, "Shift the pitch up", doc)


def nside() -> Choice:
    options = {16: "16 (3.7°)", 32: "32 (1.8°)", 64: "64 (0.9°)", 128: "128 (0.5°)"}
    return Choice(64, "Sky grid, nside", "The HEALPix resolution, and the size of a pixel.", options)


def _band(text: str) -> str:
    if text.lower() in ("", "auto"):
        return ""
    edges = numbers(re.sub(r"(?<=\d)\s*(;|-|–|to)", ",", text))
    if len(edges) != 2 or not 0 <= edges[0] <= edges[1] - NARROWEST_BAND or edges[1] > SAMPLE_RATE / 2:
        raise InputError(
            f"give two frequencies up to {SAMPLE_RATE // 2} Hz, {NARROWEST_BAND} Hz or more apart"
        )
    return ",".join(map(shown, edges))


class Window(Count):
    """A number of samples, "auto", or "" where none is given."""

    __slots__ = ()
    hint = "usual"

    def __init__(self) -> None:
        doc = (
            f"The samples, at {SAMPLE_RATE} a second, that each statistic sums: usually {Scenario.window}. "
            '"auto" follows the burst, and so does the usual window with an era, an hrss or a distance.'
        )
        super().__init__("", "Window", doc, (4, MAX_WHOLE_WINDOW), unit="samples")

    def parse(self, text: str) -> Any:
        word = text.strip().lower()
        return word if word in ("", "auto") else super().parse(text)

    def show(self, value: Any) -> str:
        return str(value)


class SourceSettings(Settings):
    """What a simulation needs besides the position. A subclass says which networks it offers."""

    network: Any
    own_site: Any = sites.own_site()
    sensitivity: Any = Text(
        "",
        "Sensitivities",
        "Each detector's relative sensitivity, in the order of the buttons, such as 1, 1, 0.3. "
        "A detector keeps its own when the network changes, and a new one starts at 1.",
        number_list(1e-3, 1e3, 0, MAX_DETECTORS, _SENSITIVITY_ADVICE),
        hint="all equal",
    )
    waveform = Choice(
        "merger",
        "Waveform",
        "The shape of the simulated burst. No statistic but the matched filter is told it.",
        {
            "merger": "Black-hole merger",
            "sine-gaussian": "Sine-Gaussian",
            "gaussian-pulse": "Gaussian pulse",
            "white-noise-burst": "White-noise burst",
            "own": "Uploaded file",
        },
    )
    mass = Quantity(
        25.0,
        "Merger mass",
        "Total mass, also for an uploaded mode in units of M. Heavier is lower in pitch.",
        (10, 500),
        unit="suns",
    )
    frequency = Quantity(
        235.0, "Sine-Gaussian tone", "The sine-Gaussian's central frequency.", (20, 1800), unit="Hz"
    )
    inclination = Quantity(
        0.0,
        "Inclination",
        "0° is face-on, with circular polarisation; 90° is edge-on, with linear.",
        (0, 180),
        steps(0, 180, 5),
        "°",
    )
    era: Any = noise.era()
    curves: Any = noise.curves()
    window = Window()
    band = Text(
        "",
        "Band",
        'The lowest and the highest frequency that the statistics are given, in Hz, such as "40, 300". '
        "Unless it is given, they get all; or, with an era, an hrss, a distance or the automatic window, "
        "those of the burst.",
        _band,
        hint="low, high",
    )
    seed = Count(0, "Noise seed", "The same seed always gives the same noise.", (0, 10**9))
    centred = centred()

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        # What a detector had when it left the network is its own again when it returns. No link holds these.
        self._last_site = sites.FIRST_SITE
        self._sensitivity_of: dict[str, float] = {}

    def detector_names(self) -> list[str]:
        """The buttons of the detectors in use, in the order of `sensitivity`."""
        return self.network.split(",")

    def take(self, texts: Mapping[str, str]) -> list[InputError]:
        self._remember()
        names = self.detector_names()
        sensitivity = self.sensitivity
        refusals = super().take(texts)
        taken = texts.keys() - {refusal.setting for refusal in refusals}
        refusals += self._settle_site(taken)
        if "sensitivity" in taken:
            if not (refusal := self._miscounted()):
                self._sensitivity_of = self._sensitivity_of if self.sensitivity else {}
                return refusals
            refusals.append(refusal)
        self.sensitivity = sensitivity if self.detector_names() == names else self._remembered_sensitivity()
        return refusals

    def reset(self) -> None:
        self._remember()
        super().reset()
        self._sensitivity_of = {}

    def _set(self, texts: Mapping[str, str]) -> list[InputError]:
        return super()._set(sites.with_button_for_name(texts, sites.OWN if self._has_own_button() else ""))

    def _has_own_button(self) -> bool:
        """Where it has none, as in a lesson, the site's own box alone adds and removes it."""
        network: Any = self.fields()["network"]
        return sites.OWN in network.options

    def _remember(self) -> None:
        self._last_site = self.own_site or self._last_site
        self._sensitivity_of |= zip(self.detector_names(), numbers(self.sensitivity), strict=False)

    def _settle_site(self, taken: Collection[str]) -> list[InputError]:
        """There is an own site exactly when the network has its button. The settings just `taken` decide."""
        refusals = []
        others = [name for name in self.network.split(",") if name != sites.OWN]
        is_wanted = sites.OWN in self.network.split(",")
        if self.own_site and ("own_site" in taken or not self._has_own_button()):
            if self.network == sites.PAIR and "network" not in taken:
                others = self.defaults()["network"].split(",")  # as when a button is pressed
            is_wanted = others != [sites.PAIR]
        elif "own_site" in taken and "network" not in taken and is_wanted:
            is_wanted = len(others) < 2
            if is_wanted:
                refusals.append(self.fields()["own_site"].refusal("", "a network needs two detectors"))
        self._last_site = self.own_site or self._last_site
        self.network = ",".join([*others, sites.OWN] if is_wanted else others)
        self.own_site = self._last_site if is_wanted else ""
        return refusals

    def _miscounted(self) -> InputError | None:
        names = self.detector_names()
        if len(numbers(self.sensitivity)) in (0, len(names)):
            return None
        reason = f"give one sensitivity for each of {', '.join(names)}"
        return self.fields()["sensitivity"].refusal(self.sensitivity, reason)

    def _remembered_sensitivity(self) -> str:
        each = [self._sensitivity_of.get(name, 1) for name in self.detector_names()]
        return "" if set(each) == {1} else ",".join(map(shown, each))
