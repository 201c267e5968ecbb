import csv
import re
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from pmlr_core.study import Statistic, read_study
from tests.browser.test_layout import FAULTS


def coloured_pixels(tab, name):
    red, _, blue, alpha = np.moveaxis(tab.pixels(name), 2, 0)
    return np.sum((alpha > 0.8) & (abs(red - blue) > 0.24))


def finished(tab, text):
    expect(tab.page.locator("#status")).to_have_text(text, timeout=120_000)
    tab.wait()


def test_run_download_reopen_and_link(visit, new_tab, tmp_path):
    tab = visit("study?scale=3,5&penalty=1,1500&seed=3")
    tab.type("trials", 100)
    tab.press("Run")
    finished(tab, "Finished: 100 of 100 trials")
    numbers = tab.table()
    assert all(
        coloured_pixels(tab, name) > 100
        for name in ("winners", "roc", "placed", "errors", "detected", "within")
    )

    tab.download("Study file").save_as(path := tmp_path / "<b>mine.h5")
    localised = read_study(path).within(Statistic("hard"), 3).value
    assert numbers["Hard"][1] == pytest.approx(100 * localised)
    assert len(list(csv.DictReader(tab.download("Table as CSV").path().read_text().splitlines()))) == 10
    printed = subprocess.check_output([sys.executable, "-c", tab.script()], text=True).splitlines()
    assert [100 * float(part) for line in printed[::2] for part in line.split()[3:]] == pytest.approx(
        [x for row in numbers.values() for x in row]
    )

    reopened = visit("study")
    reopened.upload("study", path)
    finished(reopened, "Opened <b>mine.h5: 100 of 100 trials")
    assert reopened.table() == numbers and reopened.settings["penalty"] == "1,1500"
    linked = new_tab(tab.page.url)
    finished(linked, "Finished: 100 of 100 trials")
    assert linked.table() == numbers

    before = tab.pictures()
    tab.type("focus", 5)
    assert tab.changed_since(before) >= {"detected", "within"}
    reopened.upload("study", {"name": "x.h5", "mimeType": "text/plain", "buffer": b"1 2 3"})
    expect(reopened.page.locator("#error")).to_contain_text("not a study file")
    assert reopened.table() == numbers


def test_curves_fill_in_and_cancel_keeps_them(visit):
    tab = visit("study?statistics=pmlr,adaptive,matched&scale=5&trials=2000")
    tab.press("Run")
    expect(tab.card("calibration")).to_be_visible()
    first = tab.page.locator("#progress").evaluate("(bar) => bar.value")
    tab.page.wait_for_function("(first) => document.getElementById('progress').value > first", arg=first)
    tab.press("Cancel")
    expect(tab.page.locator("#status")).to_contain_text("Cancelled")
    expect(tab.page.locator("#cancel")).to_be_disabled()
    tab.wait()
    assert list(tab.table()) == ["PMLR 150", "PMLR 1500", "Adaptive", "Matched filter"]
    assert all(coloured_pixels(tab, name) > 100 for name in ("calibration", "searched"))
    assert 0 < len(read_study(tab.download("Study file").path()).trials) < 2000


def test_which_penalty_is_answered_from_the_bare_page_in_two_actions(visit):
    tab = visit("study", size=(1280, 720))
    tab.press("Today")
    tab.control("waveform").locator("select").select_option(label="Sine-Gaussian")
    answer = tab.card("answer")
    heading = "H1-L1-V1-K1, 235 Hz sine-Gaussian, equal white noise, so geometry alone, G = 5, 400 trials"
    expect(answer).to_contain_text(heading, timeout=120_000)
    expect(answer).to_contain_text(
        re.compile(r"Localisation\. .*enalt.* the hard constraint( to tell)? \([+−][\d.]+ ± [\d.]+")
    )
    finished(tab, "Preview: 400 of 1000 trials")
    for name in "answer", "within", "detected":
        expect(tab.card(name)).to_be_in_viewport(ratio=1)
    assert answer.locator("p").first.evaluate("(p) => parseFloat(getComputedStyle(p).fontSize)") >= 14
    assert not tab.page.evaluate(FAULTS)
    assert tab.page.evaluate("pmlr.cards.get('within').data.x.ticks[0]") == [0, "0"]


def test_a_study_that_was_asked_for_goes_out_of_date_and_can_be_pinned(visit, new_tab):
    tab = visit("study?statistics=sl,pmlr&scale=5&penalty=1500&trials=450")
    finished(tab, "Preview: 400 of 450 trials")
    tab.press("Run")
    finished(tab, "Finished: 450 of 450 trials")
    before = tab.table()
    tab.type("window", 32)
    finished(tab, "Out of date: 450 of 450 trials")
    assert tab.table() == before and tab.settings["run"] == "0"

    tab.press("Pin")
    expect(tab.page.locator("#pinned")).to_contain_text("Window: usual → 32 samples")
    finished(tab, "Preview: 400 of 450 trials")
    compared = tab.card("answer").locator(".table p").last.inner_text()
    gain, error = map(float, re.search(r"SL: localisation \+([\d.]+) ± ([\d.]+)", compared).groups())
    assert "trial by trial" in compared and gain == pytest.approx(
        tab.table()["SL"][1] - before["SL"][1], abs=3
    )
    assert gain > error
    tab.wait_for(window=32)
    expect(new_tab(tab.page.url).card("answer").locator(".table p").last).to_have_text(
        compared, timeout=120_000
    )


def test_a_click_on_a_heat_map_opens_that_trial_in_explore(visit):
    tab = visit("study?statistics=pmlr&scale=9&penalty=0,1&trials=15&against=misalignment&misalignments=0,30")
    finished(tab, "Finished: 15 of 15 trials")
    with tab.page.expect_popup() as opened:
        tab.page.mouse.click(*tab.point("within", 1, 1))
    link = dict(parse_qsl(urlsplit(opened.value.url).query))
    opened.value.close()
    assert (link["penalty"], link["misalignment"], link["turned"], link["scale"]) == ("1", "30", "1", "9")
