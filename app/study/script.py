"""A script that reproduces the numbers on the Study page."""

from collections.abc import Sequence

from pmlr_core import InputError
from pmlr_core.study import StudySettings

from ..host.plugins import Plugins
from ..page.script_parts import members_of, scenario_lines
from .links import turn_of_h2
from .result import StudyResult


def for_study(
    settings: StudySettings,
    trials: int,
    plugins: Plugins,
    own_waveform: str,
    own_curves: Sequence[str],
) -> str:
    scenario = settings.scenario
    if settings.noise:
        raise InputError(
            "This study's noise is in its study file alone. Save that, and read it with "
            "pmlr_core.study.read_study."
        )
    made = f"pmlr.Network({members_of(scenario.network)!r}, {list(scenario.network.sensitivity)})"
    if turn := turn_of_h2(scenario.network):
        made += f".turned('H2', radians({turn!r}))"
    own = {
        name: f"loaded[{name!r}]"
        if one in plugins.statistics
        else f"pmlr.define_statistic({name!r}, {one.formula!r}, label={one.label!r})"
        for name, one in settings.own.items()
    }
    statistics = ", ".join(own.get(name, repr(name)) for name in settings.names)
    return f"""\
from math import radians

import pmlr_core as pmlr
from pmlr_core import files, study, waveforms

{scenario_lines(made, scenario, own_waveform, own_curves)}
{_plugin_lines(settings, plugins)}settings = study.StudySettings(
    scenario, {_amplitudes(settings)}, penalties={settings.penalties!r},
    statistics=[{statistics}],
    measures={settings.measures!r}, trials={trials}, seed={settings.seed},
    centred={settings.centred}, nside={settings.nside}, refined={settings.refined},
)
result = study.run_study(settings)
"""


def for_study_file(name: str, settings: StudySettings, trials: int, plugins: Plugins) -> str:
    if settings.missing_functions:
        return f"from pmlr_core import study\n\nresult = study.read_study({name!r})\n"
    loading = _plugin_lines(settings, plugins)
    functions = ".with_functions(loaded.values())" if loading else ""
    return f"""\
from dataclasses import replace

from pmlr_core import study

{loading}settings = replace(study.read_study({name!r}).settings, trials={trials}){functions}
result = study.run_study(settings)
"""


def _amplitudes(settings: StudySettings) -> str:
    name = {"scale": "scales", "hrss": "hrss", "distance": "distances"}[settings.loudness]
    return f"{name}={getattr(settings, name)!r}"


def _plugin_lines(settings: StudySettings, plugins: Plugins) -> str:
    if not any(one in plugins.statistics for one in settings.own.values()):
        return ""
    return f"""\
from pmlr_core.statistics import load_plugin

# These files are with whoever runs the server.
loaded = {{one.name: one for file in {list(plugins.files)!r} for one in load_plugin(file).statistics}}
"""


def result_shown(result: StudyResult) -> str:
    """The end of either script."""
    if result.is_physical:
        return _reach_shown(result)
    scale, angle = result.scale, result.angle
    return f"""\
for row in result.summary({angle!r}):
    shares = f"{{row['detected_at_1pct']:.3f}} {{row['within_angle']:.3f}}"
    print(row["statistic"], row["penalty"], row["scale"], shares)

from pmlr_app import views

plots = views.plots(result, scale={scale!r}, angle={angle!r})
views.show(plots["roc"])  # list(plots) names the others
"""


def _reach_shown(result: StudyResult) -> str:
    settings = result.study.settings
    amplitude = (settings.hrss or settings.distances)[settings.scales.index(result.scale)]
    studies, eras = "[result]", ""
    if result.compares_eras and not settings.missing_functions:
        studies = "result.studies"
        axis = f"study.Axis('era', {result.axes[0].values!r})"
        eras = f"result = study.run_sweep(study.Sweep(settings, [{axis}]))\n"
    return f"""\
{eras}from pmlr_core.study.reach import leading_reaches

for one in {studies}:
    for reach in leading_reaches(one, {result.angle!r}):
        print(f"{{one.settings.scenario.network}}:", reach.sentence(str(reach.statistic)))

from pmlr_app import views

plots = views.plots(result, {settings.loudness}={amplitude!r}, angle={result.angle!r})
views.show(plots["reach_detected"])  # list(plots) names the others
"""
