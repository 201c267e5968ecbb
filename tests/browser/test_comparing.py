"""Pins, and a site of one's own."""

import pytest
from playwright.sync_api import expect


def test_a_pin_on_explore_stays_beside_the_next_result_and_is_in_the_link(visit, new_tab):
    tab = visit("?penalty=0", size=(1280, 720))
    first = tab.card("pmlr").locator("figcaption").inner_text()
    with tab.answered():
        tab.press("Pin")
    tab.type("penalty", 1500)
    expect(tab.page.locator("#pinned")).to_contain_text("Penalty alpha: 0 → 1500")
    assert tab.card("pinned_pmlr").bounding_box()["y"] == tab.card("pmlr").bounding_box()["y"]
    tab.wait_for(penalty=1500)
    for one in tab, new_tab(tab.page.url):
        assert one.card("pinned_pmlr").locator("figcaption").inner_text() == first
        assert one.card("pmlr").locator("figcaption").inner_text() != first
    with tab.answered():
        tab.press("Unpin")
    expect(tab.card("pinned_pmlr")).to_be_hidden()


def test_dragging_ones_own_site_moves_it_and_redraws_the_spread(visit):
    tab = visit("?network=E1,E2,E3,AU&own_site=AU:-30,116,20,60")
    before = tab.pictures()
    tab.page.mouse.move(*tab.point("site", 1, -0.4))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.point("site", 0, 0), steps=3)
    tab.page.mouse.up()
    tab.page.wait_for_function(r"/own_site=AU:-?[01](\\.\\d+)?,-?[01][.,]/.test(pmlr.query)")
    tab.settle()
    assert list(map(float, tab.settings["own_site"][3:].split(","))) == pytest.approx([0, 0, 20, 60], abs=2)
    assert {"site", "spread"} <= tab.changed_since(before)
    with tab.answered():
        tab.press("X1", tab.control("network"))
    expect(tab.card("site")).to_be_hidden()
    expect(tab.control("own_site").locator("input")).to_have_value("")


def test_events_pins_another_event_and_shows_every_penalty(visit):
    tab = visit("events?event=GW150914&slides=1&nside=32&pin=event%3DGW170814%26nside%3D32")
    expect(tab.page.locator("#pinned")).to_contain_text("GW170814 → GW150914")
    expect(tab.card("pinned_results")).to_contain_text("V1 − H1")
    expect(tab.card("results")).not_to_contain_text("V1 − H1")
    expect(tab.card("by_penalty").locator("tbody tr")).to_have_count(12)
    expect(tab.card("significance")).to_contain_text("stands out most")
