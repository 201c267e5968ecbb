"""The settings of a lesson step: Explore's, and a few that only lessons use."""

import numpy as np

from pmlr_core.files.source import printable

from ..settings import shared
from ..settings.fields import Choice, Count, Quantity, Several, Switch, Text, decades, shown, steps
from ..settings.loudness import Distance
from ..settings.simulated_burst import ExploreSettings, colatitude, detectors, longitude

# The settings that say which page is shown, and which no step can offer as a control.
PLACE_IN_COURSE = "lesson", "step", "answer", "sheet"
MOST_PAGES = 99
MYSTERIES = 5
_STOPS_ON_THE_WAY = 14
# The buttons of the network, less those that no lesson explains.
TAUGHT_SITES = Several(
    "H1,L1,G1",
    "Detectors",
    f"Two or more of {shared.SITE_NAMES}.",
    {name: name for name in ("H1", "H2", "L1", "V1", "G1", "K1", "I1")},
)


def _sample(default: float, detector: int) -> Quantity:
    label = f"Sample x{'₁₂₃'[detector - 1]}"
    doc = f"What detector {detector} reads, in noise standard deviations."
    return Quantity(default, label, doc, (-4, 4), steps(-4, 4, 0.1))


class LessonSettings(ExploreSettings):
    lesson = Text("", "Lesson", "The name of the lesson's file.", printable)
    step = Count(1, "Step", "Counted from 1.", (1, MOST_PAGES))
    answer = Count(0, "Prediction", "The option that was picked; 0 before one is.", (0, 9))
    network = detectors(shared.SITE_OPTIONS, shared.SITE_NAMES)
    distance = Distance(2, 4)
    sheet = Choice(
        "",
        "Sheet",
        "The lessons on paper.",
        {"": "None", "questions": "Worksheet", "answers": "Answers and plans", "terms": "Terms"},
    )
    site = Choice("H1", "Detector", shared.SITE_NAMES + ".", shared.SITE_OPTIONS)
    pattern = Choice(
        "both",
        "Polarisation",
        "A wave is a mix of two polarisations, plus and cross, which stretch space along axes 45° apart.",
        {"both": "Both together", "plus": "Plus", "cross": "Cross"},
    )
    guess_theta = colatitude(100.0, "Guess θ")
    guess_phi = longitude(20.0, "Guess φ")
    guess_ra = Quantity(
        290.0, "Guess RA", "Right ascension: longitude on the sky.", (0, 360), steps(0, 360, 1), "°"
    )
    guess_dec = Quantity(
        20.0, "Guess Dec", "Declination: latitude on the sky.", (-90, 90), steps(-90, 90, 1), "°"
    )
    x1 = _sample(2.0, 1)
    x2 = _sample(-1.0, 2)
    x3 = _sample(3.0, 3)
    direction = Quantity(
        45.0,
        "Response direction",
        "+45° is equal responses in the two detectors; −45° is opposite ones.",
        (-90, 90),
        steps(-90, 90, 1),
        "°",
    )
    amplitude = Quantity(
        1.0,
        "Sample amplitude",
        "The length of the data sample, in noise standard deviations.",
        (0.01, 1000),
        decades(-1, 2),
    )
    draws = Count(50, "Draws", "How many times the noise is drawn again.", (1, 100), steps(10, 100, 10))
    turn = Quantity(
        0.0, "Turn of the arms", "Turns the detector in its own plane.", (0, 90), steps(0, 90, 1), "°"
    )
    lined_up = Switch(False, "Undo the delays", "Shifts each trace by its delay after the first detector.")
    loudness = Quantity(1.0, "Loudness", "Multiplies the three samples.", (0.2, 1.2), steps(0.2, 1.2, 0.02))
    threshold = Quantity(
        20.0, "Threshold", "A peak above this is claimed as a burst.", (0, 80), steps(0, 80, 0.5)
    )
    strength = Choice(
        3,
        "Signal scale G",
        "The size of the simulated bursts.",
        {2: "2 (faint)", 3: "3", 4: "4", 5: "5 (loud)"},
    )
    practice = Choice(
        "glitch",
        "Practice event",
        "Simulated strain with a known content.",
        {"glitch": "A glitch", "merger": "A wave", "noise": "Noise alone"},
    )
    gated = Switch(False, "Gate the glitch", "Cuts a loud glitch out of the one detector that has it.")
    mystery = Choice(
        1,
        "Mystery",
        "Simulated strain whose content is not told.",
        {number: f"Mystery {number}" for number in range(1, MYSTERIES + 1)},
    )


def on_the_way(settings: LessonSettings, wanted: dict[str, str]) -> list[dict[str, str]]:
    """Stops of the sliders between where they are and the `wanted` values, at even steps."""
    target = LessonSettings()
    if target.apply(wanted):
        return []
    ways = {}
    for name in wanted:
        if stops := getattr(settings.fields().get(name), "stops", ()):
            values = [getattr(settings, name), getattr(target, name)]
            here, there = np.interp(values, stops, range(len(stops)))
            places = np.linspace(here, there, _STOPS_ON_THE_WAY + 2)[1:-1]  # without those two
            ways[name] = [shown(stops[round(place)]) for place in places]
    return [dict(zip(ways, texts, strict=True)) for texts in zip(*ways.values(), strict=True)]
