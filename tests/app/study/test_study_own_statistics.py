"""A formula, and a plug-in's statistics, on the Study page."""

import io
from contextlib import chdir, redirect_stdout
from functools import partial
from urllib.parse import urlencode

import pytest

from pmlr_app import views
from pmlr_app.explore.page import ExplorePage
from pmlr_app.host import Host
from pmlr_app.host.plugins import Plugins
from pmlr_app.settings.base import texts_of
from pmlr_app.study.page import StudyPage
from pmlr_core.statistics import load_plugin
from pmlr_core.study import read_study
from tests.app import headless

FORMULA = "(along_q0**2 + where(kappa<1, along_q1**2, 0)) / 2"
SMALL = "trials=10&scale=8&window=32&penalty=0.1,1"
PLUGIN = """
import pmlr_core
mine = pmlr_core.define_statistic("mine", lambda along_q0: along_q0**2 / {}, label="<i>Mine")
"""


def printed_by(tab):
    """The localised shares that the page's script prints."""
    tab.request("python")
    with redirect_stdout(io.StringIO()) as output:
        exec(tab.shows["script"].partition("from pmlr_app")[0], {})
    return [line.split()[::4] for line in output.getvalue().splitlines()]


def shares_of(tab):
    return [[row["statistic"], f"{row['within_angle']:.3f}"] for row in tab.page.result.study.summary()]


def test_a_link_with_a_formula_is_answered_and_the_formula_goes_wherever_the_study_does(open_page):
    tab = open_page(StudyPage, f"{urlencode({'formula': FORMULA})}&{SMALL}")
    assert tab.status == "Finished: 10 of 10 trials" and f"own = {FORMULA}" in tab.heading
    assert tab.page.result.study.settings.names == ("hard", "pmlr", "own")
    first, *_ = tab.plots["answer"]["html"].split("</p>")
    assert all(words in first for words in ("Your own localises", "PMLR", "the hard constraint", "±"))
    assert [line["label"] for line in tab.plots["within"]["lines"]] == ["Hard", "PMLR", "Your own"]
    assert "Your own: at G = 8" in tab.plots["within"]["caption"]
    assert "Your own 0.1" in tab.plots["results"]["html"]
    assert printed_by(tab) == shares_of(tab)
    assert FORMULA in tab.download("csv").decode()
    tab.request("pick", '["winners", 1, 1]')
    assert texts_of(tab.shows["open"].partition("?")[2])["formula"] == FORMULA
    plots = views.plots(tab.page.result.study)
    assert "Your own 1" in {curve.label for curve in plots["errors"]} and plots["winners"]
    saved = tab.download("file")

    tab.request("pin")
    tab.set("formula=a*a")
    assert f"Formula: {FORMULA} → a*a" in tab.shows["pin"]
    assert "Your own at its best: localisation" in tab.plots["answer"]["html"]
    tab.set("formula=a*epsilom")
    assert "Did you mean epsilon?" in tab.shows["error"] and "own = a*a" in tab.heading
    tab.set("formula=log(a)")
    assert "own is NaN" in tab.notices[-1] and "own = a*a" in tab.heading

    tab.drop("study", {"saved.h5": saved})
    assert tab.page.settings.formula == FORMULA and tab.status == "Opened saved.h5: 10 of 10 trials"
    assert not any("cannot show" in notice for notice in tab.notices)


def test_a_formula_from_explore_is_judged_in_its_network_against_pmlr_at_every_penalty(open_page):
    explore = open_page(ExplorePage, "network=H1,V1&turned=1&misalignment=20&penalty=3&nside=16&formula=a*a")
    explore.request("judge")
    tab = open_page(StudyPage, explore.shows["open"].partition("?")[2] + "&trials=10&window=16")
    settings = tab.page.result.study.settings
    assert settings.scenario.network == explore.page.result.scenario.network
    assert settings.penalties == (0.01, 0.1, 1, 3, 10, 1500)
    assert printed_by(tab) == shares_of(tab)

    saved = tab.download("file")
    tab.set("sweep=misalignment")
    assert "turned already" in tab.shows["error"]
    tab.set("misalignment=0&sweep=penalty")
    tab.drop("study", {"saved.h5": saved})
    assert tab.page.settings.misalignment == 20 and not tab.notices


@pytest.fixture
def open_with_plugin(open_page, monkeypatch, tmp_path):
    def open_one(divisor, link):
        (path := tmp_path / "mine.py").write_text(PLUGIN.format(divisor))
        monkeypatch.setattr(headless, "Host", partial(Host, plugins=Plugins.of([load_plugin(path)])))
        return open_page(StudyPage, link)

    with chdir(tmp_path):
        yield open_one


def test_a_plug_ins_study_opens_anywhere_and_goes_on_only_with_the_same_function(open_with_plugin, tmp_path):
    tab = open_with_plugin(2, f"statistics=hard&plugins=mine,gone&{SMALL}")
    assert "no plug-in with gone" in tab.notices[0]
    assert tab.page.controls["plugins"].group.labels == ["<i>Mine"]
    assert "&lt;i&gt;Mine localises" in tab.plots["answer"]["html"]
    assert printed_by(tab) == shares_of(tab)
    saved = {"saved.h5": tab.download("file")}
    (tmp_path / "saved.h5").write_bytes(saved["saved.h5"])
    trials = read_study("saved.h5").trials.tobytes()

    for divisor, status in (2, "Finished: 12 of 12 trials"), (3, "Opened saved.h5: 10 of 12 trials"):
        tab = open_with_plugin(divisor, f"statistics=hard&{SMALL}")
        tab.drop("study", saved)
        tab.set("trials=12")
        tab.request("run")
        assert tab.status == status and tab.page.result.study.trials[:10].tobytes() == trials
        assert printed_by(tab) == shares_of(tab)
    assert "lacks the function of mine" in tab.notices[0] and "holds no code" in tab.notices[1]
