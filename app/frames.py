"""What passes between a page and its browser.

All that one change redraws travels as one frame: one message, and one paint. A frame is the length of
its JSON text (4 bytes), the text, and then the arrays to which the text points. `frames.js` unpacks it.
"""

import json
from typing import Any

import numpy as np
from bokeh.core.properties import Bytes, String
from bokeh.model import DataModel

Frame = dict[str, Any]
# Under this key a frame, or a part of one, keeps what it stands for: the values before they were rounded
# to levels or moved to their place on the canvas. HoloViews draws those. It is no text, so `pack` skips it.
EXACT: Any = ("exact",)
# Bytes. Each part is padded to a multiple, so that the browser can view an array where it lies.
_WORD = 4
_WHOLE_NUMBERS: dict[Any, str] = {np.dtype(kind): kind for kind in ("uint8", "uint16")}


class Packed(bytes):
    """A frame that is packed already. Within another frame it is copied as it is, and unpacked with that."""


class Bridge(DataModel):
    # Never left at this default, which BokehJS cannot copy: a document that holds it does not load.
    frame = Bytes(b"")
    # From the browser: JSON with an "action" and its "value".
    request = String("")


def pack(frame: Frame) -> bytes:
    arrays = []
    size = 0

    def pointer(value: Any) -> Any:
        nonlocal size
        if isinstance(value, np.generic):
            return value.item()
        kind, content, length = _as_bytes(value)
        offset = size
        arrays.append(content + bytes(-len(content) % _WORD))
        size += len(arrays[-1])
        return {"$": [kind, offset, length]}

    text = json.dumps(frame, default=pointer, skipkeys=True, allow_nan=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % _WORD)
    return b"".join([len(text).to_bytes(_WORD, "little"), text, *arrays])


def _as_bytes(value: Any) -> tuple[str, bytes, int]:
    """The kind of an array or a packed frame, its bytes, and its length."""
    if isinstance(value, bytes):
        return ("frame" if isinstance(value, Packed) else "uint8"), value, len(value)
    array = np.asarray(value)
    if kind := _WHOLE_NUMBERS.get(array.dtype):
        return kind, array.tobytes(), array.size
    return "float32", array.astype(np.float32).tobytes(), array.size


def unpack(packed: bytes) -> Frame:
    start = _WORD + int.from_bytes(packed[:_WORD], "little")

    def array(item: dict[str, Any]) -> Any:
        if "$" not in item:
            return item
        kind, offset, length = item["$"]
        if kind == "frame":
            return unpack(packed[start + offset : start + offset + length])
        return np.frombuffer(packed, kind, length, start + offset)

    return dict(json.loads(packed[_WORD:start], object_hook=array))


class Unseen:
    """The newest of each part, and of each plot, that the browser is not yet known to have."""

    def __init__(self) -> None:
        # Frames are counted from 1, and each part is kept with the number of its frame.
        self.number = 0
        self._parts: dict[str, tuple[int, Any]] = {}
        self._plots: dict[str, tuple[int, Any]] = {}

    def add(self, frame: Frame) -> None:
        self.number += 1
        self._parts |= {
            name: (self.number, None if name == "plots" else part) for name, part in frame.items()
        }
        self._plots |= {name: (self.number, plot) for name, plot in frame.get("plots", {}).items()}

    def forget(self, seen: int) -> None:
        """All that came with frames up to this number."""
        self._parts = {name: kept for name, kept in self._parts.items() if kept[0] > seen}
        self._plots = {name: kept for name, kept in self._plots.items() if kept[0] > seen}

    def as_frame(self, seen: int = 0) -> Frame:
        """One frame that leaves a page as all those after the number `seen` would, one after the other."""
        frame = {name: part for name, (number, part) in self._parts.items() if number > seen}
        if "plots" in frame:
            frame["plots"] = {name: plot for name, (number, plot) in self._plots.items() if number > seen}
        return frame
