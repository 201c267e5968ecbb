import os
import threading
from concurrent.futures import BrokenExecutor
from functools import partial

import pytest

from pmlr_core.study.workers import process_pool


def test_a_pool_whose_worker_died_ends_though_large_batches_are_on_their_way():
    pool = process_pool(1)
    fatal = pool.submit(os._exit, 1)
    pool.submit(partial(len, bytes(2**20)))
    with pytest.raises(BrokenExecutor):
        fatal.result()
    ending = threading.Thread(target=pool.shutdown, daemon=True)
    ending.start()
    ending.join(20)
    assert not ending.is_alive()
