"""The formula's box, and a plug-in's maps and card, on a server with two processes."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support import Server

EXAMPLE = Path(__file__).parents[3] / "examples" / "plugin.py"
# The last point of each curve that Bokeh has drawn for the card.
CURVES = """() => [...Bokeh.documents.at(-1).all_models]
    .filter((model) => model.type == "ColumnDataSource").map((model) => Object.values(model.data)[1].at(-1))"""


def test_a_mistake_is_marked_and_mended_beside_a_plug_in_s_plots(new_tab):
    with Server("--plugin", EXAMPLE, "--num-procs", 2) as server:
        tab = new_tab(f"{server.url}?nside=16&formula=a*𝒢<b>")
        page = tab.page
        box = page.get_by_role("textbox", name="Formula")
        expect(box).to_have_value("a*𝒢<b>")
        expect(page.locator(".formula mark")).to_have_text("𝒢")
        expect(tab.card("own").locator(".problem")).to_contain_text("unknown name")

        with tab.answered():
            page.get_by_label("Starting points").select_option(label="Hard constraint")
        expect(page.locator(".formula .mistake")).to_be_empty()
        expect(tab.card("own").locator("canvas")).to_be_in_viewport()
        table = tab.table()
        assert table["Your own"] == table["Hard"] and {"Tikhonov", "Softer"} <= table.keys()
        box.press("Control+z")
        expect(box).to_have_value("a*𝒢<b>")

        card = tab.card("rivals")
        card.scroll_into_view_if_needed()
        expect(card).to_have_attribute("aria-busy", "false")
        before = page.evaluate(CURVES)
        tab.type("scale", 12)
        page.wait_for_function(f"(before) => String(({CURVES})()) != before", arg=before)
        expect(card).to_have_attribute("aria-busy", "false")
        assert len(page.evaluate(CURVES)) == 3 and card.locator(".canvas > .ready").count() == 1
        page.goto("about:blank")
        assert "Traceback" not in server.log, server.log
