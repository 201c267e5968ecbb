"""The server's pools, and the caches that its visitors share, each with its bound.

A cache of the app is a decorator from here, and counts entries unless it is in bytes. A function that takes
no argument is only a constant, and may use `functools.cache`. `tests/app/server/test_bounds.py` fails for
any other cache or pool.
"""

from functools import lru_cache
from threading import Condition
from typing import Any

from cachetools import LRUCache, TTLCache, cached

from pmlr_core.cores import usable_cores
from pmlr_core.files.limits import MEGABYTE

from .shelf import ByteShelf

# The pools of `Host`, so that no kind of work waits for another.
THREADS = {
    "quick": 4,  # what follows a slider
    "slow": 2,  # reading and reporting
    "spare": 1,  # plots that can wait
    "scans": 2,  # timelines
}
# Of `Host.heavy`, which makes verdicts, time slides and the like. A worker takes 300 MB, and one core is left
# to the server. With one job more than workers, the next is always ready.
HEAVY_WORKERS = min(max(usable_cores() - 1, 1), 4)
HEAVY_JOBS = HEAVY_WORKERS + 1
# The other pools, by the module that starts each. A study's first batch and a download run on asyncio's own.
POOLS = {
    "pmlr_app.host.heavy_work": "HEAVY_JOBS threads and one for brief jobs; HEAVY_WORKERS when needed",
    "pmlr_app.host.helper_process": "one process, while a crowd is there",
    "pmlr_core.study.workers": "--study-workers processes, and one for enlarged charts",
    "pmlr_core.kernel.turns": "one thread for each core",
    "pmlr_core.event.scanning.findings": "two threads for each scan",
}

# Of the plots in `Host.shared`, and of the trials in `Host.studies`.
FRAME_BYTES = 32 * MEGABYTE
TRIAL_BYTES = 16 * MEGABYTE

# Every event of every page, with its analyses, time slides and slow drawings. Open visits hold no others,
# but for those of their own uploads.
events = ByteShelf(400 * MEGABYTE)
UPLOADED_EVENT_BYTES = 30 * MEGABYTE

# Quick to make.
ideal_pairs = lru_cache(256)
networks = lru_cache(256)
scenarios = lru_cache(128)
site_marks = lru_cache(256)
delay_rings = lru_cache(256)
published_outlines = lru_cache(4)
cross_weights = lru_cache(128)
redraws = lru_cache(256)
pooled_bursts = lru_cache(64)
pooled_peaks = lru_cache(1024)
formulas = lru_cache(512)
link_parts = lru_cache(1024)
page_constants = lru_cache(8)
fields_of_pages = lru_cache(16)
lesson_folders = LRUCache[Any, Any](4)

# Slow to make: with a condition, visitors who ask together wait for one result.
event_folders = cached(TTLCache(4, ttl=3), condition=Condition())
stored_scans = cached(LRUCache(32), lambda stored, changed, _: (stored.files, changed), condition=Condition())
stand_in = cached(LRUCache(1), condition=Condition())
whitenings = cached(LRUCache(3), condition=Condition())
peak_heights = cached(LRUCache(8), condition=Condition())
contests_of_paper = cached(LRUCache(128), condition=Condition())
contests_of_own = cached(LRUCache(512), condition=Condition())

# The core knows of no server, so it sets these itself.
CORE_CACHES = {
    "geometry.grid_geometry": 54 * MEGABYTE,
    "display.patch.patch_geometry": 24 * MEGABYTE,
    "adaptive.bank._shapes": 64 * MEGABYTE,
    "adaptive.bank._shelves": 128 * MEGABYTE,
    "adaptive.scout.event_scout": 12 * MEGABYTE,
    "adaptive.tracks._mergers": 10 * MEGABYTE,
    "adaptive.tracks._grid": 48 * MEGABYTE,
    "adaptive.tracks._family": 64 * MEGABYTE,
    "adaptive.delay_table._taps": 32,
    "event.whitening.triggers._waves": 7,
    "statistics.values.noise_means": 16 * MEGABYTE,
    "statistics.centring._lattice": 16,
    "study.search.own._means_so_far": 32 * MEGABYTE,
    "alignment._advances": 8,
    "amplitudes.eras._tabulated": 64,
    "adaptive.hearing._antenna_responses": 16,
    "sky._kept_grid": 8,
    "event.folder._series_in": 2000,
    "kernel.compiled._compare": 1,
    "kernel.own._compiled_for": 64,
    "kernel.jit._warn_once": 8,
}
