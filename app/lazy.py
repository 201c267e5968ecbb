"""A cached property for objects that several visitors work out side by side."""

import sys
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    lazy = cached_property
else:

    class lazy(cached_property):
        """Python 3.11 has one lock for a property of all instances, so one visitor would wait for another."""

        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self.lock = nullcontext()
