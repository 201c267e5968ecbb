"""What a simulation was made from, in the words of a heading."""

import math
from collections.abc import Sequence

from ..detectors import KNOWN_SITES, site_text
from ..network import Network
from ..simulation import Scenario
from ..waveforms import Merger, SineGaussian, Tabulated, Waveform


def scenario_in_words(scenario: Scenario, with_noise: bool = True) -> list[str]:
    """The network and the waveform, and then whatever else is not as usual."""
    parts = [_network_in_words(scenario.network), *source_in_words(scenario)]
    if scenario.window != Scenario.window:
        parts.append(f"window of {scenario.window} samples")
    if scenario.band:
        parts.append("{:g} to {:g} Hz".format(*scenario.band))
    if scenario.spectra and with_noise:
        labels = [spectrum.label or "a table" for spectrum in scenario.spectra]
        parts.append(_curves_in_words(scenario.network.names, labels))
    return parts


def source_in_words(scenario: Scenario) -> list[str]:
    """The waveform, and its inclination unless it is face-on."""
    inclined = [f"inclination {math.degrees(scenario.inclination):.4g}°"] if scenario.inclination else []
    return [_waveform_in_words(scenario.waveform), *inclined]


def scale_remark(scenario: Scenario) -> str:
    """What a result in G leaves out, where that could mislead. The paper's own setting needs no remark."""
    network = scenario.network
    if len(scenario.spectra) > 1 and len({spectrum.label or spectrum for spectrum in scenario.spectra}) > 1:
        return f"G scaled to the best noise curve, {network.names[scenario.best_curve]}'s"
    if scenario.spectra:
        return "G scaled to that noise"
    is_the_papers = network == Scenario().network
    return (
        "equal white noise, so geometry alone"
        if set(network.sensitivity) == {1} and not is_the_papers
        else ""
    )


def _network_in_words(network: Network) -> str:
    remarks = []
    for detector, sensitivity in zip(network.detectors, network.sensitivity, strict=True):
        if detector.name not in KNOWN_SITES and any(detector.vertex):
            angles = site_text(detector).partition(":")[2].split(",")
            latitude, longitude, azimuth, _ = map(float, angles)
            remarks.append(
                f"{detector.name} at {latitude:.4g}°, {longitude:.4g}° with its arm at {azimuth:.4g}°"
            )
        elif detector != KNOWN_SITES.get(detector.name, detector):
            remarks.append(f"{detector.name} turned")
        if sensitivity != 1:
            remarks.append(f"{detector.name} at sensitivity {sensitivity:g}")
    return f"{network} ({'; '.join(remarks)})" if remarks else str(network)


def _waveform_in_words(waveform: Waveform) -> str:
    if isinstance(waveform, Merger):
        return f"merger of {waveform.mass:g} solar masses"
    if isinstance(waveform, SineGaussian):
        quality = "" if waveform.q == SineGaussian.q else f" of Q = {waveform.q:g}"
        return f"{waveform.frequency:g} Hz sine-Gaussian{quality}"
    is_usual = not isinstance(waveform, Tabulated) and waveform == type(waveform)()
    return waveform.name if is_usual else str(waveform)


def _curves_in_words(detectors: Sequence[str], labels: Sequence[str]) -> str:
    if len(labels) == 1:
        return f"noise curve {labels[0]}"
    owners: dict[str, list[str]] = {}
    for detector, label in zip(detectors, labels, strict=True):
        owners.setdefault(label, []).append(detector)
    each = (f"{', '.join(names)}: {label}" for label, names in owners.items())
    return f"noise curves ({'; '.join(each)})"
