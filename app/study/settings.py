"""The settings of the Study page."""

from collections.abc import Mapping
from typing import Any

from pmlr_core import InputError
from pmlr_core.amplitudes import ERAS
from pmlr_core.amplitudes.distances import distance_in_words, parse_distances
from pmlr_core.files.source import printable
from pmlr_core.study.sweeps import USUAL_VALUES

from ..plots.palette import LABELS
from ..settings import shared, sites
from ..settings.fields import Choice, Count, Quantity, Several, Switch, Text, number_list, steps
from ..settings.formula import Formula
from ..settings.pin import Pin

FEWEST_TRIALS = 10
MOST_TRIALS = 10_000
_SWEEPS = {
    "penalty": "Penalty",
    "scale": "Scale G",
    "misalignment": "Misalignment",
    "window": "Window",
    "sensitivity": "Sensitivity",
}
# The setting that lists the values of each sweep.
VALUES_IN = {name: name for name in _SWEEPS} | {
    "era": "eras",
    "misalignment": "misalignments",
    "window": "windows",
    "sensitivity": "sensitivities",
}
_MOST_AMPLITUDES = 12
# No link holds this: it is whichever of `hrss` and `distance` is given, or else G.
LOUDNESS = Choice(
    "scale",
    "Loudness as",
    "G fixes a burst's SNR, as in the paper. An hrss or a distance fixes the wave itself, and so shows how "
    "far a network sees in its noise. The adaptive search is slow there, and runs only if you choose it.",
    {"scale": "Scale G", "hrss": "hrss", "distance": "Distance"},
)
_AMPLITUDES = "hrss", "distance"


def _hrss(text: str) -> str:
    return (
        text.lower() if text.lower() in ("", "auto") else number_list(1e-30, 1e-10, 1, _MOST_AMPLITUDES)(text)
    )


def _distances(text: str) -> str:
    if text.lower() in ("", "auto"):
        return text.lower()
    distances = parse_distances(text.replace(";", ","))
    if not 1 <= len(distances) <= _MOST_AMPLITUDES or not all(1e-9 <= one <= 1e9 for one in distances):
        raise InputError(f"give 1 to {_MOST_AMPLITUDES} distances from 0.001 pc to a million Gpc, or auto")
    return ",".join(distance_in_words(one, 12).replace(" ", "") for one in distances)


def nearest_trials(count: int) -> int:
    """That the control can show."""
    return min(max(count, FEWEST_TRIALS), MOST_TRIALS)


