"""A visitor's formula, and the statistics and cards of plug-ins, on Explore and Events."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from pmlr_app import views
from pmlr_app.events.page import EventsPage
from pmlr_app.explore.page import ExplorePage
from pmlr_app.frames import pack
from pmlr_app.host import Host
from pmlr_app.host.plugins import Plugins
from pmlr_app.learn.page import LearnPage
from pmlr_app.scene import Scene
from pmlr_app.settings.base import texts_of
from pmlr_app.settings.simulated_burst import ExploreSettings
from pmlr_app.study.page import StudyPage
from pmlr_core import InputError
from pmlr_core.statistics import load_plugin
from tests.app import headless

EXAMPLE = Path(__file__).parents[3] / "examples" / "plugin.py"
OPENING = "network=H1,L1,V1&turned=1&penalty=1&nside=16"
AS_PMLR = "penalised(a, b, kappa)"
AS_HARD = "along_q0**2/2"
PLUGIN = """
import numpy as np

import pmlr_core as pmlr
from pmlr_core.statistics import card

def rounded(along_q0):
    return np.float32(along_q0) ** 2 / 2

def choosy(a, penalty):
    if np.all(penalty == 7):
        raise ValueError("not seven")
    return a**2

slow = pmlr.define_statistic("slow", rounded, label="<b>Slow</b>")
fails = pmlr.define_statistic("choosy", choosy)
taken = pmlr.define_statistic("gamma", "b**2")

@card("Peaks")
def peaks(result):
    import holoviews as hv
    maxima = [result.peaks[name].value for name in ("slow", "own")]
    return hv.Curve(maxima, label=f"SNR {result.burst.snr:.1f}")

@card("Broken")
def broken(result):
    return 1 / result.penalty
"""


def rows(tab):
    """The table's cells, by the label of their row."""
    cells = tab.page.plots[[plot.name for plot in tab.page.plots].index("results")].draw(
        tab.page.result, None
    )
    return {label: rest for label, *rest in cells["html"].rows}


def assert_same_map(one, other):
    assert np.abs(one["levels"].astype(int) - other["levels"]).max() <= 2
    assert one["range"] == pytest.approx(other["range"], abs=0.5)


def run_script(tab, capsys):
    """The maxima that it prints."""
    tab.request("python")
    exec(tab.shows["script"].partition("views.show")[0], names := {})
    return {name: value for name, value, *_ in map(str.split, capsys.readouterr().out.splitlines())}, names


def test_a_formula_follows_every_slider_and_a_zoom(open_page):
    tab = open_page(ExplorePage, OPENING)
    assert tab.plots["own"] is None
    tab.set(f"formula={AS_PMLR}")
    for change in "misalignment=40", "penalty=0.01", "scale=9":
        before = tab.plots["own"]["levels"]
        tab.set(change)
        assert not np.array_equal(tab.plots["own"]["levels"], before)
        assert_same_map(tab.plots["own"], tab.plots["pmlr"])
    tab.request("see", json.dumps({"unseen": [], "patch": [0.5, 1, 4.5, 5.5], "number": 1}))
    assert_same_map(tab.plots["own"]["patch"], tab.plots["pmlr"]["patch"])
    assert rows(tab)["Your own"][1:] == rows(tab)["PMLR"][1:]


def test_a_formula_is_in_the_link_the_pin_and_the_script_and_outlasts_a_preset(open_page, capsys):
    tab = open_page(ExplorePage, f"{OPENING}&formula={AS_HARD}")
    tab.request("pin")
    tab.set("formula=(a**2%0A%2B b**2)/2")
    tab.request("preset", "scale=3&nside=16")
    again = open_page(ExplorePage, tab.shows["query"])
    assert again.shows["pin"].count(f"Formula: {AS_HARD} → (a**2 + b**2)/2") == 1
    assert_same_map(again.plots["own"], again.plots["sl"])
    assert AS_HARD in again.plots["pinned_own"]["note"]
    printed, names = run_script(again, capsys)
    assert printed["own"] == rows(again)["Your own"][0] and "own" in names["plots"]


@pytest.mark.parametrize(
    ("formula", "marked", "words"),
    [
        ("a %2B epsilom", "epsilom", "Did you mean epsilon?"),
        ("a.__class__", ".", "cannot hold the sign '.'"),
        ("a'''</script>", "'", "cannot hold"),
        ("a%2B" * 300 + "a", "a+" * 50 + "a", "limit of 500"),
        ("log(a)", None, "is NaN"),
    ],
)
def test_a_bad_formula_is_kept_and_spoils_only_its_card(open_page, capsys, formula, marked, words):
    tab = open_page(ExplorePage, f"nside=16&formula={formula}")
    typed = formula.replace("%2B", "+")
    box = tab.page.controls["formula"].box
    assert box.value == texts_of(tab.shows["query"])["formula"] == typed
    assert words in tab.plots["own"]["problem"] and not tab.shows["error"]
    assert tab.plots["pmlr"]["caption"] and list(rows(tab)) == ["SL", "Hard", "Soft", "PMLR"]
    if marked:
        _, message, start, stop = box.tags
        assert typed[start:stop] == marked and words in message
        tab.request("judge")
        assert words in tab.shows["error"] and "open" not in tab.shows
    assert "own" not in run_script(tab, capsys)[0] and "# own is left out. " in tab.shows["script"]
    tab.set("formula=a**2")
    assert not box.tags and "problem" not in tab.plots["own"]


