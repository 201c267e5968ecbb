"""The Study page at an hrss or a distance."""

import asyncio
import csv
import io
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from markupsafe import Markup

from pmlr_app import views
from pmlr_app.host.study_pool import StudyPool, work_of_trial
from pmlr_app.scene import Scene
from pmlr_app.settings.base import texts_of
from pmlr_app.settings.simulated_burst import ExploreSettings
from pmlr_app.study.page import PRESETS, StudyPage
from pmlr_app.study.settings import StudyPageSettings
from pmlr_core import InputError, Scenario
from pmlr_core.spectrum import Spectrum
from pmlr_core.study import Axis, Reach, Statistic, StudySettings, Sweep, read_sweep
from pmlr_core.study.draws import draw_trial
from pmlr_core.waveforms import Tabulated

SMALL = "statistics=pmlr&penalty=1500&trials=10&network=H1,L1,V1"
PMLR = Statistic("pmlr", 1500, "sky")


def answer_on(tab):
    return Markup(tab.plots["answer"]["html"]).striptags()


def taken(*links):
    settings = StudyPageSettings()
    notices = [notice for link in links for notice in settings.apply(texts_of(link))]
    return (settings.hrss, settings.distance, settings.sweep), " ".join(notices)


@pytest.mark.parametrize(
    ("links", "values", "notice"),
    [
        (["distance=5 kpc, 300"], ("", "5kpc,300Mpc", "penalty"), ""),
        (["distance=auto", "hrss=1e-22"], ("1e-22", "", "penalty"), ""),
        (["distance=auto&hrss=auto"], ("", "auto", "penalty"), "distances are given too"),
        (["distance=near"], ("", "", "penalty"), "such as 10kpc"),
        (["hrss=3"], ("", "", "penalty"), "1e-30 to 1e-10"),
        (["sweep=era"], ("", "auto", "era"), ""),
        (["sweep=era&waveform=sine-gaussian"], ("auto", "", "era"), ""),
        (["sweep=era", "distance="], ("", "", "penalty"), ""),
    ],
)
def test_the_loudness_is_given_in_one_way(links, values, notice):
    found, notices = taken(*links)
    assert found == values and notice in notices and bool(notice) == bool(notices)


def test_the_answer_and_the_marks_are_the_reach_and_a_pin_gives_the_gain(open_page):
    tab = open_page(StudyPage, f"{SMALL}&distance=auto&era=o3&trials=100&focus_step=5&run=1")
    assert tab.shows["loudness"] == "distance" and "scale=3,5,10&" in tab.shows["query"]
    before = Reach(tab.page.result.study, PMLR)
    assert before.sentence("PMLR 1500") in answer_on(tab)
    assert all(words in answer_on(tab) for words in ("in one window", "of the burst's SNR²", "last cycles"))
    chart = tab.plots["reach_detected"]
    half, _ = (point for point in chart["points"] if point["marker"] == "diamond")
    assert chart["x"]["log"] and chart["x"]["label"] == "Distance (Mpc)"
    assert half["x"][0] == pytest.approx(before.distance("detected", 50), rel=1e-5)
    assert tab.plots["placed"] is None and tab.plots["noise_curves"]

    tab.request("pin")
    tab.set("era=o5&run=1")
    result = tab.page.result
    gain = Reach(result.study, PMLR).gain_over(before)
    assert gain.low > 1 and f"it detects {gain.value:.2g} times as far" in answer_on(tab)
    assert result.pinned.loudness == result.loudness and result.pinned.scale != result.scale


def test_a_comparison_in_g_says_what_it_compares(open_page):
    tab = open_page(StudyPage, f"{SMALL}&network=H1,L1,G1&scale=5")
    assert tab.heading == "H1-L1-G1, merger of 25 solar masses, G = 5, 10 trials."
    assert tab.plots["reach_within"] is None and "of the burst's SNR²" in tab.plots["results"]["caption"]
    tab.request("pin")
    tab.set("network=H1,L1,V1")
    assert "geometry alone" in tab.heading and "geometry alone" in answer_on(tab)
    tab.set("era=o4")
    assert "G scaled to the best" in tab.heading and "its own best noise curve" in answer_on(tab)


def test_one_click_takes_the_window_that_a_warning_offers(open_page):
    tab = open_page(StudyPage, f"{SMALL}&scale=5&mass=200&window=64")
    (warning,) = tab.shows["remarks"]
    tab.set(warning["query"])
    scenario = tab.page.result.study.settings.scenario
    assert f"automatic window, of {scenario.window} samples" in warning["text"]
    assert scenario.window_share > 0.9 and not tab.shows["remarks"]