class StudyPageSettings(shared.SourceSettings):
    network = Several("H1,L1,G1", "Detectors", f"Two or more of {sites.NAMES}.", sites.OPTIONS, fewest=2)
    statistics = Several(
        "sl,hard,soft,pmlr",
        "Statistics",
        "The paper's four; the adaptive search, a Bayesian wavelet search that is slower and not in the "
        "paper; and the matched filter, which is told the waveform and so sets the ceiling.",
        LABELS,
    )
    plugins = Text(
        "",
        "Statistics of the plug-in",
        "Those that came with this server's plug-in. Each is compared with PMLR and the hard constraint.",
        lambda text: ",".join(sorted(set(text.replace(",", " ").split()))),
    )
    formula = Formula()
    scale = Text(
        "3,5,10",
        "Signal scales G",
        "A burst is injected at each of these.",
        number_list(*shared.SCALE_BOUNDS, 1, _MOST_AMPLITUDES),
    )
    hrss: Any = Text(
        "",
        "hrss",
        'In 1/√Hz, such as "1e-22, 3e-22". "auto" chooses eight that span the curves.',
        _hrss,
    )
    distance: Any = Text(
        "",
        "Distances",
        'In Mpc or with a unit, such as "5kpc, 10kpc". "auto" chooses eight that span the curves.',
        _distances,
    )
    penalty = Text(
        "150,1500",
        "Penalties",
        "PMLR runs at each of these, and so does your own statistic if it uses the penalty.",
        number_list(*shared.PENALTY_BOUNDS, 1, 16),
    )
    measure = Several(
        "sky",
        "Variability with",
        "PMLR runs with each of these. Only the first is in the paper.",
        {
            "sky": "Sky",
            "pole-free": "No pole",
            "polarisation": "Polarisation",
            "inclination": "Inclination",
        },
    )
    trials = Count(
        1000,
        "Trials",
        "Of noise alone, and as many with a burst at each scale.",
        (FEWEST_TRIALS, MOST_TRIALS),
    )
    focus = Quantity(
        3.0,
        "G to show",
        "The plots that show only one signal scale take the one nearest to this.",
        shared.SCALE_BOUNDS,
        steps(1, 25, 1),
    )
    focus_step = Count(
        3,
        "Show amplitude no.",
        "The plots that show only one hrss or distance take this one, counted from the faintest. Their "
        "captions give its value.",
        (1, 32),
        steps(1, _MOST_AMPLITUDES, 1),
    )
    angle = Quantity(
        8.0,
        "Localised within",
        "A position within this angle of the truth.",
        (0.1, 180),
        steps(1, 30, 1),
        "°",
    )
    run = Switch(False, "Run", "A link with this set starts the study when it opens.")
    sweep: Any = Choice(
        "penalty",
        "Sweep",
        "What the two large plots vary, with the same bursts at every value. Each era has its own network "
        "and noise curves, and needs an hrss or a distance.",
        _SWEEPS | {"era": "Era"},
    )
    against = Choice(
        "none",
        "Against",
        "A second sweep turns the curves into heat maps.",
        {"none": "Nothing else"} | _SWEEPS,
    )
    misalignment = Quantity(
        0.0, "H2 turned by", "The misalignment α of H2, if that is among the detectors.", (0, 90), unit="°"
    )
    misalignments = Text(
        shared.usual_values("misalignment"),
        "Misalignments",
        "The degrees by which a sweep turns one detector.",
        number_list(0, 90, 1, 12),
    )
    windows = Text(
        shared.usual_values("window"), "Windows", "The samples that a sweep sums.", number_list(4, 512, 1, 12)
    )
    sensitivities = Text(
        shared.usual_values("sensitivity"),
        "Swept sensitivities",
        "What a sweep gives one detector.",
        number_list(1e-3, 1e3, 1, 12),
    )
    eras = Several(
        ",".join(USUAL_VALUES["era"]), "Eras", "Those that a sweep compares, each with its own network.", ERAS
    )
    swept_site = Choice(
        "usual",
        "Detector",
        "The one that is turned, or whose sensitivity is swept. Usually H2 is added and turned, and the "
        "sensitivity is that of the last detector.",
        {"usual": "The usual one"} | sites.OPTIONS,
    )
    noise = Text(
        "",
        "Noise",
        "An event's own noise, away from the event, also brings its detectors and their spectra in place "
        "of those chosen here.",
        printable,
    )
    pin = Pin()

    @property
    def loudness(self) -> str:
        return next((name for name in _AMPLITUDES if getattr(self, name)), "scale")

    def texts_for_loudness(self, loudness: str) -> dict[str, str]:
        """Those that a choice of `LOUDNESS` stands for."""
        return {name: (getattr(self, name) or "auto") if name == loudness else "" for name in _AMPLITUDES}

    def take(self, texts: Mapping[str, str]) -> list[InputError]:
        refusals = super().take(texts)
        taken = texts.keys() - {refusal.setting for refusal in refusals}
        if self.hrss and self.distance:
            if taken >= set(_AMPLITUDES):
                refusals.append(self.fields()["hrss"].refusal(self.hrss, "distances are given too"))
            setattr(self, "hrss" if "distance" in taken else "distance", "")
        # Eras cannot be compared in G, so whichever of the two was just chosen stays.
        if self.sweep == "era" and self.loudness == "scale":
            if "sweep" in taken:
                setattr(self, "distance" if self.waveform in ("merger", "own") else "hrss", "auto")
            else:
                self.sweep = self.defaults()["sweep"]
        return refusals
