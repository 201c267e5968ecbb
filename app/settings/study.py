"""The settings of the Study page."""

from ..palette import LABELS
from . import shared
from .fields import Count, Quantity, Several, Switch, Text, number_list, steps

MOST_TRIALS = 10_000


class StudyPageSettings(shared.SourceSettings):
    network = Several(
        "H1,L1,G1", "Detectors", f"Two or more of {shared.SITE_NAMES}.", shared.SITE_OPTIONS, fewest=2
    )
    statistics = Several(
        "sl,hard,soft,pmlr",
        "Statistics",
        "The paper's four; the adaptive search, which is slower and not in the paper; and the matched "
        "filter, which is told the waveform and so sets the ceiling.",
        LABELS,
    )
    scale = Text(
        "3,5,10",
        "Signal scales G",
        "A burst is injected at each of these.",
        number_list(*shared.SCALE_BOUNDS, 1, 12),
    )
    penalty = Text(
        "150,1500", "Penalties", "PMLR runs at each of these.", number_list(*shared.PENALTY_BOUNDS, 1, 16)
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
        1000, "Trials", "Of noise alone, and as many with a burst at each scale.", (10, MOST_TRIALS)
    )
    focus = Quantity(
        3.0,
        "Show G nearest",
        "The scale for the plots that show only one.",
        shared.SCALE_BOUNDS,
        steps(1, 25, 1),
    )
    angle = Quantity(
        8.0,
        "Counted as placed",
        "A position within this angle of the truth.",
        (0.1, 180),
        steps(1, 30, 1),
        "°",
    )
    run = Switch(False, "Run", "A link with this set starts the study when it opens.")
