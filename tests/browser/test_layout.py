"""Every page at three sizes in both themes. Set PMLR_SCREENSHOTS to a folder to keep the pictures."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

PAGES = {
    "explore": "?adaptive=1&compare=L1,V1,G1",
    "events": "events?slides=1",
    "study": "study?run=1&trials=20&statistics=sl,hard,soft,pmlr,adaptive,matched",
    "learn": "learn",
    "lesson-one-plot": "learn?lesson=3&answer=1",
    "lesson-two-plots": "learn?lesson=7&answer=1",
}
SIZES = (1440, 900), (1280, 720), (820, 1180)
FAULTS = """() => {
    const faults = [], all = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility())
    const name = (e) => `${e.tagName}.${e.className} ${e.textContent.trim().slice(0, 30)}`
    if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways")
    for (const e of all("aside, .card, .card-head, .control, .table, header, main > h2, article"))
        if (e.scrollWidth > e.clientWidth + 1) faults.push(`clipped: ${name(e)}`)
    const parts = all("header > *, .card-head h3, .help, .canvas, .note, figcaption, .label, .box, .widget, .buttons-row button, table")
    const boxes = parts.map((e) => e.getBoundingClientRect())
    boxes.forEach((a, i) => boxes.slice(0, i).forEach((b, j) => {
        const overlap = Math.min(Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top))
        if (overlap > 1) faults.push(`overlap: ${name(parts[i])} and ${name(parts[j])}`)
    }))
    for (const card of all("figure"))
        if (!["h3", "figcaption", ".explanation"].every((part) => card.querySelector(part).textContent.trim())) faults.push(`unlabelled: ${name(card)}`)
    for (const e of document.querySelectorAll(".tex")) {
        const copy = e.cloneNode(true)
        for (const maths of copy.querySelectorAll(".katex")) maths.remove()
        if (/[$\\\\]/.test(copy.textContent) || e.querySelector(".katex-error")) faults.push(`raw TeX: ${name(e)}`)
    }
    // Text drawn inside a plot must lie within it.
    const ruler = document.createElement("canvas").getContext("2d")
    ruler.font = "12px helvetica"
    for (const card of all("figure:has(.canvas)")) {
        const view = Bokeh.index.get(Bokeh.documents[0].get_model_by_name(card.dataset.plot)), {bbox, x_scale, y_scale} = view.frame
        const labels = view.model.renderers.find((r) => r.name == "labels")?.data_source.data
        labels?.text.forEach((text, k) => {
            const width = ruler.measureText(text).width, y = y_scale.compute(labels.y[k])
            const left = x_scale.compute(labels.x[k]) - width * {left: 0, center: 0.5, right: 1}[labels.text_align[k]]
            if (left < bbox.left - 1 || left + width > bbox.right + 1 || y < bbox.top + 4 || y > bbox.bottom - 4) faults.push(`cut: ${text} in ${card.dataset.plot}`)
        })
    }
    return faults
}"""


@pytest.mark.parametrize("name", PAGES)
def test_nothing_is_clipped_overlapping_unlabelled_or_raw(visit, name):
    tab = visit(PAGES[name])
    if name == "study":
        expect(tab.page.locator("#status")).to_contain_text("Finished", timeout=120_000)
    for theme in "light", "dark":
        for width, height in SIZES:
            tab.page.set_viewport_size({"width": width, "height": height})
            tab.page.wait_for_timeout(100)
            tab.wait()
            if folder := os.environ.get("PMLR_SCREENSHOTS"):
                tab.page.screenshot(path=Path(folder, f"{name}-{width}-{theme}.png"), full_page=True)
            assert not tab.page.evaluate(FAULTS), (width, theme)
        tab.press("Theme")


@pytest.mark.parametrize("size", SIZES[:2])
def test_the_sliders_and_both_rows_show_without_scrolling(visit, size):
    tab = visit(size=size)
    for part in [tab.card(name) for name in ("gradient", "spread", "pmlr")] + [tab.control("scale")]:
        expect(part).to_be_in_viewport(ratio=1)
    assert tab.page.evaluate("document.fonts.check('12px KaTeX_Caligraphic')")
