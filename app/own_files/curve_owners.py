"""Which detector has which of a visitor's noise curves. What the names leave unclear is never guessed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pmlr_core.detectors import KNOWN_SITES
from pmlr_core.files.naming import detector_in

from ..page.uploads import Upload

# What a visitor may choose for a file, besides one detector.
OTHERS = "others"
NOBODY = "none"


class Share(NamedTuple):
    """`meant_for` is what the file or the visitor says: detectors, `OTHERS`, `NOBODY`, or else ""."""

    meant_for: str
    detectors: tuple[str, ...] = ()
    is_unclear: bool = False


def shared_out(
    chosen: Mapping[Upload, str], network: Sequence[str], stated: Mapping[Upload, Sequence[str]]
) -> dict[Upload, Share]:
    """`chosen` has every file, with the visitor's choice or "", and `stated` the detectors that it holds.

    One file that names no detector serves them all if it is alone, or the only one that is left over.
    """
    meant = {
        file: choice or ",".join(stated[file]) or _named_in(file.file_name, network)
        for file, choice in chosen.items()
    }
    claims = Counter(name for whom in meant.values() for name in whom.split(","))
    left_over = tuple(detector for detector in network if not claims[detector])
    rest = [file for file, whom in meant.items() if whom in ("", OTHERS)]
    has_named = any(whom not in ("", OTHERS, NOBODY) for whom in meant.values())
    shares = {}
    for file, whom in meant.items():
        if file in rest:
            is_clear = len(rest) == 1 and (whom == OTHERS or len(left_over) <= 1 or not has_named)
            shares[file] = Share(whom, left_over if is_clear else (), not is_clear)
        elif its_own := tuple(name for name in network if name in whom.split(",")):
            is_clear = all(claims[name] == 1 for name in its_own)
            shares[file] = Share(whom, its_own if is_clear else (), not is_clear)
        else:
            shares[file] = Share(whom)
    return shares


def _named_in(file_name: str, network: Sequence[str]) -> str:
    """The readers know the sites that have recorded data; a study may have others too."""
    words = re.findall("[A-Z0-9]+", file_name.upper())
    others = {word for word in words if word in network or word in KNOWN_SITES}
    return detector_in(file_name) or (others.pop() if len(others) == 1 else "")
