"""Explore with a burst whose loudness is an hrss or a distance."""

import csv
import io

import numpy as np
import pytest

import pmlr_core as pmlr
from pmlr_app import views
from pmlr_app.explore.page import ExplorePage
from pmlr_app.frames import EXACT
from pmlr_app.plots.burst_maps import BurstSeries
from pmlr_app.plots.noise_curves import BurstOverNoise
from pmlr_app.settings.base import texts_of
from pmlr_app.settings.simulated_burst import ExploreSettings
from tests.app.explore.test_noise_curves import offers_on, scene_of


def long_waveform():
    """Half a second of a 300 Hz tone."""
    times = np.arange(4096) / 8192
    wave = 200 * np.sin(np.pi * times / times[-1]) ** 2 * np.exp(2j * np.pi * 300 * times)
    content = io.BytesIO()
    np.savetxt(content, np.column_stack([times, wave.real, wave.imag]), header="time h_plus h_cross")
    return {"tone.txt": content.getvalue()}


def remarks_on(tab):
    return " ".join(remark["text"] for remark in tab.shows["remarks"])


def test_one_loudness_is_in_use_and_scale_holds_only_g():
    settings = ExploreSettings()

    def after(query):
        notices = settings.apply(texts_of(query))
        return settings.scale, settings.hrss, settings.distance, len(notices)

    assert after("scale=7&distance=10kpc") == (7, 0, 0.01, 0)
    assert after("hrss=1e-22") == (7, 1e-22, 0, 0)
    assert after("distance=-3") == after("scale=loud") == (7, 1e-22, 0, 1)
    assert after("hrss=2e-22&distance=300") == (7, 0, 300, 1)
    assert after("scale=2") == (2, 0, 0, 0)


def test_the_page_shows_the_core_s_burst_and_says_what_it_is(open_page):
    tab = open_page(ExplorePage, "network=H1,L1,V1&distance=400&nside=16")
    scenario = pmlr.Scenario(pmlr.Network("H1,L1,V1")).in_era("o4")
    burst = pmlr.simulate(scenario, *np.radians([50, 280]), distance=400)
    np.testing.assert_allclose(tab.page.result.data.samples, burst.data.samples)
    heading = tab.shows["heading"]
    assert "H1, L1: LIGO O4" in heading and "at 400 Mpc" in heading and "scaled" not in heading
    assert all(f"{name} {snr:.1f}" in heading for name, snr in burst.snrs.items())
    assert "that of O4" in remarks_on(tab) and "only the last cycles" in remarks_on(tab)
    assert texts_of(tab.shows["query"]).items() >= {"scale": "5", "distance": "400 Mpc", "window": ""}.items()

    for kind in "hrss", "distance":
        tab.request("loudness", kind)
        assert tab.shows["loudness"] == kind and tab.page.result.simulation.snr == pytest.approx(
            burst.snr, 0.05
        )
    tab.set("era=o4&formula=a**2")
    tab.request("judge")
    assert texts_of(tab.shows["open"]).items() >= {"era": "o4", "distance": "400 Mpc"}.items()
    tab.request("loudness", "scale")
    assert "G scaled to the best noise curve, H1's" in tab.shows["heading"]


@pytest.mark.parametrize("link", ["hrss=2e-22&era=2030s", "distance=300&trial=3&window=48&band=100,400"])
def test_the_script_makes_the_same_burst(open_page, link):
    tab = open_page(ExplorePage, f"nside=16&{link}")
    tab.request("python")
    made = {}
    exec(tab.shows["script"].partition("from pmlr_app")[0], made)
    np.testing.assert_allclose(made["burst"].data.samples, tab.page.result.data.samples)


def test_a_pin_says_when_it_compares_geometry_alone_and_keeps_its_noise(open_page):
    tab = open_page(ExplorePage, "nside=16")
    tab.request("pin")
    assert tab.shows["heading"] == ""
    tab.set("network=H1,L1,V1")
    assert "geometry alone" in tab.shows["heading"]
    tab.set("era=o3&distance=300")
    tab.request("pin")
    tab.set("era=o5")
    again = open_page(ExplorePage, tab.shows["query"])
    now, _, pinned = again.shows["heading"].partition("Pinned:")
    assert "LIGO A+" in now and "LIGO O3" in pinned and "at 300 Mpc" in pinned
    assert again.plots["pinned_noise_curves"]["lines"][0]["label"] == "H1, L1: LIGO O3"


