"""From a study's settings to those of a page: Study's own, and Explore's for one trial."""

import math
from collections.abc import Sequence
from urllib.parse import urlencode

import numpy as np

from pmlr_core import InputError, Network, Scenario
from pmlr_core.detectors import KNOWN_SITES, SITES, site_text
from pmlr_core.statistics import Definition
from pmlr_core.study import Statistic, Study, StudySettings
from pmlr_core.study.sweeps import automatic_framing
from pmlr_core.waveforms import WAVEFORMS

from ..host.plugins import OWN
from ..scene import Scene
from ..settings.fields import shown
from ..settings.noise import noise_texts
from ..settings.simulated_burst import ExploreSettings

_CANNOT_OPEN = (
    "Explore cannot show this trial. It has no recorded noise, is not given this page's uploads, "
    "and turns only H2."
)


def study_texts(settings: StudySettings, of_plugins: Sequence[Definition] = ()) -> dict[str, str]:
    """The page has one box for a formula, and buttons for the statistics `of_plugins`."""
    own = settings.own.values()
    formulas = [one.formula for one in own if one.formula and one not in of_plugins]
    framing = automatic_framing(settings)
    texts = _scenario_texts(settings)
    if settings.loudness == "scale":
        texts["scale"] = _listed(settings.scales)
    return texts | {
        "hrss": _listed(framing["hrss"]),
        "distance": _listed(framing["distances"]),
        "penalty": _listed(settings.penalties),
        "statistics": ",".join(name for name in settings.names if name not in settings.own),
        "plugins": ",".join(one.name for one in own if one in of_plugins),
        "formula": formulas[0] if formulas else "",
        "measure": ",".join(settings.measures),
        "misalignment": shown(turn_of_h2(settings.scenario.network)),
        **{name: str(getattr(settings, name)) for name in ("trials", "seed", "centred")},
    }


def trial_link(study: Study, index: int, column: Statistic, scale: float) -> str:
    """The address at which Explore shows the very data of one trial."""
    settings = study.settings
    trial = study.trials[index]
    place = settings.scales.index(scale)
    angles = {"theta": "true_theta", "phi": "true_phi", "polarisation": "polarisation"}
    texts = _scenario_texts(settings) | {
        settings.loudness: shown((settings.hrss or settings.distances or settings.scales)[place]),
        "penalty": shown(settings.penalties[-1] if column.penalty is None else column.penalty),
        "measure": column.measure or settings.measures[0],
        "adaptive": str(int(column.name == "adaptive")),
        "centred": str(int(settings.centred)),
        "seed": str(settings.seed),
        "trial": str(index + 1),
        **{name: shown(math.degrees(trial[field])) for name, field in angles.items()},
    }
    network = settings.scenario.network
    if turn := turn_of_h2(network):
        texts |= {"turned": "1", "misalignment": shown(turn)}

    explore = ExploreSettings()
    if settings.noise or texts["waveform"] not in WAVEFORMS or explore.apply(texts):
        raise InputError(_CANNOT_OPEN)
    if not _is_same(Scene(explore.snapshot()).scenario, settings.scenario):
        raise InputError(_CANNOT_OPEN)
    if (own := settings.own.get(column.name) or settings.own.get(OWN)) and own.formula:
        texts["formula"] = own.formula
    return "./?" + urlencode(texts, safe=",:")


def turn_of_h2(network: Network) -> float:
    """In degrees; 0 if H2 is not in the `network`."""
    unturned = SITES["H2"]
    h2 = dict(zip(network.names, network.detectors, strict=True)).get("H2", unturned)
    turn = math.atan2(np.linalg.norm(np.cross(unturned.x_arm, h2.x_arm)), np.dot(unturned.x_arm, h2.x_arm))
    return round(math.degrees(turn), 9)


def _is_same(one: Scenario, other: Scenario) -> bool:
    def parts(scenario: Scenario) -> tuple[object, ...]:
        curves = [spectrum.asd.tobytes() for spectrum in scenario.spectra]
        return scenario.waveform, scenario.window, scenario.band, scenario.is_whole, curves

    return parts(one) == parts(other) and np.allclose(one.network.tensors, other.network.tensors)


def _listed(values: Sequence[float] | str) -> str:
    return values if isinstance(values, str) else ",".join(map(shown, values))


def _scenario_texts(settings: StudySettings) -> dict[str, str]:
    scenario = settings.scenario
    framing = automatic_framing(settings)
    is_usual_window = not scenario.is_whole and scenario.window == Scenario.window
    network = scenario.network
    waveform = scenario.waveform
    own = [site_text(one) for one in network.detectors if one.name not in KNOWN_SITES]
    return {
        "network": ",".join(network.names),
        "own_site": own[0] if own else "",
        "sensitivity": "" if set(network.sensitivity) == {1} else ",".join(map(shown, network.sensitivity)),
        "waveform": waveform.name,
        **{name: shown(getattr(waveform, name)) for name in ("mass", "frequency") if hasattr(waveform, name)},
        "inclination": shown(math.degrees(scenario.inclination)),
        "window": "" if is_usual_window else str(framing["window"]),
        "band": _listed(framing["band"] or ()),
        **noise_texts(scenario),
    }