def test_the_eras_are_saved_reopened_scripted_and_plotted(open_page, monkeypatch):
    tab = open_page(StudyPage, f"{SMALL}&sweep=era&eras=o3,2030s&era=o3")
    result = tab.page.result
    assert list(result.compared) == ["O3", "2030s"]
    early, late = (study.settings for study in result.swept.studies)
    assert str(late.scenario.network) == "E1-E2-E3-C1-C2" and min(late.distances) > 10 * min(early.distances)
    rows = list(csv.DictReader(io.StringIO(tab.download("csv").decode("utf-8-sig"))))
    assert [float(row["distance_mpc"]) for row in rows if row["era"] == "2030s"] == list(late.distances)

    tab.request("python")
    made = {}
    exec(tab.shows["script"].partition("views.show")[0], made)
    assert made["result"].studies[1].trials.tobytes() == result.swept.studies[1].trials.tobytes()
    assert list(made["plots"]) == ["answer", "reach_detected", "reach_within"]
    assert {"O3", "2030s"} <= {curve.label for curve in made["plots"]["reach_within"]}
    with pytest.raises(InputError, match="no distance 7"):
        views.plots(result.study, distance=7)

    file = tab.download("file")
    other = open_page(StudyPage, SMALL)
    other.drop("study", {"eras.h5": file})
    assert not other.notices and not other.shows["error"] and answer_on(other) == answer_on(tab)
    assert [one["name"] for one in other.shows["uploads"]] == ["eras.h5"]
    assert (other.page.settings.distance, other.page.settings.eras) == ("auto", "o3,2030s")
    # The file's own amplitudes hold, whatever a later pmlr would choose.
    monkeypatch.setattr("pmlr_core.study.settings.spanning_distances", lambda _: [1.0])
    assert read_sweep(("eras.h5", file)).swept.studies[1].settings.distances == late.distances


def test_the_eras_say_at_once_that_they_run_and_leave_the_earlier_study_as_it_was(open_page):
    tab = open_page(StudyPage, f"{SMALL}&scale=3,5&focus=5")
    before = tab.heading
    tab.pool.batches_left = 0
    tab.request("preset", PRESETS[-1].query)
    assert tab.status == "Running: 0 of 100 trials" and tab.shows["progress"]["share"] == 0
    assert tab.shows["outdated"] and tab.heading == before
    tab.request("cancel")
    assert tab.status == "Out of date: 10 of 10 trials"


def test_a_few_trials_claim_no_more_than_they_know(open_page):
    tab = open_page(StudyPage, f"{SMALL}&sweep=era&eras=o3,o4&era=o3&distance=100,200,400")
    answer = answer_on(tab)
    assert "(?–" in answer and "end is ? if" in answer and ", ×" not in answer
    assert "diamond" not in [point["marker"] for point in tab.plots["reach_detected"]["points"]]
    assert tab.plots["errors"]["note"] == tab.plots["roc"]["note"] == "Only for H1-L1-V1 (O3)."

    reach = Reach(tab.page.result.study, PMLR)
    _, smooth = reach.smooth_curve("detected", steps=3)
    assert reach.curve("detected").value.max() == 1
    np.testing.assert_allclose(np.array(smooth)[:, ::3], reach.curve("detected"), atol=1e-12)


def test_a_dot_opens_its_trial_on_explore(open_page):
    tab = open_page(StudyPage, f"{SMALL}&hrss=1e-22,4e-22&era=o4&curves=V1=aplus")
    tab.request("pick", '["reach_within", 4, 1]')
    explore = ExploreSettings()
    assert not explore.apply(dict(parse_qsl(urlsplit(tab.shows["open"]).query, keep_blank_values=True)))
    scenario = tab.page.result.study.settings.scenario
    draw = draw_trial(scenario, 0, explore.trial - 1)
    data = scenario.data(draw.noise_under_signal + scenario.scale_at(hrss=4e-22) * draw.signal(scenario))
    np.testing.assert_allclose(Scene(explore.snapshot()).simulation.data.samples, data.samples, atol=1e-4)


def test_eras_need_a_physical_loudness():
    with pytest.raises(InputError, match="by hrss or by distance"):
        Sweep(StudySettings(), [Axis.parse("era=o4,o5")])


def test_the_limits_count_a_long_burst_even_in_a_short_window():
    long = Tabulated(np.random.default_rng(0).standard_normal((2, 4096)), 4096)
    usual, in_short_window, in_long_window = (
        work_of_trial(StudySettings(scenario, statistics=["hard"]))
        for scenario in (Scenario(), Scenario(waveform=long, window=64).whole(), Scenario(window=4096))
    )
    assert in_short_window > 1.5 * usual and in_long_window > 30 * usual


def test_visitors_share_the_trials_of_an_era_but_not_those_of_an_upload():
    pool = StudyPool()

    def is_shared(make):
        async def records():
            settings = StudySettings(make(), hrss=[1e-22], statistics=["hard"])
            (only,) = [batch async for batch in pool.batches([(settings, range(1))])]
            return only

        return asyncio.run(records()) is asyncio.run(records())

    uploaded = Spectrum(np.array([10.0, 2000]), np.array([1e-23, 1e-23]))
    assert is_shared(lambda: Scenario().in_era("o4"))
    assert not is_shared(lambda: Scenario().in_era("o4", {"G1": uploaded}))
