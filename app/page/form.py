"""A page's settings and its controls, kept in step with each other."""

from collections.abc import Iterable
from typing import Any, ClassVar

from bokeh.document import Document

from ..settings.base import Settings, texts_of
from .channel import Channel
from .controls import Control, control_for


class Form:
    """The part of a page that the visitor fills in. `refresh` is called when the settings have changed."""

    settings_class: ClassVar[type[Settings]]

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.settings: Any = self.settings_class()
        self.controls: dict[str, Control] = {}
        channel.actions |= {"set": lambda query: self.change(texts_of(query)), "preset": self.apply_preset}

    # What a subclass provides.

    def refresh(self) -> None:
        raise NotImplementedError

    def open(self, link: dict[str, str]) -> list[str]:
        """Take the settings of a link, and return notices about those that were not taken."""
        return list(self.settings.apply(link))

    def control_names(self) -> Iterable[str]:
        return [name for name in self.settings.fields() if name != "pin"]

    def make_control(self, name: str) -> Control:
        return control_for(name, self.settings.fields()[name], self.propose)

    # What a subclass uses.

    def propose(self, name: str, text: str) -> None:
        self.change({name: text})

    def change(self, texts: dict[str, str]) -> None:
        before = vars(self.settings.snapshot())
        if notices := self.settings.apply(texts):
            self.channel.send({"error": " ".join(notices)})
        # One setting may bring another with it.
        self.show_settings(
            [name for name in before if name in texts or getattr(self.settings, name) != before[name]]
        )
        if len(notices) < len(texts):
            self.refresh()

    def apply_preset(self, query: str) -> None:
        fields = self.settings.fields()
        kept = {name: getattr(self.settings, name) for name in fields if fields[name].outlasts_presets}
        self.settings.reset()
        self.settings.apply(kept | texts_of(query))
        self.show_settings()
        self.refresh()

    def take_link(self, link: dict[str, str]) -> bool:
        """False if it takes a new page, as for an event that was fetched after this one opened."""
        self.settings.reset()
        if self.open(dict(link)):
            return False
        self.show_settings()
        self.refresh()
        return True

    def show_settings(self, names: Iterable[str] | None = None) -> None:
        for name in self.controls.keys() & (self.controls if names is None else names):
            self.controls[name].show(getattr(self.settings, name))


def link_of(document: Document) -> dict[str, str]:
    arguments = document.session_context.request.arguments  # type: ignore[union-attr]
    return {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
