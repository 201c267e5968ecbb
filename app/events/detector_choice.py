"""The choice of detectors on Events: its text in links, and its tick boxes."""

from collections.abc import Iterable

from bokeh.models import widgets

from pmlr_core import InputError
from pmlr_core.files.strain import detector_names
from pmlr_core.network import in_standard_order

from ..page.controls import Control, Propose
from ..settings.fields import Field

ALL = "all"


def tidy_choice(text: str) -> str:
    if text.lower() in ("", ALL):
        return ALL
    names = in_standard_order(list(set(detector_names(text))))
    if len(names) < 2:
        raise InputError("a sky map needs two detectors or more")
    return ",".join(names)


def as_use(choice: str) -> str | None:
    """The core's argument `use`."""
    return None if choice == ALL else choice


class DetectorTicks(Control):
    """A box for each detector that the strain has, and for any other that a link has named."""

    kind = "ticks"

    def __init__(self, name: str, field: Field, propose: Propose) -> None:
        super().__init__(name, field, propose)
        self._held: set[str] = set()
        self.group = self._add(widgets.CheckboxGroup(inline=True), "ticks", "active", self._text)

    def offer(self, held: Iterable[str], choice: str) -> None:
        self._held = set(held)
        self.show(choice)

    def _text(self, active: list[int]) -> str:
        ticked = [name for place, name in enumerate(self.group.labels) if place in active]
        return ALL if set(ticked) == self._held else ",".join(ticked)

    def _show(self, value: str) -> None:
        ticked = self._held if value == ALL else set(value.split(","))
        labels = in_standard_order(list(self._held | ticked))
        self.group.update(labels=labels, active=[k for k, name in enumerate(labels) if name in ticked])
