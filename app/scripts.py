"""Scripts that reproduce the numbers on Explore and Study; `event_script` has that of Events."""

from collections.abc import Mapping, Sequence
from math import degrees
from types import SimpleNamespace
from typing import Any, NamedTuple

from pmlr_core import InputError, Network
from pmlr_core.detectors import KNOWN_SITES, site_text
from pmlr_core.study import StudySettings

from .scene import Scene
from .settings.explore import PAIR


class OwnFile(NamedTuple):
    """An upload, and the arguments with which it was read."""

    name: str
    arguments: dict[str, Any]

    def read_by(self, reader: str) -> str:
        return f"files.{reader}({self.name!r}{keywords(self.arguments)})"


def for_explore(scene: Scene, waveform_file: OwnFile | None, spectrum_files: Sequence[OwnFile]) -> str:
    network = scene.scenario.network
    if scene.network == PAIR:
        members = f"pmlr.Network.misaligned_pair(radians({scene.misalignment!r})).detectors"
    else:
        members = repr(_members(network))
    made = f"pmlr.Network({members}, {list(network.sensitivity)})"
    if scene.turned and scene.network != PAIR:
        made += f'.turned("H2", radians({scene.misalignment!r}))'
    glitch = ""
    if scene.glitch:
        glitch = f"\nburst = demonstrations.with_glitch(burst, scenario, {scene.glitch!r})"
    index = f" index={scene.trial - 1}," if scene.trial else ""
    return f"""\
from math import degrees, radians

import pmlr_core as pmlr
from pmlr_core import adaptive, demonstrations, files, skymap, waveforms
{"from pmlr_core.study import draws" if scene.trial else ""}
{_scenario(made, scene.values, str(scene.scenario.waveform), waveform_file, spectrum_files)}
burst = {"draws.simulate_trial" if scene.trial else "pmlr.simulate"}(
    scenario, radians({scene.theta!r}), radians({scene.phi!r}), scale={scene.scale!r},
    polarisation=radians({scene.polarisation!r}), seed={scene.seed},{index}
){glitch}
maps = skymap.maps_of(burst.data, {scene.penalty!r}, {scene.nside}, {scene.centred}, {scene.measure!r})
peaks = {{name: skymap.peak(values) for name, values in maps.items()}}
{'peaks["adaptive"] = adaptive.search(burst.data)' if scene.adaptive else ""}
for name, best in peaks.items():
    print(f"{{name}} {{best.value:.1f}} {{degrees(best.theta):.1f}} {{degrees(best.phi):.1f}}")
"""


def for_study(
    settings: StudySettings,
    trials: int,
    angle: float,
    waveform_file: OwnFile | None,
    spectrum_files: Sequence[OwnFile],
) -> str:
    scenario = settings.scenario
    is_turned = any(KNOWN_SITES.get(one.name, one) != one for one in scenario.network.detectors)
    if is_turned or (scenario.spectra and not spectrum_files):
        raise InputError(
            "This study's inputs are in its study file alone: pmlr_core.study.read_study gives them."
        )
    made = f"pmlr.Network({_members(scenario.network)!r}, {list(scenario.network.sensitivity)})"
    values = SimpleNamespace(inclination=round(degrees(scenario.inclination), 9), window=scenario.window)
    return f"""\
from math import radians

import pmlr_core as pmlr
from pmlr_core import files, study, waveforms

{_scenario(made, values, str(scenario.waveform), waveform_file, spectrum_files)}
settings = study.StudySettings(
    scenario, scales={settings.scales!r}, penalties={settings.penalties!r},
    statistics={settings.statistics!r}, measures={settings.measures!r}, trials={trials}, seed={settings.seed},
    centred={settings.centred}, nside={settings.nside}, refined={settings.refined},
)
for row in study.run_study(settings).summary({angle!r}):
    shares = f"{{row['detected_at_1pct']:.3f}} {{row['within_angle']:.3f}}"
    print(row["statistic"], row["penalty"], row["scale"], shares)
"""


def _members(network: Network) -> list[str]:
    is_own = {one.name: one.name not in KNOWN_SITES and any(one.vertex) for one in network.detectors}
    return [site_text(one) if is_own[one.name] else one.name for one in network.detectors]


def keywords(arguments: Mapping[str, object]) -> str:
    """Those that have a value, as they follow the first argument of a call."""
    return "".join(f", {name}={value!r}" for name, value in arguments.items() if value)


def _scenario(
    network: str,
    values: SimpleNamespace,
    waveform: str,
    waveform_file: OwnFile | None,
    spectra: Sequence[OwnFile],
) -> str:
    wave = (
        waveform_file.read_by("read_waveform") if waveform_file else f"waveforms.parse_waveform({waveform!r})"
    )
    curves = "".join(f"\n        {file.read_by('read_spectrum')}," for file in spectra)
    noise = f"\n    spectra=({curves}\n    )," if spectra else ""
    return f"""\
scenario = pmlr.Scenario(
    {network},
    {wave},
    inclination=radians({values.inclination!r}),
    window={values.window},{noise}
)"""
