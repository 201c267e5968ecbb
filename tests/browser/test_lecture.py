"""What a lecturer does: enlarge, present, sweep, listen; and the same on a phone."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.io import wavfile

from tests.browser.test_layout import FAULTS

PROJECTOR, PHONE = (1280, 720), (390, 844)
SLIDERS = "misalignment", "penalty", "scale"
STUDY = "study?run=1&trials=20&statistics=sl,pmlr,adaptive&scale=3,5"
# Of all text that shows: in the page, inside the widgets, and drawn on canvases.
SMALLEST_TYPE = """() => {
    const sizes = [...pmlr.cards.values()].filter((card) => card.picture && card.element.checkVisibility()).map((card) => [card.picture.type, card.name])
    const walk = (root) => {
        for (const element of root.querySelectorAll("*")) {
            if (element.shadowRoot) walk(element.shadowRoot)
            const hasText = element.matches("input, select") || [...element.childNodes].some((node) => node.nodeType == 3 && node.data.replace("\\u200b", "").trim())
            if (hasText && element.checkVisibility()) sizes.push([parseFloat(getComputedStyle(element).fontSize), element.outerHTML.slice(0, 80)])
        }
    }
    walk(document.body)
    return sizes.sort((a, b) => a[0] - b[0])[0]
}"""


def enlarged(tab):
    return tab.page.locator(".enlarged")


def painted_width(tab, name):
    return np.count_nonzero((tab.pixels(name)[..., 3] > 0).sum(axis=0) > 30)


def test_the_enlarged_map_is_800_pixels_wide_beside_three_live_sliders(visit):
    tab = visit("?enlarge=pmlr", size=PROJECTOR)
    assert painted_width(tab, "pmlr") >= 800
    assert {"network": "H1,L1,V1", "turned": "1", "penalty": "1"}.items() <= tab.settings.items()
    for name in SLIDERS:
        expect(tab.control(name)).to_be_in_viewport(ratio=1)
        before = tab.pictures()
        tab.slide(name)
        assert "pmlr" in tab.changed_since(before)


def test_each_slider_of_the_bare_page_changes_a_map_by_its_middle(visit):
    tab = visit(size=PROJECTOR)
    for name in SLIDERS:
        track = tab.control(name).locator(".noUi-base").bounding_box()
        tab.slide(name, "Home")
        low = [tab.pixels(statistic) for statistic in ("sl", "pmlr")]
        with tab.answered():
            tab.page.mouse.click(track["x"] + track["width"] / 2, track["y"] + 2)
        middle = [tab.pixels(statistic) for statistic in ("sl", "pmlr")]
        change = np.abs(np.subtract(low, middle))[..., :3].mean(axis=(1, 2, 3))
        assert change.max() >= 0.01, name
        with tab.answered():
            tab.press("Reset")


def test_a_link_with_any_setting_keeps_the_defaults(visit):
    settings = visit("?seed=0&enlarge=sl").settings
    assert {"network": "H1,L1,G1", "turned": "0", "penalty": "1500"}.items() <= settings.items()


@pytest.mark.parametrize(
    "link", ["?adaptive=1&compare=L1,V1", "events?event=GW170814", STUDY, "learn?lesson=5&step=2"]
)
def test_every_plot_enlarges_and_presents_in_large_type(visit, link):
    tab = visit(f"{link}&present=1", size=PROJECTOR)
    if link == STUDY:
        expect(tab.page.locator("#status")).to_contain_text("Finished", timeout=120_000)
    if link.startswith("learn"):
        size, text = tab.page.evaluate(SMALLEST_TYPE)
        assert size >= 18, text
        tab.page.keyboard.press("e")
    names = tab.page.evaluate("[...pmlr.cards.values()].filter((card) => card.data).map((card) => card.name)")
    for name in names:
        tab.page.locator(f'#switcher [data-enlarge="{name}"]').click()
        tab.settle()
        expect(tab.card(name)).to_be_in_viewport(ratio=1)
        plot = tab.card(name).locator("canvas, .table").bounding_box()
        assert plot["width"] > 850 and plot["height"] > 330, name
        size, text = tab.page.evaluate(SMALLEST_TYPE)
        assert size >= 18, text
        assert not tab.page.evaluate(FAULTS), name
        expect(tab.page.get_by_role("slider").first).to_be_in_viewport()
    assert len(names) >= (2 if link.startswith("learn") else 8)


def test_escape_and_back_undo_enlarging_and_keep_the_settings(visit):
    tab = visit(size=PROJECTOR)
    for scale, undo in (7, lambda: tab.page.keyboard.press("Escape")), (8, tab.page.go_back):
        tab.press("Enlarge", tab.card("sl"))
        tab.type("scale", scale)
        tab.wait_for(enlarge="sl", scale=scale)
        undo()
        expect(enlarged(tab)).to_have_count(0)
        tab.page.wait_for_url(lambda url, scale=scale: f"scale={scale}" in url and "enlarge" not in url)
    tab.card("gamma").locator("canvas").click()
    for key, name in ("e", "gamma"), ("]", "pair_spread"), ("[", "gamma"):
        tab.page.keyboard.press(key)
        expect(enlarged(tab)).to_have_attribute("data-plot", name)


def test_a_view_that_cannot_be_shown_is_named_and_the_rest_applies(visit):
    tab = visit("?enlarge=<b>x&scale=7")
    expect(tab.page.locator("#view")).to_contain_text('"<b>x": this page has only')
    assert tab.settings["scale"] == "7" and not enlarged(tab).count()


def test_presets_bring_their_plot_and_keys_step_through_them(visit):
    tab = visit(size=PROJECTOR)
    tab.press("Fig. 3")
    expect(tab.card("spread_ratio")).to_be_in_viewport(ratio=1)
    tab.press("Fig. 1")
    expect(tab.card("gradient")).to_be_in_viewport(ratio=1)
    tab.press("Present")
    expect(tab.control("network")).to_be_hidden()
    tab.slide("scale")  # which keeps the focus
    for key, plot, alpha in (
        ("PageDown", "gamma", 89.9),
        ("ArrowRight", "spread_ratio", 1),
        ("PageUp", "gamma", 89.9),
    ):
        tab.page.keyboard.press(key)
        tab.wait_for(present=1, enlarge=plot, misalignment=alpha)
    expect(tab.card("gamma")).to_contain_text("Low only near −45°")


def test_play_sweeps_a_slider_until_it_is_stopped(visit):
    tab = visit("?enlarge=pmlr")
    tab.press("Play Penalty alpha")
    for passed in 0.001, 0.002:
        tab.page.wait_for_function(f"new URLSearchParams(pmlr.query).get('penalty') == {passed}")
    tab.press("Play Penalty alpha")
    tab.page.wait_for_timeout(600)
    stopped_at = tab.settings["penalty"]
    tab.page.wait_for_timeout(600)
    assert tab.settings["penalty"] == stopped_at and float(stopped_at) < 10


@pytest.mark.parametrize(("link", "track"), [("?waveform=sine-gaussian", "burst"), ("events", "estimate")])
def test_sound_plays_and_is_saved(visit, link, track):
    def pitch():
        rate, samples = wavfile.read(tab.download(f"Save the {track} as WAV").path())
        power = np.abs(np.fft.rfft(samples)) ** 2
        return np.average(np.fft.rfftfreq(len(samples), 1 / rate), weights=power)

    tab = visit(link)
    tab.page.evaluate(
        """() => {
            const play = Audio.prototype.play
            Audio.prototype.play = function () { return play.call(window.player = this) }
        }"""
    )
    tab.press("Play the data")
    tab.page.wait_for_function("window.player?.currentTime > 0 && player.duration > 1.5")
    low = pitch()
    with tab.answered():
        tab.control("pitch").get_by_text("Shift the pitch up", exact=True).click()
    assert 50 < low < 300 and pitch() == pytest.approx(low + 400, abs=5)


def test_on_a_phone_a_slider_and_its_plot_are_together_and_touch_moves_the_source(visit):
    tab = visit(size=PHONE, has_touch=True, is_mobile=True)
    sheet = tab.page.locator("aside").bounding_box()
    for name in SLIDERS:
        expect(tab.control(name)).to_be_in_viewport(ratio=1)
    canvas = tab.card("pmlr").locator("canvas").bounding_box()
    assert canvas["y"] >= 0 and canvas["y"] + canvas["height"] < sheet["y"] and canvas["width"] > 340
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]

    with tab.answered():
        tab.page.touchscreen.tap(*tab.point("pmlr", 1, 0))
    assert [float(tab.settings[name]) for name in ("theta", "phi")] == pytest.approx([90, 90], abs=2)
    # A finger on the source drags it upwards, where one beside it would scroll the page.
    touch = tab.page.context.new_cdp_session(tab.page)
    for kind, up in ("touchStart", 0), ("touchMove", 0.25), ("touchMove", 0.5):
        x, y = tab.point("pmlr", 1, up)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.page.wait_for_function("new URLSearchParams(pmlr.query).get('theta') < 56")

    tab.card("gradient").evaluate("(card) => card.scrollIntoView()")
    tab.settle()
    tab.slide("penalty")
    expect(tab.card("pmlr").locator("canvas")).to_be_in_viewport(ratio=1)
