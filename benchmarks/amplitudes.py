"""A study's curve of eight amplitudes against one amplitude: the whole command, and its trials alone."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measuring import run_watched
from pmlr_core import Network, Scenario
from pmlr_core.study import StudySettings
from pmlr_core.study.trials import run_batch
from pmlr_core.waveforms import parse_waveform
from tests.support import PMLR

NETWORK = "H1,L1,V1"
STATISTICS = "sl", "hard", "soft", "pmlr"
# A window of 32 samples, and one of about 1400.
WAVEFORMS = "merger", "sine-gaussian:frequency=100,q=100"


def command_seconds(waveform, hrss, trials):
    options = "--network", NETWORK, "--era", "o4", "--waveform", waveform, "--trials", trials
    with tempfile.TemporaryDirectory() as folder:
        output = "-o", Path(folder, "study.h5")
        return run_watched([*PMLR, "study", *options, "--hrss", ",".join(map(str, hrss)), *output])[0]


def trial_seconds(settings):
    run_batch(settings, range(1))
    began = time.process_time()
    run_batch(settings, range(25))
    return time.process_time() - began


def main(trials=1000, rounds=2):
    for waveform in WAVEFORMS:
        scenario = Scenario(Network(NETWORK), parse_waveform(waveform)).in_era("o4")
        eight = StudySettings(scenario, statistics=STATISTICS, hrss="auto")
        both = replace(eight, hrss=eight.hrss[3:4]), eight
        alone = np.median([[trial_seconds(one) for one in both] for _ in range(rounds)], axis=0)
        whole = np.median(
            [[command_seconds(waveform, one.hrss, trials) for one in both] for _ in range(rounds)], axis=0
        )
        print(
            f"{waveform}, {scenario.window} samples: eight take {whole[1] / whole[0]:.2f} times one's "
            f"{whole[0]:.1f} s; the trials alone {alone[1] / alone[0]:.2f} times"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
