"""What a waveform's values are: r·h as a length, r·h in units of the mass, or the strain at some distance."""

import re

from ...amplitudes import distance_in_words, parse_distance
from ...detectors import SPEED_OF_LIGHT
from ...errors import InputError, check_number
from ...waveforms import MEGAPARSEC_SECONDS, MODE_FACE_ON, SOLAR_MASS_SECONDS
from ..reading import Reading
from .wave_columns import View, role_of

_METRES = {"cm": 0.01, "m": 1.0}
# After a slash it is the unit only of the wave itself, as in "D*h_plus/cm".
_WAVE_OVER = r"(?<![a-z])[rd]?h_?(plus|cross|[+x×pc])?\)? ?/"
_IN_CM = re.compile(rf"((?<![a-z/])|{_WAVE_OVER})cm(?![a-z]|\s*[/^*-]\s*[\ds]|[²³⁻\d])|centimet")
_OF_THE_WAVE = re.compile(r"(?<![a-z])([rd]?h|a[+x_]|strain|amplitude|polari[sz])")
_IN_MASS = re.compile(r"(?<![a-z])r\W?h.{0,12}(over|/) ?m(?![a-z])")
_DISTANCE = re.compile(
    r"(?<![\d.])(?<!\de)(?<!\de[+-])(?=[0.]*[1-9])\d{1,9}(?:\.\d{0,9})?[ _]?[kmg]?pc(?![a-z])"
)
# A quadrupole amplitude is in centimetres too, but is not r·h. A power of ten may stand beside any unit.
_NOT_AS_IT_SEEMS = re.compile(r"e2|quadrupole amp|[(\[/*x×]\s*(10\s*(\^|\*\*)|1e[+-]?\d)")
# A strain at the Earth is smaller than this, and r·h is larger in any of its units.
_LARGEST_STRAIN = 1e-10


def strain_unit_of(
    reading: Reading, view: View, header: list[str], height: float, mass: float, asked: str | None
) -> float | None:
    """The strain at 1 Mpc of the file's largest value, which is `height`; None if nobody says."""
    unit = str(asked).strip() if asked else _stated(reading, view, header, height)
    if not unit:
        return None
    if unit == "M":
        is_mode = not any(role_of(column.title) in ("plus", "cross") for column in view.columns)
        seconds = check_number("The mass in solar masses", mass, 1, 1000) * SOLAR_MASS_SECONDS
        factor = seconds / MEGAPARSEC_SECONDS * (MODE_FACE_ON if is_mode else 1)
        words = f"r·h/M{' of a (2,2) mode' * is_mode}, with M = {mass:g} solar masses"
    elif unit in _METRES:
        factor = _METRES[unit] / SPEED_OF_LIGHT / MEGAPARSEC_SECONDS
        words = f"r·h in {unit}"
    else:
        factor = _distance(unit)
        words = f"the strain at {distance_in_words(factor)}"
    reading.found("amplitude_unit", unit, f"values are {words}, {'as asked' if asked else 'as it says'}")
    return height * factor


def _distance(unit: str) -> float:
    if not unit.lower().endswith("pc"):
        raise InputError(
            f"The unit of amplitude is cm, m, M, or a strain's distance such as 10kpc; not {unit[:40]!r}."
        )
    return parse_distance(unit)


def _stated(reading: Reading, view: View, header: list[str], height: float) -> str:
    """Only what the file says, and only if the size of its values agrees."""
    titles = " ".join(f"{column.title} {column.unit}" for column in view.columns)
    lines = [line.lower() for line in header]
    everything = " ".join([titles, *lines, reading.source.file_name.lower()])
    if height < _LARGEST_STRAIN:
        distances = {parse_distance(text.replace("_", "")) for text in _DISTANCE.findall(everything)}
        return distance_in_words(distances.pop(), 9) if len(distances) == 1 else ""
    of_the_wave = " ".join([titles, *filter(_OF_THE_WAVE.search, lines)])
    if _NOT_AS_IT_SEEMS.search(of_the_wave):
        return ""
    if _IN_CM.search(of_the_wave):
        return "cm"
    return "M" if _IN_MASS.search(everything) else ""