def test_visitors_share_a_drawing_only_if_their_formulas_are_equal(open_page):
    page = open_page(ExplorePage, "nside=16").page
    scenes = [Scene(ExploreSettings(nside=16, formula=text).snapshot()) for text in ("a**2", "b**2", "b**2")]
    for plot in page.plots:
        first, second, third = (page.shared_name(plot, scene) for scene in scenes)
        assert second == third and (first != second) == (plot.name in ("own", "results"))
        if plot.name == "own":
            sent_plot, sent_scene = pickle.loads(pickle.dumps((plot, scenes[0])))
            assert pack(sent_plot.draw(sent_scene, None)) == pack(plot.draw(scenes[0], None))
    with pytest.raises(InputError, match="Did you mean kappa"):
        views.results.plots_for(formula="kapa", nside=16)["own"]


@pytest.mark.parametrize(
    ("kind", "link", "wanted"),
    [
        (ExplorePage, f"{OPENING}&scale=7&mass=40", {"network": "H1,H2,L1,V1", "scale": "7", "mass": 40}),
        (ExplorePage, "network=pair&misalignment=5&nside=16", {"network": "H1,H2"}),
        (EventsPage, "event=practice-merger&nside=16&centred=0", {"network": "H1,L1,V1", "centred": False}),
        (LearnPage, "lesson=11&step=2&scale=0&nside=16", {"scale": "5"}),
    ],
)
def test_study_takes_the_formula_with_the_settings_of_the_page(open_page, monkeypatch, kind, link, wanted):
    monkeypatch.setattr(kind, "make_plots", lambda _: [])
    tab = open_page(kind, f"{link}&formula=a**2%2Bb")
    tab.request("judge")
    route, _, query = tab.shows["open"].partition("?")
    settings = StudyPage.settings_class()
    assert route == "study" and settings.apply(texts_of(query)) == []
    expected = wanted | {"formula": "a**2+b", "run": True, "trials": 400}
    assert {name: getattr(settings, name) for name in expected} == expected


def test_an_event_s_table_and_exports_hold_the_formula(open_page, tmp_path, capsys):
    tab = open_page(EventsPage, f"event=practice-merger&nside=16&formula={AS_HARD}")
    assert_same_map(tab.plots["own"], tab.plots["hard"])
    assert rows(tab)["Your own"] == rows(tab)["Hard"]
    assert run_script(tab, capsys)[0]["own"] == rows(tab)["Hard"][0]
    saved = fits.HDUList.fromstring(tab.download("fits"))[1]
    assert saved.header["FORMUL1"] == AS_HARD
    np.testing.assert_allclose(saved.data["OWN_OWN"], saved.data["HARD"], atol=0.5)

    tab.set("slides=1")
    assert rows(tab)["Your own"][-1] == "not computed" and "p" in rows(tab)["Hard"][-1]

    tab.set("formula=sqrt(a)")
    assert "is NaN" in tab.plots["own"]["problem"] and "Your own" not in rows(tab)
    saved = fits.HDUList.fromstring(tab.download("fits"))[1]
    assert "OWN_OWN" not in saved.columns.names and "own is left out" in str(list(saved.header.values()))


class ChartsInThisProcess:
    async def run(self, newest_work, pressure):
        return pickle.loads(pickle.dumps(newest_work()))()

    def close(self):
        pass


def test_each_statistic_and_card_of_a_plug_in_fails_alone(open_page, monkeypatch, tmp_path, capsys, caplog):
    (file := tmp_path / "mine.py").write_text(PLUGIN)
    plugins = Plugins.of([load_plugin(file)])

    def host(*arguments, **keywords):
        return Host(*arguments, **keywords, plugins=plugins, charts=ChartsInThisProcess())

    def card(name):
        tab.request("card", json.dumps([name, "dark", 12]))
        return tab.shows[f"card {name}"]

    monkeypatch.setattr(headless, "Host", host)
    monkeypatch.chdir(tmp_path)
    tab = open_page(ExplorePage, "nside=16&penalty=0&formula=b**2")
    assert_same_map(tab.plots["slow"], tab.plots["hard"])
    assert "runs in numpy" in tab.plots["slow"]["note"] and "&lt;b&gt;Slow" in tab.plots["results"]["html"]
    assert_same_map(tab.plots["own_gamma"], tab.plots["own"])
    assert "levels" not in tab.plots["gamma"]
    assert run_script(tab, capsys)[0]["slow"] == rows(tab)["<b>Slow</b>"][0]
    assert f"SNR {tab.page.result.simulation.snr:.1f}" in card("peaks")["item"].tobytes().decode()
    assert "ZeroDivisionError" in card("broken")["problem"] and ", in broken" in caplog.text

    tab.set("penalty=7&scale=9")
    assert "not seven" in tab.plots["choosy"]["problem"] and "levels" in tab.plots["slow"]
    assert f"SNR {tab.page.result.simulation.snr:.1f}" in card("peaks")["item"].tobytes().decode()
    assert "no HoloViews object" in card("broken")["problem"] and not tab.shows["error"]


def test_a_plug_in_cannot_take_the_name_or_the_colour_of_a_visitor_s_formula(tmp_path):
    scene = Scene(
        ExploreSettings(nside=16, formula="a").snapshot(),
        plugged=Plugins.of([load_plugin(EXAMPLE)]).statistics,
    )
    assert len({own.statistic.colour for own in scene.own.mapped}) == 3
    (file := tmp_path / "own.py").write_text("import pmlr_core\nit = pmlr_core.define_statistic('Own', 'a')")
    with pytest.raises(InputError, match="kept for a visitor's formula"):
        Plugins.of([load_plugin(file)])
