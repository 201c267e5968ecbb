"""What the maps of Explore were made from. The paper's own setting goes without saying."""

from pmlr_core.display.headings import scale_remark, scenario_in_words

from ..plots.wording import snrs_in_words
from ..scene import Scene
from ..settings import loudness
from ..settings.noise import is_physical

_GEOMETRY_ALONE = "All detectors have equal white noise, so this compares the networks' geometry alone."


def heading_of(scene: Scene, pinned: Scene | None) -> str:
    """In lines. A pinned result gets one if it has other detectors, or other noise."""
    scenario = scene.scenario
    lines = []
    if scene.uses_uploads or scenario.is_whole or scenario.band:
        lines.append(f"Made from {_made_from(scene)}.")
    if scenario.spectra:
        lines.append(_how_loud(scene))
    if pinned is None:
        return "\n".join(lines)
    before = pinned.scenario
    if before.spectra != scenario.spectra:
        lines.append(f"Pinned: {_made_from(pinned)}. {_how_loud(pinned)}")
    elif not scenario.spectra and before.network.names != scenario.network.names:
        is_equal = {*before.network.sensitivity, *scenario.network.sensitivity} == {1}
        lines += [_GEOMETRY_ALONE] if is_equal else []
    return "\n".join(lines)


def _made_from(scene: Scene) -> str:
    remark = "" if is_physical(scene.values) else scale_remark(scene.scenario)
    return ", ".join(filter(None, [*scenario_in_words(scene.scenario), remark]))


def _how_loud(scene: Scene) -> str:
    """What a slider changes has a short line of its own, so that the maps under it never jump."""
    return f"The burst is at {loudness.in_words(scene.values)}. {snrs_in_words(scene.simulation)}"
