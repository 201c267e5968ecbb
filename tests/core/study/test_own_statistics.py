"""Statistics of one's own as the columns of a study, in its answer and in its file."""

import csv
import io
import json
import pickle
import threading
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from pmlr_core import InputError, define_statistic, likelihood
from pmlr_core.statistics import STARTING_POINTS, load_plugin, values
from pmlr_core.study import Axis, Statistic, StudySettings, Sweep, answer, read_study, run_study, storage
from pmlr_core.study.search import own
from pmlr_core.study.sweeps import SweepResult
from pmlr_core.study.trials import run_batch

FUNCTIONS = {
    "sl": likelihood.standard,
    "hard": likelihood.hard_constraint,
    "soft": likelihood.soft_constraint,
    "pmlr": likelihood.penalised,
}
TIKHONOV = "(nu0 / (nu0 + penalty) * along_q0**2 + nu1 / (nu1 + penalty) * along_q1**2) / 2"
SMALL = {"scales": [6], "penalties": [0.1, 1], "trials": 4, "nside": 8}
SAMPLE = Path(__file__).with_name("version3_own.h5")
PLUGIN_OF_SAMPLE = """
import pmlr_core
def f(along_q0, along_q1, epsilon): return (along_q0**2+epsilon**2*along_q1**2)/2
mine = pmlr_core.define_statistic("squared", f)
"""


def weighted(power):
    return define_statistic(
        "weighted", lambda along_q0, along_q1, epsilon: along_q0**2 + epsilon**power * along_q1**2
    )


@pytest.fixture(scope="module")
def beside_the_paper():
    formulas = [define_statistic(f"{name}_formula", STARTING_POINTS[name].formula) for name in FUNCTIONS]
    functions = [define_statistic(f"{name}_function", function) for name, function in FUNCTIONS.items()]
    statistics = [*FUNCTIONS, *formulas, *functions]
    return run_study(StudySettings(scales=[8], penalties=[1], statistics=statistics, trials=70, nside=16))


@pytest.mark.parametrize("kind", ["formula", "function"])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_of_the_papers_four_localises_as_the_built_in_one(beside_the_paper, name, kind):
    study = beside_the_paper
    (built_in,), (mine,) = map(study.settings.columns_of, (name, f"{name}_{kind}"))
    assert 0.1 < study.within(built_in, 8).value < 0.95
    assert study.within(mine, 8).value == pytest.approx(study.within(built_in, 8).value, abs=0.015)
    # Centred and refined alike, they mostly peak on the very same pixel of the finest grid.
    places = [study.settings.columns.index(column) for column in (built_in, mine)]
    assert np.mean(np.diff(study.errors_deg[:, 0, places]) == 0) > 0.7
    np.testing.assert_allclose(*study.trials["noise_value"][:, places].T, atol=0.5)


def test_the_answer_compares_with_pmlr_and_the_hard_constraint_trial_by_trial(beside_the_paper):
    study = beside_the_paper
    found = answer(study, 8, statistic="sl_formula")
    localised = study.errors_deg[:, 0] <= 8
    gains = localised[:, 4].astype(float) - localised[:, 1]
    assert found.gains["hard"].value == gains.mean()
    assert found.gains["hard"].error == pytest.approx(1.96 * gains.std() / 70**0.5, rel=0.05)
    assert f"worse than the hard constraint ({found.gains['hard']})" in found.sentence
    assert found.best is None and list(found.gains) == ["pmlr", "hard"]
    assert "better than PMLR" in answer(study, 8, statistic="hard_function").sentence
    draw = answer(study, 8, statistic="pmlr_formula")
    assert "too close to PMLR at penalty 1 to tell" in draw.sentence and "More trials" in draw.sentence
    assert f"localises {draw.share:.1%} " in draw.sentence
    with pytest.raises(InputError, match="none for sl"):
        answer(study, 8, statistic="sl")


def test_a_statistic_has_columns_for_what_it_depends_on():
    formulas = {"plain": "a*a", "swept": TIKHONOV, "measured": "b*b / mu1", "both": "a*a / (1 + kappa)"}
    statistics = [*(define_statistic(*pair) for pair in formulas.items()), "hard"]
    settings = StudySettings(statistics=statistics, measures=["sky", "pole-free"], **SMALL)
    assert ", ".join(map(str, settings.columns)) == (
        "hard, plain, swept 0.1, swept 1, measured, measured (pole-free), "
        "both 0.1, both 1, both 0.1 (pole-free), both 1 (pole-free)"
    )
    study = run_study(settings)
    assert len({column.tobytes() for column in study.trials["noise_value"].T}) == 10
    assert study.within(Statistic("swept", 1, "sky"), 6) == study.within(Statistic("swept", 1), 6)
    assert [row["statistic"] for row in study.best_penalties()] == ["swept", "swept", "both", "both"]
    assert "PMLR, add that" in answer(study, 6, statistic="swept").sentence

    swept = SweepResult(Sweep(settings, [Axis("penalty", [0.1, 1])]), [study])
    assert swept.leader(6).name == "swept"
    expected = [study.within(Statistic("swept", penalty), 6, 30).value for penalty in (0.1, 1)]
    assert swept.shares(swept.leader(6), 6, "within", 30).value.tolist() == expected
    with pytest.raises(InputError, match="penalty to sweep"):
        Sweep(replace(settings, statistics=statistics[:1]), [Axis("penalty")])


