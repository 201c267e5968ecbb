"""Wave, glitch or nothing: the rule, and the words for it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..files.source import listed
from ..notebook.summaries import html_summary

if TYPE_CHECKING:
    from ..adaptive.coherence import Evidence

WAVE = "wave"
GLITCH = "glitch"
NOTHING = "nothing"
NOT_A_POSITION = "not a position"
ONLY_IF_A_WAVE = "only if it is a wave"
CANNOT_TELL = "cannot tell"

# The log Bayes factor against Gaussian noise from which a burst counts, in the network or in one detector.
CONVINCING = 8.0
# The log coherence Bayes factor from which a burst is a wave.
COHERENT = 1.0
# Where two detectors each have a wavelet of this SNR, a wave earns far more, and two blips that happen to
# look alike earn a little. It then needs this much.
_LOUD_SNR = 8.5
_COHERENT_IF_LOUD = 5.0
# A scan tries so many moments that noise and glitches sometimes pass those marks. It lists a wave only with a
# margin on both: one if the log Bayes factor against noise is faint, and one for each witness that glitches.
_FAINT = 30.0
_SCAN_MARGIN = 3.0
# However loud a glitch is, another detector's noise may happen to match it a little.
_LEAST_MARGIN = 2.0
# A detector has heard a wave if its estimate has this SNR. A wave needs two that have: beside a detector
# that is nearly deaf, the evidence against a glitch is only the ratio of two priors.
AUDIBLE_SNR = 3.5
# A wave of this SNR in a detector is no louder than the noise's own peaks. A burst in one detector is left
# undecided if this share of such waves would be fainter than that in all the others.
UNHEARD_SNR = 4.5
_OFTEN_UNHEARD = 0.4


@dataclass(frozen=True)
class Verdict:
    """The judgement of one moment.

    Attributes
    ----------
    zero
        The GPS time of the sample that `evidence` counts from.
    culprit
        The one detector to blame for a glitch, where the others hold a wave without it.
    data_band
        The frequencies that the data hold, in Hz.
    unheard
        The share of waves like the loudest detector's burst that no other detector would hear.
    gated_nearby
        The detectors with a gate close by. What they hold may be the rest of that glitch.
    """

    detectors: tuple[str, ...]
    evidence: "Evidence"
    zero: float
    rate: float
    culprit: int | None = None
    data_band: tuple[float, float] = (0.0, math.inf)
    unheard: float = 0.0
    gated_nearby: frozenset[str] = frozenset()

    @property
    def kind(self) -> str:
        """One of `WAVE`, `GLITCH` and `NOTHING`."""
        is_burst = self.evidence.together >= CONVINCING
        is_coherent = self.evidence.coherent >= self.coherence_needed
        if is_burst and is_coherent and self.is_confirmed:
            return WAVE
        return GLITCH if self.bursting else NOTHING

    @property
    def undecided(self) -> bool:
        """Whether a `GLITCH` may as well be a wave, as no second detector could have heard it.

        Amid glitches like it in the same detector, it is taken for one more.
        """
        if self.kind != GLITCH or self.culprit is not None or len(self.bursting) > 1:
            return False
        odds = self.evidence.glitch_odds[self.bursting[0]] if self.evidence.glitch_odds else 1
        return self.evidence.together >= CONVINCING and self.unheard / odds >= _OFTEN_UNHEARD

    @property
    def is_marginal(self) -> bool:
        """Whether a `WAVE` convinces only at a time that was known beforehand."""
        evidence = self.evidence
        spare = min(evidence.together - CONVINCING, evidence.coherent - COHERENT)
        glitching = {
            name for name, odds in zip(self.detectors, evidence.glitch_odds, strict=False) if odds > 1
        }
        # The wave rests on the two that hear it best, whatever a third one does.
        witnesses = {self.detectors[index] for index in np.argsort(evidence.snr)[-2:]}
        doubts = (evidence.together < _FAINT) + len(witnesses & (glitching | self.gated_nearby))
        return self.kind == WAVE and spare < max(doubts * _SCAN_MARGIN, _LEAST_MARGIN)

    @property
    def may_be_wave(self) -> bool:
        return self.kind == WAVE or self.undecided

    @property
    def label(self) -> str:
        """`kind` for a person to read, which is `CANNOT_TELL` where it is undecided."""
        return CANNOT_TELL if self.undecided else self.kind

    @property
    def coherence_needed(self) -> float:
        loud = sum(wavelet.snr >= _LOUD_SNR for wavelet in self.evidence.loudest)
        return _COHERENT_IF_LOUD if loud >= 2 else COHERENT

    @property
    def is_confirmed(self) -> bool:
        """Whether a second detector hears the wave's estimate."""
        return sorted(self.evidence.snr)[-2] >= AUDIBLE_SNR

    @property
    def bursting(self) -> list[int]:
        """The detectors that hold a burst even when taken alone, loudest first."""
        if self.culprit is not None:
            return [self.culprit]
        alone = self.evidence.alone
        return [int(index) for index in np.argsort(alone)[::-1] if alone[index] >= CONVINCING]

    @property
    def gps(self) -> float:
        """When a wave peaked in the first detector, or a glitch in its own."""
        return self.merger or self.middle

    @property
    def merger(self) -> float | None:
        """The GPS time of the peak, where the burst is likeliest a binary's chirp."""
        peak = self.evidence.merger
        return None if peak is None or self._is_plain_glitch else self.zero + peak / self.rate

    @property
    def middle(self) -> float:
        """The GPS time of the burst's loudest part."""
        if self.kind == GLITCH and self.merger is None:
            return self.gps_in(self.bursting[0])
        return self.zero + self.evidence.time / self.rate

    def gps_in(self, detector: int) -> float:
        """Of the loudest burst in that detector alone."""
        return self.zero + self.evidence.loudest[detector].time / self.rate

    @property
    def band(self) -> tuple[float, float]:
        """Of the burst, within that of the data."""
        low, high = np.clip(self.fitted_band, *self.data_band).tolist()
        return low, high

    @property
    def fitted_band(self) -> tuple[float, float]:
        """Of the shape that fits the burst. That of a brief one reaches down to 0 Hz."""
        return self.evidence.loudest[self.bursting[0]].band if self.kind == GLITCH else self.evidence.band

    @property
    def snr(self) -> float:
        """Of a wave's estimate in the network, or of a glitch's best wavelet."""
        if self.kind != GLITCH:
            return math.hypot(*self.evidence.snr)
        loudest = self.bursting[0]
        return max(self.evidence.loudest[loudest].snr, self.evidence.snr[loudest] if self.undecided else 0)

    @property
    def heard_in(self) -> list[str]:
        if self.kind == WAVE:
            pairs = zip(self.detectors, self.evidence.snr, strict=True)
            return [name for name, snr in pairs if snr >= AUDIBLE_SNR]
        return [self.detectors[index] for index in sorted(self.bursting)]

    @property
    def sentence(self) -> str:
        heard = self.heard_in
        if self.kind == WAVE:
            return f"A wave: {listed(heard)} agree on one burst from one direction."
        if self.kind == NOTHING:
            return "Nothing: no short burst stands out of the noise at this time."
        if self.undecided:
            others = [name for name in self.detectors if name not in heard]
            return (
                f"Cannot tell: only {heard[0]} shows a burst, and {listed(others)} "
                f"{'are' if len(others) > 1 else 'is'} not sensitive enough to confirm it."
            )
        if len(heard) > 1:
            return f"A glitch: {listed(heard)} each show something, but no single wave explains it."
        return f"A glitch: only {heard[0]} shows something clear, and no other detector confirms it."

    @property
    def reasons(self) -> list[str]:
        """The evidence in words, one line for each question."""
        evidence = self.evidence
        return [
            f"Log Bayes factor against noise: {evidence.together:.1f} (a burst needs {CONVINCING:g})",
            f"Log coherence Bayes factor: {evidence.coherent:.1f} (a wave needs {self.coherence_needed:g})",
            f"Each detector alone against noise: {self._each(evidence.alone)}",
            f"Reconstructed SNR: {self._each(evidence.snr)} (two detectors need {AUDIBLE_SNR:g})",
            f"SNR left after subtracting the waveform: {self._each(evidence.left)} (noise leaves 4 to 5)",
        ]

    def summary(self) -> dict[str, Any]:
        """The evidence, for JSON."""
        evidence = self.evidence
        return {
            "wave_vs_noise": evidence.together,
            "wave_vs_glitch": evidence.coherent,
            "alone_vs_noise": dict(zip(self.detectors, evidence.alone, strict=True)),
            "estimate_snr": dict(zip(self.detectors, evidence.snr, strict=True)),
            "residual_snr": dict(zip(self.detectors, evidence.left, strict=True)),
            "glitch_odds": dict(zip(self.detectors, evidence.glitch_odds, strict=False)),
            "share_unheard": self.unheard,
        }

    def __repr__(self) -> str:
        return f"<Verdict at GPS {self.gps:.3f}. {self.sentence}>"

    def _repr_html_(self) -> str:
        return html_summary(
            self.sentence, notes=[f"At GPS {self.gps:.3f}", *self.reasons, *self.circumstances]
        )

    @property
    def _is_plain_glitch(self) -> bool:
        return self.kind == GLITCH and not self.undecided

    @property
    def circumstances(self) -> list[str]:
        """What else bears on the verdict, in words. Mostly there is nothing."""
        lines = []
        odds = zip(self.detectors, self.evidence.glitch_odds, strict=False)
        if self.kind != NOTHING and (raised := [f"{name} {one:.0f}" for name, one in odds if one > 1]):
            lines.append(f"Like bursts nearby multiply the prior odds of a glitch: {', '.join(raised)}")
        if self.undecided:
            lines.append(
                f"A wave this loud in {self.heard_in[0]} would be too faint elsewhere (SNR below "
                f"{UNHEARD_SNR:g}) {self.unheard:.0%} of the time: too often ({_OFTEN_UNHEARD:.0%} or more) "
                "to call it a glitch"
            )
        return lines

    def _each(self, values: tuple[float, ...]) -> str:
        return ", ".join(f"{name} {value:.1f}" for name, value in zip(self.detectors, values, strict=True))


def rank(verdict: Verdict) -> tuple[int, float]:
    """Sorts from noise through the glitches and the undecided to the waves, each kind by its loudness."""
    strength = verdict.snr if verdict.kind != NOTHING else verdict.evidence.together
    return (NOTHING, GLITCH, CANNOT_TELL, WAVE).index(verdict.label), strength
