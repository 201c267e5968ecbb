"""The Study page knows what each result was made from, and loses none."""

import csv
import errno
import io
import math
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest

from pmlr_app.explore.page import ExplorePage
from pmlr_app.study.page import PRESETS, StudyPage
from pmlr_core import InputError, Network, Scenario
from pmlr_core.study import StudySettings, read_study, read_sweep, run_study, storage
from pmlr_core.study.answers import Answer
from tests.core.files.made import FREQUENCIES, QUANTUM, SECONDS, bounce, text

SMALL = "statistics=sl,pmlr&penalty=1&scale=3,5&trials=14&network=H1,L1,V1"
WAVE = text("time/s hplus hcross", SECONDS, *bounce(SECONDS))
LEVELS = {"aLIGO_H1.txt": 1, "aLIGO_L1.txt": 2, "AdV_psd.txt": 5}


def curve(level):
    return text("frequency asd", FREQUENCIES, level * QUANTUM)


CURVES = {name: curve(level) for name, level in LEVELS.items()}


def levels_in(scenario):
    return [round(spectrum.asd[0] / QUANTUM[0]) for spectrum in scenario.spectra]


def scenario_of(tab):
    result = tab.page.result
    return result.study.settings.scenario if isinstance(tab.page, StudyPage) else result.scenario


def trials_of(tab):
    return tab.page.result.study.trials.tobytes()


@pytest.mark.parametrize(("kind", "link"), [(StudyPage, SMALL), (ExplorePage, "network=H1,L1,V1&nside=16")])
def test_a_noise_curve_belongs_to_its_detector(open_page, kind, link):
    tab = open_page(kind, link)
    tab.drop("spectra", CURVES)
    assert levels_in(scenario_of(tab)) == [1, 2, 5]
    assert tab.card("AdV_psd.txt")["use"] == "This is the noise of V1."
    heading = tab.heading if kind is StudyPage else tab.shows["heading"]
    assert "H1: aLIGO_H1.txt; L1: aLIGO_L1.txt; V1: AdV_psd.txt" in heading

    tab.set("network=L1,V1")
    assert levels_in(scenario_of(tab)) == [2, 5]
    assert "H1 is not in the network" in tab.card("aLIGO_H1.txt")["use"]

    # Virgo's curve does not pass to GEO, until the visitor says so.
    tab.set("network=H1,L1,G1")
    assert "no noise curve for G1" in tab.shows["error"]
    assert scenario_of(tab).network.names == ("L1", "V1")
    tab.correct("AdV_psd.txt", "curve_of", "G1")
    assert not tab.shows["error"] and levels_in(scenario_of(tab)) == [1, 2, 5]

    tab.correct("aLIGO_H1.txt", "curve_of", "L1")
    assert all(tab.card(name)["controls"][0]["isAsked"] for name in ("aLIGO_H1.txt", "aLIGO_L1.txt"))
    tab.correct("aLIGO_L1.txt", "curve_of", "H1")
    assert levels_in(scenario_of(tab)) == [2, 1, 5]


def test_files_that_name_no_detector_serve_all_alone_and_are_asked_about_together(open_page):
    tab = open_page(StudyPage, SMALL)
    tab.drop("spectra", {"a.txt": curve(1)})
    assert levels_in(scenario_of(tab)) == [1] and "noise curve a.txt" in tab.heading
    tab.drop("spectra", {"b.txt": curve(2)})
    assert "no noise curve for" in tab.shows["error"] and tab.status.startswith("Out of date")
    tab.correct("b.txt", "curve_of", "V1")
    tab.correct("a.txt", "curve_of", "others")
    assert levels_in(scenario_of(tab)) == [1, 1, 2]


def test_a_bad_file_leaves_the_good_one_and_its_study(open_page):
    tab = open_page(StudyPage, SMALL)
    tab.drop("waveform", {"wave.txt": WAVE})
    tab.request("run")
    finished = trials_of(tab)
    tab.pool.batches_left = 0

    tab.drop("waveform", {"wave.txt": b"\x89PNG a picture"})
    assert "is a picture" in tab.shows["error"] and "stays in use" in tab.shows["error"]
    tab.drop("waveform", {"no_times.txt": text("", *bounce(SECONDS))})
    assert "not in use" in tab.card("no_times.txt")["use"]
    tab.drop("waveform", {"wave.txt": WAVE})
    assert [one["name"] for one in tab.shows["uploads"]] == ["wave.txt"]
    assert (tab.status, trials_of(tab)) == ("Finished: 14 of 14 trials", finished)

    # A file is known by its content, even after it was gone.
    tab.remove("wave.txt")
    assert tab.status == "Out of date: 14 of 14 trials"
    tab.drop("waveform", {"renamed.txt": WAVE})
    assert (tab.status, trials_of(tab)) == ("Finished: 14 of 14 trials", finished)


