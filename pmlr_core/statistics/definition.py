"""The one description of a statistic, whether it is built in or a user's own."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..arrays import Array
from ..errors import InputError
from ..likelihood import STATISTICS
from .formula import parse
from .functions import NumpyFunction, examine
from .program import Program
from .quantities import QUANTITIES

# The last is that of the coherence Bayes factor, among time slides.
TAKEN_NAMES = (*STATISTICS, "adaptive", "matched", "coherent")
_LONGEST_NAME = 24
_LONGEST_LABEL = 60
# None is the colour of a built-in statistic.
_OWN_COLOURS = "#8E6BD8", "#00A5A8", "#A0673C", "#D0507A", "#6B9A2F", "#B8860B", "#56B4E9"


@dataclass(frozen=True)
class Definition:
    """A statistic, as `define_statistic` makes it. Equal ones give equal maps, and any can be pickled.

    Attributes
    ----------
    name
        Its key in maps, studies and files.
    label, colour
        How plots and tables show it. They do not count when definitions are compared.
    quantities
        The names of those that it is made of.
    formula
        Its text, on one line and in ASCII; or None for a function.
    source_hash
        Of a function's source and of what it computes; or None for a formula.
    notice
        Why a function is not compiled, or "".
    rule
        What computes it; None for a function that is known only from a record.
    """

    name: str
    label: str = field(compare=False)
    colour: str = field(compare=False)
    quantities: frozenset[str] = field(compare=False, repr=False)
    formula: str | None = None
    source_hash: str | None = None
    notice: str = field(default="", compare=False, repr=False)
    rule: Program | NumpyFunction | None = field(default=None, compare=False, repr=False)

    @property
    def uses_penalty(self) -> bool:
        return not self.quantities.isdisjoint({"penalty", "kappa"})

    @property
    def is_built_in(self) -> bool:
        return self.name in STATISTICS

    def value(self, **quantities: Any) -> Array:
        """The value of one sample, or of arrays of them, from the `quantities` that it is made of."""
        if self.rule is None:
            raise InputError(f"The statistic {self.name} is a function of a plug-in that is not loaded.")
        if missing := self.quantities - quantities.keys():
            raise InputError(f"The statistic {self.name} also needs {', '.join(sorted(missing))}.")
        try:
            return self.rule(**{name: quantities[name] for name in self.quantities})
        except Exception as error:  # of the user's code, not of pmlr
            raise InputError(f"The statistic {self.name} fails: {type(error).__name__}: {error}") from error

    def to_record(self) -> dict[str, Any]:
        """What a file keeps of it, as JSON's types. That is never code."""
        kept = {"name": self.name, "label": self.label, "colour": self.colour}
        if self.formula is not None:
            return kept | {"formula": self.formula}
        return kept | {"source_hash": self.source_hash, "quantities": sorted(self.quantities)}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Definition":
        """The inverse of `to_record`, for any `record`. A function's equals the original, but cannot run."""
        match record:
            case {"name": name, "label": label, "colour": colour, "formula": str(formula)}:
                return define_statistic(name, formula, label=label, colour=colour)
            case {
                "name": name,
                "label": label,
                "colour": colour,
                "source_hash": str(digest),
                "quantities": [*used],
            } if re.fullmatch("[0-9a-f]{16}", digest):
                quantities = frozenset(quantity for quantity in QUANTITIES if quantity in used)
                return cls(*_checked_looks(name, label, colour), quantities, source_hash=digest)
        raise InputError("The record of a statistic is damaged.")


def define_statistic(
    name: str, value: str | Callable[..., Any], *, label: str | None = None, colour: str | None = None
) -> Definition:
    """A statistic of your own, for `sky_maps` and for studies.

    Parameters
    ----------
    name
        Letters, digits and underscores. It must not be that of a built-in statistic.
    value
        The value of one sample: a formula, or a function whose arguments are named after the quantities
        in `pmlr_core.statistics.QUANTITIES`.
    label, colour
        For plots and tables. Default: the name, and a colour that no built-in statistic has, as "#8E6BD8".
    """
    looks = _checked_looks(name, name if label is None else label, colour or _OWN_COLOURS[0])
    if isinstance(value, str):
        return of_formula(*looks, value)
    if not callable(value):
        raise InputError(f"The statistic {name} must be a formula or a function, not {value!r}.")
    rule, quantities, source_hash, notice = examine(name, value)
    return Definition(*looks, quantities, source_hash=source_hash, notice=notice, rule=rule)


def of_formula(name: str, label: str, colour: str, formula: str) -> Definition:
    program = parse(formula)
    return Definition(name, label, colour, program.quantities, " ".join(formula.split()), rule=program)


def check_statistics(statistics: Iterable[Definition] | None) -> tuple[Definition, ...]:
    """The user's own among the `statistics`, each once, and each in its own colour while those last."""
    is_one = isinstance(statistics, str) or not isinstance(statistics, Iterable | None)
    own: dict[str, Definition] = {}
    for each in [statistics] if is_one else statistics or ():
        if each in STATISTICS or (isinstance(each, Definition) and each.is_built_in):
            continue
        if not isinstance(each, Definition):
            raise InputError(f'Make a statistic with define_statistic("mine", …); {each!r} is not one.')
        if own.get(each.name.lower(), each) != each:
            raise InputError(f"Two different statistics are called {each.name}. Rename one.")
        used = {other.colour for other in own.values()}
        colour = next((free for free in (each.colour, *_OWN_COLOURS) if free not in used), each.colour)
        own.setdefault(each.name.lower(), replace(each, colour=colour))
    return tuple(own.values())


def _checked_looks(name: object, label: object, colour: object) -> tuple[str, str, str]:
    if not isinstance(name, str) or not re.fullmatch(rf"[A-Za-z]\w{{0,{_LONGEST_NAME - 1}}}", name, re.ASCII):
        raise InputError(
            f"A statistic's name starts with a letter, and has up to {_LONGEST_NAME} letters (A to Z), "
            f"digits and underscores; {str(name)[:60]!r} will not do."
        )
    if name.lower() in TAKEN_NAMES:
        raise InputError(
            f"The name {name} is taken by a built-in statistic. Choose another, such as my_{name}."
        )
    text = label.strip() if isinstance(label, str) else ""
    # Plots would take the last two for TeX.
    if not 0 < len(text) <= _LONGEST_LABEL or not text.isprintable() or "$" in text or "\\" in text:
        raise InputError(
            f"The label of {name} must be a line of 1 to {_LONGEST_LABEL} characters, without $ or \\."
        )
    if not isinstance(colour, str) or not re.fullmatch("#[0-9A-Fa-f]{6}", colour):
        raise InputError(f'The colour of {name} must be written as in "{_OWN_COLOURS[0]}".')
    return name, text, colour
