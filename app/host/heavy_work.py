"""One queue for the work that takes seconds, such as a verdict. Whoever waits can ask for their place."""

from collections.abc import Callable, Hashable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from threading import RLock, Timer
from time import monotonic
from typing import Any, NamedTuple

from pmlr_core.study.workers import process_pool

from . import bounds

# The workers give way to the server, and come before a study.
_NICENESS = 10
_SECONDS_UNTIL_UNUSED = 300
# The share that the newest job has in the estimate of how long such jobs take.
_WEIGHT_OF_THE_NEWEST = 0.2


class Kind(NamedTuple):
    """Jobs of a lower `rank` go first. They are taken to need `seconds`, until some have been timed."""

    name: str
    rank: int
    seconds: float


class Place(NamedTuple):
    """`number` is 1 for the job that is next, and 0 for one that has begun. `seconds` are until it ends."""

    number: int
    seconds: float


@dataclass(eq=False)
class Job:
    """The `outcome` of `work`, for as many as are `waiting` for it."""

    key: Hashable
    kind: Kind
    work: Callable[[], Any]
    outcome: Future[Any] = field(default_factory=Future)
    waiting: int = 0
    began: float | None = None


class HeavyWork:
    """Jobs of one rank run in the order of their arrival. A page asks for one at a time, which is fair.

    Python runs one thread at a time, so once jobs have to wait, worker processes of low priority take over.
    """

    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(bounds.HEAVY_JOBS, "heavy")
        self._lock = RLock()
        self._jobs: dict[Hashable, Job] = {}
        self._seconds: dict[Kind, float] = {}
        self._workers: ProcessPoolExecutor | None = None
        self._stopping: Timer | None = None

    def ask(self, key: Hashable, kind: Kind, work: Callable[[], Any]) -> Job:
        """Those who ask with one `key` share a job. Each must `leave` it."""
        with self._lock:
            if key not in self._jobs:
                self._jobs[key] = Job(key, kind, work)
                self._threads.submit(self._run_next)
            if len(self._jobs) > bounds.HEAVY_JOBS:
                self._workers = self._workers or process_pool(bounds.HEAVY_JOBS, _NICENESS)
            job = self._jobs[key]
            job.waiting += 1
            return job

    def leave(self, job: Job) -> None:
        """A job that nobody waits for is not begun."""
        with self._lock:
            job.waiting -= 1
            if not job.waiting and job.began is None:
                del self._jobs[job.key]

    def place_of(self, job: Job) -> Place:
        with self._lock:
            if job.began is not None:
                return Place(0, self._seconds_left(job))
            queue = self._queue()
            ahead = queue[: queue.index(job)]
            running = [other for other in self._jobs.values() if other.began is not None]
            seconds_to_begin = sum(map(self._seconds_left, running + ahead)) / bounds.HEAVY_JOBS
            return Place(len(ahead) + 1, seconds_to_begin + self._seconds_left(job))

    def in_worker(self, work: Callable[[], Any]) -> Any:
        """For a job's own thread. `work` is pickled if there are workers, and done here if they fail."""
        if workers := self._workers:
            future = None
            with suppress(RuntimeError):  # they have been stopped, or one was killed
                future = workers.submit(work)
            with suppress(BrokenExecutor):
                if future:
                    return future.result()
            self._stop_workers()
        return work()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._stop_workers()
        with self._lock:
            for job in self._queue():
                job.outcome.cancel()

    def _queue(self) -> list[Job]:
        return sorted(
            (job for job in self._jobs.values() if job.began is None), key=lambda job: job.kind.rank
        )

    def _seconds_left(self, job: Job) -> float:
        spent = 0 if job.began is None else monotonic() - job.began
        return max(self._seconds.get(job.kind, job.kind.seconds) - spent, 0)

    def _run_next(self) -> None:
        with self._lock:
            if not (queue := self._queue()):
                return
            job = queue[0]
            job.began = began = monotonic()
            job.outcome.set_running_or_notify_cancel()
        try:
            finish, outcome = job.outcome.set_result, job.work()
        except Exception as error:
            finish, outcome = job.outcome.set_exception, error
        with self._lock:
            del self._jobs[job.key]
            usual = self._seconds.get(job.kind, job.kind.seconds)
            self._seconds[job.kind] = usual + _WEIGHT_OF_THE_NEWEST * (monotonic() - began - usual)
            self._stop_workers_once_unused()
        finish(outcome)

    def _stop_workers_once_unused(self) -> None:
        if self._stopping:
            self._stopping.cancel()
        if self._workers and not self._jobs:
            self._stopping = Timer(_SECONDS_UNTIL_UNUSED, self._stop_workers)
            self._stopping.daemon = True
            self._stopping.start()

    def _stop_workers(self) -> None:
        """They finish what they have begun, and give their memory back."""
        with self._lock:
            if self._workers:
                self._workers.shutdown(wait=False)
            self._workers = None
