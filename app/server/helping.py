"""Run the helper process only while there is a crowd, since it takes as much memory as a small server."""

from functools import partial

from tornado.ioloop import PeriodicCallback

from pmlr_core.statistics import Definition

from ..host import Host
from ..learn.plots import figures  # noqa: F401
from ..scene import Scene
from ..settings.simulated_burst import ExploreSettings

_EVERY_MS = 1000
# It takes some seconds to start, so it starts well before it is needed.
_PAGES_TO_START = 40
_PAGES_TO_STOP = 10


def keep_helper_for_crowds(host: Host) -> None:
    def follow_the_crowd() -> None:
        if len(host.visits) >= _PAGES_TO_START:
            host.helper.start(partial(mapped_scene, host.plugins.statistics))
        elif len(host.visits) <= _PAGES_TO_STOP:
            host.helper.stop()

    PeriodicCallback(follow_the_crowd, _EVERY_MS).start()


def mapped_scene(plugged: tuple[Definition, ...]) -> Scene:
    """With the kernels loaded for the paper's statistics, for any formula, and for those of the plug-ins.

    In the helper, importing this module has loaded the plots too.
    """
    scene = Scene(ExploreSettings(formula="penalised(a, b, kappa)").snapshot(), plugged=plugged)
    scene.error_deg("pmlr")
    scene.own.mapped  # noqa: B018
    return scene
