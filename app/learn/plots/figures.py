"""The figures that a lesson may name. Each is one plot or two."""

from collections.abc import Callable

from ...plots import variability
from ...plots.base import Plot
from ...plots.burst_maps import AdaptiveSky, BurstSeries, BurstSky
from ...plots.spread import NetworkSpread
from . import contest, maps, moving, network, pair, price, strain

FIGURES: dict[str, Callable[[], list[Plot]]] = {
    "antenna": lambda: [network.Antenna()],
    "one-detector": lambda: [network.AntennaToGuess(), strain.LeastWave()],
    "line-up": lambda: [network.GuessSky(), network.LinedUp()],
    "response-plane": lambda: [network.GuessSky(), network.ResponsePlane()],
    "sample-plane": lambda: [pair.SamplePlane()],
    "cross-weight": lambda: [pair.CrossWeight()],
    "moved-source": lambda: [price.MovedSource()],
    "polar": lambda: [variability.Gradient(), variability.Gamma()],
    "solution-angle": lambda: [price.SolutionAngle()],
    "prior": lambda: [price.PriorCurve()],
    "sl-and-pmlr": lambda: [BurstSky("sl"), BurstSky("pmlr")],
    "pmlr-and-hard": lambda: [BurstSky("pmlr"), BurstSky("hard")],
    "pmlr-and-series": lambda: [BurstSky("pmlr"), BurstSeries()],
    "pmlr-and-adaptive": lambda: [BurstSky("pmlr"), AdaptiveSky()],
    "centring": lambda: [network.NoiseMean(), maps.PlainSky("pmlr")],
    "spread": lambda: [NetworkSpread()],
    "spread-and-pmlr": lambda: [NetworkSpread(), BurstSky("pmlr")],
    "redraws": lambda: [network.Scatter("sl"), network.Scatter("pmlr")],
    "pmlr-redraws": lambda: [network.Scatter("pmlr")],
    "event-rings": lambda: [maps.EventRings()],
    "event-maps": lambda: [maps.CaseSky("sl"), maps.CaseSky("pmlr")],
    "ring": lambda: [moving.ParticleRing()],
    "ring-and-arms": lambda: [moving.ParticleRing("turn")],
    "two-detectors": lambda: [moving.ParticleRing("", "misalignment")],
    "wavefront": lambda: [moving.Wavefront()],
    "plane-shadow": lambda: [moving.Plane(later=("shadow", "null"))],
    "plane-variability": lambda: [moving.Plane("shadow", "variability", later=("sources",))],
    "plane-penalty": lambda: [moving.Plane("shadow", "variability", "penalty")],
    "histograms": lambda: [moving.Detection()],
    "roc": lambda: [moving.Detection("pmlr")],
    "two-rocs": lambda: [moving.Detection("pmlr", later=("sl",))],
    "whitening": lambda: [strain.RawStrain(), strain.WhitenedStrain()],
    "burst-in-noise": lambda: [strain.BurstInNoise()],
    "antenna-above": lambda: [network.AntennaAbove()],
    "pair-sl": lambda: [pair.PairFit(has_pmlr=False)],
    "pair-pmlr": lambda: [pair.PairFit(has_pmlr=True)],
    "cross-weight-later": lambda: [pair.CrossWeight(waits=True)],
    "response-and-move": lambda: [price.ChosenResponse(), price.MovedSource()],
    "plain-polar": lambda: [price.PlainGradient(), price.PlainGamma()],
    "prior-lobes": lambda: [price.PriorLobes()],
    "plain-sl-and-pmlr": lambda: [maps.UnjudgedSky("sl"), maps.UnjudgedSky("pmlr")],
    "plain-pmlr-and-hard": lambda: [maps.PlainSky("pmlr"), maps.PlainSky("hard")],
    "plain-spread": lambda: [network.LessonSpread()],
    "rivals": lambda: [maps.RivalSky("pmlr")],
    "noise-and-rivals": lambda: [network.PlainNoiseCurves(), maps.DottedRivals("pmlr")],
    "plain-redraws": lambda: [network.Scatter(name, shows_mirror=False) for name in ("sl", "pmlr")],
    "traces-and-pmlr": lambda: [strain.SimulatedStrain(), maps.PlainSky("pmlr")],
    "event-strain-and-rings": lambda: [strain.CaseStrain(), maps.EventRings()],
    "event-rivals": lambda: [maps.CaseRivals("sl"), maps.CaseRivals("pmlr")],
    "practice": lambda: [strain.ExerciseStrain("practice_event"), strain.EvidenceTable("practice_event")],
    "gating": lambda: [strain.ExerciseStrain("glitch_beside_wave")],
    "mystery": lambda: [strain.ExerciseStrain("mystery_event"), strain.EvidenceTable("mystery_event")],
    "mystery-rings": lambda: [strain.HiddenWaveStrain(), maps.HiddenWaveRings()],
    "own-and-count": lambda: [contest.PlainOwnSky(), contest.BurstCount("sl", "hard", "pmlr")],
    "own-and-first-count": lambda: [contest.PlainOwnSky(), contest.BurstCount("sl", "pmlr")],
}
SLOW_FIGURES = {
    *("redraws", "pmlr-redraws", "plain-redraws", "pmlr-and-adaptive", "histograms", "roc", "two-rocs"),
    *("whitening", "event-rings", "event-maps", "event-strain-and-rings", "event-rivals"),
    *("practice", "gating", "mystery", "mystery-rings"),
}
# In a lesson of the first format, which cannot list its sounds.
FIGURES_WITH_SOUND = {"pmlr-and-series", "line-up"}


def plots_for(figure: str, controls: tuple[str, ...], is_strict: bool) -> list[Plot]:
    """With `is_strict` a hand can move only what the step has a control for, so its words stay true."""
    plots = FIGURES[figure]()
    for plot in plots:
        if isinstance(plot, moving.Moving):
            plot.free = controls
        elif is_strict and plot.moves and not set(plot.moves) <= set(controls):
            plot.moves = None
            plot.help = plot.help.replace(" Click or tap to move the source.", "")
    return plots
