"""The settings of noise, window and band that Explore and Study share."""

import numpy as np
import pytest

from pmlr_app.explore.page import ExplorePage
from pmlr_app.scene import Scene
from pmlr_app.settings.base import texts_of
from pmlr_app.settings.noise import noise_texts
from pmlr_app.settings.simulated_burst import ExploreSettings

FLAT_CURVE = "\n".join(f"{frequency} 1e-23" for frequency in range(10, 3000, 10)).encode()


def scene_of(link):
    settings = ExploreSettings()
    assert settings.apply(texts_of(link)) == []
    return Scene(settings.snapshot())


def labels_on(tab):
    return [spectrum.label for spectrum in tab.page.result.scenario.spectra]


def offers_on(tab):
    return {remark["offer"]: remark["query"] for remark in tab.shows["remarks"] if remark["offer"]}


@pytest.mark.parametrize(
    ("link", "is_whole", "is_64"),
    [
        ("", False, True),
        ("window=auto", True, False),
        ("era=o4", True, False),
        ("era=o4&window=64", True, True),
    ],
)
def test_a_window_follows_the_burst_unless_it_is_given_and_a_link_keeps_that(link, is_whole, is_64):
    scene = scene_of(f"mass=80&{link}")
    assert (scene.scenario.is_whole, scene.window == 64) == (is_whole, is_64)
    assert bool(scene.scenario.band) == is_whole
    assert scene_of(ExploreSettings.query(scene.values)).scenario == scene.scenario


def test_a_band_that_is_given_stays():
    assert scene_of("era=o4&band=40-300").scenario.band == (40, 300)
    (notice,) = ExploreSettings().apply({"band": "300,40"})
    assert "two frequencies" in notice


@pytest.mark.parametrize("link", ["era=o3", "era=2030s&network=H1,E1", "era=o5&curves=G1=ce"])
def test_the_settings_can_be_read_back_from_a_scenario(link):
    scene = scene_of(link)
    assert noise_texts(scene.scenario) == {"era": scene.era, "curves": scene.values.curves}


def test_a_file_overrules_a_curve_which_overrules_the_era(open_page):
    tab = open_page(ExplorePage, "network=H1,L1,V1&nside=16&curves=l1 = aplus,V1=ce,K1=ce")
    assert labels_on(tab) == ["LIGO O4", "LIGO A+", "Cosmic Explorer 40 km"]
    assert any("that of O4" in remark["text"] for remark in tab.shows["remarks"])
    tab.drop("spectra", {"V1.txt": FLAT_CURVE})
    tab.set("era=o3")
    assert labels_on(tab) == ["LIGO O3", "LIGO A+", "V1.txt"]
    assert not any("that of O4" in remark["text"] for remark in tab.shows["remarks"])


def test_h2_is_called_imagined_in_an_era_and_a_sensitivity_gets_an_example(open_page):
    tab = open_page(ExplorePage, "network=H1,L1&turned=1&nside=16&era=o4")
    assert any("H2 is imagined" in remark["text"] for remark in tab.shows["remarks"])
    tab.set("turned=0")
    assert not any("H2" in remark["text"] for remark in tab.shows["remarks"])
    tab.set("sensitivity=L1=2")
    assert "such as 1, 1, 2" in tab.shows["error"]


def test_a_network_s_button_offers_its_era_and_then_brings_it(open_page):
    tab = open_page(ExplorePage, "nside=16")
    assert tab.shows["remarks"] == []
    tab.request("sites", "network=H1,L1,V1,K1")
    assert not labels_on(tab)
    tab.set(offers_on(tab)["Use the noise of O4"])
    assert labels_on(tab)[0] == "LIGO O4"
    tab.request("sites", "network=E1,E2,E3,C1,C2")
    assert tab.page.settings.era == "2030s" and labels_on(tab)[0] == "ET-D"


def test_a_site_of_one_s_own_asks_for_its_curve(open_page):
    tab = open_page(ExplorePage, "network=H1,L1,X1&nside=16")
    tab.set("era=o4")
    assert 'Give it one with "Noise curves".' in tab.shows["error"]
    assert tab.shows["curves"] == [["H1", ""], ["L1", ""], ["X1", ""]]
    tab.request("curve", "X1=aplus")
    assert tab.shows["curves"][-1] == ["X1", "aplus"]
    assert not tab.shows["error"] and labels_on(tab)[-1] == "LIGO A+"


def test_the_script_makes_the_same_data(open_page, tmp_path, monkeypatch):
    tab = open_page(ExplorePage, "network=H1,L1,V1&nside=16&era=o5&curves=L1=ligo-o3&glitch=4")
    tab.drop("spectra", {"V1.txt": FLAT_CURVE})
    tab.request("python")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "V1.txt").write_bytes(FLAT_CURVE)
    made = {}
    exec(tab.shows["script"].partition("from pmlr_app")[0], made)
    np.testing.assert_allclose(made["burst"].data.samples, tab.page.result.data.samples)
