"""Kinds of setting: each reads itself from text that a person typed, and writes itself back."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import param

from pmlr_core import InputError
from pmlr_core.files.source import printable
from pmlr_core.network import site_names
from pmlr_core.typed_numbers import number, numbers

_ON = "1", "true", "yes", "on"
_OFF = "0", "false", "no", "off"


def shown(value: float) -> str:
    return f"{value + 0:.12g}"


def steps(low: float, high: float, step: float) -> list[float]:
    return [round(low + k * step, 9) for k in range(round((high - low) / step) + 1)]


def decades(low: int, high: int, marks: Sequence[float] = (1, 1.5, 2, 3, 5, 7)) -> list[float]:
    """Round numbers from 10^low to 10^high, about evenly spaced in logarithm."""
    return [float(f"{mark}e{power}") for power in range(low, high) for mark in marks] + [10.0**high]


class Field(param.Parameter):
    __slots__ = ()
    # Characters.
    longest = 200
    # Whether a preset that does not name it leaves it as it is.
    outlasts_presets = False

    def __init__(self, default: Any, label: str, doc: str) -> None:
        # Sharing the Parameter objects between visitors keeps a visit cheap.
        super().__init__(default, label=label, doc=doc, per_instance=False)

    def parse(self, text: str) -> Any:
        """The value, or an InputError that says why not."""
        raise NotImplementedError

    def show(self, value: Any) -> str:
        return str(value)

    def refusal(self, text: str, reason: str) -> InputError:
        cause = f'{self.label} cannot be "{printable(text, 40)}": {reason.rstrip(".")}.'
        return InputError(cause, setting=self.name or "")


class Quantity(Field):
    """A number within `bounds`. With `stops` it has a slider, but any value in bounds may be typed."""

    __slots__ = ("bounds", "stops", "unit")

    def __init__(
        self,
        default: Any,
        label: str,
        doc: str,
        bounds: tuple[float, float],
        stops: Sequence[float] = (),
        unit: str = "",
    ) -> None:
        super().__init__(default, label, doc)
        self.bounds = bounds
        self.stops = stops
        self.unit = unit

    def parse(self, text: str) -> float:
        low, high = self.bounds
        value = number(text)
        if not low <= value <= high:
            raise InputError(f"it must be from {low:g} to {high:g}")
        return value

    def show(self, value: float) -> str:
        return shown(value)


class Count(Quantity):
    __slots__ = ()

    def parse(self, text: str) -> int:
        if not (value := super().parse(text)).is_integer():
            raise InputError("it must be a whole number")
        return int(value)


class Switch(Field):
    __slots__ = ()

    def parse(self, text: str) -> bool:
        word = text.strip().lower()
        if word not in _ON + _OFF:
            raise InputError("it must be 1 or 0")
        return word in _ON

    def show(self, value: bool) -> str:
        return str(int(value))


class Choice(Field):
    """One of `options`, which maps each value to its label."""

    __slots__ = ("options",)

    def __init__(self, default: Any, label: str, doc: str, options: Mapping[Any, str]) -> None:
        super().__init__(default, label, doc)
        self.options = options

    def parse(self, text: str) -> Any:
        for value in self.options:
            if str(value).lower() == text.strip().lower().replace(" ", "+"):
                return value
        raise InputError(f"it must be one of {', '.join(map(str, self.options))}")


class Text(Field):
    """Text that `tidy` checks and puts in its standard form."""

    __slots__ = ("hint", "tidy")

    def __init__(
        self, default: str, label: str, doc: str, tidy: Callable[[str], str], hint: str = ""
    ) -> None:
        super().__init__(default, label, doc)
        self.tidy = tidy
        self.hint = hint

    def parse(self, text: str) -> str:
        return self.tidy(text.strip())


class Several(Choice):
    """At least `fewest` of `options`, joined by commas; or the one option that stands `alone`."""

    __slots__ = ("alone", "fewest")

    def __init__(
        self, default: str, label: str, doc: str, options: Mapping[str, str], fewest: int = 1, alone: str = ""
    ) -> None:
        super().__init__(default, label, doc, options)
        self.fewest = fewest
        self.alone = alone

    def parse(self, text: str) -> str:
        with_commas = re.sub(r"(?<=\d)-", ",", text)  # as in H1-L1
        chosen = {Choice.parse(self, word) for word in re.findall(r"[^\s,;]+", with_commas)}
        if self.alone in chosen and len(chosen) > 1:
            raise InputError(f"{self.alone} stands alone")
        if len(chosen) < self.fewest and self.alone not in chosen:
            raise InputError(f"choose {self.fewest} or more")
        return ",".join(value for value in self.options if value in chosen)


def detector_list(text: str) -> str:
    """A `tidy` for the names of sites."""
    return ",".join(site_names(text))


def number_list(low: float, high: float, fewest: int, most: int, advice: str = "") -> Callable[[str], str]:
    """A `tidy` for comma-separated numbers. Any other text is refused with the `advice`."""
    advice = advice or f"give {fewest} to {most} numbers from {low:g} to {high:g}, with commas between"

    def tidy(text: str) -> str:
        try:
            values = numbers(text.replace(";", ","))
        except InputError:
            raise InputError(advice) from None
        if not fewest <= len(values) <= most or not all(low <= value <= high for value in values):
            raise InputError(advice)
        return ",".join(map(shown, values))

    return tidy
