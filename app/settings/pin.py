"""The setting that holds a pinned state: a page's other settings, as a query of their own."""

from collections.abc import Collection
from types import SimpleNamespace
from urllib.parse import urlencode

from pmlr_core import InputError

from .base import LINK_VERSION, Settings, texts_of
from .fields import Choice, Field, Several, Switch

# Marks a pin whose settings alone would give another result.
_UPLOADS = "uploads"


class Pin(Field):
    __slots__ = ()
    # A formula may be within it, with most of its characters escaped.
    longest = 8000
    outlasts_presets = True

    def __init__(self) -> None:
        super().__init__("", "Pin", "The settings of the result that the present one is compared with.")

    def parse(self, text: str) -> str:
        if text:
            pinned_values(self.owner, text)
        return text


def pin_of(kind: type[Settings], values: SimpleNamespace, has_uploads: bool = False) -> str:
    """Only what differs from the defaults, which no release may change. It is never empty."""
    texts = {
        name: field.show(getattr(values, name))
        for name, field in kind.fields().items()
        if name != "pin" and getattr(values, name) != field.default
    }
    mark = {_UPLOADS: "1"} if has_uploads else {}
    return urlencode(texts | mark | {"v": LINK_VERSION}, safe=",:")


def needs_uploads(pin: str) -> bool:
    return _UPLOADS in texts_of(pin)


def pinned_values(kind: type[Settings], pin: str) -> SimpleNamespace:
    settings = kind()
    texts = texts_of(pin)
    texts.pop(_UPLOADS, None)
    if texts.get("pin"):
        raise InputError("a pin cannot hold another")
    if refusals := settings.take(texts):
        raise InputError(f"within it, {refusals[0].cause}")
    return settings.snapshot()


def differences(
    kind: type[Settings], pinned: SimpleNamespace, values: SimpleNamespace, ignored: Collection[str]
) -> list[str]:
    """For each setting that has changed since the pin: its label, what it was and what it is."""
    before = vars(pinned)
    now = vars(values)
    return [
        f"{field.label}: {_in_words(field, before[name])} → {_in_words(field, now[name])}"
        for name, field in kind.fields().items()
        if name not in ignored and before[name] != now[name]
    ]


def _in_words(field: Field, value: object) -> str:
    if isinstance(field, Switch):
        return "on" if value else "off"
    if isinstance(field, Choice) and not isinstance(field, Several):
        return field.options[value]
    unit = getattr(field, "unit", "")
    if isinstance(value, str) and unit:
        return value or "usual"
    return (field.show(value) or "none") + (unit if unit in ("", "°") else f" {unit}")
