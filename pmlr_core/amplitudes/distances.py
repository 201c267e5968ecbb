"""Distances, which the core keeps in Mpc, as people write and read them."""

import re

from ..errors import InputError

_IN_MEGAPARSECS = {"pc": 1e-6, "kpc": 1e-3, "Mpc": 1.0, "Gpc": 1e3}
_WITH_UNIT = re.compile(r"(.*?)\s*([kmg]?pc)?")


def parse_distance(text: str) -> float:
    """Mpc, from `text` such as "10 kpc", or such as "300" in Mpc."""
    from ..typed_numbers import number  # here, so that `import pmlr_core` does not load it

    digits, unit = _WITH_UNIT.fullmatch(" ".join(text[:100].lower().split())).groups("mpc")  # type: ignore[union-attr]
    size = next(size for name, size in _IN_MEGAPARSECS.items() if name.lower() == unit)
    try:
        distance = float(f"{number(digits) * size:.12g}")
    except InputError:
        distance = 0
    if distance <= 0:
        raise InputError(f"A distance is a positive number in Mpc, or one such as 10kpc; not {text[:40]!r}.")
    return distance


def parse_distances(text: str) -> list[float]:
    """Mpc, from a list in `text` such as "5kpc, 10 kpc"."""
    joined = re.sub(r"(?i)\s+(?=[kmg]?pc)", "", text)
    return [parse_distance(part) for part in joined.replace(",", " ").split()]


def unit_for(distance: float) -> tuple[str, float]:
    """The unit in which a `distance` in Mpc reads best, and that unit in Mpc."""
    fitting = [unit for unit in _IN_MEGAPARSECS.items() if unit[1] <= float(f"{distance:.3g}")]
    return fitting[-1] if fitting else ("pc", _IN_MEGAPARSECS["pc"])


def distance_in_words(distance: float, digits: int = 3) -> str:
    """A `distance` in Mpc as text such as "12.5 kpc", with so many `digits`."""
    unit, size = unit_for(distance)
    return f"{float(f'{distance / size:.{digits}g}'):g} {unit}"
