"""Trigger vetting in the blocks of a scan, two at a time."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from ...cores import usable_cores
from ..model import Event
from ..strain_files import whitened_event
from ..verdict import Verdict
from .strain_blocks import StrainBlock
from .vetting import Sieve, verdict_at

# Seconds within which two blocks have found the same burst.
SAME_BURST = 0.1
# Bad data can be loud everywhere. A block gets this many verdicts, loudest first.
_MOST_VERDICTS = 40
# A block is vetted this many seconds beyond its ends, so that what lies across them is seen whole.
_OVERLAP = 2.0
# Each holds a minute of strain several times over.
_MOST_THREADS = 2


@dataclass(frozen=True)
class Findings:
    """The verdicts of one GPS interval. There is at least one, if only on noise."""

    begin: float
    end: float
    verdicts: list[Verdict]
    is_complete: bool


def findings_of(event: Event, begin: float, end: float) -> Findings:
    searched = event.sample_at(begin - _OVERLAP), event.sample_at(end + _OVERLAP)
    sieve = Sieve(event, searched, math.inf, _MOST_VERDICTS)
    judged = sieve.bursts + sieve.doubtful
    verdicts = [verdict for verdict in judged if begin - SAME_BURST <= verdict.gps <= end + SAME_BURST]
    if not verdicts:
        inside = (sample for sample in sieve.passed_over if begin <= event.gps_of(sample) <= end)
        verdicts = [verdict_at(sieve.event, next(inside, event.sample_at((begin + end) / 2)))]
    return Findings(begin, end, verdicts, sieve.is_complete)


def findings_of_blocks(blocks: Iterable[StrainBlock]) -> Iterator[Findings]:
    """In order. Only a few blocks are taken ahead, so that memory does not grow with their number."""
    threads = min(usable_cores(), _MOST_THREADS)
    pending: deque[Future[Findings]] = deque()
    with ThreadPoolExecutor(threads, "scan") as pool:
        for block in blocks:
            pending.append(pool.submit(_findings_of_block, block))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _findings_of_block(block: StrainBlock) -> Findings:
    return findings_of(whitened_event(block.stretches, (block.begin + block.end) / 2), block.begin, block.end)
