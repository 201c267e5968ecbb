"""Who a visit is. The server says so before the page is made, which then needs to know nothing of classes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bokeh.document import Document

from ..frames import Frame


@dataclass(frozen=True)
class Visitor:
    """`attendee` is who they are in the class whose bar the page shows, if there is one.

    `must_wait_for` tells whether the answer to a step, named "lesson/number", is still to be revealed.
    A class's mirror has no browser: it gives the page its `link`, and takes its frames by `relay`.
    """

    may_teach: bool = True
    attendee: Any = None
    must_wait_for: Callable[[str], bool] = lambda step: False
    # A student's homework in that class: a `Desk` of `classes/homework`.
    desk: Any = None
    link: dict[str, str] | None = None
    relay: Callable[[Frame], None] | None = None

    def introduce(self, document: Document) -> None:
        document.template_variables["visitor"] = self


def visitor_of(document: Document) -> Visitor:
    visitor: Visitor = document.template_variables.setdefault("visitor", Visitor())
    return visitor
