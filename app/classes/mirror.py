"""What followers see: one page at the lecturer's link, for the whole class, whose frames go to all of them.

A follower has no visit and no Bokeh session, so a change costs the server one write for each, even a change
of page. `static/classes/follower.js` shows the frames. Besides a page's own parts they have its "html", its
"widgets", and her "place".
"""

import asyncio
import logging
from collections import defaultdict
from types import SimpleNamespace
from typing import Any, Protocol

from bokeh.document import Document

from pmlr_core import InputError

from ..events.page import EventsPage
from ..explore.page import ExplorePage
from ..frames import Frame, Unseen, pack
from ..host import Host
from ..learn.page import LearnPage
from ..page.base import Page
from ..page.channel import Visitor
from ..settings.base import texts_of
from ..study.page import StudyPage

log = logging.getLogger("pmlr")

_PAGES: dict[str, type[Page]] = {
    page.template: page for page in (ExplorePage, EventsPage, StudyPage, LearnPage)
}
# What `static/classes/widgets.js` needs, to show a widget without Bokeh.
_OF_A_WIDGET = "value", "active", "end", "options", "labels", "label", "placeholder", "tags"
# After a frame the mirror rests this long for each follower, so that a drag leaves time for other work.
_SECONDS_OF_REST = 0.0004


class Follower(Protocol):
    # Whether the last frame has arrived. A slow phone gets fewer frames, and never falls behind.
    is_ready: bool

    def send_frame(self, packed: bytes) -> None: ...


class Mirror:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._page: Page | None = None
        self._place: dict[str, Any] = {}
        self._link: dict[str, str] = {}
        self._is_covered = True
        self._widgets: dict[str, Any] = {}
        # The newest of each part since the page opened, and the number of the last that each follower got.
        self._parts = Unseen()
        self._seen: dict[Follower, int] = {}
        self._sending: asyncio.Task[None] | None = None

    def add(self, follower: Follower) -> None:
        self._seen[follower] = 0
        self.send_soon()

    def remove(self, follower: Follower) -> bool:
        """Tells whether any follower is left."""
        self._seen.pop(follower, None)
        return bool(self._seen)

    def close(self) -> None:
        if self._page:
            self._page.close()
            self._page = None

    def show(self, place: dict[str, Any], awaited_step: str) -> None:
        """A step's answer shows once she has picked an option, unless the class still votes on that step."""
        link = texts_of(place["query"])
        is_covered = not place["answer"] or awaited_step == f"{link.get('lesson')}/{link.get('step')}"
        if not is_covered:
            link["answer"] = str(place["answer"])
        before, self._place = self._place, place
        was_covered, self._is_covered = self._is_covered, is_covered
        link_before, self._link = self._link, link
        page = self._page
        # What was uncovered is among the parts that a newcomer gets, so covering it again takes a new page.
        may_stay = page and place["page"] == page.template and (was_covered or not is_covered)
        if not (page and may_stay and (link == link_before or page.take_link(link))):
            page = self._open(link)
            before = {}
        if place["sight"] and place["sight"] != before.get("sight"):
            self._see(page, place["sight"])
        if place != before:
            self._relay({"place": {name: place[name] for name in ("page", "query", "view")}})

    def send_soon(self) -> None:
        if not self._sending or self._sending.done():
            self._sending = asyncio.create_task(self._send())

    def _open(self, link: dict[str, str]) -> Page:
        self.close()
        self._parts.forget(self._parts.number)
        self._widgets = {}
        document = Document()
        visitor = Visitor(
            may_teach=False, must_wait_for=lambda _: self._is_covered, link=link, relay=self._relay
        )
        visitor.introduce(document)
        page = self._page = _PAGES[self._place["page"]](document, self._host)
        without_bokeh = {"roots": defaultdict(SimpleNamespace), "bokeh_js": "", "by_bokeh": []}
        template: Any = document.template
        self._relay(
            {"html": template.render(document.template_variables | without_bokeh, title=document.title)}
        )
        return page

    @staticmethod
    def _see(page: Page, sight: str) -> None:
        try:
            page.channel.actions["see"](sight)
        except InputError as error:
            log.debug("A lecturer's view was not followed: %s", error)

    def _relay(self, frame: Frame) -> None:
        if self._page and (widgets := _widgets_of(self._page)) != self._widgets:
            self._widgets = widgets
            frame = frame | {"widgets": widgets}
        self._parts.add(frame)
        self.send_soon()

    async def _send(self) -> None:
        while due := [one for one, seen in self._seen.items() if one.is_ready and seen < self._parts.number]:
            # Most have seen the same, and so get the same bytes.
            packed = {seen: pack(self._parts.as_frame(seen)) for seen in {self._seen[one] for one in due}}
            for follower in due:
                follower.send_frame(packed[self._seen[follower]])
                self._seen[follower] = self._parts.number
            await asyncio.sleep(_SECONDS_OF_REST * len(due))


def _widgets_of(page: Page) -> dict[str, Any]:
    described = {}
    for control in page.controls.values():
        for widget in control.widgets:
            has = widget.properties()
            described[widget.name] = {
                name: _copy(getattr(widget, name)) for name in _OF_A_WIDGET if name in has
            }
    return described


def _copy(value: Any) -> Any:
    return list(value) if isinstance(value, list) else value
