"""What a file name, a channel name or a column title says about the data."""

import re

from ..detectors import SITES

_CODE = re.compile(rf"(?<![a-z0-9])((?:{'|'.join(SITES)})+)(?![0-9])", re.IGNORECASE)
_PLACES = {"hanford": "H1", "lho": "H1", "livingston": "L1", "llo": "L1", "virgo": "V1", "kagra": "K1"}
# GWOSC's rate and release, as in H1_LOSC_4_V1, where V1 is a version and not Virgo.
_RELEASE = re.compile(r"OSC_(?:\w*?_)?(4|16)(?:KHZ)?_[VR]\d+", re.IGNORECASE)
_SPAN = re.compile(r"[-_](\d{9,10}(?:\.\d+)?)[-_](\d{1,6}(?:\.\d+)?)(?![\d])")


def detector_in(text: str, places: bool = True) -> str | None:
    """The detector that `text` names, if it names exactly one."""
    text = _RELEASE.sub("", text)
    found = {code.upper() for run in _CODE.findall(text) for code in re.findall("..", run)}
    if places and not found:
        words = re.findall("[a-z]+", re.sub(r"ligo.virgo(.kagra)?", "", text.lower()))
        found = {_PLACES[word] for word in words if word in _PLACES}
    return found.pop() if len(found) == 1 else None


def span_in(file_name: str) -> tuple[float | None, float | None]:
    """The GPS start and the duration in a name such as H-H1_GWOSC_4KHZ_R1-1186741846-32.txt."""
    found = _SPAN.search(file_name)
    return (float(found[1]), float(found[2])) if found else (None, None)


def release_in(file_name: str) -> str:
    """GWOSC's release without its rate, such as LOSC_V2 or GWOSC_O3A_R1; empty for other names."""
    found = re.search(r"((?:L|GW)OSC_(?:\w*?_)?)(?:4|16)(?:KHZ)?_([VR]\d+)", file_name.upper())
    return found[1] + found[2] if found else ""


def rate_in(file_name: str) -> float | None:
    if release := _RELEASE.search(file_name):
        return 1024.0 * int(release[1])
    # Only powers of two, since "30Hz" or "500Hz" in a name is more often a filter's corner.
    found = re.search(r"(?<![\d.])(1024|2048|4096|8192|16384)[ _]?hz", file_name, re.IGNORECASE)
    return float(found[1]) if found else None
