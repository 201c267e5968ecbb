"""The cards that plug-ins add to Explore.

A card's frame only tells the browser that the result has changed, once the sliders rest. The browser then
asks for the drawing in its own look, and the charts' process makes that, so no plug-in holds up a slider.
"""

import asyncio
import json
import logging
import pickle
import re
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from pmlr_core import InputError
from pmlr_core.arrays import Array
from pmlr_core.simulation import Simulation
from pmlr_core.skymap import Peak
from pmlr_core.statistics import PluginCard

from ..frames import Frame, Packed, pack
from ..host import Host
from ..page.channel import Channel
from ..page.enlarged_chart import TYPE_SIZES
from ..plots.base import Plot, problem
from ..scene import Scene

log = logging.getLogger("pmlr")


@dataclass(frozen=True)
class Explored:
    """What a card's function is given: the simulated `burst`, and each statistic's map and peak, by its name.

    `penalty`, `nside`, `centred` and `measure` are the settings of the maps.
    """

    burst: Simulation
    maps: dict[str, Array]
    peaks: dict[str, Peak]
    penalty: float
    nside: int
    centred: bool
    measure: str

    @classmethod
    def of(cls, scene: Scene) -> "Explored":
        own = {made.statistic.name: made for made in scene.own.mapped}
        maps = scene.maps | {name: made.values for name, made in own.items()}
        peaks = scene.peaks | {name: made.peak for name, made in own.items()}
        return cls(scene.simulation, maps, peaks, scene.penalty, scene.nside, scene.centred, scene.measure)


class CardPlot(Plot):
    kind = "holoviews"
    depends = "burst", "penalty", "nside", "centred", "measure", "adaptive", "formula"

    def __init__(self, card: PluginCard) -> None:
        self.name = re.sub(r"\W", "", card.name, flags=re.ASCII)
        self.title = self.short = card.title
        self.help = card.help or "A plug-in of this server draws this plot."
        self.card = card

    def is_slow(self, scene: Scene) -> bool:
        return True

    def update(self, scene: Scene) -> Frame:
        return {"isNew": True}


class CardDrawing:
    """One visitor's. `shown` gives the scene that the page's plots show."""

    def __init__(self, channel: Channel, host: Host, plots: list[Plot], shown: Callable[[], Scene]) -> None:
        self._channel = channel
        self._host = host
        self._plots = {plot.name: plot for plot in plots if isinstance(plot, CardPlot)}
        self._shown = shown
        # The look in which each card is wanted: its theme and its size of type.
        self._wanted: dict[str, tuple[str, int]] = {}
        self._drawing: asyncio.Task[None] | None = None
        channel.actions["card"] = self._want

    def _want(self, request: str) -> None:
        try:
            name, theme, type_size = json.loads(request)
            if name not in self._plots or theme not in ("light", "dark") or type_size not in TYPE_SIZES:
                raise ValueError
        except (ValueError, TypeError):
            raise InputError("The browser's view could not be read. Reload the page.") from None
        self._wanted[name] = theme, int(type_size)
        if not self._drawing or self._drawing.done():
            self._drawing = self._channel.start(self._keep_drawing())

    async def _keep_drawing(self) -> None:
        while self._wanted:
            name = next(iter(self._wanted))
            drawn = await self._drawn(self._plots[name], self._shown(), self._wanted.pop(name))
            # A part for each card, since only the newest of a part outlasts a dropped connection.
            await self._channel.deliver({f"card {name}": drawn})

    async def _drawn(self, plot: CardPlot, scene: Scene, look: tuple[str, int]) -> Packed:
        import cloudpickle

        key = None if scene.uses_uploads else ("card", plot.name, plot.key(scene), look)
        if drawn := self._host.shared.get(key):
            return drawn
        try:
            # A plug-in is no module that another process could import, so its function travels by value.
            work = partial(_draw, cloudpickle.dumps(plot.card), scene, *look)
            frame, details = await self._host.charts.run(lambda: work, self._host.pressure)
        except BrokenExecutor:
            frame, details = _failed("its process ended"), "Its process ended."
        except Exception as error:
            frame, details = _failed(f"{type(error).__name__}: {error}"), traceback.format_exc()
        drawn = Packed(pack(frame))
        if details:
            log.warning("The plug-in's card %s failed. %s", plot.name, details)
        else:
            self._host.shared.keep(key, drawn)
        return drawn


def _failed(cause: str) -> Frame:
    return problem(f"The plug-in could not draw this card: {cause.rstrip('.')}. The server's log has more.")


def _draw(card: bytes, scene: Scene, theme: str, type_size: int) -> tuple[Frame, str]:
    """In the charts' process. An error returns as text for the log, since it may not unpickle."""
    from ..holoviews_plots.any_view import in_card

    try:
        draw: Any = pickle.loads(card)
        return {"item": in_card(lambda: draw(Explored.of(scene)), theme, type_size).encode()}, ""
    except (Exception, SystemExit) as error:
        return _failed(f"{type(error).__name__}: {error}"), traceback.format_exc()
