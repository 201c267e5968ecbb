"""Telling a burst from the level that it rides on: a constant offset, or memory that outlasts it."""

import math

import numpy as np

from ...arrays import Array

# Drift is removed below this frequency, which is also where the usual band begins.
DRIFT_HZ = 30.0

# A level under this share of the wave's height is left alone, as numerical residue.
_NEGLIGIBLE = 0.02
_ROWS_FOR_PITCH = 2**13
# Enough to put a burst above memory 50 times its height, and too little to put a sharp edge above a burst.
_TILT = 1.5
_CHIRP = 1.2
_PADDING = 4
_CLEAR_OF_NOISE = 30
# Noise is measured by differences of this order, and a level within these multiples of it is zero.
_ORDER = 8
_SIGMAS = 4
# An end is judged over this share of the table, or these zero crossings. Lobes within this ratio are alike.
_END = 0.1
_CROSSINGS = 6
_LIKE = 2.5
# A swing whose mean is over this share of its rms is not about zero.
_LOPSIDED = 0.3
# The high-pass rings out within this many periods of its corner.
_RING_OUT = 6


def pitch_of(times: Array, parts: Array) -> float:
    """The burst's angular frequency, in radians per unit of `times`; `parts` is (1 or 2, samples).

    It is the peak of the spectrum of the wave's slope, tilted so that offset and memory count for little.
    """
    even, step = _evenly_around(steepest_row(times, parts), times, parts)
    slopes = np.diff(even)
    size = _PADDING * even.shape[1]
    transforms = np.fft.rfft(slopes - slopes.mean(axis=1, keepdims=True), size)[:, 1:]
    power = np.sum(np.abs(transforms) ** 2, axis=0)
    angles = 2 * np.pi * np.fft.rfftfreq(size)[1:]
    # Rounding and noise are flat in the wave itself, and would win at the highest frequencies.
    in_wave = power / np.sin(angles / 2) ** 2
    above_noise = power * (in_wave > _CLEAR_OF_NOISE * np.median(in_wave[len(angles) // 2 :]))
    is_clear = above_noise.max() > power.max() / _CLEAR_OF_NOISE
    score = angles**_TILT * above_noise if is_clear else power
    return float(angles[np.argmax(score)] / step)


def chirps(times: Array, parts: Array) -> bool:
    """Whether the pitch is higher after the loudest row than before; True if either side is too short."""
    peak = loudest_row(parts)
    if min(peak, len(times) - peak) < _ORDER:
        return True
    before = pitch_of(times[:peak], parts[:, :peak])
    return pitch_of(times[peak:], parts[:, peak:]) > _CHIRP * before


def swings(parts: Array) -> bool:
    """Whether the wave goes to and fro, and not mostly one way."""
    return bool(np.abs(np.diff(parts)).sum() > 1.5 * np.ptp(parts, axis=1).sum())


def _evenly_around(row: int, times: Array, parts: Array) -> tuple[Array, float]:
    """The parts near a row, at even steps, and that step."""
    near = times[max(row - _ROWS_FOR_PITCH, 0) : row + _ROWS_FOR_PITCH]
    step = float(np.median(np.diff(near)))
    reach = 2 * _ROWS_FOR_PITCH * step
    first = max(near[0], times[row] - reach)
    last = min(near[-1], times[row] + reach)
    grid = first + step * np.arange(max(int((last - first) / step), 3) + 1)
    return np.array([np.interp(grid, times, part) for part in parts]), step


def loudest_row(parts: Array) -> int:
    return int(np.argmax(np.sum(parts**2, axis=0)))


def steepest_row(times: Array, parts: Array) -> int:
    steps = np.diff(times)
    # A very short step, as at a restart, would turn any small jump into the steepest.
    slopes = np.diff(parts) / np.maximum(steps, np.percentile(steps, 10))
    return loudest_row(slopes)


def constant_offsets(times: Array, parts: Array) -> Array | None:
    """The constant to take from each part so that it begins and ends around zero; None if none will do."""
    noise = _SIGMAS * max(map(_noise_of, parts))
    tolerance = max(_NEGLIGIBLE * np.ptp(parts, axis=1).max() / 2, noise)

    def offset_of(part: Array) -> float | None:
        # An end that is at rest tells the level better than one that still swings.
        ends = sorted(_end_levels(times, part, noise), key=lambda level: level not in (part[0], part[-1]))
        for offset in (0.0, *ends, float(np.median(part))):
            if np.abs(_end_levels(times, part - offset, noise)).max() <= tolerance:
                return offset
        return None

    offsets = list(map(offset_of, parts))
    return None if None in offsets else np.array(offsets)


def without_drift(values: Array, rate: float, pitch_hz: float) -> tuple[Array, int, float]:
    """Evenly sampled `values` with the drift removed, the burst's sample in them, and the corner in Hz.

    Each end is held at its level while the filter rings out, so the result is longer and has no step.
    """
    from scipy.signal import butter, sosfiltfilt  # slow to import

    def above(corner: float) -> Array:
        return sosfiltfilt(butter(4, corner, "highpass", fs=rate, output="sos"), held)

    under_burst = float(np.clip(pitch_hz / 3, 3, rate / 8))
    corner = min(DRIFT_HZ, under_burst)
    margin = round(_RING_OUT * rate / corner)
    held = np.pad(values, ((0, 0), (margin, margin)), mode="edge")
    return above(corner), loudest_row(above(under_burst)), corner


def _noise_of(part: Array) -> float:
    """The scatter from row to row, in the quietest quarter. A high difference leaves nothing smooth."""
    if len(part) < 3 * _ORDER:
        return 0.0
    scatter = np.diff(part, _ORDER) / math.sqrt(math.comb(2 * _ORDER, _ORDER))
    return min(float(np.std(quarter)) for quarter in np.array_split(scatter, 4))


def _end_levels(times: Array, part: Array, noise: float) -> list[float]:
    return [_level(times - times[0], part, noise), _level(times[-1] - times[::-1], part[::-1], noise)]


def _level(elapsed: Array, part: Array, noise: float) -> float:
    """Where `part` rests at its start: 0 if it swings about zero there, as an inspiral that was cut does."""
    if abs(part[0]) < noise:
        return 0.0
    clear = np.abs(part) > noise / 2
    crossings = elapsed[clear][1:][np.diff(part[clear] > 0)][:_CROSSINGS]
    lobes = np.diff(crossings, prepend=0)
    is_regular = len(lobes) >= 3 and lobes[0] < _LIKE * lobes[1] and 1 / _LIKE < lobes[1] / lobes[2] < _LIKE
    is_restless = len(lobes) == _CROSSINGS and crossings[-1] < _END * elapsed[-1]
    if not (is_regular or is_restless):
        return float(part[0])
    length = max(crossings[-1], _END * elapsed[-1])
    weights = np.sin(np.pi * np.minimum(elapsed / length, 1)) ** 2 * np.gradient(elapsed)
    mean = np.average(part, weights=weights)
    is_lopsided = abs(mean) > _LOPSIDED * np.sqrt(np.average(part**2, weights=weights))
    return float(mean) if is_lopsided else 0.0
