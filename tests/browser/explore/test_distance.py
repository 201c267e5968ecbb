"""Explore in an era's noise, with the burst at a distance."""

from playwright.sync_api import expect


def test_from_white_noise_to_a_distance_in_an_era(visit):
    tab = visit()
    heading = tab.page.locator("#made-from")
    expect(tab.control("distance")).to_be_hidden()
    for label in "Today", "Use the noise of O4":
        with tab.answered():
            tab.press(label)
    expect(heading).to_contain_text("G scaled to the best noise curve")

    with tab.answered():
        tab.control("curves").locator("[data-detector=V1] select").select_option(label="LIGO A+")
    with tab.answered():
        tab.press("Distance")
    expect(tab.control("scale")).to_be_hidden()
    expect(tab.control("distance")).to_be_in_viewport(ratio=0.9)
    tab.type("distance", "400")
    tab.slide("distance")
    expect(heading).to_contain_text("V1: LIGO A+; K1: KAGRA 80 Mpc). The burst is at 500 Mpc.")
    assert tab.settings.items() >= {"era": "o4", "curves": "V1=aplus", "scale": "5"}.items()
    tab.card("noise_curves").scroll_into_view_if_needed()
    expect(tab.card("noise_curves").locator(".legend")).to_contain_text("the burst")

    tab.page.reload()
    tab.wait()
    expect(tab.control("distance").locator("input")).to_have_value("500 Mpc")
    expect(tab.control("distance")).to_be_visible()
    expect(tab.control("curves").locator("[data-detector=V1] select")).to_have_value("aplus")
