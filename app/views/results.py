"""From a result of the core to the plots of its page."""

import math
from dataclasses import replace
from functools import cache
from numbers import Real
from os import PathLike
from types import SimpleNamespace
from typing import Any

from pmlr_core import InputError
from pmlr_core.detectors import SITES
from pmlr_core.errors import check_integer
from pmlr_core.event import Analysis, time_slides
from pmlr_core.event.significance import DEFAULT_SLIDES, slides_by_penalty
from pmlr_core.files.sky_map import read_sky_map
from pmlr_core.simulation import Simulation
from pmlr_core.sky_probability import SkyProbability
from pmlr_core.skymap import maps_of
from pmlr_core.statistics import check_statistics
from pmlr_core.study import Study, StudySettings
from pmlr_core.study.paired import GOALS
from pmlr_core.study.sweeps import USUAL_VALUES, SweepResult

from ..events.page import event_plots
from ..events.plots.maps import OwnEventSky
from ..events.result import EventResult
from ..events.settings import EventSettings
from ..explore.page import ExplorePage
from ..holoviews_plots.options import without_tex
from ..host.plugins import OWN
from ..plots.base import Plot, with_added
from ..plots.burst_maps import OwnBurstSky
from ..plots.own_sky import OwnSky
from ..scene import Scene
from ..settings.simulated_burst import ExploreSettings
from ..study.page import StudyPage
from ..study.plan import with_usual_axis
from ..study.result import StudyResult, scale_to_show
from ..study.settings import StudyPageSettings
from .keywords import check_names, checked
from .mapping import Plots

_OF_MAPS = "penalty", "measure", "nside", "centred"
_OF_SIMULATION = *_OF_MAPS, "misalignment", "adaptive", "compare", "ratio", "statistics"
_OF_ADAPTIVE_SEARCH = "adaptive", "denoised", "polarisations"
_OF_REACH = "reach_detected", "reach_within"
_MOST_SLIDES = 10_000
# These need a browser.
_OF_PAGE_ALONE = "pin", "pitch", "files"


def plots(result: Simulation | Analysis | Study | SweepResult, **settings: Any) -> Plots:
    """The plots of a result, as {name: HoloViews object}. Each is made when it is asked for.

    Parameters
    ----------
    result
        A `Simulation` has the plots of Explore, an `Analysis` those of Events, and a `Study` or the result
        of a sweep those of Study.
    **settings
        For a simulation: `penalty`, `measure`, `nside`, `centred`; the ideal pair's `misalignment`, in
        degrees; a network to `compare` with, and which `ratio` to show; `adaptive`, for a row of the table;
        `statistics` of your own, each of which has a map under its name.
        For an analysis: `penalty`, `measure`, `nside` and `centred`, by default its own; the number of time
        `slides`, or True for 200; a `published` sky map, or its file.
        For a study: the `scale`, the `hrss` or the `distance` to show, and the `angle`, in degrees, within
        which a burst is localised.
    """
    if isinstance(result, Simulation):
        return _of_simulation(result, settings)
    if isinstance(result, Analysis):
        return _of_analysis(result, settings)
    if isinstance(result, SweepResult) and result.sweep.axes:
        return _of_sweep(result, settings)
    if isinstance(result, Study | SweepResult):
        study = result if isinstance(result, Study) else result.studies[0]
        return _of_sweep(SweepResult(with_usual_axis(study.settings), [study]), settings)
    raise InputError(
        f"There are no plots of a {type(result).__name__}. "
        "Give what simulate, analyse, run_study or run_sweep returns."
    )


def plots_for(**settings: Any) -> Plots:
    """The plots of the Explore page. The `settings` are those of its link, with angles in degrees."""
    check_names(
        settings, [name for name in ExploreSettings.fields() if name not in _OF_PAGE_ALONE], "Explore"
    )
    values = checked(ExploreSettings, settings)
    scene = Scene(values)
    scene.burst  # noqa: B018 - settings that clash are refused now, and not at the first plot
    return _of_scenes(scene, Scene(_with_adaptive(values)))


def _of_simulation(simulation: Simulation, settings: dict[str, Any]) -> Plots:
    check_names(settings, _OF_SIMULATION, "a simulation")
    own = check_statistics(settings.pop("statistics", ()))
    values = checked(ExploreSettings, settings)
    if (injection := simulation.injection) is None:
        raise InputError(
            "This simulation has no injection, and its plots need the true position. Give it one."
        )
    last = simulation.data.network.names[-1]
    values.own_site = "" if last in SITES else last
    values.theta = math.degrees(injection.theta)
    values.phi = math.degrees(injection.phi)
    values.scale = injection.scale
    scenes = Scene(values, plugged=own), Scene(_with_adaptive(values), plugged=own)
    for scene in scenes:
        # A scene would work these out from its settings.
        scene.scenario = injection.scenario
        scene.simulation = simulation
    return _of_scenes(*scenes)


def _with_adaptive(values: SimpleNamespace) -> SimpleNamespace:
    return SimpleNamespace(**vars(values) | {"adaptive": True})


def _of_scenes(scene: Scene, searched: Scene) -> Plots:
    """With `searched` apart, only the plots that show the adaptive search wait for it."""
    needs: dict[str, str] = {}
    if "," not in scene.compare:
        needs |= dict.fromkeys(("other_spread", "spread_ratio"), "a second network, as in compare='L1,V1'")
    if not scene.scenario.spectra:
        needs["noise_curves"] = "a scenario with noise curves, as in era='o4'"
    if not scene.own_site:
        needs["site"] = "a network whose last detector is a site of your own"

    def title_of(plot: Plot) -> str:
        at_angle = f", α = {scene.misalignment:g}°" if "pair" in plot.depends else ""
        return _with_penalty(plot, scene.penalty) + at_angle

    return Plots(
        _with_own(ExplorePage.make_plots(), scene, OwnBurstSky),
        lambda plot: searched if plot.name in _OF_ADAPTIVE_SEARCH else scene,
        title_of,
        needs,
    )


