"""Give the memory of ended visits back to the system, when that keeps nobody waiting."""

import ctypes
import gc

from tornado.ioloop import PeriodicCallback

from .. import panel_hooks
from ..host import Host

_EVERY_MS = 5000
# A collection stops the server for about 2 ms for each open page. With more, Python's own rare ones must do.
_MOST_PAGES = 30


def trim_periodically(host: Host) -> None:
    # glibc does not hand back small blocks by itself.
    hand_back = getattr(ctypes.CDLL(None), "malloc_trim", lambda padding: None)
    has_garbage = False

    def note_garbage() -> None:
        nonlocal has_garbage
        has_garbage = True

    def trim() -> None:
        nonlocal has_garbage
        if has_garbage and len(host.visits) <= _MOST_PAGES:
            has_garbage = False
            gc.collect()
        if not host.pressure.nside:
            hand_back(0)

    panel_hooks.instead_of_collecting(note_garbage)
    PeriodicCallback(trim, _EVERY_MS).start()
