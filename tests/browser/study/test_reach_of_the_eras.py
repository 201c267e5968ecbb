"""How far do O4, O5 and the 2030s detect and localise this supernova waveform?"""

import re

import numpy as np
from playwright.sync_api import expect

from tests.core.files.made import bounce, text

SIZE = 1280, 720


def supernova(seconds):
    """r·h in centimetres: a bounce, and then a mode whose pitch rises for so many `seconds`."""
    times = np.arange(-0.02, seconds, 1 / 16384)
    grown = np.clip(times / seconds, 0, 1)
    phase = 2 * np.pi * (250 + 250 * grown) * times
    mode = np.sin(np.pi * grown) ** 2 * np.stack([np.cos(phase), 0.7 * np.sin(phase)])
    return text("# time [s]  D*h_plus [cm]  D*h_cross [cm]", times, *(30 * bounce(times) + 12 * mode))


def ask(tab, waveform):
    """In three actions."""
    tab.control("waveform").locator("select").select_option("Uploaded file")
    expect(tab.page.locator('[data-zone="waveform"]')).to_be_in_viewport()
    tab.upload("waveform", {"name": "supernova.txt", "mimeType": "text/plain", "buffer": waveform})
    expect(tab.card("answer")).to_contain_text("supernova.txt", timeout=60_000)
    tab.press("Eras")
    expect(tab.card("answer")).to_contain_text("each era", timeout=60_000)
    expect(tab.page.locator("#status")).to_have_text("Finished: 100 of 100 trials", timeout=180_000)
    tab.settle()


def test_the_three_eras_from_an_upload_in_one_picture(visit):
    tab = visit("study?trials=10", size=SIZE)
    ask(tab, supernova(0.02))

    rows = [row.split("\t") for row in tab.card("answer").locator("tbody tr").all_inner_texts()]
    networks = "O4, H1-L1-V1-K1", "O5, H1-L1-V1-K1-I1", "2030s, E1-E2-E3-C1-C2"
    assert [row[0].strip() for row in rows] == [f"{network}, PMLR 3" for network in networks]
    detected, localised = (
        [float(re.match(r"([\d.]+) kpc \([\d.]+–[\d.]+\)", row[column])[1]) for row in rows]
        for column in (1, 3)
    )
    # A+ has about half of the noise of O4, and Cosmic Explorer about a tenth of that again.
    assert 1.3 < detected[1] / detected[0] < 2.6 and 6 < detected[2] / detected[1] < 20
    assert localised == sorted(localised)
    expect(tab.card("answer")).to_contain_text("false-alarm probability of 1% in one window")

    for name in "answer", "reach_detected", "reach_within":
        expect(tab.card(name)).to_be_in_viewport(ratio=0.99)
    expect(tab.card("reach_within").locator(".legend")).to_have_text(re.compile(r"O4\s*O5\s*2030s"))
    expect(tab.page.locator('[data-control="distance"]')).to_be_visible()
    expect(tab.page.locator('[data-control="scale"]')).to_be_hidden()
