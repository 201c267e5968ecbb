"""What a reader of an event's result must know before trusting it."""

from collections.abc import Iterable

from ..files.sky_map import MapLabel
from ..files.strain.quality import ZEROED, Flag
from ..files.strain.valid_bands import band_warnings
from . import gps as clock
from .model import SEARCH_WINDOW, Event
from .verdict import NOT_A_POSITION, ONLY_IF_A_WAVE, WAVE
from .whitening.drift_correction import drift_at
from .wording import seconds_between

# Seconds around the burst that a flag or a gate must reach to count as being at the event.
_AT_THE_EVENT = 0.05
# A compared map may be of the same event if its time is within these seconds: some give whole ones.
SAME_EVENT = 2.0
# A wave within these seconds of the time that was mapped is worth pointing out.
_NEAR = 2.0
_NOTABLE_DRIFT = 2.5


def warnings_of(event: Event, band: tuple[float, float]) -> list[str]:
    """For an analysis in `band`."""
    lows, highs = zip(band, event.verdict.band, strict=True)
    searched = min(lows), max(highs)
    return [
        *event.notes,
        *flag_warnings(event.flags, event.gps_found),
        *_gate_warnings(event),
        *_drift_warnings(event),
        *band_warnings(event.detectors, searched if event.verdict.may_be_wave else band),
        *_missed_wave(event),
    ]


def flag_warnings(flags: Iterable[Flag], gps: float) -> list[str]:
    raised = [flag for flag in flags if flag.begin - _AT_THE_EVENT < gps < flag.end + _AT_THE_EVENT]
    return list(dict.fromkeys(map(_flag_in_words, raised)))


def _flag_in_words(flag: Flag) -> str:
    if flag.bit == ZEROED:
        return f"{flag.detector} is zero at the event, as if gated, so it could not have confirmed a wave"
    if flag.is_injection:
        return f"{flag.detector} has a hardware injection at the event ({flag.bit} is unset)"
    return f"{flag.detector} fails {flag.bit} at the event"


def compared_map_warnings(event: Event, label: MapLabel) -> list[str]:
    """For a sky map that is laid over this event's."""
    warnings = []
    if label.mjd is not None:
        later = seconds_after(event, label.mjd)
        if abs(later) > SAME_EVENT:
            warnings.append(
                f"The compared map belongs to another time, {_duration(abs(later))} "
                f"{'after' if later > 0 else 'before'} this event"
            )
    if label.undecided:
        warnings.append(f"The compared map is of an undecided burst, and holds {ONLY_IF_A_WAVE}")
    elif label.verdict not in ("", WAVE):
        warnings.append(f'The compared map is {NOT_A_POSITION}: its verdict is "{label.verdict}"')
    return warnings


def seconds_after(event: Event, mjd: float) -> float:
    """From the time found to a modified Julian date."""
    return (mjd - clock.to_mjd(event.gps_found)) * 86_400


def _gate_warnings(event: Event) -> list[str]:
    warnings = []
    for gate in sorted(event.gates, key=lambda gate: gate.begin):
        gated = seconds_between(gate.begin - event.gps, gate.end - event.gps)
        text = f"{gate.detector} was gated from {gated}, to cut out a glitch of SNR {gate.snr:.0f}"
        is_over_it = gate.begin - _AT_THE_EVENT / 2 < event.gps_found < gate.end + _AT_THE_EVENT / 2
        if is_over_it and event.verdict.may_be_wave:
            text += "; it overlaps the wave, so the position may be off"
        warnings.append(text)
    return warnings


def _drift_warnings(event: Event) -> list[str]:
    data = event.full_band_data()
    drifts = drift_at(data.samples, (data.window.start + data.window.stop) // 2).max(axis=1)
    return [
        f"{name} has non-stationary noise at the event, with up to {drift:.0f} times its usual power. The "
        "verdict and the adaptive map allow for that, and the other maps do not"
        for name, drift in zip(event.detectors, drifts, strict=True)
        if drift >= _NOTABLE_DRIFT
    ]


def _missed_wave(event: Event) -> list[str]:
    """A time that is off maps noise, or only the start or the ringing of a wave."""
    looked_at = event.gps + event.centre
    others = [other for other in event.nearby if SEARCH_WINDOW[0] < abs(other.middle - looked_at) < _NEAR]
    return [
        f"A wave lies {abs(gps - event.gps):.2f} s {'after' if gps > event.gps else 'before'} the time "
        f"given, at GPS {gps:.3f}"
        for gps in (other.gps for other in others if other.kind == WAVE)
    ]


def _duration(seconds: float) -> str:
    for unit, length in ("days", 86_400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} seconds"
