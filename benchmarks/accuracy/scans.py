"""What scans of real strain list: `stretches`, `pairs [trials] [seed]`, `once [trials] [seed]` or
`slides [hours] [seed]`. With no argument, each in turn.
"""

import math
import sys
from collections import Counter

import numpy as np

from benchmarks.accuracy import injections
from benchmarks.accuracy.real_strain import STRETCHES
from benchmarks.accuracy.verdict import NOISES, Noise, added
from pmlr_core.event.scanning import scan_files
from pmlr_core.event.scanning.findings import findings_of
from pmlr_core.event.scanning.strain_blocks import blocks_of, shared_intervals
from pmlr_core.event.strain_files import whitened_event

# Seconds within which a wave that is listed is the one that was put in.
SAME = 0.1


def stretches():
    for name, stretch in STRETCHES.items():
        found = scan_files(stretch.files())
        waves = [one.gps - stretch.gps for one in found.candidates if one.verdict.kind == "wave"]
        print(f"{name}: {found.tally}; waves at {np.round(waves, 2).tolist()} s from its time", flush=True)


def outcome(event, times):
    """Of a scan around waves at `times`, in seconds from the event's."""
    verdicts = findings_of(event, event.gps + min(times) - 1, event.gps + max(times) + 0.5).verdicts
    waves = np.array([one.gps - event.gps for one in verdicts if one.kind == "wave" and not one.is_marginal])
    if any(not np.any(np.abs(waves - time) < SAME) for time in times):
        return "one missed"
    return "right" if len(waves) == len(times) else "one too many"


def pair(noise, rng):
    """Binaries of SNR 15 to 30, from 0.5 to 2 s apart. One in four is light."""
    event = noise.moment(rng)
    times = rng.uniform(0.5, 2) * np.array([-0.5, 0.5])
    for time in times:
        make = injections.light_binary if rng.uniform() < 0.25 else injections.heavy_binary
        event = added(event, rng.uniform(15, 30) * noise.wave(rng, make, event)[0] * injections.delay(time))
    return outcome(event, times)


def light(noise, rng):
    """A light binary of SNR 15 to 60. Every other one has very unequal masses."""
    event = noise.moment(rng)
    make = injections.light_binary if rng.uniform() < 0.5 else injections.unequal_binary
    event = added(event, 15 * 4 ** rng.uniform() * noise.wave(rng, make, event)[0])
    return f"{make.__name__}: {outcome(event, [0])}"


def trials_of(case, trials, seed):
    sources = [source for sources in NOISES.values() for source in sources]
    counts = Counter()
    for index, source in enumerate(sources):
        noise = Noise(*source)
        for trial in range(index, int(trials), len(sources)):
            counts[case(noise, np.random.default_rng([int(seed), trial, *case.__name__.encode()]))] += 1
    print(f"{case.__name__}, {trials} trials: {dict(counts)}", flush=True)


def pairs(trials=100, seed=1224):
    trials_of(pair, trials, seed)


def once(trials=50, seed=1224):
    trials_of(light, trials, seed)


def slides(hours=5, seed=1224):
    """Each stretch is slid equally often, with its event left in. Any wave is then a false one."""
    blocks = [block for stretch in STRETCHES.values() for block in _blocks(stretch.files())]
    seconds = sum(block.end - block.begin for block in blocks)
    count = math.ceil(float(hours) * 3600 / seconds)
    rng = np.random.default_rng(int(seed))
    marginal = Counter()
    for block in blocks:
        event = whitened_event(block.stretches, (block.begin + block.end) / 2)
        for offsets in _offsets(rng, len(event.detectors), sum(event.extent), count):
            for verdict in findings_of(event.slid(offsets), block.begin, block.end).verdicts:
                if verdict.kind == "wave":
                    marginal[verdict.is_marginal] += 1
                    fate = "A warning" if verdict.is_marginal else "Listed"
                    print(
                        f"  {fate}, slid by {offsets.round(3)} s: {verdict!r} {verdict.summary()}", flush=True
                    )
    print(
        f"{count} slides of {seconds:.0f} s, {count * seconds / 3600:.2f} hours: "
        f"{marginal[False]} false waves listed, and {marginal[True]} more too doubtful to list"
    )


def _blocks(files):
    outline = files.read(0, 0)
    return [block for interval in shared_intervals(outline) for block in blocks_of(files, outline, interval)]


def _offsets(rng, detectors, seconds, count):
    """For `count` slides, in which every two detectors are half a second apart or more, round the stretch."""
    while count:
        offsets = np.append(0, rng.uniform(0, seconds, detectors - 1))
        if np.diff(np.sort(offsets), append=seconds).min() >= 0.5:
            count -= 1
            yield offsets


PARTS = {part.__name__: part for part in (stretches, pairs, once, slides)}

if __name__ == "__main__":
    for name in sys.argv[1:2] or PARTS:
        PARTS[name](*sys.argv[2:])