def test_a_file_with_a_question_takes_over_when_it_is_answered(open_page):
    tab = open_page(StudyPage, SMALL)
    tab.drop("waveform", {"wave.txt": WAVE})
    tab.drop("waveform", {"no_times.txt": text("", *bounce(SECONDS, 300))})
    assert "wave.txt" in tab.heading
    tab.correct("no_times.txt", "sample_rate", "10000")
    assert "no_times.txt" in tab.heading and len(tab.shows["uploads"]) == 1


def test_a_refusal_stays_on_show_while_trials_arrive(open_page):
    tab = open_page(StudyPage, SMALL)
    tab.pool.batches_left = 0
    tab.request("run")
    tab.drop("spectra", {"empty.txt": b""})
    tab.pool.batches_left = None
    tab.request("ready")
    assert tab.status == "Finished: 14 of 14 trials" and "empty.txt is empty" in tab.shows["error"]


def test_a_folder_for_uploads_that_turns_read_only_is_told(open_page, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    tab = open_page(StudyPage, SMALL)
    monkeypatch.setattr(Path, "touch", refuse)
    tab.drop("waveform", {"wave.txt": WAVE})
    assert "cannot store wave.txt: Read-only file system" in tab.shows["error"]


def test_a_reopened_study_goes_on_with_its_own_waveform_and_noise(open_page):
    first = open_page(StudyPage, SMALL)
    first.drop("waveform", {"wave.txt": WAVE})
    first.drop("spectra", CURVES)
    first.request("run")
    saved = first.download("file")
    first.set("trials=20")
    first.request("run")

    tab = open_page(StudyPage, "statistics=sl&scale=5&trials=10")
    tab.drop("spectra", {"other.txt": curve(9)})
    tab.drop("study", {"mine.h5": saved})
    assert tab.status == "Opened mine.h5: 14 of 14 trials"
    assert len(tab.notices) == 1 and "were removed: other.txt" in tab.notices[0]
    tab.set("trials=20")
    tab.pool.batches_left = 1  # enough for the six new trials, and not for all twenty
    tab.request("run")
    assert (tab.status, tab.heading) == ("Finished: 20 of 20 trials", first.heading)
    assert trials_of(tab) == trials_of(first)

    # Its tables stay through a change of the other settings.
    tab.pool.batches_left = None
    tab.set("seed=4")
    tab.request("preview")
    assert levels_in(scenario_of(tab)) == [1, 2, 5] and "wave.txt" in tab.heading and "seed 4" in tab.heading


def test_a_study_that_the_controls_cannot_show_goes_on_as_its_file_says(open_page):
    network = Network("H1,L1,V1").turned("V1", math.radians(20))
    settings = StudySettings(Scenario(network), [5], statistics=["sl"], trials=10, nside=16)
    tab = open_page(StudyPage, SMALL)
    tab.drop("study", {"s.h5": storage.study_bytes(run_study(settings))})
    assert "cannot show every setting of s.h5" in tab.notices[0]
    tab.set("trials=12")
    tab.request("run")
    longer = run_study(StudySettings(Scenario(network), [5], statistics=["sl"], trials=12, nside=16))
    assert trials_of(tab) == longer.trials.tobytes()
    assert "V1 turned" in tab.heading and "nside 16" in tab.heading


def test_a_saved_study_holds_its_sweep_and_what_was_on_the_screen(open_page, tmp_path):
    link = f"{SMALL}&against=sensitivity&sensitivities=0.3,2&swept_site=L1&focus=5&angle=12"
    first = open_page(StudyPage, link)
    first.request("run")
    saved = first.download("file")
    table = first.download("csv")
    assert {row["sensitivity_of"] for row in csv.DictReader(io.StringIO(table.decode()))} == {"L1"}

    tab = open_page(StudyPage, SMALL)
    tab.pool.batches_left = 0
    tab.drop("study", {"map.h5": saved})
    assert not tab.notices and tab.download("csv") == table
    assert "G = 5" in tab.heading and tab.plots["within"]["caption"] == first.plots["within"]["caption"]
    assert np.array_equal(*(one.plots["within"]["images"][0]["levels"] for one in (tab, first)))
    assert tab.page.settings.query(tab.page.settings) == first.shows["query"].replace("run=1", "run=0")

    (path := tmp_path / "map.h5").write_bytes(saved)
    swept = read_sweep(path).swept
    assert [study.settings.scenario.network.sensitivity[1] for study in swept.studies] == [0.3, 2]
    assert swept.studies[1].trials.tobytes() == run_study(swept.sweep.studies[1]).trials.tobytes()
    with pytest.raises(InputError, match="holds a whole sweep"):
        run_study(read_study(path).settings, path)
    assert path.read_bytes() == saved

    tab.drop("study", {"cut.h5": saved[:-2000]})
    assert "cut.h5 is truncated or damaged" in tab.shows["error"] and "eof" not in tab.shows["error"]
    assert tab.status == "Opened map.h5: 14 of 14 trials"


@pytest.mark.parametrize(("kind", "link"), [(StudyPage, SMALL), (ExplorePage, "network=H1,L1,V1&nside=16")])
def test_the_pin_names_the_files_that_have_changed(open_page, kind, link):
    tab = open_page(kind, link)
    tab.request("pin")
    tab.drop("spectra", CURVES)
    assert "Noise curve of V1: none → AdV_psd.txt" in tab.shows["pin"]
    tab.request("pin")
    assert "Change a setting" in tab.shows["pin"]
    tab.drop("spectra", {"aLIGO_L1.txt": curve(3)})
    assert tab.shows["pin"] == "Pinned → now. Noise curve of L1: aLIGO_L1.txt → another aLIGO_L1.txt"

    # Its link has no uploads, and must not pass white noise off for them.
    linked = open_page(kind, f"{link}&{urlencode({'pin': tab.page.settings.pin})}")
    assert "made from uploads" in linked.notices[0] and not linked.shows["pin"]


def test_a_preset_keeps_the_chosen_network_unless_it_is_the_papers(open_page):
    presets = {preset.label: preset.query for preset in PRESETS}
    tab = open_page(StudyPage, f"{SMALL},X1&sensitivity=1,1,0.5,1&waveform=sine-gaussian")
    tab.pool.batches_left = 1
    tab.request("preset", presets["Tune the penalty"])
    assert tab.heading.startswith("H1-L1-V1-X1 (V1 at sensitivity 0.5; X1 at -31.4°")
    assert "sine-Gaussian" in tab.heading and len(tab.page.result.study.settings.penalties) == 12
    tab.request("cancel")
    tab.pool.batches_left = 1
    tab.request("preset", presets["Figs. 5 and 6"])
    assert tab.heading.startswith("H1-L1-G1, merger of 25 solar masses, G")


def test_a_cancelled_run_is_never_called_a_preview(open_page):
    tab = open_page(StudyPage, SMALL.replace("14", "60"))
    tab.pool.batches_left = 1
    tab.request("run")
    tab.request("cancel")
    cancelled = tab.status
    assert cancelled == "Cancelled: 20 of 60 trials"
    tab.pool.batches_left = None
    for query in "focus=5", "window=32", "window=":
        tab.set(query)
    assert tab.status == cancelled


def test_earlier_studies_come_back_with_their_settings_until_a_notice_says_otherwise(open_page):
    tab = open_page(StudyPage, "statistics=sl&scale=5&trials=11")
    for seed in range(1, 7):
        assert not tab.notices
        tab.set(f"seed={seed}")
        tab.request("run")
    assert len(tab.notices) == 1 and "11 trials" in tab.notices[0] and "seed 1." in tab.notices[0]
    tab.pool.batches_left = 0
    tab.set("seed=2")
    tab.request("preview")
    assert tab.status == "Finished: 11 of 11 trials" and "seed 2" in tab.heading


@pytest.mark.parametrize(
    ("good", "best", "listed"),
    [((150, 1500), 1500, "; 150 is as good"), ((0, 1, 10, 150, 1500), 150, "; 0 to 10 and 1500 are as good")],
)
def test_the_best_penalty_is_not_as_good_as_itself(good, best, listed):
    tried = (-1, 0, 1, 10, 150, 1500)
    assert listed in Answer("within", 8, tried, good, best, 0.5, {}).sentence
