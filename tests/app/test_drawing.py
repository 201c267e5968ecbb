"""What a visit is sent, and when."""

import json

import pytest

from pmlr_app.explore.page import ExplorePage
from pmlr_app.page.stale_plots import Sight, draw
from pmlr_core import InputError
from pmlr_core.display.patch import Patch
from tests.app.test_captions import scene

EVERY_MAP = {
    "formula": "a**2 - kappa",
    "nside": 16,
    "adaptive": 1,
    "compare": "L1,V1",
    "network": "H1,L1,X1",
    "own_site": "X1:0,0,0",
}


def test_unseen_and_slow_plots_wait_and_are_not_forgotten():
    plots, result = ExplorePage.make_plots(), scene(nside=16)
    hurried = draw(plots, result, Sight(frozenset({"hard"})), {})
    assert hurried.waiting == ["hard", "penalty_curve"]
    rest = draw(plots, result, hurried.sight, hurried.keys, in_a_hurry=False)
    assert list(rest.plots) == hurried.waiting and not rest.waiting

    # The curve is known by now, so a new penalty only moves its dot.
    moved = draw(plots, scene(nside=16, penalty=1), hurried.sight, hurried.keys | rest.keys)
    assert set(moved.plots) == {"pmlr", "difference", "series", "results", "penalty_curve"}


def test_a_zoom_draws_every_map_again_and_nothing_else():
    plots, result = ExplorePage.make_plots(), scene(**EVERY_MAP)
    whole = draw(plots, result, Sight(), {}, in_a_hurry=False)
    close = draw(plots, result, Sight(patch=Patch(0.5, 1, 4.5, 5.5)), whole.keys)
    assert set(close.plots) == {plot.name for plot in plots if plot.kind == "sky"}
    for frame in close.plots.values():
        rows, columns = frame["patch"]["shape"]
        assert len(frame["patch"]["levels"]) == rows * columns


@pytest.mark.parametrize("changes", [{"patch": [1]}, {"patch": "abcd"}, {"unseen": 3}, {"number": 1e999}])
def test_a_garbled_report_of_the_view_is_a_message(changes):
    with pytest.raises(InputError, match="Reload"):
        Sight.from_json(json.dumps({"unseen": [], "patch": None, "number": 1} | changes))
