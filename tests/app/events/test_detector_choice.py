"""The tick boxes that choose an event's detectors."""

import re

import pytest

from pmlr_app.events.page import EventsPage
from pmlr_app.events.script import for_event
from tests.app.headless import HeadlessPage


def boxes(visit):
    group = visit.page.controls["use"].group
    return {name: place in group.active for place, name in enumerate(group.labels)}


def tick(visit, *places):
    visit._do(lambda: visit.page.controls["use"].group.update(active=list(places)))


def area_of(result):
    return result.event.adaptive.probability.area(0.9)


@pytest.fixture
def visit(practice_dir):
    visit = HeadlessPage(EventsPage, "event=GW170814&nside=16", practice_dir)
    yield visit
    visit.close()


def test_a_pin_shows_what_virgo_adds(visit, practice_dir, monkeypatch):
    assert boxes(visit) == {"H1": True, "L1": True, "V1": True}
    with_virgo = area_of(visit.page.result)
    visit.request("pin")
    tick(visit, 0, 1)
    assert "use=H1,L1&" in visit.shows["query"]
    assert "H1 and L1 at GPS" in visit.shows["verdict"]["heading"]
    assert visit.shows["pin"].endswith("Detectors to use: all → H1,L1")
    assert visit.page._timeline.scan.detectors == ("H1", "L1")
    assert area_of(visit.page.result) > 2 * with_virgo

    monkeypatch.chdir(practice_dir / "GW170814")
    loading, _ = re.split(r"\nanalysis = ", for_event(visit.page.result))
    exec(loading, made := {})
    assert "use='H1,L1'" in loading and made["event"].detectors == ("H1", "L1")

    tick(visit, 0)
    assert "two detectors or more" in visit.shows["error"]
    assert boxes(visit) == {"H1": True, "L1": True, "V1": False}

    visit.set("use=H1,K1")
    assert (
        'no strain of K1, only of H1, L1 and V1. Choose among those with "Detectors to use"'
        in visit.shows["error"]
    )
    assert boxes(visit) == {"H1": True, "L1": False, "V1": False, "K1": True}


def test_uploads_bring_their_own_boxes_even_when_they_give_no_result(practice_dir):
    visit = HeadlessPage(EventsPage, "event=uploaded&use=H1,L1", practice_dir)
    h1, _, v1 = sorted((practice_dir / "GW170814").iterdir())
    visit.drop("strain", {path.name: path.read_bytes() for path in (h1, v1)})
    assert "no strain of L1" in visit.shows["error"]
    assert boxes(visit) == {"H1": True, "L1": True, "V1": False}
    visit.close()
