"""The maps of a visitor's formula and of the plug-ins' statistics, for Explore, Events and the lessons."""

from collections.abc import Iterable
from typing import NamedTuple

from pmlr_core import InputError
from pmlr_core.alignment import DelayBank
from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch, patch_geometry
from pmlr_core.geometry import Geometry, grid_geometry
from pmlr_core.network_data import NetworkData
from pmlr_core.skymap import Peak, peak
from pmlr_core.statistics import Definition, own_values

from .host.plugins import OWN
from .lazy import lazy
from .settings.formula import statistic_of
from .settings.messages import on_page


class OwnMap(NamedTuple):
    statistic: Definition
    values: Array
    peak: Peak


class OwnMaps:
    """Each is made by itself when it is first asked for, so one that fails or is slow harms no other."""

    def __init__(
        self,
        data: NetworkData,
        penalty: float,
        nside: int,
        centred: bool,
        measure: str,
        formula: str,
        plugged: Iterable[Definition],
    ) -> None:
        self._data = data
        self._penalty = penalty
        self._nside = nside
        self._variance = data.noise_variance if centred else 0.0
        self._measure = measure
        self._sources: dict[str, str | Definition] = {OWN: formula} if formula else {}
        self._sources |= {statistic.name: statistic for statistic in plugged}
        # A map, or the reason why there is none.
        self._made: dict[str, OwnMap | str] = {}

    def __getitem__(self, name: str) -> OwnMap:
        """Or an `InputError` that says why it has no map."""
        made = self._outcome(name)
        if isinstance(made, str):
            raise InputError(made)
        return made

    @property
    def mapped(self) -> list[OwnMap]:
        return [made for made in map(self._outcome, self._sources) if isinstance(made, OwnMap)]

    @property
    def left_out(self) -> list[str]:
        """A sentence for each that has no map, for whatever a visitor takes away."""
        outcomes = {name: self._outcome(name) for name in self._sources}
        return [f"{name} is left out. {made}" for name, made in outcomes.items() if isinstance(made, str)]

    def close_up(self, name: str, patch: Patch) -> Array:
        return self._values(self[name].statistic, patch_geometry(self._data.network, patch, self._measure))

    def _outcome(self, name: str) -> OwnMap | str:
        if name not in self._made:
            geometry = grid_geometry(self._data.network, self._nside, self._measure)
            source = self._sources[name]
            try:
                statistic = statistic_of(source) if isinstance(source, str) else source
                values = self._values(statistic, geometry)
                self._made[name] = OwnMap(statistic, values, peak(values))
            except InputError as error:
                self._made[name] = on_page(error)
        return self._made[name]

    @lazy
    def _bank(self) -> DelayBank:
        return DelayBank.of(self._data)

    def _values(self, statistic: Definition, geometry: Geometry) -> Array:
        (values,) = own_values(statistic, self._bank, geometry, [self._penalty], self._variance, threads=None)
        return values
