"""What leads the Events page: the verdict with its warnings, and the timeline of candidates."""

from pmlr_core.event.additions import Wave
from pmlr_core.event.practice import MYSTERY
from pmlr_core.event.scanning import Candidate, Scan
from pmlr_core.event.verdict import GLITCH, ONLY_IF_A_WAVE, WAVE, Verdict
from pmlr_core.files.source import listed

from ...frames import Frame
from ...plots.wording import degrees
from ..homework import HomeworkStrain
from ..result import EventResult

# A timeline shows the waves and the loudest glitches, up to this many in all.
_MOST_MARKS = 300
_QUESTION = {
    "kind": "question",
    "sentence": "A mystery: is this a wave, a glitch or nothing?",
    "remark": "A wave shows in two detectors or more, at nearly one time. Your call:",
    "reasons": [],
    "warnings": [],
    "simulated": True,
    "truth": "",
    "marking": "",
}


def verdict_of(result: EventResult) -> Frame:
    event = result.event
    about = {"heading": _heading(result), "subject": _subject(result)}
    about |= {"homework": result.source.name if isinstance(result.source, HomeworkStrain) else ""}
    if result.awaits_call:
        return about | _QUESTION | {"gps": event.gps}
    verdict = event.verdict
    return about | {
        "gps": event.gps_found,
        "kind": _kind_shown(verdict),
        "sentence": verdict.sentence,
        "remark": _remark(result),
        "reasons": verdict.reasons + verdict.circumstances,
        "warnings": result.warnings,
        "simulated": result.practice is not None,
        "truth": _truth(result),
        "marking": _marking(result),
    }


def timeline_of(scan: Scan) -> Frame:
    begin, end = scan.span
    shown = sorted(scan.candidates[:_MOST_MARKS], key=lambda candidate: candidate.gps)
    text = f"These {end - begin:.0f} s hold {scan.tally}."
    if len(shown) < len(scan.candidates):
        text += f" The best {len(shown)} are shown."
    return {
        "text": " ".join([text, *(f"{warning}." for warning in scan.warnings)]),
        "span": scan.span,
        "searched": scan.searched,
        "marks": [_mark(candidate) for candidate in shown],
    }


def about_a_wave(result: EventResult, caption: str, otherwise: str) -> str:
    """A `caption` that speaks of a wave, as far as the verdict bears it out."""
    verdict = result.event.verdict
    if verdict.undecided:
        return f"{caption} That holds {ONLY_IF_A_WAVE}."
    return caption if verdict.kind == WAVE else otherwise


def _kind_shown(verdict: Verdict) -> str:
    return "undecided" if verdict.undecided else verdict.kind


def _mark(candidate: Candidate) -> Frame:
    verdict = candidate.verdict
    low, high = verdict.band
    label = (
        f"{_kind_shown(verdict).capitalize()} in {', '.join(verdict.heard_in)} at GPS {candidate.gps:.3f}: "
        f"SNR {verdict.snr:.0f}, {low:.0f} to {high:.0f} Hz"
    )
    return {"time": f"{candidate.gps:.3f}", "kind": _kind_shown(verdict), "label": label}


def _heading(result: EventResult) -> str:
    """All the data that the result was made from."""
    event = result.event
    parts = [result.source.title(event), f"{listed(event.detectors)} at GPS {event.gps:.3f}"]
    parts += [f"added: {addition}" for addition in result.additions]
    if result.overlay.file:
        parts.append(f"compared with {result.overlay.file}")
    return " · ".join(parts)


def _subject(result: EventResult) -> str:
    """It changes when the maps are of another burst, and not when a slider only makes that louder."""
    added = [(one.ra, one.dec) for one in result.additions if isinstance(one, Wave)]
    return f"{result.source.title(result.event)} {result.event.gps} {added}"


def _truth(result: EventResult) -> str:
    practice = result.practice
    if not practice or not result.is_revealed:
        return ""
    if practice.kind != MYSTERY or not result.call or isinstance(result.source, HomeworkStrain):
        return practice.answer
    if result.event.verdict.undecided and {result.call, practice.right_call} == {WAVE, GLITCH}:
        return f'{practice.answer} Your call was "{result.call}", but these detectors could not tell.'
    return f"{practice.answer} {_judged(result.call, practice.right_call)}"


def _judged(call: str, right_call: str) -> str:
    # Beside a wave there may be a glitch too, so to call one is not simply wrong.
    mistaken = "missed the wave" if right_call == WAVE else "was wrong"
    return f'Your call, "{call}", {"was right" if call == right_call else mistaken}.'


def _marking(result: EventResult) -> str:
    """A homework is marked by its truth: each burst is loud enough for both LIGO detectors to tell."""
    source = result.source
    if not (isinstance(source, HomeworkStrain) and source.handed_in):
        return ""
    judged = _judged(source.handed_in.kind, source.practice().right_call)
    error = source.error_deg(source.handed_in)
    return judged if error is None else f"{judged} Your position was {degrees(error)} off."


def _remark(result: EventResult) -> str:
    event = result.event
    kind = event.verdict.kind
    parts = []
    if kind in (WAVE, GLITCH):
        parts.append(f"Found at GPS {event.gps_found:.3f}.")
    if event.verdict.undecided:
        parts.append(f"The maps below hold {ONLY_IF_A_WAVE}.")
    elif kind != WAVE:
        parts.append("The maps below are not a position.")
    if result.practice and not result.is_revealed:
        parts.append(f'That is pmlr\'s call, made without the truth; yours was "{result.call}".')
    if "coherent" in result.slides:
        significance = result.slides["coherent"]
        parts.append(f"The p-value of this coherence: {significance}.")
        if not significance.louder:
            parts.append("Only more data could lower that.")
    return " ".join(parts)
