"""What every page is: settings, a result that is computed from them, and plots that are drawn from that."""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from types import SimpleNamespace
from typing import Any, ClassVar

from bokeh.document import Document

from pmlr_core import InputError

from ..frames import Frame
from ..host import Host
from ..plots.base import Plot, with_added
from . import layout
from .channel import Channel, visitor_of
from .dropping import Dropping
from .enlarged_chart import EnlargedChart
from .form import Form, link_of
from .inputs import InputFile, Inputs, changed
from .pinning import Pinning
from .redrawing import Redrawing
from .uploads import Upload, Uploads


class Page(Form):
    """One visit's `document` on a `host`. A subclass names its template, settings, plots and result."""

    template: ClassVar[str]
    # Drop zones, and whether each takes several files.
    zones: ClassVar[dict[str, bool]] = {}
    # Settings in which a pinned state may differ without that being named.
    not_compared: ClassVar[frozenset[str]] = frozenset({"pitch"})
    # The plots that most windows open without showing.
    below_the_fold: ClassVar[frozenset[str]] = frozenset()
    # Whether Bokeh draws an enlarged chart. Such a page shares no drawings, which lack their exact values.
    enlarges_with_bokeh: ClassVar[bool] = False

    def __init__(self, document: Document, host: Host) -> None:
        self.visitor = visitor_of(document)
        super().__init__(Channel(document, self._describe, self.visitor.relay))
        self.host = host
        self.uploads = Uploads(host.upload_bytes)
        self.dropping = Dropping(self, self.zones, host.slow)
        self.channel.actions["pin"] = lambda _: self.change({"pin": self.pinning.take(*self.state_to_pin())})
        self.pinning: Pinning = Pinning(self.settings_class, self.compute_pinned, self.not_compared)
        link_notices = self.open(link_of(document) if self.visitor.link is None else dict(self.visitor.link))
        self._redrawing = Redrawing(self, self.channel, host, link_notices)
        plots = with_added(self.make_plots(), self.plots_of_plugins())
        self.plots = [*plots, *map(self.pinning.twin, self.plots_to_pin())]
        by_bokeh = [plot.name for plot in self.plots if plot.kind == "chart" and self.enlarges_with_bokeh]
        self.enlarged_chart = EnlargedChart(self.channel, host, by_bokeh)
        self.controls = {name: self.make_control(name) for name in self.control_names()}
        self.show_settings()
        zones = self.dropping.widgets()
        variables = self.template_variables() | {"has_login": host.has_login, "by_bokeh": by_bokeh}
        layout.arrange(
            document, self.template, self.channel.bridge, self.controls, zones, self.plots, variables
        )
        document.on_session_destroyed(lambda context: self.close())
        host.visits.add(self)
        self.refresh()

    # What a subclass provides.

    def make_plots(self) -> list[Plot]:
        raise NotImplementedError

    def plots_of_plugins(self) -> list[Plot]:
        return []

    def compute(self, values: SimpleNamespace) -> Any:
        """From the record of inputs alone. Runs in a thread. None hides every plot."""
        raise NotImplementedError

    async def prepare(self) -> None:
        """Awaited before each answer, so that no thread waits for work that stands in a queue."""

    def extras(self, result: Any) -> Frame:
        """More for the frame than the plots. Runs in the same thread."""
        return {}

    def shared_name(self, plot: Plot, result: Any) -> Hashable:
        """Visitors for whom this is equal share one drawing. None, as for uploads, shares nothing."""
        return None

    def can_be_rough(self) -> bool:
        """Whether, under pressure, a result with a lower `nside` may stand in until the hand rests."""
        return False

    def nside_while_moving(self, result: Any) -> int | None:
        """The finest grid on which this result can follow a hand, with no pressure; None if any will do."""
        return None

    def plots_to_pin(self) -> list[Plot]:
        """Each gets a card named "pinned_" and its name, which shows it for the pinned result."""
        return []

    def compute_pinned(self, values: SimpleNamespace) -> Any:
        """The pinned result for a link."""
        return self.compute(values)

    def state_to_pin(self) -> tuple[SimpleNamespace, Any]:
        self.shown()
        assert self._redrawing.computed is not None
        return self._redrawing.computed

    def template_variables(self) -> dict[str, Any]:
        return {}

    def executor(self) -> Executor:
        return self.host.quick

    def shows_another_subject(self, values: SimpleNamespace) -> bool:
        """If so, the result from before must not stay when these values give none."""
        return False

    def files_for(self, values: SimpleNamespace) -> tuple[InputFile, ...]:
        """The uploads that go into the result of these settings."""
        return ()

    def can_use(self, upload: Upload) -> bool:
        """Reads a new file, in a thread. False awaits an answer on its card, and an error refuses it."""
        return True

    def uploads_changed(self, zone: str) -> None:
        self.refresh()

    def waiting_changed(self) -> None:
        """An upload has come or gone that no result is made from."""

    # What a subclass uses.

    @property
    def result(self) -> Any:
        """What the plots show."""
        return self._redrawing.result

    def refresh(self) -> None:
        self._redrawing.refresh()

    def inputs(self) -> Inputs:
        """The record of what a result would be made from now. It is safe to read from another thread."""
        values = self.settings.snapshot()
        return changed(values, files=self.files_for(values))

    def refuse(self, message: str) -> None:
        """Show an error until the visitor's next change."""
        self._redrawing.keep_error()
        self.channel.send({"error": message})

    async def download(self, name: str, content: Callable[[], bytes]) -> None:
        """Files go through the websocket, so they need the same login as the page."""
        made = await self.channel.in_thread(self.host.slow, content)
        await self.channel.deliver({"download": {"name": name, "content": made}})

    def shown(self) -> Any:
        if self.result is None:
            raise InputError("There is no result yet.")
        return self.result

    def close(self) -> None:
        self.channel.close()
        self.uploads.close()
        self.host.visits.discard(self)
        # The document and the page point at each other, so without this a visit's memory would wait for
        # the collector.
        self.pinning.result = None
        self._redrawing.close()
        self.enlarged_chart.close()

    def _describe(self) -> str:
        return f"The {self.template} page with {self.settings.query(self.settings.snapshot())}"