def _with_own(of_page: list[Plot], result: Scene | EventResult, own_sky: type[OwnSky]) -> list[Plot]:
    shown = [plot for plot in of_page if plot.name != OWN or result.formula]
    return with_added(shown, map(own_sky, result.plugged))


def _with_penalty(plot: Plot, penalty: float) -> str:
    return without_tex(plot.title) + (f", penalty {penalty:g}" if "penalty" in plot.depends else "")


def _of_analysis(analysis: Analysis, settings: dict[str, Any]) -> Plots:
    check_names(settings, (*_OF_MAPS, "slides", "published"), "an analysis")
    published = settings.pop("published", None)
    if isinstance(published, str | PathLike):
        published = read_sky_map(published)
    if not isinstance(published, SkyProbability | None):
        raise InputError(f"published must be a sky map or its file, not a {type(published).__name__}.")
    slides = settings.pop("slides", 0)
    slides = DEFAULT_SLIDES if slides is True else check_integer("slides", slides, 0, _MOST_SLIDES)
    values = checked(EventSettings, settings)
    if changes := {name: getattr(values, name) for name in _OF_MAPS if name in settings}:
        new = replace(analysis, **changes)
        maps = maps_of(new.data, new.penalty, new.nside, new.centred, new.measure, statistics=new.statistics)
        analysis = replace(new, maps=maps)
    result = EventResult.without_page(analysis, published, {})

    @cache
    def result_for(plot: Plot) -> EventResult:
        """Time slides are slow, and so are made only for a plot that shows them."""
        if slides and plot.name == "results":
            return replace(result, slides=time_slides(analysis, slides))
        if slides and plot.name == "significance":
            return replace(
                result, penalty_slides=slides_by_penalty(analysis, USUAL_VALUES["penalty"], slides)
            )
        return result

    needs = {} if slides else {"significance": "time slides: give slides=True"}
    every_plot = _with_own(event_plots(), result, OwnEventSky)
    return Plots(every_plot, result_for, lambda plot: _with_penalty(plot, analysis.penalty), needs)


def _of_sweep(swept: SweepResult, settings: dict[str, Any]) -> Plots:
    of_study = swept.sweep.settings
    check_names(settings, (*dict.fromkeys(["scale", of_study.loudness]), "angle"), "a study")
    scale = _chosen_scale(of_study, settings)
    values = checked(StudyPageSettings, settings)
    scale = scale_to_show(of_study, values) if scale is None else scale
    if not all(len(study.trials) for study in swept.studies):
        raise InputError("The study has no trials yet, so there is nothing to plot.")
    result = StudyResult.without_page(swept, scale, values.angle)

    every_plot = StudyPage.make_plots()
    statistics = set(swept.sweep.settings.statistics)
    needs: dict[str, str] = {}
    if "adaptive" not in statistics:
        needs |= dict.fromkeys(("calibration", "searched"), "a study with the adaptive statistic")
    if len(statistics - {"matched"}) < 2:
        needs["winners"] = "a study with two statistics that localise"
    if not of_study.scenario.spectra:
        needs["noise_curves"] = "a study with noise curves"
    if result.is_physical:
        needs["placed"] = "a study in G: see reach_within"
    else:
        needs |= dict.fromkeys(_OF_REACH, "a study with hrss or distances")
    if not result.axes or result.compares_eras:
        needs |= dict.fromkeys(GOALS, "a sweep of numbers, such as penalties")
    if swept.sweep.outer_axes:
        sets_side_by_side = result.compares_eras or (result.is_physical and len(result.compared) > 1)
        of_sweep = *GOALS, *(("answer", *_OF_REACH) if sets_side_by_side else ())
        names = [plot.name for plot in every_plot if plot.name not in of_sweep]
        needs |= dict.fromkeys(names, "a single study: give one of the sweep's studies")
    return Plots(every_plot, lambda _: result, lambda plot: _title_in_study(plot, result), needs)


def _chosen_scale(of_study: StudySettings, keywords: dict[str, Any]) -> float | None:
    """The G that `keywords` choose, if they do. Those that choose it are taken out."""
    runs = {"scale": of_study.scales, "hrss": of_study.hrss, "distance": of_study.distances}
    chosen = {name: value for name in runs if (value := keywords.pop(name, None)) is not None}
    if len(chosen) > 1:
        raise InputError(f"Give only one of {' and '.join(chosen)}.")
    for name, value in chosen.items():
        if not isinstance(value, Real) or value not in runs[name]:
            has = ", ".join(f"{one:g}" for one in runs[name])
            raise InputError(f"The study has no {name} {value!r}. It has {has}.")
        return of_study.scales[runs[name].index(value)]
    return None


def _title_in_study(plot: Plot, result: StudyResult) -> str:
    scale, angle = result.scale, result.angle
    if plot.name in GOALS:
        return result.swept.title(result.swept.leader(scale, angle), scale, plot.name, angle)
    of_all = "placed", "calibration", "searched", *_OF_REACH, *(["answer"] if result.is_physical else [])
    at_scale = "" if plot.name in of_all else f", {result.loudness}"
    within = f", within {angle:g}°" if plot.name in ("placed", "winners", "reach_within") else ""
    return plot.title + at_scale + within
