"""The parts that the pages' scripts share, for "Copy as Python"."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace

from pmlr_core import Network
from pmlr_core.detectors import KNOWN_SITES, site_text

from ..own_maps import OwnMaps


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


def scenario_lines(
    network: str,
    values: SimpleNamespace,
    waveform: str,
    own_waveform: str,
    own_curves: Sequence[str],
) -> str:
    """`own_waveform` and `own_curves` are expressions that read the visitor's files."""
    wave = own_waveform or f"waveforms.parse_waveform({waveform!r})"
    curves = "".join(f"\n        {curve}," for curve in own_curves)
    noise = f"\n    spectra=({curves}\n    )," if own_curves else ""
    return f"""\
scenario = pmlr.Scenario(
    {network},
    {wave},
    inclination=radians({values.inclination!r}),
    window={values.window},{noise}
)"""
