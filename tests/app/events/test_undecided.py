"""What the page, the report and the commands say of a burst that no second detector could have heard."""

import csv
import io
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pmlr_app.cli.skymap import rows
from pmlr_app.cli.skymap.printing import print_verdict
from pmlr_app.events.computing import EventWork, plan_for
from pmlr_app.events.plots.maps import EventProbability
from pmlr_app.events.plots.verdict import timeline_of, verdict_of
from pmlr_app.events.settings import EventSettings
from pmlr_app.events.sources import PracticeStrain
from pmlr_app.host.heavy_work import HeavyWork
from pmlr_core.event.additions import ScatteredLight
from pmlr_core.event.practice import practice
from pmlr_core.event.scanning import scan_event


def result_of(source, **changes):
    values = SimpleNamespace(**EventSettings.defaults() | changes)
    return EventWork(HeavyWork()).result(plan_for(source, "", values), values, ())


@pytest.fixture(scope="module")
def result():
    """V1 is half as sensitive as L1, and faces another way."""
    return result_of(PracticeStrain("noise", 5, use="L1,V1"), add="glitch", add_snr=11)


def test_the_page_says_that_it_cannot_tell_and_marks_the_map(result):
    shown = verdict_of(result)
    assert shown["kind"] == "undecided" and shown["sentence"].startswith("Cannot tell")
    assert "only if it is a wave" in shown["remark"] and "A wave this loud in L1" in shown["reasons"][-1]
    sky = EventProbability().update(result)
    assert sky["stamp"] == "ONLY IF IT IS A WAVE" and " peaks at " in sky["caption"]
    timeline = timeline_of(scan_event(result.event))
    assert "1 undecided burst" in timeline["text"]
    assert [mark["kind"] for mark in timeline["marks"]] == ["undecided"]


def test_the_commands_give_its_position_with_that_condition(result, capsys):
    entry = rows.entry_of(result.analysis, result.analysis.summary())
    (row,) = csv.DictReader(io.StringIO(rows.as_csv([entry]).decode("utf-8-sig")))
    assert (row["verdict"], row["undecided"].lower()) == ("glitch", "true") and row["ra_deg"]
    for show in lambda: rows.print_rows([entry]), lambda: print_verdict(entry, [], None):
        show()
        printed = capsys.readouterr().out
        assert "Cannot tell" in printed and "only if it is a wave" in printed


def test_a_call_is_not_called_wrong_where_the_detectors_could_not_tell(result):
    mystery = replace(result, practice=practice("mystery", 7), call="glitch", is_revealed=True)
    assert mystery.practice.right_call == "wave"
    assert verdict_of(mystery)["truth"].endswith("but these detectors could not tell.")


def test_the_page_adds_scattered_light():
    result = result_of(
        PracticeStrain("noise", 5, use="H1,L1"), add="scattered-light", add_in="L1", add_snr=30
    )
    assert result.additions == (ScatteredLight(30, "L1"),)
    assert (result.event.verdict.label, result.event.verdict.heard_in) == ("glitch", ["L1"])
