"""Hand freed memory back to the system, which glibc does not do by itself for small blocks."""

import ctypes

from tornado.ioloop import PeriodicCallback

_EVERY_MS = 5000


def trim_periodically() -> None:
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        PeriodicCallback(lambda: trim(0), _EVERY_MS).start()