def test_a_long_file_is_asked_for_its_unit_and_offered_its_window(open_page):
    tab = open_page(ExplorePage, "network=H1,L1,V1&nside=32")
    tab.drop("waveform", long_waveform())
    assert "holds only" in remarks_on(tab)
    tab.set(offers_on(tab)["Fit the window and the band"])
    assert tab.page.result.window > 1000 and "holds only" not in remarks_on(tab)

    assert [one["label"] for one in tab.card("tone.txt")["chart"]["lines"]] == ["h+", "h×"]

    tab.request("loudness", "distance")
    assert "Unit of amplitude" in tab.shows["error"]
    assert [one["name"] for one in tab.card("tone.txt")["controls"] if one["isAsked"]] == ["amplitude_unit"]
    tab.correct("tone.txt", "amplitude_unit", "cm")
    near = tab.page.result
    assert not tab.shows["error"] and "at 10 kpc" in tab.shows["heading"]
    tab.set("distance=20kpc")
    assert tab.page.result.simulation.snr == pytest.approx(near.simulation.snr / 2)
    assert tab.page.result.scenario is near.scenario


def test_a_long_window_is_coarse_while_the_hand_moves_and_fine_at_rest(open_page):
    tab = open_page(ExplorePage, "network=H1,L1&nside=32&window=2304")
    sizes = []
    take = tab._take
    tab._take = lambda frame: (take(frame), sizes.append(len(tab.plots["pmlr"]["levels"])))
    tab.set("scale=7")
    assert 12 * 16**2 in sizes and sizes[-1] == 12 * 32**2


def test_a_glitch_the_series_and_the_sound_respect_the_band():
    scene = scene_of("era=o4&glitch=30&nside=16&band=200,400")
    clean = scene_of("era=o4&nside=16&band=200,400")
    added = scene.data.broadband.samples - clean.data.broadband.samples
    assert np.linalg.norm(added, axis=1) == pytest.approx([30, 0, 0])
    power = np.abs(np.fft.rfft(scene.data.samples[0]))
    assert power[np.fft.rfftfreq(added.shape[1], 1 / 4096) > 401].max() < 1e-9

    quiet = scene_of("era=o4&nside=16&band=200,400&scale=0&window=2048")
    (data,) = (one for one in BurstSeries().update(quiet)[EXACT]["H1"]["lines"] if one["label"] == "data")
    assert np.std(data["y"]) == pytest.approx(1, abs=0.15)
    heard = clean.recording().tracks["data"]
    assert np.std(heard[len(heard) // 2 + 100 :][:100]) > 0.8


def test_the_burst_over_a_curve_gives_its_snr():
    scene = scene_of("network=H1,H2&hrss=1e-22&waveform=sine-gaussian")
    noise, burst = BurstOverNoise().update(scene)["lines"]
    ratio = burst["y"] / np.interp(burst["x"], noise["x"], noise["y"])
    facing = np.sqrt(np.trapezoid(ratio**2, np.log(burst["x"])))
    # Half of a circularly polarised burst is in each polarisation.
    response = np.linalg.norm(scene.scenario.network.antenna(*scene.source)[0]) / np.sqrt(2)
    assert facing * response == pytest.approx(scene.simulation.snrs["H1"], rel=0.05)
    assert "noise_curves" in views.plots(scene.simulation) and "noise_curves" not in views.plots_for()


def test_the_series_as_csv_are_whole_and_in_the_band(open_page):
    tab = open_page(ExplorePage, "nside=16&era=o4")
    rows = list(csv.DictReader(io.StringIO(tab.download("csv").decode("utf-8-sig"))))
    data = tab.page.result.data
    assert [float(row["H1_whitened"]) for row in rows] == pytest.approx(data.broadband.samples[0])
    assert [float(row["H1_in_band"]) for row in rows] == pytest.approx(data.samples[0])
