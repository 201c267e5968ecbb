"""From the settings of the Study page to the sweep that they describe."""

import math
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from pmlr_core import InputError, Network
from pmlr_core.amplitudes.distances import parse_distances
from pmlr_core.event.folder import StoredEvent
from pmlr_core.files.source import listing
from pmlr_core.statistics import Definition
from pmlr_core.study import Axis, StudySettings, Sweep
from pmlr_core.typed_numbers import numbers
from pmlr_core.waveforms import Waveform

from ..host import stored_events
from ..host.plugins import Plugins
from ..scene import scenario_of, weighted
from ..settings.formula import statistic_of
from ..settings.noise import Uploaded, is_physical
from ..settings.sites import OWN, network_of
from .settings import VALUES_IN


def sweep_of(
    values: SimpleNamespace,
    own: Waveform | None,
    spectra: Uploaded,
    stored: Mapping[str, StoredEvent],
    plugins: Plugins,
) -> Sweep:
    """`own` and `spectra` are the visitor's uploads. The `stored` events and `plugins` are the server's."""
    if values.noise and values.noise not in stored:
        raise InputError(f'This server has no event "{values.noise}", whose noise the study could use.')
    event = stored_events.loaded(stored[values.noise]) if values.noise else None
    network = Network(event.detectors) if event else network_of(values)
    is_turned = values.misalignment and "H2" in network.names and not event
    if is_turned:
        network = network.turned("H2", math.radians(values.misalignment))
    settings = StudySettings(
        scenario_of(values, weighted(network, values.sensitivity), own, event.spectra if event else spectra),
        StudySettings.scales if is_physical(values) else numbers(values.scale),
        numbers(values.penalty),
        [*values.statistics.split(","), *_own_statistics(values, plugins)],
        values.measure.split(","),
        values.trials,
        values.seed,
        values.centred,
        hrss=_amplitudes(values.hrss, numbers),
        distances=_amplitudes(values.distance, parse_distances),
    )
    settings = settings.in_noise_of(event) if event else settings
    settings.scenario.wave(np.random.default_rng(0))  # refuses a waveform that the detectors cannot hear
    axes = _axes(values, settings)
    sweep = Sweep(settings, axes) if axes else with_usual_axis(settings)
    if is_turned and any((axis.name, axis.site) == ("misalignment", "H2") for axis in sweep.axes):
        raise InputError('H2 is turned already. To sweep its misalignment, set "H2 turned by" to 0.')
    return sweep


def with_usual_axis(settings: StudySettings) -> Sweep:
    """Along the study's own penalties; or, if no statistic of it has a penalty, its values of G."""
    if settings.penalised:
        return Sweep(settings, [Axis("penalty", settings.penalties)])
    return Sweep(settings, [Axis("scale", settings.scales)] if settings.loudness == "scale" else [])


def _amplitudes(text: str, parse: Callable[[str], Any]) -> Any:
    return text if text == "auto" else parse(text)


def _own_statistics(values: SimpleNamespace, plugins: Plugins) -> list[Definition]:
    names = values.plugins.split(",") if values.plugins else []
    chosen = [one for one in plugins.statistics if one.name in names]
    if missing := sorted(set(names) - {one.name for one in chosen}):
        raise InputError(f"This server has no plug-in with the statistic {listing(missing)}.")
    return [statistic_of(values.formula), *chosen] if values.formula else chosen


def _swept_site(values: SimpleNamespace) -> str:
    """Its name in the network; "" leaves the choice to the sweep."""
    if values.swept_site == OWN:
        own_name, _, _ = values.own_site.partition(":")
        return own_name or OWN
    return "" if values.swept_site == "usual" else values.swept_site


def _axes(values: SimpleNamespace, settings: StudySettings) -> list[Axis]:
    names = dict.fromkeys([values.sweep, values.against])
    names.pop("none", None)
    if not settings.penalised:
        names.pop("penalty", None)
    if is_physical(values):
        names.pop("scale", None)  # the plots of the reach run along the loudness already
    site = _swept_site(values)
    return [
        Axis(
            name,
            values.eras.split(",") if name == "era" else numbers(getattr(values, VALUES_IN[name])),
            site if name in ("misalignment", "sensitivity") else "",
        )
        for name in names
    ]
