"""From the lecturer's settings to what each student's noise gives. An experiment keeps those as a link."""

from pathlib import Path
from urllib.parse import urlencode

from pmlr_core import InputError
from pmlr_core.amplitudes.eras import USUAL_ERA
from pmlr_core.arrays import Array
from pmlr_core.display.headings import scenario_in_words
from pmlr_core.display.teaching.pooling import Experiment, Noise

from ...host import bounds
from ...learn import lessons
from ...scene import Scene
from ...settings import loudness
from ...settings.base import texts_of
from ...settings.simulated_burst import ExploreSettings

# These change nothing in a student's two maps. Some would cost time, or name the lecturer's files.
_LEFT_OUT = {"adaptive", "compare", "ratio", "pitch", "formula", "pin"}
_FINEST_GRID = 64


def link_for(query: str, lessons_dir: Path | None) -> str:
    """The link of Explore that has the burst of this page. A lesson's query holds only what was moved."""
    texts = texts_of(query)
    if "lesson" in texts:
        texts = _start_of(texts, lessons_dir) | texts
    settings = ExploreSettings()
    wanted = {name: text for name, text in texts.items() if name in settings.fields().keys() - _LEFT_OUT}
    if refusals := settings.take(wanted):
        raise refusals[0]
    settings.nside = min(settings.nside, _FINEST_GRID)
    return settings.query(settings.snapshot())


def _start_of(texts: dict[str, str], lessons_dir: Path | None) -> dict[str, str]:
    lesson = lessons.read_all(lessons_dir).find(texts["lesson"])
    starts = {str(number): step.start for number, step in enumerate(lesson.steps if lesson else (), 1)}
    if (start := starts.get(texts.get("step", "1"))) is None:
        raise InputError("The server no longer has this step. Reload the page.")
    return start


def at_scale(link: str, scale: float) -> str:
    """In the same noise, whichever way the `link` gives the loudness."""
    texts = texts_of(link)
    if texts.pop("hrss", "") + texts.pop("distance", ""):
        texts["era"] = texts["era"] or USUAL_ERA
    return urlencode(texts | {"scale": f"{scale:g}"}, safe=",:")


@bounds.pooled_bursts
def _scene_of(link: str) -> Scene:
    settings = ExploreSettings()
    settings.apply(texts_of(link))
    return Scene(settings.snapshot())


def _experiment_of(link: str) -> Experiment:
    scene = _scene_of(link)
    burst = scene.simulation
    assert burst.injection
    mapping = scene.penalty, scene.nside, scene.centred, scene.measure
    return Experiment(burst.injection, burst.signal, scene.glitch, *mapping)


def in_words(link: str) -> str:
    """What the points were made from."""
    scene = _scene_of(link)
    parts = [
        *scenario_in_words(scene.scenario),
        loudness.in_words(scene.values),
        f"penalty {scene.penalty:g}",
    ]
    return ", ".join([*parts, f"glitch of SNR {scene.glitch:g}"] if scene.glitch else parts)


@bounds.pooled_peaks
def peaks_of(link: str, noises: tuple[Noise, ...]) -> Array:
    return _experiment_of(link).peaks(noises)


def own_scene(link: str, noise: Noise) -> Scene:
    scene = Scene(_scene_of(link).values)
    scene.simulation = _experiment_of(link).simulation(noise)
    return scene
