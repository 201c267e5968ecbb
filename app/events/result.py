"""What the plots of a real event draw from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pmlr_core import Network
from pmlr_core.display.patch import CloseUps
from pmlr_core.display.sound import Recording, recording_of_data
from pmlr_core.event import Analysis, Event
from pmlr_core.event.additions import MAX_OFFSET, Addition, Wave
from pmlr_core.event.conditioning import DEFAULT_BAND
from pmlr_core.event.practice import GPS, SIMULATED, Practice
from pmlr_core.event.reconstructed import estimate_at
from pmlr_core.event.significance import Significance
from pmlr_core.sky_probability import SkyProbability
from pmlr_core.statistics import Definition

from ..own_maps import OwnMaps
from .published_maps import Overlay
from .sources import EventSource, UploadedStrain
from .steps import MapSettings, SlowStep


@dataclass(frozen=True, eq=False)
class EventResult:
    """An analysis, under the names that a simulated `Scene` has too, so that plots can serve both.

    It holds neither the event nor the analysis, and a plot's key must not: `strain` stands for the event.
    Ask for them only in a thread, since one that has left its shelf is made again.
    """

    get_event: Callable[[], Event]
    get_analysis: Callable[[], Analysis]
    strain: SlowStep
    gps: float
    overlay: Overlay
    slides: dict[str, Significance]
    source: EventSource
    settings: MapSettings
    # What the visitor has added to the strain.
    additions: tuple[Addition, ...] = ()
    practice: Practice | None = None
    is_revealed: bool = False
    penalty_slides: dict[float, Significance] | None = None
    # What the visitor takes a mystery to be.
    call: str = ""
    # Where a student puts the source of a homework's mystery, as theta and phi.
    position: tuple[float, float] | None = None
    formula: str = ""
    # The statistics of the server's plug-ins.
    plugged: tuple[Definition, ...] = ()

    @classmethod
    def without_page(
        cls, analysis: Analysis, published: SkyProbability | None, slides: dict[str, Significance]
    ) -> "EventResult":
        """Enough for the plots, which never ask for the `source`."""
        event: Any = analysis.event
        settings = MapSettings(*(getattr(analysis, name) for name in MapSettings._fields))
        result = cls(
            lambda: event, lambda: analysis, event, event.gps, Overlay(published), slides, event, settings
        )
        return replace(result, plugged=analysis.statistics)

    @property
    def event(self) -> Event:
        return self.get_event()

    @property
    def analysis(self) -> Analysis:
        assert not self.awaits_call
        return self.get_analysis()

    @property
    def band(self) -> tuple[float, float] | None:
        """As it was asked for. None leaves it to the analysis."""
        return self.settings.band

    @property
    def is_common(self) -> bool:
        """Whether it owes nothing to a visitor's files, nor has time slides."""
        return not (isinstance(self.source, UploadedStrain) or self.published or self.slides)

    @property
    def published(self) -> SkyProbability | None:
        return self.overlay.probability

    @property
    def awaits_call(self) -> bool:
        return self.practice is not None and not self.is_revealed and not self.call

    @property
    def guess(self) -> tuple[float, float] | None:
        """The `position`, while it can still be moved."""
        return self.position if self.awaits_call else None

    @property
    def warnings(self) -> list[str]:
        """That an event is simulated is shown apart."""
        return [
            warning for warning in (*self.analysis.warnings, *self.overlay.warnings) if warning != SIMULATED
        ]

    @property
    def true_waves(self) -> tuple[Wave, ...]:
        """The simulated waves near the time that is mapped, as far as they may be shown."""
        is_shown = self.practice and self.is_revealed and abs(self.gps - GPS) <= MAX_OFFSET
        truth = self.practice.truth if self.practice and is_shown else ()
        return tuple(one for one in truth + self.additions if isinstance(one, Wave))

    @property
    def conditioning(self) -> tuple[object, ...]:
        """Everything that the maps depend on, besides the penalty and its measure."""
        return self.strain, self.settings.band, self.settings.window, self.nside, self.centred

    def __getattr__(self, name: str) -> Any:
        if name in ("penalty", "measure", "nside", "centred"):
            return getattr(self.settings, name)
        if name not in ("data", "maps", "peaks"):
            raise AttributeError(name)
        return getattr(self.analysis, name)

    @property
    def detectors(self) -> Network:
        return self.data.network

    @cached_property
    def close_ups(self) -> CloseUps:
        return CloseUps(self.data, self.penalty, self.centred, self.measure)

    @cached_property
    def own(self) -> OwnMaps:
        settings = self.penalty, self.nside, self.centred, self.measure
        return OwnMaps(self.data, *settings, self.formula, self.plugged)

    @property
    def analysis_with_own(self) -> Analysis:
        """`analysis` is shared between visitors, and so lacks the statistics that are one's own."""
        analysis = self.analysis
        if not (mapped := self.own.mapped):
            return analysis
        maps = analysis.maps | {own.statistic.name: own.values for own in mapped}
        return replace(analysis, maps=maps, statistics=tuple(own.statistic for own in mapped))

    def recording(self) -> Recording:
        if self.awaits_call:
            data = self.event.data(self.band or DEFAULT_BAND, self.event.usual_window)
            row = int(np.abs(data.samples[:, data.window]).max(axis=1).argmax())
            return Recording(data.network.names[row], data.sample_rate, {"data": data.samples[row]})
        reconstructed = estimate_at(self.event, self.analysis.times).responses.mean
        return recording_of_data(self.data, self.analysis.fit, reconstructed)
