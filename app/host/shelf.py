"""One cache in bytes, for things that share their arrays, as an event and its analyses do."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from threading import Condition
from typing import Any, NamedTuple, TypeVar

import numpy as np

Kept = TypeVar("Kept")

# About what an entry takes beside its arrays.
_BYTES_OF_AN_ENTRY = 20_000
# So many of the newest cheap entries are treated as any other. They are those that pages are drawing from.
_CHEAP_IN_USE = 24


class _Entry(NamedTuple):
    value: Any
    # The bytes of each of its arrays, by the array's identity.
    arrays: dict[int, int]
    is_cheap: bool


class ByteShelf:
    """What was used last, up to `most_bytes`. An array counts once, however many entries hold it.

    An entry is weighed when it is put in, so it must not grow afterwards. The `fewest` that were used
    last stay, whatever they weigh.
    """

    def __init__(self, most_bytes: int, fewest: int = 1) -> None:
        self._fewest = fewest
        self.most_bytes = most_bytes
        self.bytes = 0
        self._entries = OrderedDict[Hashable, _Entry]()
        self._holders = Counter[int]()
        self._under_way: set[Hashable] = set()
        self._changed = Condition()

    def find(self, key: Hashable) -> Any:
        """None if it is not there."""
        with self._changed:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key].value

    def get(self, key: Hashable, make: Callable[[], Kept], is_cheap: bool = False) -> Kept:
        """Threads that ask together wait for one of them to make it. What `is_cheap` to make goes first."""
        with self._changed:
            self._changed.wait_for(lambda: key not in self._under_way)
            if (found := self.find(key)) is not None:
                return found
            self._under_way.add(key)
        try:
            made = make()
            self._keep(key, _Entry(made, arrays_in(made), is_cheap))
            return made
        finally:
            with self._changed:
                self._under_way.remove(key)
                self._changed.notify_all()

    def _keep(self, key: Hashable, entry: _Entry) -> None:
        with self._changed:
            self._drop(key)
            self._entries[key] = entry
            self.bytes += _BYTES_OF_AN_ENTRY
            self.bytes += sum(size for array, size in entry.arrays.items() if not self._holders[array])
            self._holders.update(entry.arrays.keys())
            while self.bytes > self.most_bytes and len(self._entries) > self._fewest:
                cheap = [key for key, one in self._entries.items() if one.is_cheap]
                self._drop(next(iter(cheap[:-_CHEAP_IN_USE] or self._entries)))

    def _drop(self, key: Hashable) -> None:
        if (entry := self._entries.pop(key, None)) is None:
            return
        self.bytes -= _BYTES_OF_AN_ENTRY
        for array, size in entry.arrays.items():
            self._holders[array] -= 1
            if not self._holders[array]:
                del self._holders[array]
                self.bytes -= size


def arrays_in(thing: Any) -> dict[int, int]:
    """The bytes of each array that `thing` keeps alive, by the array's identity."""
    arrays = {}
    seen = set()
    waiting = [thing]
    while waiting:
        one = waiting.pop()
        if id(one) in seen:
            continue
        seen.add(id(one))
        if isinstance(one, np.ndarray):
            # A view keeps the whole of its base.
            whole = one.base if isinstance(one.base, np.ndarray) else one
            arrays[id(whole)] = whole.nbytes
        elif isinstance(one, dict):
            waiting += list(one.values())
        elif isinstance(one, tuple | list):
            waiting += one
        elif hasattr(one, "__dict__") and not callable(one):
            waiting.append(vars(one))
    return arrays
