"""The burst waveforms that can be simulated; `files.waveform` reads one from a file.

Each gives h+ and h× of a source seen face-on, at any amplitude, peaking at time 0.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np

from .arrays import Array
from .errors import InputError, check_integer, check_number

SOLAR_MASS_SECONDS = 4.925490947641267e-6
MEGAPARSEC_SECONDS = 1.0292712505433899e14
# The share of a (2,2) mode that is seen face-on.
MODE_FACE_ON = math.sqrt(5 / (4 * math.pi))


class Waveform(ABC):
    name: ClassVar[str]
    is_random: ClassVar[bool] = False

    @abstractmethod
    def polarisations(self, times: Array, rng: np.random.Generator) -> Array:
        """h+ and h×, shape (2, times), at evenly spaced `times` in seconds. `rng` draws a random one."""

    @property
    def extent(self) -> tuple[float, float]:
        """The seconds before and after time 0 that hold all of it."""
        return 2.0, 2.0

    @property
    def peak_at_megaparsec(self) -> float | None:
        """The largest √(h+² + h×²) at 1 Mpc and face-on, where that is known."""
        return None

    def __str__(self) -> str:
        """The text that `parse_waveform` reads back."""
        changed = [f for f in fields(self) if getattr(self, f.name) != f.default]  # type: ignore[arg-type]
        values = ",".join(f"{field.name}={getattr(self, field.name):.12g}" for field in changed)
        return f"{self.name}:{values}" if values else self.name


@dataclass(frozen=True)
class Merger(Waveform):
    """Equal non-spinning black holes of total `mass` (solar masses), from 30 M before the peak on.

    Frequency and amplitude are sigmoids fitted to a numerical-relativity (2,2) mode, ending in the
    remnant's ringdown (Mω = 0.5535, decay time 11.7 M).
    """

    name = "merger"
    mass: float = 25.0

    def __post_init__(self) -> None:
        check_number("The merger's mass in solar masses", self.mass, 10, 500)

    def polarisations(self, times: Array, rng: np.random.Generator) -> Array:
        # Times and frequencies are in units of the total mass. The numbers with no name shape the sigmoids.
        step = 0.05
        t = np.arange(-30, 200, step)
        inspiral_frequency = 0.1631
        ringdown_frequency = 0.5535
        rise = (1 + np.exp((9.228 - t) / 5.632)) ** -0.3753
        frequency = inspiral_frequency + (ringdown_frequency - inspiral_frequency) * rise
        phase = (np.cumsum(frequency) - frequency / 2) * step
        growth_time = 90.96
        decay_time = 11.7
        fall = (1 + np.exp((t - 8.738) / 4.304)) ** (-4.304 * (1 / decay_time + 1 / growth_time))
        amplitude = np.exp(t / growth_time) * fall
        wanted = times / (self.mass * SOLAR_MASS_SECONDS)
        envelope = np.interp(wanted, t, amplitude * self.onset(t), left=0, right=0)
        return _circular(envelope, np.interp(wanted, t, phase) - np.interp(0, t, phase))

    @property
    def extent(self) -> tuple[float, float]:
        return 30 * self.mass * SOLAR_MASS_SECONDS, 200 * self.mass * SOLAR_MASS_SECONDS

    @property
    def peak_at_megaparsec(self) -> float:
        peak_of_mode = 0.394  # r h22/M, from numerical relativity
        return peak_of_mode * MODE_FACE_ON * self.mass * SOLAR_MASS_SECONDS / MEGAPARSEC_SECONDS

    @staticmethod
    def onset(t: Array) -> Array:
        """The taper that switches the waveform on; `t` is in units of the total mass."""
        return np.sin(np.pi / 2 * np.clip((t + 30) / 27, 0, 1)) ** 2


@dataclass(frozen=True)
class SineGaussian(Waveform):
    """A circularly polarised tone of `frequency` Hz under a Gaussian envelope of quality factor `q`."""

    name = "sine-gaussian"
    frequency: float = 235.0
    q: float = 9.0

    def __post_init__(self) -> None:
        check_number("The sine-Gaussian's frequency in Hz", self.frequency, 20, 1800)
        check_number("The sine-Gaussian's q", self.q, 1, 100)

    def polarisations(self, times: Array, rng: np.random.Generator) -> Array:
        phase = 2 * np.pi * self.frequency * times
        return _circular(np.exp(-((phase / self.q) ** 2)), phase)

    @property
    def extent(self) -> tuple[float, float]:
        return _of_gaussian(self.q / (2 * np.pi * self.frequency))


@dataclass(frozen=True)
class GaussianPulse(Waveform):
    """A linearly polarised pulse exp(−t²/width²), with `width` in seconds."""

    name = "gaussian-pulse"
    width: float = 0.0005

    def __post_init__(self) -> None:
        check_number("The pulse's width in seconds", self.width, 1e-4, 0.05)

    def polarisations(self, times: Array, rng: np.random.Generator) -> Array:
        return np.stack([np.exp(-((times / self.width) ** 2)), np.zeros_like(times)])

    @property
    def extent(self) -> tuple[float, float]:
        return _of_gaussian(self.width)


@dataclass(frozen=True)
class WhiteNoiseBurst(Waveform):
    """Independent noise from `low` to `high` Hz in h+ and h×, under exp(−t²/`width`²) in seconds."""

    name = "white-noise-burst"
    is_random = True
    low: float = 200.0
    high: float = 800.0
    width: float = 0.004

    def __post_init__(self) -> None:
        check_number("The burst's low frequency in Hz", self.low, 0, 2000)
        check_number("The burst's high frequency in Hz", self.high, self.low + 20, 2048)
        check_number("The burst's width in seconds", self.width, 5e-4, 0.1)

    def polarisations(self, times: Array, rng: np.random.Generator) -> Array:
        frequencies = np.fft.rfftfreq(len(times), times[1] - times[0])
        spectrum = np.fft.rfft(rng.standard_normal((2, len(times))))
        in_band = (frequencies >= self.low) & (frequencies <= self.high)
        noise = np.fft.irfft(spectrum * in_band, len(times))
        return noise * np.exp(-((times / self.width) ** 2))

    @property
    def extent(self) -> tuple[float, float]:
        return _of_gaussian(self.width)


@dataclass(frozen=True, eq=False)
class Tabulated(Waveform):
    """A waveform of one's own: `values` (2, samples) at `sample_rate` Hz, called `label`.

    Time 0 is at the sample `centre`, or else at the loudest one. If the values times `strain_unit` are the
    strain at 1 Mpc, it can be simulated at a distance.
    """

    name = "tabulated"
    values: Array
    sample_rate: float
    label: str = "own waveform"
    centre: int | None = None
    strain_unit: float | None = None

    def __post_init__(self) -> None:
        check_number("The waveform's sample rate in Hz", self.sample_rate, 1, 1e7)
        if self.values.ndim != 2 or len(self.values) != 2 or self.values.shape[1] < 4:
            raise InputError("A waveform needs h+ and h×, with four or more samples each.")
        if not np.isfinite(self.values).all() or not self.values.any():
            raise InputError("A waveform's values must be finite and not all zero.")
        if self.centre is not None:
            check_integer("The waveform's central sample", self.centre, 0, self.values.shape[1] - 1)
        if self.strain_unit is not None:
            check_number("The waveform's strain at 1 Mpc", self.strain_unit, 1e-200, 1e200)

    def __str__(self) -> str:
        return self.label

    @property
    def origin(self) -> int:
        """The sample at time 0."""
        if self.centre is not None:
            return self.centre
        return int(np.argmax(np.sum((self.values / np.abs(self.values).max()) ** 2, axis=0)))

    @property
    def extent(self) -> tuple[float, float]:
        origin = self.origin
        return origin / self.sample_rate, (self.values.shape[1] - origin) / self.sample_rate

    @property
    def peak_at_megaparsec(self) -> float | None:
        return self.strain_unit and self.strain_unit * float(np.hypot(*self.values).max())

    def polarisations(self, times: Array, rng: np.random.Generator) -> Array:
        from scipy.signal import resample  # slow to import

        # Band-limited resampling of the stretch that is wanted, with a margin for its edges.
        step = times[1] - times[0]
        margin = 64
        values = self.values / np.abs(self.values).max()
        wanted = len(times) + 2 * margin
        first = self.origin + round((times[0] - margin * step) * self.sample_rate)
        index = first + np.arange(max(round(wanted * step * self.sample_rate), 2))
        inside = (index >= 0) & (index < values.shape[1])
        stretch = np.where(inside, values[:, np.clip(index, 0, values.shape[1] - 1)], 0)
        return resample(stretch, wanted, axis=1)[:, margin:-margin]


WAVEFORMS = {kind.name: kind for kind in (Merger, SineGaussian, GaussianPulse, WhiteNoiseBurst)}


def parse_waveform(text: str) -> Waveform:
    """A built-in waveform from `text` such as "merger" or "sine-gaussian:frequency=500,q=3"."""
    from .typed_numbers import number  # here, so that `import pmlr_core` does not load it

    name, _, settings = text.strip().lower().partition(":")
    if name not in WAVEFORMS:
        raise InputError(f"Unknown waveform {name!r}; choose from {', '.join(WAVEFORMS)}.")
    kind = WAVEFORMS[name]
    try:
        pairs = [setting.split("=") for setting in settings.split(",") if setting]
        values = {key.strip(): number(value) for key, value in pairs}
    except ValueError:
        values = None
    if values is None or not values.keys() <= {field.name for field in fields(kind)}:
        example = ",".join(f"{field.name}={field.default:g}" for field in fields(kind))
        raise InputError(f"Cannot read the waveform {text!r}; write it like {name}:{example}.")
    return kind(**values)


def _of_gaussian(width: float) -> tuple[float, float]:
    return 4 * width, 4 * width


def _circular(envelope: Array, phase: Array) -> Array:
    return envelope * np.stack([np.cos(phase), np.sin(phase)])
