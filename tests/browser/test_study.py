import csv
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from pmlr_core.study import Statistic, read_study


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
    assert all(coloured_pixels(tab, name) > 100 for name in ("roc", "placed", "errors", "detected", "within"))

    tab.download("Study file").save_as(path := tmp_path / "<b>mine.h5")
    placed = read_study(path).within(Statistic("hard"), 3).value
    assert numbers["Hard"][1] == pytest.approx(100 * placed)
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
    assert tab.changed_since(before) == {"roc", "errors", "detected", "within"}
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