def test_a_place_on_the_kept_grids_is_centred_once_and_batches_change_no_number(monkeypatch):
    settings = StudySettings(statistics=[define_statistic("once", "abs(a) + epsilon * b*b")], **SMALL)
    centred = []
    noise_geometry = values.noise_geometry
    monkeypatch.setattr(
        values, "noise_geometry", lambda one, rows: centred.append(len(rows)) or noise_geometry(one, rows)
    )
    whole = run_batch(settings, range(4))
    assert centred[0] == 768 and sum(centred[1:]) > 8 * 96
    centred.clear()
    assert run_batch(settings, range(2, 4)).tobytes() == whole[2:].tobytes()
    assert sum(centred) <= 4 * 96  # the finest grid alone
    own._means_so_far.cache_clear()
    assert run_batch(settings, range(2, 4)).tobytes() == whole[2:].tobytes()


def test_a_value_that_is_no_number_stops_the_study_and_leaves_no_file(tmp_path):
    settings = StudySettings(statistics=[define_statistic("root", "sqrt(a)")], **SMALL)
    with pytest.raises(InputError, match=r"root is NaN.*θ = "):
        run_study(settings, tmp_path / "s.h5")
    assert not list(tmp_path.iterdir())


def test_a_function_that_cannot_reach_a_worker_says_why():
    lock = threading.Lock()
    locked = define_statistic("locked", lambda a: lock and np.interp(a, [0, 1], [0, 1]))
    with pytest.raises(InputError, match=r"cannot be sent to a worker.*lock"):
        pickle.dumps(StudySettings(statistics=[locked]))


def test_a_file_opens_without_its_function_and_resumes_only_with_the_same(tmp_path):
    path = tmp_path / "s.h5"
    settings = StudySettings(statistics=["hard", define_statistic("tik", TIKHONOV), weighted(2)], **SMALL)
    whole = run_study(settings)
    storage.write_study(replace(whole, trials=whole.trials[:2]), path)
    before = path.read_bytes()
    opened = read_study(path)
    assert opened.settings == settings and len(opened.summary()) == 4

    with pytest.raises(InputError, match="function of weighted"):
        run_study(opened.settings, path)
    for own_ones, cause in [
        ([settings.own["tik"], weighted(3)], "weighted is a function with the hash"),
        (
            [define_statistic("tik", "penalty * a"), weighted(2)],
            r"tik is \(nu0.* there, is penalty \* a here",
        ),
        ([settings.own["tik"]], "statistics"),
    ]:
        with pytest.raises(InputError, match=cause):
            run_study(replace(settings, statistics=["hard", *own_ones]), path)
    assert path.read_bytes() == before
    resumed = run_study(opened.settings.with_functions([weighted(2)]), path)
    assert resumed.trials.tobytes() == whole.trials.tobytes() == read_study(path).trials.tobytes()


def test_a_stored_file_with_a_formula_and_a_function_opens_whole_and_runs_again(tmp_path):
    """Written by `pmlr study` with a --formula and a --plugin. It must never be written again.

    A change to how functions are traced changes their hashes, so that users' files no longer resume.
    """
    study = read_study(SAMPLE)
    tik, squared = study.settings.own.values()
    assert (tik.formula, squared.formula, squared.label) == (TIKHONOV, None, "ε² weight")
    assert study.is_complete and list(map(str, study.settings.columns))[-3:] == [
        "tik 0.1",
        "tik 1",
        "squared",
    ]
    (tmp_path / "mine.py").write_text(PLUGIN_OF_SAMPLE)
    again = run_study(study.settings.with_functions(load_plugin(tmp_path / "mine.py").statistics))
    np.testing.assert_allclose(again.trials["value"], study.trials["value"], atol=0.05)


def test_only_a_file_with_a_statistic_of_ones_own_needs_version_3():
    plain = run_study(StudySettings(statistics=["hard"], **SMALL))
    with h5py.File(io.BytesIO(storage.study_bytes(plain))) as file:
        assert file.attrs["version"] == 1 and b"own" not in file.attrs["settings"]
    with h5py.File(io.BytesIO(storage.study_bytes(read_study(SAMPLE)))) as file:
        assert file.attrs["version"] == 3


@pytest.mark.parametrize(
    "change",
    [
        {"formula": "a.real"},
        {"formula": "open('x')"},
        {"formula": "a+" * 300 + "a"},
        {"formula": "(" * 200 + "a" + ")" * 200},
        {"formula": "9**9**9**9"},
        {"formula": "a"},  # it has no penalty, and so fewer columns
        {"formula": 3},
        {"name": "pmlr"},
        {"name": "other"},
        {"colour": "red;<b>"},
    ],
    ids=lambda change: str(change)[:24],
)
def test_a_formula_in_a_file_is_checked_like_any_other(change):
    content = io.BytesIO(SAMPLE.read_bytes())
    with h5py.File(content, "r+") as file:
        settings = json.loads(file.attrs["settings"])
        settings["own_statistics"][0] |= change
        file.attrs["settings"] = np.bytes_(json.dumps(settings))
    with pytest.raises(InputError, match="damaged"):
        read_study(("s.h5", content.getvalue()))


def test_a_formula_is_text_in_a_table():
    study = run_study(StudySettings(statistics=["hard", define_statistic("less", "-a*a + (b<2)")], **SMALL))
    rows = csv.DictReader(storage.summary_csv(study).decode().splitlines())
    assert [row["formula"] for row in rows] == ["", "'-a*a + (b<2)"]
    assert study.to_dataframe()["formula"][1] == "-a*a + (b<2)"
    assert "(b&lt;2)" in study._repr_html_()
