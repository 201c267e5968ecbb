"""`pmlr study --formula` and `--plugin`."""

import json

import pytest

from pmlr_core.study import read_study
from tests.in_process import call_pmlr
from tests.support import run_pmlr

# One function is traced, and travels as data. The other needs real arrays, and travels as code.
PLUGIN = """
import numpy as np
import pmlr_core

POWER = 2
print("Loading")

def weighted(along_q0, along_q1, epsilon):
    return (along_q0**2 + epsilon**POWER * along_q1**2) / 2

def stepped(along_q0, along_q1, epsilon):
    return (along_q0**2 + np.interp(epsilon, [0, 1], [0, POWER]) * along_q1**2) / 2

mine = [pmlr_core.define_statistic(one.__name__, one) for one in (weighted, stepped)]
"""
SMALL = ["study", "--scale", 6, "--nside", 4, "--no-refined", "--window", 32]


@pytest.fixture
def plugin(tmp_path):
    (path := tmp_path / "mine.py").write_text(PLUGIN)
    return path


def test_a_plug_in_reaches_the_workers_and_only_the_same_one_resumes(plugin, tmp_path):
    command = [*SMALL, "--statistics", "hard,pmlr", "--plugin", plugin, "--trials", 26, "--json"]
    command += ["--formula", "typed=penalty * a*a + b*b"]
    alone = call_pmlr(*command, "--workers", 1)
    shared = run_pmlr(*command, "--workers", 2, "-o", path := tmp_path / "s.h5")
    assert (printed := json.loads(shared.stdout)) == json.loads(alone.stdout)
    assert "Notice: The statistic stepped runs in numpy" in shared.stderr
    assert printed["settings"]["statistics"] == ["hard", "pmlr", "typed", "weighted", "stepped"]
    assert [
        (row["statistic"], row["best"] is None, list(row["gain_over"])) for row in printed["answers"][::2]
    ] == [
        ("pmlr", False, ["hard"]),
        ("typed", False, ["pmlr", "hard"]),
        ("weighted", True, ["pmlr", "hard"]),
        ("stepped", True, ["pmlr", "hard"]),
    ]

    assert json.loads(call_pmlr(*command, "-o", path).stdout) == printed
    plugin.write_text(PLUGIN.replace("POWER = 2", "POWER = 3"))
    refused = call_pmlr(*command, "-o", path)
    assert refused.returncode == 2 and "weighted is a function with the hash" in refused.stderr
    assert read_study(path).is_complete


def test_the_list_chooses_among_a_plug_ins_statistics_and_a_sweep_shows_them(plugin):
    command = [
        *SMALL,
        "--trials",
        3,
        "--workers",
        1,
        "--plugin",
        plugin,
        "--formula",
        "typed=a*a / (1 + kappa)",
    ]
    done = call_pmlr(*command, "--statistics", "Weighted", "--sweep", "penalty=1,2", "--sweep", "scale=5,9")
    assert "typed = a*a / (1 + kappa)" in done.stdout and "stepped" not in done.stdout
    assert "weighted localises" in done.stdout and "Localised within 8°, typed. Across" in done.stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--formula", "mine=a + epsilom"], "Did you mean epsilon?\n  a + epsilom\n      ^^^^^^^"),
        (["--formula", "a*a"], "NAME=TEXT"),
        (["--formula", "a>=b"], "NAME=TEXT"),
        (["--formula", "pmlr=a*a"], "is taken"),
        (["--formula", "mine=a", "--formula", "mine=b"], "Two different statistics"),
        (["--formula", "mine=a", "--statistics", "hard,yours"], "matched, mine, or define it"),
        (["--formula", "mine=log(a)", "--statistics", "mine", "--workers", 1], "mine is NaN"),
        (["--plugin", "missing.py"], "no plug-in file"),
    ],
)
def test_a_bad_statistic_gets_one_message(options, cause):
    done = call_pmlr(*SMALL, "--trials", 2, *options)
    assert done.returncode == 2 and cause in done.stderr
