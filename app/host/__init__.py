"""What all visitors of one server process share."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pmlr_core.files import limits

from . import bounds
from .chart_process import ChartProcess
from .fetch_limits import Fetcher
from .heavy_work import HeavyWork
from .helper_process import HelperProcess
from .plugins import Plugins
from .pressure import Pressure
from .shared_frames import SharedFrames
from .study_pool import StudyPool


@dataclass(frozen=True)
class Host:
    """`bounds` says what each pool is for. There is a `fetcher` only where the admin allows it."""

    data_dir: Path
    lessons_dir: Path | None = None
    upload_bytes: int = limits.MAX_UPLOAD_BYTES
    has_login: bool = False
    studies: StudyPool = field(default_factory=StudyPool)
    visits: set[Any] = field(default_factory=set)
    quick: ThreadPoolExecutor = field(default_factory=lambda: _pool("quick"))
    slow: ThreadPoolExecutor = field(default_factory=lambda: _pool("slow"))
    spare: ThreadPoolExecutor = field(default_factory=lambda: _pool("spare"))
    scans: ThreadPoolExecutor = field(default_factory=lambda: _pool("scans"))
    heavy: HeavyWork = field(default_factory=HeavyWork)
    shared: SharedFrames = field(default_factory=SharedFrames)
    pressure: Pressure = field(default_factory=Pressure)
    helper: HelperProcess = field(default_factory=HelperProcess)
    charts: ChartProcess = field(default_factory=ChartProcess)
    fetcher: Fetcher | None = None
    plugins: Plugins = field(default_factory=Plugins)

    def close(self) -> None:
        for page in list(self.visits):
            page.close()
        for pool in (self.quick, self.slow, self.spare, self.scans):
            pool.shutdown(wait=False, cancel_futures=True)
        self.heavy.close()
        self.helper.stop()
        self.charts.close()
        self.studies.close()


def _pool(name: str) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(bounds.THREADS[name], name)
