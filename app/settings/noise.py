"""Which noise each detector has: an era's, a curve that comes with pmlr, or an uploaded one."""

import re
from collections.abc import Sequence
from types import SimpleNamespace

from pmlr_core import InputError, Network, Scenario
from pmlr_core.amplitudes import ERAS, spectra_for
from pmlr_core.amplitudes.curves import CURVES
from pmlr_core.amplitudes.eras import USUAL_ERA, curve_of_site, published_name
from pmlr_core.spectrum import Spectrum

from .fields import Choice, Text

# A visitor's noise curves: none, one for all detectors, or one for each, with None where it has no file.
Uploaded = Sequence[Spectrum | None]
_ONE_CURVE = re.compile(r"([A-Za-z][A-Za-z0-9]{0,7})[=:](\S+)")


def era() -> Choice:
    doc = (
        "Gives each detector the published noise curve of an observing run, or its latest if it has none. "
        "These are plans, not measurements. With none, all detectors have equal white noise, as in the paper."
    )
    return Choice("", "Noise era", doc, {"": "None"} | ERAS)


def curves() -> Text:
    doc = 'Gives a detector another curve than that of the era. A file under "Your own files" overrules both.'
    return Text("", "Noise curves", doc, lambda text: _written(_by_detector(text)), hint="V1=aplus")


def curves_by_detector(text: str, detectors: Sequence[str]) -> list[tuple[str, str]]:
    """What the setting `text` gives each of these `detectors`, or ""."""
    return [(detector, _by_detector(text).get(detector, "")) for detector in detectors]


def with_curve(text: str, choice: str) -> str:
    """The setting `text` after a `choice` such as "V1=aplus", or "V1=" for the curve of the era."""
    detector, _, curve = choice.partition("=")
    return _written({name: one for name, one in (_by_detector(text) | {detector: curve}).items() if one})


def is_physical(values: SimpleNamespace) -> bool:
    """Whether the loudness is an hrss or a distance."""
    return bool(values.hrss or values.distance)


def has_published_noise(values: SimpleNamespace, detectors: Sequence[str]) -> bool:
    """Whether one of these `detectors` that has no file takes a curve that comes with pmlr."""
    return bool(values.era or is_physical(values) or _by_detector(values.curves).keys() & set(detectors))


def spectra_of(values: SimpleNamespace, network: Network, uploaded: Uploaded) -> tuple[Spectrum, ...]:
    if _serve_all(uploaded) or not has_published_noise(values, network.names):
        return tuple(filter(None, uploaded))
    return spectra_for(network, values.era or USUAL_ERA, _chosen(values, network, uploaded))


def takes_usual_era(values: SimpleNamespace, network: Network, uploaded: Uploaded) -> bool:
    """Whether a detector has that era's curve, although the visitor has named none."""
    if values.era or _serve_all(uploaded) or not has_published_noise(values, network.names):
        return False
    return len(_chosen(values, network, uploaded)) < len(network)


def published_noise(scenario: Scenario) -> tuple[str, dict[str, str]]:
    """The era that most of its curves are of, and each detector that has another published one, with that."""
    detectors = scenario.network.names
    each = scenario.spectra * len(detectors) if len(scenario.spectra) == 1 else scenario.spectra
    published = {name: one for name, one in zip(detectors, each, strict=False) if published_name(one)}

    def others(era: str) -> dict[str, str]:
        return {
            name: published_name(one) for name, one in published.items() if one.label != _label(name, era)
        }

    best = min(ERAS, key=lambda era: len(others(era)))
    return (best if len(others(best)) < len(published) else ""), others(best)


def noise_texts(scenario: Scenario) -> dict[str, str]:
    """The settings that give the published curves of `scenario`."""
    its_era, others = published_noise(scenario)
    return {"era": its_era, "curves": _written(others)}


def _label(site: str, era: str) -> str:
    try:
        return curve_of_site(site, era).label
    except InputError:
        return ""


def _serve_all(uploaded: Uploaded) -> bool:
    return bool(uploaded) and all(uploaded)


def _chosen(values: SimpleNamespace, network: Network, uploaded: Uploaded) -> dict[str, Spectrum | str]:
    """A detector that has left the network keeps its curve in the setting, for when it returns."""
    named = {name: curve for name, curve in _by_detector(values.curves).items() if name in network.names}
    return named | {name: one for name, one in zip(network.names, uploaded, strict=False) if one}


def _by_detector(text: str) -> dict[str, str]:
    pairs = [_ONE_CURVE.fullmatch(part) for part in re.findall(r"[^\s,;]+", re.sub(r"\s*=\s*", "=", text))]
    if not all(pair and pair[2].lower() in CURVES for pair in pairs):
        raise InputError(f"give a detector and one of {', '.join(CURVES)}, as in V1=aplus")
    return {pair[1].upper(): pair[2].lower() for pair in pairs if pair}


def _written(by_detector: dict[str, str]) -> str:
    return ",".join(f"{detector}={curve}" for detector, curve in by_detector.items())
