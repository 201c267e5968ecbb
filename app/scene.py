"""What the plots of a simulation draw from: one snapshot of the settings, worked out only as far as asked."""

import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from pmlr_core import InputError, Network, Scenario, adaptive, simulate
from pmlr_core.arrays import Array
from pmlr_core.demonstrations import with_glitch
from pmlr_core.display.patch import CloseUps
from pmlr_core.display.sound import Recording, recording_of_simulation
from pmlr_core.network_data import NetworkData
from pmlr_core.polar import PolarCurves, polar_curves
from pmlr_core.reconstruction import Reconstruction, reconstruct
from pmlr_core.simulation import Simulation
from pmlr_core.sky import separation
from pmlr_core.skymap import Peak, maps_of, peak
from pmlr_core.statistics import Definition
from pmlr_core.study.draws import simulate_trial
from pmlr_core.typed_numbers import numbers
from pmlr_core.waveforms import WAVEFORMS, Merger, SineGaussian, Waveform

from .host import bounds
from .lazy import lazy
from .own_maps import OwnMaps
from .settings.noise import Uploaded, has_published_noise, spectra_of
from .settings.sites import PAIR, network_of

ideal_pair = bounds.ideal_pairs(Network.misaligned_pair)
_shared_scenario = bounds.scenarios(Scenario)


def weighted(network: Network, sensitivity: str) -> Network:
    return Network(network.detectors, numbers(sensitivity)) if sensitivity else network


@bounds.networks
def _network(names: str, own_site: str, misalignment: float | None, sensitivity: str) -> Network:
    sites = SimpleNamespace(network=names, own_site=own_site)
    if misalignment is None:
        network = network_of(sites)
    elif names == PAIR:
        network = ideal_pair(math.radians(misalignment))
    else:
        network = network_of(sites, "H2").turned("H2", math.radians(misalignment))
    return weighted(network, sensitivity)


def scenario_of(
    values: SimpleNamespace,
    network: Network,
    own: Waveform | None,
    spectra: Uploaded,
    build_own: Callable[..., Scenario] = Scenario,
) -> Scenario:
    """`own` and `spectra` are the visitor's uploads. No shared cache may hold those, but `build_own` may."""
    if values.waveform == "own" and own is None:
        raise InputError(
            'No waveform is uploaded. Drop a file under "Your own files", or pick another waveform.'
        )
    tuned = {"merger": Merger(values.mass), "sine-gaussian": SineGaussian(values.frequency), "own": own}
    waveform = tuned.get(values.waveform) or WAVEFORMS[values.waveform]()
    build = build_own if values.waveform == "own" or spectra else _shared_scenario
    return build(
        network,
        waveform,
        math.radians(values.inclination),
        **({"window": values.window} if values.window else {}),
        spectra=spectra_of(values, network, spectra),
        band=tuple(numbers(values.band)) or None,
        is_whole=has_published_noise(values, network.names),
    )


class Scene:
    """Settings read as attributes, in the units of the page; all else is in the core's.

    `waveform` and `spectra` are the visitor's uploads, and `plugged` the plug-ins' statistics.
    `build_own` is as for `scenario_of`.
    """

    def __init__(
        self,
        values: SimpleNamespace,
        waveform: Waveform | None = None,
        spectra: Uploaded = (),
        plugged: tuple[Definition, ...] = (),
        build_own: Callable[..., Scenario] = Scenario,
    ) -> None:
        self.values = values
        self.plugged = plugged
        self._waveform = waveform
        self.uploaded = spectra
        self._build_own = build_own
        self.source = math.radians(values.theta), math.radians(values.phi)
        self.pair = ideal_pair(math.radians(values.misalignment))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent the settings, and works the rest out for itself."""
        return type(self), (self.values, self._waveform, self.uploaded, self.plugged)

    @property
    def uses_uploads(self) -> bool:
        return self._waveform is not None or bool(self.uploaded)

    def __getattr__(self, name: str) -> Any:
        if name == "values" or hasattr(type(self), name):
            raise AttributeError(name)
        return getattr(self.values, name)

    @lazy
    def scenario(self) -> Scenario:
        names = self.network
        # Only a turned H2, or the pair, lets the misalignment change the network.
        angle = self.misalignment if self.turned or names == PAIR else None
        network = _network(names, self.own_site, angle, self.sensitivity)
        return scenario_of(self.values, network, self._waveform, self.uploaded, self._build_own)

    @property
    def window(self) -> int:
        return self.scenario.window

    @lazy
    def detectors(self) -> Network:
        """With the weights that uploaded spectra give."""
        return self.scenario.weighted_network

    @lazy
    def compared(self) -> Network | None:
        """The second network. It is weighed by its published curves if the first is."""
        if "," not in self.compare:
            return None
        network = Network(self.compare)
        if not has_published_noise(self.values, self.scenario.network.names):
            return network
        return scenario_of(self.values, network, self._waveform, (), self._build_own).weighted_network

    @lazy
    def scale(self) -> float:
        """G, however the loudness is given."""
        return self.scenario.scale_at(**self._physical) if self._physical else float(self.values.scale)

    @property
    def _physical(self) -> dict[str, float]:
        return {name: value for name in ("hrss", "distance") if (value := getattr(self.values, name))}

    @lazy
    def burst(self) -> tuple[object, ...]:
        """Everything that the simulated data depend on."""
        return self.scenario, self.source, self.scale, self.polarisation, self.seed, self.trial, self.glitch

    @lazy
    def simulation(self) -> Simulation:
        theta, phi = self.source
        angle = math.radians(self.polarisation)
        if self.trial:
            clean = simulate_trial(self.scenario, theta, phi, self.scale, angle, self.seed, self.trial - 1)
        else:
            loudness = self._physical or {"scale": self.scale}
            clean = simulate(self.scenario, theta, phi, polarisation=angle, seed=self.seed, **loudness)
        return with_glitch(clean, self.scenario, self.glitch) if self.glitch else clean

    @property
    def has_burst(self) -> bool:
        return bool(self.scale)

    @property
    def data(self) -> NetworkData:
        return self.simulation.data

    @lazy
    def maps(self) -> dict[str, Array]:
        return maps_of(self.data, self.penalty, self.nside, self.centred, self.measure)

    @lazy
    def close_ups(self) -> CloseUps:
        return CloseUps(self.data, self.penalty, self.centred, self.measure)

    @lazy
    def own(self) -> OwnMaps:
        settings = self.penalty, self.nside, self.centred, self.measure
        return OwnMaps(self.data, *settings, self.formula, self.plugged)

    @lazy
    def found(self) -> adaptive.Found:
        return adaptive.search(self.simulation.data)

    @lazy
    def peaks(self) -> dict[str, Peak]:
        peaks = {name: peak(values) for name, values in self.maps.items()}
        if self.adaptive:
            peaks["adaptive"] = Peak(self.found.value, self.found.theta, self.found.phi)
        return peaks

    def error_deg(self, statistic: str) -> float:
        return self.degrees_off(self.peaks[statistic])

    def degrees_off(self, best: Peak) -> float:
        return math.degrees(separation(best.theta, best.phi, *self.source))

    @lazy
    def fit(self) -> Reconstruction:
        best = self.peaks["pmlr"]
        return reconstruct(self.simulation.data, best.theta, best.phi, "pmlr", self.penalty, self.measure)

    def recording(self) -> Recording:
        return recording_of_simulation(
            self.simulation, self.fit, self.seed, self.found.estimate.responses.mean
        )

    @lazy
    def curves(self) -> PolarCurves:
        return polar_curves(self.pair, *self.source, self.measure)
