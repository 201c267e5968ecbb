"""The settings of a lesson step: Explore's, and a few that only lessons use."""

from pmlr_core.files.source import printable

from . import shared
from .explore import ExploreSettings, colatitude, detectors, longitude
from .fields import Choice, Count, Quantity, Text, decades, steps


class LessonSettings(ExploreSettings):
    lesson = Text("", "Lesson", "The name of the lesson's file.", printable)
    step = Count(1, "Step", "Counted from 1.", (1, 99))
    answer = Count(0, "Prediction", "The option that was picked; 0 before one is.", (0, 9))
    network = detectors(shared.SITE_OPTIONS, shared.SITE_NAMES)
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
    x1 = Quantity(
        2.0, "Sample x₁", "What detector 1 reads, in noise standard deviations.", (-4, 4), steps(-4, 4, 0.1)
    )
    x2 = Quantity(
        -1.0, "Sample x₂", "What detector 2 reads, in noise standard deviations.", (-4, 4), steps(-4, 4, 0.1)
    )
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
