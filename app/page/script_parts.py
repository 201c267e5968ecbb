"""The parts that the pages' scripts share, for "Copy as Python"."""

from collections.abc import Mapping, Sequence
from math import degrees

from pmlr_core import Network, Scenario
from pmlr_core.detectors import KNOWN_SITES, site_text

from ..own_maps import OwnMaps
from ..settings.noise import published_noise


def members_of(network: Network) -> list[str]:
    is_own = {one.name: one.name not in KNOWN_SITES and any(one.vertex) for one in network.detectors}
    return [site_text(one) if is_own[one.name] else one.name for one in network.detectors]


def keywords(arguments: Mapping[str, object]) -> str:
    """Those that have a value, as they follow the first argument of a call."""
    return "".join(f", {name}={value!r}" for name, value in arguments.items() if value)


def statistics_lines(own: OwnMaps, plugin_files: Sequence[str]) -> str:
    """They leave the statistics that have a map in `statistics`."""
    lines = [f"# {' '.join(reason.split())}" for reason in own.left_out]
    mapped = [made.statistic for made in own.mapped]
    if any(statistic.formula is None for statistic in mapped):
        lines += [
            "from pmlr_core.statistics import load_plugin",
            "# Whoever runs the server has these files.",
            f"plugins = [load_plugin(file) for file in {list(plugin_files)!r}]",
            "plugged = {one.name: one for plugin in plugins for one in plugin.statistics}",
        ]
    each = [
        f"plugged[{one.name!r}]"
        if one.formula is None
        else f"pmlr.define_statistic({one.name!r}, {one.formula!r})"
        for one in mapped
    ]
    return "\n".join([*lines, f"statistics = [{', '.join(each)}]"])


def scenario_lines(network: str, scenario: Scenario, own_waveform: str, own_curves: Sequence[str]) -> str:
    """`network`, and `own_waveform` and `own_curves` for the visitor's files, are expressions."""
    wave = own_waveform or f"waveforms.parse_waveform({str(scenario.waveform)!r})"
    arguments = [
        f"inclination=radians({round(degrees(scenario.inclination), 9)!r})",
        f"window={scenario.window}",
        *([f"spectra={_spectra(scenario, own_curves)}"] if scenario.spectra else []),
        *([f"band={scenario.band!r}"] if scenario.band else []),
        *(["is_whole=True"] if scenario.is_whole else []),
    ]
    listed = "".join(f"    {argument},\n" for argument in ["network", wave, *arguments])
    return f"network = {network}\nscenario = pmlr.Scenario(\n{listed})"


def _spectra(scenario: Scenario, own_curves: Sequence[str]) -> str:
    if own_curves and all(own_curves):
        return "(" + "".join(f"\n        {curve}," for curve in own_curves) + "\n    )"
    era, others = published_noise(scenario)
    chosen = {detector: repr(curve) for detector, curve in others.items()}
    chosen |= {
        detector: own for detector, own in zip(scenario.network.names, own_curves, strict=False) if own
    }
    listed = ", ".join(f"{detector!r}: {curve}" for detector, curve in chosen.items())
    return f"pmlr.amplitudes.spectra_for(network, {era!r}, {{{listed}}})"
