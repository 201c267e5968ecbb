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


class Bridge(DataModel):
    frame = Bytes(b"")
    # From the browser: JSON with an "action" and its "value".
    request = String("")


def pack(frame: Frame) -> bytes:
    arrays, size = [], 0

    def pointer(value: Any) -> Any:
        nonlocal size
        if isinstance(value, np.generic):
            return value.item()
        array = np.frombuffer(value, np.uint8) if isinstance(value, bytes) else np.asarray(value)
        array = array if array.dtype in (np.uint8, np.uint16) else array.astype(np.float32)
        arrays.append(array.tobytes() + bytes(-array.nbytes % 4))
        size += len(arrays[-1])
        return {"$": [array.dtype.name, size - len(arrays[-1]), array.size]}

    text = json.dumps(frame, default=pointer, allow_nan=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    return b"".join([len(text).to_bytes(4, "little"), text, *arrays])


def unpack(packed: bytes) -> Frame:
    start = 4 + int.from_bytes(packed[:4], "little")

    def array(item: dict[str, Any]) -> Any:
        return (
            np.frombuffer(packed, item["$"][0], item["$"][2], start + item["$"][1]) if "$" in item else item
        )

    return dict(json.loads(packed[4:start], object_hook=array))


def merged(earlier: Frame, later: Frame) -> Frame:
    """One frame that leaves a page as the two would, one after the other."""
    both = earlier | later
    if "plots" in earlier and "plots" in later:
        both["plots"] = earlier["plots"] | later["plots"]
    return both
