"""What bounds classes. A whole class may share one address, so the bounds on an address leave room for it."""

import time
from collections.abc import Hashable
from ipaddress import IPv6Address, IPv6Network, ip_address

from cachetools import LRUCache

CLASSES = 1000
CLASSES_OF_A_LECTURER = 30
BROWSERS_OF_A_LECTURER = 20
MEMBERS = 500
# Open pages: of one student, of the lecturer, and of all classes in one process.
PAGES_OF_A_MEMBER = 5
PAGES_OF_A_LECTURER = 20
PAGES = 2000
# Classes that have followers at one time, in one process. Each is one open page for the server.
MIRRORS = 40
# The visits that a class's lecturer may have on a server that is full.
VISITS_OF_A_LECTURER = 8
# Since a class was last used.
DAYS_KEPT = 180
DAYS_KEPT_EMPTY = 30
QUESTIONS = 1000
EXPERIMENTS = 100
ROUNDS = 4
OPTIONS = 9
LONGEST_NAME = 60
LONGEST_QUESTION = 500
LONGEST_QUERY = 16_000
LONGEST_OPTION = 200
REQUEST_BYTES = 64_000
# Each is how many may come at once, and the seconds after which one more may.
WRONG_CODES_OF_AN_ADDRESS = 60, 2.0
STARTS_OF_AN_ADDRESS = 30, 120.0
JOINS_OF_AN_ADDRESS = MEMBERS, 2.0
REQUESTS_OF_A_MEMBER = 40, 0.2
REQUESTS_OF_A_LECTURER = 200, 0.02
_MOST_COUNTED = 20_000


class Allowance:
    """A token bucket for each key. It is in this process's memory, so no address is ever stored."""

    def __init__(self, at_once: int, seconds_each: float) -> None:
        self._seconds_each = seconds_each
        self._seconds_of_credit = (at_once - 1) * seconds_each
        self._paid_until = LRUCache[Hashable, float](_MOST_COUNTED)

    def is_spent(self, key: Hashable) -> bool:
        return self._paid_until.get(key, 0) > time.monotonic() + self._seconds_of_credit

    def take(self, key: Hashable) -> bool:
        """False, and nothing is taken, if there is none left."""
        if self.is_spent(key):
            return False
        self._paid_until[key] = max(self._paid_until.get(key, 0), time.monotonic()) + self._seconds_each
        return True


def network_of(address: str) -> str:
    """One IPv6 host can choose among a whole /64."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    if isinstance(parsed, IPv6Address):
        return str(parsed.ipv4_mapped or IPv6Network((int(parsed), 64), strict=False))
    return address
