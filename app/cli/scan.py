"""`pmlr scan`."""

from typing import TYPE_CHECKING

from .shared import Json, collect_garbage_seldom, numbers, print_json, print_table
from .strain_options import Channels, Detectors, Files, Rate, Start, Use, scan_progress

if TYPE_CHECKING:
    from pmlr_core.event.scanning import Candidate, Scan

_TITLES = "GPS", "Verdict", "Heard in", "SNR", "Band (Hz)", "ln B signal", "ln B coherence"


def scan(
    files: Files,
    use: Use = None,
    detector: Detectors = None,
    start: Start = None,
    rate: Rate = None,
    channel: Channels = None,
    as_json: Json = False,
) -> None:
    """List the waves and glitches in a stretch of strain, best first."""
    collect_garbage_seldom()
    from pmlr_core import event

    with scan_progress() as progress:
        found = event.scan(
            files, detector, numbers("--start", start), numbers("--rate", rate), channel, progress, use
        )
    if as_json:
        print_json(found.summary())
    else:
        _print(found, has_options=bool(use or detector or start or rate or channel))


def _print(found: "Scan", has_options: bool) -> None:
    begin, end = found.span
    print(
        f"Searched {found.seconds_searched:.0f} of the {end - begin:.0f} s from GPS {begin:.0f} "
        f"in {', '.join(found.detectors)}: {found.tally}."
    )
    if found.candidates:
        print_table(_TITLES, map(_row, found.candidates))
        print("ln B: the log Bayes factor against noise (signal), and against glitches (coherence).")
    if any(candidate.verdict.undecided for candidate in found.candidates):
        print("Cannot tell: no second detector was sensitive enough to confirm that burst or rule it out.")
    for candidate in found.candidates:
        for warning in candidate.warnings:
            print(f"Warning for GPS {candidate.gps:.3f}: {warning}")
    for warning in found.warnings:
        print(f"Warning: {warning}")
    if found.candidates:
        options = ", with the same options as here" if has_options else ""
        print(f"To map one: pmlr skymap FILE... --gps {found.best.gps:.3f}{options}")


def _row(candidate: "Candidate") -> list[str]:
    verdict = candidate.verdict
    return [
        f"{candidate.gps:.3f}",
        f"{verdict.label} ({candidate.name})" if candidate.name else verdict.label,
        ", ".join(verdict.heard_in),
        f"{verdict.snr:.1f}",
        "{:.0f} to {:.0f}".format(*verdict.band),
        f"{verdict.evidence.together:.1f}",
        f"{verdict.evidence.coherent:.1f}",
    ]
