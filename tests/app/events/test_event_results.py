"""What the Events page says of a result, and the files that it makes of one."""

import io
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pmlr_app.events import report
from pmlr_app.events.computing import EventWork, plan_for
from pmlr_app.events.page import EventsPage
from pmlr_app.events.plots.reconstructed import EventResponses
from pmlr_app.events.plots.verdict import verdict_of
from pmlr_app.events.settings import EventSettings
from pmlr_app.events.sources import PracticeStrain, StoredStrain, UploadedStrain
from pmlr_app.holoviews_plots.printing import figure_bytes
from pmlr_app.host.heavy_work import HeavyWork
from pmlr_core.event import export
from pmlr_core.event.additions import Glitch
from pmlr_core.event.folder import stored_events
from pmlr_core.event.practice import practice
from pmlr_core.event.wording import seconds_between
from pmlr_core.files.source import Source
from tests import practice_data
from tests.support import gwosc_hdf5


def result_of(source, maps=(), **changes):
    values = SimpleNamespace(**EventSettings.defaults() | changes)
    return EventWork(HeavyWork()).result(plan_for(source, "", values), values, maps)


@pytest.fixture(scope="module")
def stored(practice_dir):
    return StoredStrain(stored_events(practice_dir)["GW170814"])


@pytest.fixture(scope="module")
def result(stored):
    return result_of(stored)


def test_the_heading_names_all_the_data_of_a_result(stored):
    overlay = Source.of(("theirs.fits", practice_data.sky_map("GW170814")))
    heading = verdict_of(result_of(stored, (overlay,), add="glitch", add_time=-0.8))["heading"]
    assert heading.split(" · ") == [
        "GW170814",
        "H1, L1 and V1 at GPS 1186741861.530",
        "added: a glitch of SNR 20 in H1 at -0.80 s",
        "compared with theirs.fits",
    ]


def test_a_call_is_judged_once_the_mystery_is_revealed():
    called = result_of(PracticeStrain("mystery", 7), call="wave")
    assert verdict_of(called)["truth"] == ""
    for call, judged in ("wave", "was right"), ("glitch", "missed the wave"):
        truth = verdict_of(replace(called, call=call, is_revealed=True))["truth"]
        assert truth == f'{called.practice.answer} Your call, "{call}", {judged}.'
    kinds = "faint", "glitch-and-wave", "glitch", "noise"
    assert [practice(kind).right_call for kind in kinds] == ["wave", "wave", "glitch", "nothing"]


def test_the_snr_in_a_detector_has_one_value(result):
    (of_verdict,) = (line for line in verdict_of(result)["reasons"] if line.startswith("Reconstructed SNR"))
    of_plot = re.findall(r"([\d.]+) in (\w\d)", EventResponses().update(result)["caption"])
    assert len(of_plot) == 3 and all(f"{detector} {snr}" in of_verdict for snr, detector in of_plot)


def test_the_report_shows_a_name_as_text_and_the_csvs_series_in_one_unit(result):
    analysis = replace(result.analysis, event=replace(result.event, name="$m_1_2$"))
    figure = report.figure(analysis, {})
    assert b"$m_1_2$ at GPS" in figure_bytes(figure, "svg", dpi=20)
    rows = np.genfromtxt(io.BytesIO(export.series_csv(analysis)), delimiter=",", names=True)
    assert rows["noise_rms"] == pytest.approx(np.sqrt((350 - 30) / 2048), rel=0.02)
    panels = {axes.get_title(): axes for axes in figure.axes}
    columns = {"H1: data and PMLR estimate": "H1_whitened", "H1": "H1_denoised", "h+": "hplus_denoised"}
    for title, column in columns.items():
        times, drawn = next(line for line in panels[title].lines if len(line.get_xdata()) > 2).get_data()
        written = np.interp(times, rows["seconds_from_event"], rows[column] / rows["noise_rms"])
        assert drawn == pytest.approx(written, abs=1e-6)


def test_a_script_names_each_file_by_its_own_name(tmp_path):
    h1, l1 = practice_data.strains("GW150914")
    first, second = np.split(h1.samples, 2)
    contents = {
        "H1 signal + noise.hdf5": gwosc_hdf5("H1", h1.start, 4096, first),
        "H1 then + more.hdf5": gwosc_hdf5("H1", h1.start + 16, 4096, second),
        "L1 at 9.50\N{NARROW NO-BREAK SPACE}AM.hdf5": gwosc_hdf5("L1", l1.start, 4096, l1.samples),
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    on_server = StoredStrain(stored_events(tmp_path)["GW150914"])
    uploads = list(map(Source.of, contents.items()))
    for source in on_server, UploadedStrain(uploads, [upload.name for upload in uploads], {}):
        assert f"files = {list(contents)!r}\n" in source.script(source.event(""))


def test_a_glitchs_band_lies_within_that_of_the_data():
    verdict = practice("glitch", 1).event().verdict
    broad = verdict.evidence.loudest[verdict.bursting[0]]._replace(frequency=100, width=0.002)
    of_broad = replace(verdict, evidence=replace(verdict.evidence, loudest=(broad,) * 3))
    assert of_broad.kind == "glitch" and broad.band[0] == 0
    assert of_broad.band == (20, broad.band[1])


def test_a_time_near_zero_has_no_sign():
    assert str(Glitch(20, "H1", -0.001)).endswith(" at 0.00 s")
    assert seconds_between(-0.0004, 0.02) == "0.000 to +0.020 s"


def test_a_fault_in_mapping_the_next_event_leaves_nothing_of_the_last(open_page, monkeypatch, caplog):
    tab = open_page(EventsPage, "event=practice-noise&nside=16")
    assert tab.plots["pmlr"]
    monkeypatch.setattr(EventWork, "result", lambda *_: 1 / 0)
    tab.set("seed=2")
    assert "went wrong" in tab.shows["error"] and "ZeroDivisionError" in caplog.text
    assert not any(tab.plots.values())
    tab.request("csv")
    assert "download" not in tab.shows
