"""A script that reproduces the numbers on the Explore page."""

from collections.abc import Sequence

from ..page.script_parts import members_of, scenario_lines, statistics_lines
from ..scene import Scene
from ..settings import loudness
from ..settings.simulated_burst import PAIR


def for_explore(
    scene: Scene, own_waveform: str, own_curves: Sequence[str], plugin_files: Sequence[str] = ()
) -> str:
    network = scene.scenario.network
    if scene.network == PAIR:
        members = f"pmlr.Network.misaligned_pair(radians({scene.misalignment!r})).detectors"
    else:
        members = repr(members_of(network))
    made = f"pmlr.Network({members}, {list(network.sensitivity)})"
    if scene.turned and scene.network != PAIR:
        made += f'.turned("H2", radians({scene.misalignment!r}))'
    glitch = ""
    if scene.glitch:
        glitch = f"\nburst = demonstrations.with_glitch(burst, scenario, {scene.glitch!r})"
    kind = loudness.kind_of(scene.values)
    loud = f"{kind}={getattr(scene.values, kind)!r}"
    if scene.trial and kind != "scale":
        loud = f"scale=scenario.scale_at({loud})"
    index = f" index={scene.trial - 1}," if scene.trial else ""
    return f"""\
from math import degrees, radians

import pmlr_core as pmlr
from pmlr_core import adaptive, demonstrations, files, skymap, waveforms
{"from pmlr_core.study import draws" if scene.trial else ""}
{scenario_lines(made, scene.scenario, own_waveform, own_curves)}
burst = {"draws.simulate_trial" if scene.trial else "pmlr.simulate"}(
    scenario, radians({scene.theta!r}), radians({scene.phi!r}), {loud},
    polarisation=radians({scene.polarisation!r}), seed={scene.seed},{index}
){glitch}
{statistics_lines(scene.own, plugin_files)}
maps = skymap.maps_of(
    burst.data, {scene.penalty!r}, {scene.nside}, {scene.centred}, {scene.measure!r}, statistics=statistics
)
peaks = {{name: skymap.peak(values) for name, values in maps.items()}}
{'peaks["adaptive"] = adaptive.search(burst.data)' if scene.adaptive else ""}
for name, best in peaks.items():
    print(f"{{name}} {{best.value:.1f}} {{degrees(best.theta):.1f}} {{degrees(best.phi):.1f}}")

from pmlr_app import views

plots = views.plots(
    burst, penalty={scene.penalty!r}, nside={scene.nside}, centred={scene.centred}, measure={scene.measure!r},
    misalignment={scene.misalignment!r}, statistics=statistics,
)
views.show(plots["pmlr"])  # list(plots) names the others
"""
