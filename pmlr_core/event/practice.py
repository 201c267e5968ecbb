"""Events to practise on: simulated strain in coloured noise, which takes the path of real strain."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from ..arrays import Array
from ..errors import InputError, check_integer
from ..files.series import Strain
from ..files.strain import of_detectors
from ..network import Network
from ..simulation import MAX_SEED
from ..spectrum import Spectrum
from . import gps as clock
from .additions import Addition, Glitch, ScatteredLight, Wave, overlaid, strain_of
from .conditioning import whiten_event
from .model import Event
from .times import EXACT, WHOLE_SECOND, EventTime
from .verdict import GLITCH, NOTHING, WAVE
from .whitening import RATE

MYSTERY = "mystery"
# The kinds, with their titles.
KINDS = {
    "merger": "A heavy merger",
    "faint": "A faint merger",
    "glitch": "A glitch",
    "glitch-and-wave": "Glitch and wave",
    "scattered-light": "Scattered light",
    "noise": "Noise alone",
    MYSTERY: "A mystery",
}
# What a mystery may be. One more here would change the event of every seed.
_HIDDEN_KINDS = "merger", "faint", "glitch", "glitch-and-wave", "noise"
SIMULATED = "This is a simulated practice event, not real data"
DETECTORS = "H1", "L1", "V1"
GPS = 1_400_000_016.0
_SECONDS = 32
# Each detector's noise at its best, in 1/√Hz, and the frequency of its mains hum: about those of 2019.
_FLOORS = 4.2e-24, 3.8e-24, 8.0e-24
_MAINS = 60.0, 60.0, 50.0


@dataclass(frozen=True, eq=False)
class Practice:
    """`truth` is what was put into the noise."""

    kind: str
    seed: int
    truth: tuple[Addition, ...]

    @property
    def answer(self) -> str:
        held = ", and ".join(map(str, self.truth)) or "noise alone"
        return f"The data hold {held}."

    @property
    def right_call(self) -> str:
        """The verdict that the truth deserves. A wave counts even beside a glitch."""
        if any(isinstance(one, Wave) for one in self.truth):
            return WAVE
        return GLITCH if self.truth else NOTHING

    @cached_property
    def strains(self) -> list[Strain]:
        """32 s of each detector, as `read_strain` would give them."""
        spectra = [noise_spectrum(floor, mains) for floor, mains in zip(_FLOORS, _MAINS, strict=True)]
        rng = np.random.default_rng([self.seed, *b"noise"])
        samples = np.array([coloured_noise(rng, spectrum, _SECONDS) for spectrum in spectra])
        for addition in self.truth:
            samples = overlaid(samples, strain_of(addition, _network(), spectra), _SECONDS * RATE // 2)
        begin, end = GPS - _SECONDS / 2, GPS + _SECONDS / 2
        return [
            Strain(name, begin, RATE, series, (begin, end), "simulated")
            for name, series in zip(DETECTORS, samples, strict=True)
        ]

    def event(self, time: EventTime | None = None, use: str | None = None) -> Event:
        """At `time`, or at its own, in the detectors to `use`. A mystery is known only to the second."""
        own_time = EventTime(GPS, WHOLE_SECOND if self.kind == MYSTERY else EXACT)
        event = whiten_event(of_detectors(self.strains, use), time or own_time)
        return replace(event, name=f"practice-{self.kind}-{self.seed}", notes=(SIMULATED,))


def practice(kind: str = "merger", seed: int = 0) -> Practice:
    """`kind` is one of `KINDS`. One `seed` always gives the same event, and the same noise for every kind."""
    if kind not in KINDS:
        raise InputError(f"Unknown practice event {kind!r}; choose from {', '.join(KINDS)}.")
    seed = check_integer("The seed", seed, 0, MAX_SEED)
    rng = np.random.default_rng([seed, *kind.encode()])
    if kind != MYSTERY:
        return Practice(kind, seed, _truth(kind, rng, offset=0.0))
    hidden = rng.choice(_HIDDEN_KINDS)
    return Practice(kind, seed, _truth(hidden, rng, offset=round(rng.uniform(-0.2, 0.8), 2)))


def noise_spectrum(floor: float, mains: float) -> Spectrum:
    """A wall of ground motion, a bucket, shot noise that rises with frequency, and a few narrow lines."""
    frequencies = np.arange(0, RATE / 2 + 0.01, 1 / 8)
    above = np.maximum(frequencies, 10)
    power = (32 / above) ** 10 + (55 / above) ** 3 + 0.8 + (above / 450) ** 2
    for line, height in (mains, 100), (3 * mains, 5), (505, 2000):
        power += height * np.exp(-(((frequencies - line) / 0.3) ** 2))
    return Spectrum(frequencies, floor * np.sqrt(power))


def coloured_noise(rng: np.random.Generator, spectrum: Spectrum, seconds: int) -> Array:
    """Gaussian strain at 4096 Hz."""
    white = fft.rfft(rng.standard_normal(seconds * RATE))
    asd = np.interp(fft.rfftfreq(seconds * RATE, 1 / RATE), spectrum.frequencies, spectrum.asd)
    return fft.irfft(white * asd * np.sqrt(RATE / 2))


def hearing_network() -> Network:
    """The detectors of practice events, at their time and with their sensitivities."""
    return Network(_network().detectors, min(_FLOORS) / np.array(_FLOORS))


def _truth(kind: str, rng: np.random.Generator, offset: float) -> tuple[Addition, ...]:
    hearing = hearing_network()
    detector = str(rng.choice(DETECTORS[:2]))
    frequency = rng.uniform(80, 180)
    truths: dict[str, tuple[Addition, ...]] = {
        "merger": (Wave.drawn(rng, hearing, 24, offset),),
        "faint": (Wave.drawn(rng, hearing, 12, offset),),
        "glitch": (Glitch(20, detector, offset, frequency),),
        "glitch-and-wave": (
            Wave.drawn(rng, hearing, 18, offset),
            Glitch(100, detector, offset - 0.18, frequency),
        ),
        "noise": (),
        # A new kind goes last, as each takes its numbers from `rng` in turn.
        "scattered-light": (
            ScatteredLight(40, "H1", offset, rng.uniform(36, 42), rng.uniform(1.2, 1.5)),
            ScatteredLight(40, "L1", offset + 0.1, rng.uniform(48, 56), rng.uniform(1.7, 2)),
        ),
    }
    return truths[kind]


def _network() -> Network:
    return Network(DETECTORS).rotated(clock.gmst(GPS))
