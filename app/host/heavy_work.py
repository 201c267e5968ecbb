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

# The workers give way to the server. Beside a full hall they still get a tenth of a core.
_NICENESS = 10
_SECONDS_UNTIL_UNUSED = 300
# The share that the newest job has in the estimate of how long such jobs take.
_WEIGHT_OF_THE_NEWEST = 0.2


class Kind(NamedTuple):
    """Jobs of a lower `rank` go first. They are taken to need `seconds`, until some have been timed.

    Those that are `is_brief` have a lane of their own, and so never wait for a long one to end.
    """

    name: str
    rank: int
    seconds: float
    is_brief: bool = False

    @property
    def at_once(self) -> int:
        return 1 if self.is_brief else bounds.HEAVY_JOBS


class PlaceInQueue(NamedTuple):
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
        self._brief_thread = ThreadPoolExecutor(1, "brief")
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
                (self._brief_thread if kind.is_brief else self._threads).submit(self._run_next, kind)
            if not kind.is_brief and len(self._lane(kind)) > kind.at_once:
                self._workers = self._workers or process_pool(bounds.HEAVY_WORKERS, _NICENESS)
            job = self._jobs[key]
            job.waiting += 1
            return job

    def leave(self, job: Job) -> None:
        """A job that nobody waits for is not begun."""
        with self._lock:
            job.waiting -= 1
            if not job.waiting and job.began is None:
                del self._jobs[job.key]

    def place_of(self, job: Job) -> PlaceInQueue:
        with self._lock:
            if job.began is not None:
                return PlaceInQueue(0, self._seconds_left(job))
            lane = self._lane(job.kind)
            before = lane[: lane.index(job)]
            ahead = [other for other in before if other.began is None]
            seconds_to_begin = sum(map(self._seconds_left, before)) / job.kind.at_once
            return PlaceInQueue(len(ahead) + 1, seconds_to_begin + self._seconds_left(job))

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
        for threads in self._threads, self._brief_thread:
            threads.shutdown(wait=False, cancel_futures=True)
        # A worker that is killed while it sends an event would leave the pool's reader waiting for ever.
        if workers := self._workers:
            workers.shutdown(cancel_futures=True)
        self._stop_workers()
        with self._lock:
            for job in self._jobs.values():
                job.outcome.cancel()

    def _lane(self, kind: Kind) -> list[Job]:
        """The jobs that have begun, and then the others in their order."""
        jobs = (job for job in self._jobs.values() if job.kind.is_brief == kind.is_brief)
        return sorted(jobs, key=lambda job: (job.began is None, job.kind.rank))

    def _seconds_left(self, job: Job) -> float:
        spent = 0 if job.began is None else monotonic() - job.began
        return max(self._seconds.get(job.kind, job.kind.seconds) - spent, 0)

    def _run_next(self, kind: Kind) -> None:
        """Each job calls this once, though it may be another of its lane that is next."""
        with self._lock:
            job = next((job for job in self._lane(kind) if job.began is None), None)
            if not (job and job.outcome.set_running_or_notify_cancel()):
                return
            job.began = began = monotonic()
        try:
            outcome = job.work()
        except Exception as error:
            self._end(job, monotonic() - began)
            job.outcome.set_exception(error)
        else:
            self._end(job, monotonic() - began)
            job.outcome.set_result(outcome)

    def _end(self, job: Job, seconds: float) -> None:
        with self._lock:
            del self._jobs[job.key]
            usual = self._seconds.get(job.kind, job.kind.seconds)
            self._seconds[job.kind] = usual + _WEIGHT_OF_THE_NEWEST * (seconds - usual)
            self._stop_workers_once_unused()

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
