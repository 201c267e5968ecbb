"""The waves and glitches in any stretch of strain."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...files.source import listed
from ...files.strain.quality import ZEROED, Flag
from ...files.strain.silence import zeroed_intervals
from ...network import in_standard_order
from ...notebook.conversions import dataframe
from ...notebook.progress import progress_bar
from ...notebook.summaries import html_summary
from .. import gps as clock
from ..catalogue import KNOWN_EVENTS, known_at
from ..coverage import GATE_TAPER, MIN_DURATION, check_noise
from ..folder.given import files_to_scan
from ..model import Event
from ..strain_files import REACH, StrainFiles, margin
from ..verdict import CANNOT_TELL, GLITCH, NOTHING, WAVE, Verdict, rank
from ..warnings import flag_warnings
from ..whitening import TAPER, spoiled
from .findings import SAME_BURST, Findings, findings_of, findings_of_blocks
from .strain_blocks import Interval, StrainBlock, blocks_of, merged, shared_intervals

if TYPE_CHECKING:
    from pandas import DataFrame

# Takes the seconds done, and the seconds in all.
Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class Candidate:
    verdict: Verdict
    gps: float
    warnings: tuple[str, ...] = ()

    @property
    def detectors(self) -> tuple[str, ...]:
        """Those that had data."""
        return self.verdict.detectors

    @property
    def name(self) -> str:
        """Of the known event that this wave is or may be, or ""."""
        known = known_at(self.gps)
        return known.name if known and self.verdict.may_be_wave else ""

    @property
    def title(self) -> str:
        """Such as "GW150914 at GPS 1126259462.420"."""
        label = self.verdict.label
        what = self.name or "the " + {NOTHING: "moment", CANNOT_TELL: "burst"}.get(label, label)
        return f"{what} at GPS {self.gps:.3f}"

    def summary(self) -> dict[str, Any]:
        verdict = self.verdict
        return {
            "gps": self.gps,
            "utc": clock.to_utc(self.gps),
            "verdict": verdict.kind,
            "undecided": verdict.undecided,
            "event": self.name or None,
            "snr": verdict.snr,
            "band_hz": list(verdict.band),
            "detectors": list(self.detectors),
            "heard_in": verdict.heard_in,
            "evidence": verdict.summary(),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class Scan:
    """What a stretch holds.

    Attributes
    ----------
    candidates
        The waves, the undecided bursts and the glitches, each with the most convincing first.
    best
        The most wave-like moment that was judged. That is the first of them, unless it is marginal.
    span, searched
        The GPS interval of the files, and the parts of it in which two detectors had enough data.
    """

    candidates: tuple[Candidate, ...]
    best: Candidate
    detectors: tuple[str, ...]
    span: Interval
    searched: tuple[Interval, ...]
    warnings: tuple[str, ...] = ()

    @property
    def seconds_searched(self) -> float:
        return sum(end - begin for begin, end in self.searched)

    @property
    def tally(self) -> str:
        """Such as "1 wave and 2 glitches"."""
        counts = Counter(candidate.verdict.label for candidate in self.candidates)
        parts = [_counted(counts[WAVE], "wave", "waves"), _counted(counts[GLITCH], "glitch", "glitches")]
        if counts[CANNOT_TELL]:
            parts.insert(1, _counted(counts[CANNOT_TELL], "undecided burst", "undecided bursts"))
        return listed(parts)

    @property
    def other_events(self) -> list[str]:
        """In words: the waves besides `best`, and the stretches far from it in which none was found."""
        waves = [one for one in self.candidates if one.verdict.kind == WAVE and one is not self.best]
        others = [wave.title for wave in waves]
        for begin, end in merged([(begin - REACH, end + REACH) for begin, end in self.searched]):
            if not any(begin < one.gps < end for one in (self.best, *waves)):
                known = [
                    f"{one.name} at GPS {one.gps}" for one in KNOWN_EVENTS.values() if begin < one.gps < end
                ]
                others += known or [f"the strain from GPS {begin + REACH:.0f} to {end - REACH:.0f}"]
        return others

    def summary(self) -> dict[str, Any]:
        """What `pmlr scan --json` prints."""
        return {
            "candidates": [candidate.summary() for candidate in self.candidates],
            "detectors": list(self.detectors),
            "span_gps": list(self.span),
            "searched_gps": [list(interval) for interval in self.searched],
            "warnings": list(self.warnings),
        }

    def to_dataframe(self) -> "DataFrame":
        """One row for each of `candidates`. `wave_vs_noise` and `wave_vs_glitch` are log Bayes factors."""
        # A scan that found nothing has the same columns.
        return dataframe([_flat_row(one) for one in self.candidates], columns=list(_flat_row(self.best)))

    def __repr__(self) -> str:
        return f"<Scan of {self.seconds_searched:.0f} s in {'-'.join(self.detectors)}: {self.tally}>"

    def _repr_html_(self) -> str:
        begin, end = self.span
        searched = f"{self.seconds_searched:.0f} of the {end - begin:.0f} s from GPS {begin:.0f}"
        facts = {"Searched": searched, "Detectors": ", ".join(self.detectors)}
        notes = [f"Warning: {warning}" for warning in self.warnings]
        return html_summary(f"Scan: {self.tally}", facts, list(map(_shown_row, self.candidates)), notes)


def _flat_row(candidate: Candidate) -> dict[str, Any]:
    row = candidate.summary()
    evidence = row.pop("evidence")
    row["band_low_hz"], row["band_high_hz"] = row.pop("band_hz")
    row |= {key: evidence[key] for key in ("wave_vs_noise", "wave_vs_glitch")}
    row |= {key: ",".join(row[key]) for key in ("detectors", "heard_in")}
    row["warnings"] = "; ".join(row.pop("warnings"))
    return row


def _shown_row(candidate: Candidate) -> dict[str, str]:
    verdict = candidate.verdict
    row = {
        "GPS": f"{candidate.gps:.3f}",
        "Verdict": f"{verdict.label} ({candidate.name})" if candidate.name else verdict.label,
        "Heard in": ", ".join(verdict.heard_in),
        "SNR": f"{verdict.snr:.1f}",
        "Band (Hz)": "{:.0f} to {:.0f}".format(*verdict.band),
        "Log coherence Bayes factor": f"{verdict.evidence.coherent:.1f}",
    }
    return row | ({"Warnings": "; ".join(candidate.warnings)} if candidate.warnings else {})


def scan(
    files: Any,
    detectors: str | Sequence[str] | None = None,
    start: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
    channels: str | Sequence[str] | None = None,
    progress: Progress | bool | None = None,
    use: str | Sequence[str] | None = None,
) -> Scan:
    """Search all that `files` hold, a minute at a time.

    `detectors`, `start` (GPS), `rate` (Hz), `channels` and `use` are as for `load_event`. `progress` is
    called with the seconds done and the seconds in all. True shows a progress bar.
    """
    sources, notes = files_to_scan(files)
    found = scan_files(StrainFiles(sources, detectors, start, rate, channels, use), progress)
    return replace(found, warnings=found.warnings + notes)


def scan_files(files: StrainFiles, progress: Progress | bool | None = None) -> Scan:
    if progress is True:
        with progress_bar("Strain scanned", " s of strain") as show:
            return scan_files(files, show)
    outline = files.read(0, 0)
    intervals = shared_intervals(outline)
    total = sum(end - begin for begin, end in intervals)
    done = 0.0
    report = progress or (lambda done, total: None)
    report(done, total)
    findings = []
    flags = [flag for strain in outline for flag in strain.flags]
    for begin, end in intervals:
        for one in findings_of_blocks(_noting_zeros(blocks_of(files, outline, (begin, end)), flags)):
            findings.append(one)
            report(done + one.end - begin, total)
        done += end - begin
    first_gps, _ = intervals[0]
    _, last_gps = intervals[-1]
    if not findings:
        for strain in files.read(first_gps, first_gps + 2 * REACH):
            check_noise(strain)
        raise InputError(
            f"The files hold nothing to search: nowhere do two detectors have {MIN_DURATION:g} s without "
            f"a gap, and {margin():g} s on each side of the same moment. Give other files."
        )
    report(total, total)
    return _gathered(findings, flags, (first_gps, last_gps))


def _noting_zeros(blocks: Iterator[StrainBlock], flags: list[Flag]) -> Iterator[StrainBlock]:
    """The same blocks. The gates that their strain came with are added to `flags`."""
    for block in blocks:
        for stretch in block.stretches:
            for begin, end in zeroed_intervals(stretch):
                flags.append(Flag(stretch.detector, ZEROED, False, begin - GATE_TAPER, end + GATE_TAPER))
        yield block


def scan_event(event: Event) -> Scan:
    """Search the stretch that an event holds already, with whatever was added to it."""
    before, after = event.extent
    begin, end = event.gps - before, event.gps + after
    # As in a scan of files, a candidate must have room to be mapped.
    room = margin() - spoiled(TAPER) + 0.01
    findings = findings_of(event.without_gates(), begin + room, end - room)
    return _gathered([findings], event.flags, (begin - spoiled(TAPER), end + spoiled(TAPER)))


def _counted(count: int, one: str, several: str) -> str:
    return f"{count or 'no'} {several if count > 1 else one}"


def _gathered(findings: list[Findings], flags: Sequence[Flag], span: Interval) -> Scan:
    candidates = [_candidate(verdict, one, flags) for one, verdict in _each_once(findings)]
    candidates.sort(key=lambda candidate: rank(candidate.verdict), reverse=True)
    unjudged = [one for one in candidates if _is_beside_a_gate(one, flags)]
    judged = [one for one in candidates if not _is_beside_a_gate(one, flags)]
    crowded = merged([(one.begin, one.end) for one in findings if not one.is_complete])
    detectors = {name for one in findings for name in one.verdicts[0].detectors}
    warnings = [
        f"GPS {begin:.0f} to {end:.0f} is so full of glitches that only its loudest moments were judged"
        for begin, end in crowded
    ]
    warnings += [f"A burst at GPS {one.gps:.3f} is not judged: {'; '.join(one.warnings)}" for one in unjudged]
    warnings += [
        f"A burst at GPS {one.gps:.3f} would pass for a wave at a time known beforehand, but a scan "
        "meets such bursts by chance"
        for one in judged
        if one.verdict.is_marginal
    ]
    return Scan(
        candidates=tuple(
            one for one in judged if one.verdict.kind != NOTHING and not one.verdict.is_marginal
        ),
        best=candidates[0],
        detectors=tuple(in_standard_order(list(detectors))),
        span=span,
        searched=tuple(merged([(one.begin, one.end) for one in findings])),
        warnings=tuple(warnings),
    )


def _is_beside_a_gate(candidate: Candidate, flags: Sequence[Flag]) -> bool:
    """A wave looks like a glitch where a detector that should confirm it is zero."""
    return candidate.verdict.kind == GLITCH and any(
        flag.bit == ZEROED and flag.detector in candidate.detectors and flag.begin < candidate.gps < flag.end
        for flag in flags
    )


def _each_once(findings: list[Findings]) -> Iterator[tuple[Findings, Verdict]]:
    """A burst on the border of two blocks is found by both."""
    earlier: list[Verdict] = []
    for one in findings:
        for verdict in one.verdicts:
            if not any(
                other.kind == verdict.kind and abs(other.gps - verdict.gps) < SAME_BURST for other in earlier
            ):
                yield one, verdict
        earlier = [other for other in earlier + one.verdicts if other.gps > one.end - 1]


def _candidate(verdict: Verdict, findings: Findings, flags: Sequence[Flag]) -> Candidate:
    gps = min(max(verdict.gps, findings.begin), findings.end)
    own_flags = [flag for flag in flags if flag.detector in verdict.detectors or flag.bit == ZEROED]
    return Candidate(verdict, gps, tuple(flag_warnings(own_flags, gps)))
