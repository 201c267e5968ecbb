"""The time of one adaptive map."""

from functools import partial

import pmlr_core as pmlr
from benchmarks.measuring import DATA, median_ms
from pmlr_core import adaptive
from pmlr_core.adaptive.bank import build_bank
from pmlr_core.event import load_event
from pmlr_core.event.folder import stored_events


def mapped(data, is_new=False):
    if is_new:
        build_bank.cache_clear()
    return adaptive.search(data).probability.area(0.9)


def main():
    for scale in 3, 10, 100:
        (time,) = median_ms(partial(mapped, pmlr.simulate(pmlr.Scenario(), 1, 2, scale).data))
        print(f"Simulated, G = {scale}: {time:.0f} ms")
    for name, stored in stored_events(DATA).items():
        (time,) = median_ms(partial(mapped, load_event(stored.files, name).full_band_data(), True), rounds=5)
        print(f"{name}, building its filters each time: {time:.0f} ms")


if __name__ == "__main__":
    main()
