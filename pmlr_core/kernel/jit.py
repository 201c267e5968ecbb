"""Compile with numba, and cache the result wherever there is room to write."""

import hashlib
import logging
import os
import re
import stat
import tempfile
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numba

from . import numba_hooks

# No "nnan" or "ninf": an infinite μ0 is a result.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract", "arcp", "nsz"}, "error_model": "numpy"}

# Helpers allocate nothing, so they go without the reference counting that would sit in the inner loop.
_HELPER_OPTIONS: dict[str, Any] = {"forceinline": True, **numba_hooks.WITHOUT_REFERENCE_COUNTS}
inlined = numba.njit(**_OPTIONS, **_HELPER_OPTIONS)
# For one that is long, and called once for a whole block; and for one that does allocate.
helper = numba.njit(**_OPTIONS, **numba_hooks.WITHOUT_REFERENCE_COUNTS)
allocating = numba.njit(**_OPTIONS)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, with the GIL released.

    numba tries NUMBA_CACHE_DIR, the install folder and the user's cache folder. A service account may
    have none of them; then a private temporary folder serves, and failing that there is no cache.
    """
    try:
        return _cached(function)
    except RuntimeError:
        folder = _private_temporary_folder()
    if folder is None:
        return numba.njit(**_OPTIONS)(function)
    numba_hooks.cache_in(folder)
    return _cached(function)


def _cached(function: Callable[..., Any]) -> Callable[..., Any]:
    dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    numba_hooks.stamp_cache(dispatcher, _digest_of_sources())
    numba_hooks.survive_failed_saves(dispatcher, lambda folder, error: _warn_once(folder, error.strerror))
    return dispatcher


@lru_cache(maxsize=8)
def _warn_once(folder: str, reason: str) -> None:
    logging.getLogger("pmlr").warning(
        "The compiled kernels cannot be kept in %s (%s), so every start compiles them again. "
        "Make room there, or name another folder in NUMBA_CACHE_DIR.",
        folder,
        reason,
    )


@cache
def _digest_of_sources() -> str:
    """Of all that can end up in machine code: this package, and the modules that it imports from above."""
    package = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))
    imported = {name.decode() for name in re.findall(rb"from \.\.+(?: import )?(\w+)", sources)}
    above = sorted(path for path in package.parent.glob("*.py") if path.stem in imported)
    return hashlib.sha256(sources + b"".join(path.read_bytes() for path in above)).hexdigest()


@cache
def _private_temporary_folder() -> Path | None:
    try:
        folder = Path(tempfile.gettempdir()) / f"pmlr-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    # The cache holds machine code, so nobody else may have been able to write it.
    is_private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if is_private else None
