"""The claims of the lesson in which students write a statistic."""

import numpy as np
import pytest

from pmlr_app.learn import lessons
from pmlr_app.learn.plots.contest import _outcome
from pmlr_core.display.teaching.contest import BURSTS
from tests.app.learn.lesson_steps import STEPS, frames, right, shown


def counted(step, **changes):
    """The count of each row, and the caption. The numbers must be the lengths of the bars."""
    frame = frames(step, **changes)["count"]
    counts = {label: int(frame["labels"][row]["text"]) for row, label in frame["y"]["ticks"]}
    solid, pale = np.reshape([np.ptp(bar["x"]) for bar in frame["bands"]], (-1, 2)).T
    assert list(solid + pale) == list(counts.values())
    assert "It gets" not in frame["caption"] or f"It gets {pale[-1]:g} that PMLR misses" in frame["caption"]
    return counts, frame["caption"]


def test_each_answer_is_what_the_count_shows():
    assert counted("11.1")[0]["Your own"] < 0.03 * BURSTS
    counts, caption = counted("11.1", **shown("11.1"))
    assert caption.endswith("the very same bursts as SL.") and "a third" in right("11.1")
    assert "Hard" not in counts  # it would answer the next step

    assert STEPS["11.2"].start["formula"] == shown("11.1")["formula"]
    counts, caption = counted("11.2", **shown("11.2"))
    assert caption.endswith("the very same bursts as Hard.") and "twice" in right("11.2")
    assert counts["Your own"] > 2 * counts["SL"] and counts["Your own"] == pytest.approx(
        counts["PMLR"], rel=0.1
    )
    # As in a study of 1500 trials, within three standard deviations of so few.
    shares = [counts[label] / BURSTS for label in ("SL", "Hard", "PMLR")]
    assert shares == pytest.approx([0.17, 0.58, 0.58], abs=0.1)

    assert counted("11.3", **shown("11.3"))[1].endswith("PMLR is clearly ahead.") and "worse" in right("11.3")


@pytest.mark.parametrize(
    ("wins", "losses", "verdict"),
    [(12, 6, "Luck could do that."), (16, 2, "Yours beats the paper here."), (2, 16, "clearly ahead.")],
)
def test_only_a_lead_beyond_luck_beats_the_paper(wins, losses, verdict):
    own, pmlr = (
        np.repeat(found, [wins, losses, 100]) for found in ([True, False, True], [False, True, True])
    )
    sentence = _outcome({"own": own, "sl": ~own, "hard": ~own, "pmlr": pmlr})
    assert f"gets {wins} that PMLR misses, and misses {losses} " in sentence and sentence.endswith(verdict)


def test_no_formula_and_a_bad_one_are_told_on_the_cards():
    empty = frames("11.1", formula="")
    assert "Type a formula" in empty["own"]["problem"] and len(empty["count"]["labels"]) == 2
    assert all(
        "Did you mean energy?" in frame["problem"] for frame in frames("11.1", formula="enrgy").values()
    )


def test_an_author_is_warned_of_a_plus_that_became_a_space(tmp_path):
    step = "```step\nfigure: own-and-count\ncontrols: formula\nstart: formula=a+b\n```"
    (tmp_path / "mine.md").write_text(f"format: 2\n\n# Mine\n\nWhy?\n\n## A step\n\n{step}\n")
    (problem,) = lessons.read_all(tmp_path).problems
    assert "line 12" in problem and "%2B" in problem
