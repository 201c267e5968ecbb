"""Do once, before the first visitor, what would otherwise keep that visitor waiting."""

import logging
from importlib import import_module

from pmlr_core import InputError, adaptive, define_statistic, sky_maps
from pmlr_core.study import StudySettings, run_study

from ..events.computing import EventWork, plan_for
from ..events.settings import EventSettings
from ..events.sources import EventSource, PracticeStrain, StoredStrain
from ..host import Host, stored_events
from ..learn import lessons
from .helping import mapped_scene

log = logging.getLogger("pmlr")
_EVENTS_READ_AHEAD = 3
# The core imports these only when they are needed, which would stop every visitor for a second.
_IMPORTED_LATE = "healpy", "contourpy", "scipy.signal"


def warm_up(host: Host) -> None:
    for name in _IMPORTED_LATE:
        import_module(name)
    scene = mapped_scene(host.plugins.statistics)
    for reason in scene.own.left_out:
        log.warning("In Explore's first maps, %s", reason)
    data = scene.simulation.data
    scenario = scene.scenario
    run_study(StudySettings(statistics=["pmlr"], trials=1))
    sky_maps(data, nside=2, centred=True, statistics=[define_statistic("mine", "a")])
    adaptive.search(data)
    adaptive.matched_search(data, scenario.wave(None), scenario.network.sensitivity)  # type: ignore[arg-type]

    events = stored_events.listed(host.data_dir)
    log.info("Events in %s: %s", host.data_dir, ", ".join(events) or "none; `pmlr fetch GW170814` gets one")
    # Strain at no known time would have to be scanned, which can take a minute.
    timed: list[EventSource] = [StoredStrain(stored) for stored in events.values() if stored.time]
    values = EventSettings().snapshot()
    practice = PracticeStrain("merger", values.seed)
    for source in timed[:_EVENTS_READ_AHEAD] or [practice]:
        try:
            EventWork(host.heavy).result(plan_for(source, "", values), values, ()).analysis.summary()
        except InputError as error:
            log.warning("%s", error)
    for problem in lessons.read_all(host.lessons_dir).problems:
        log.warning("%s", problem)
