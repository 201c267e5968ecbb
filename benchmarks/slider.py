"""Slider to paint in Chromium at 1440 × 900, and the time to the first plot, beside the last release.

Usage: [release | formula]. The second times a typed formula's first map, and the sliders beside that.
"""

import sys

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.released import RELEASE, released_pmlr
from pmlr_core.statistics import STARTING_POINTS
from tests.support import Server, launch_chromium

SLIDERS = "misalignment", "penalty", "scale"
# No stop comes twice on a page, so no answer comes from a cache. The first few warm the browser up.
STOPS, WARMING = range(21, 40), 3
LOADS = 5
# Notes when a message leaves, and when a part of one arrives. For the canvases that are drawn on, it notes when
# the browser has painted the frame that shows them, and when it begins the frame after that.
# It runs before the page's scripts, and so hears of a message first.
WATCH = """
    window.noted = {sent: [], arrived: [], frames: []}
    window.WebSocket = class extends WebSocket {
        constructor(...parts) {
            super(...parts)
            this.addEventListener("message", () => noted.arrived.push(performance.now()))
        }
        send(part) {
            super.send(part)
            noted.sent.push(performance.now())
        }
    }
    const nextFrame = () => new Promise(requestAnimationFrame).then(() => performance.now())
    const nextTask = () => scheduler.postTask(() => performance.now(), {priority: "user-blocking"})
    let canvases = null
    async function noteFrame() {
        const frame = {canvases: canvases = new Set(), answered: noted.arrived.at(-1)}
        await nextFrame()
        canvases = null
        const [painted, followed] = await Promise.all([nextTask(), nextFrame()])
        noted.frames.push({...frame, painted, followed})
    }
    for (const name of ["stroke", "drawImage", "putImageData"]) {
        const draw = CanvasRenderingContext2D.prototype[name]
        CanvasRenderingContext2D.prototype[name] = function (...parts) {
            if (!canvases) noteFrame()
            canvases.add(this.canvas)
            draw.apply(this, parts)
        }
    }
"""
# The times until the frame that shows the last plot on the screen is followed, and until it is painted; and how
# long the page waited for the server. The curve under the penalty's slider is sent only at rest, and left out.
MOVE = """async ([name, stop]) => {
    const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds))
    const slider = Bokeh.documents[0].get_model_by_name(`${name}.slider`)
    noted = {sent: [], arrived: [], frames: []}
    const began = performance.now()
    slider.value = stop
    do await pause(150)
    while (!noted.frames.length || !pmlr.isSettled() || performance.now() - noted.frames.at(-1).followed < 100)
    const counts = (canvas) =>
        canvas.checkVisibility() && canvas.getBoundingClientRect().top < innerHeight && !canvas.closest(".inset")
    const last = noted.frames.findLast(({canvases}) => [...canvases].some(counts))
    return [last.followed - began, last.painted - began, last.answered - noted.sent[0]]
}"""
# From Enter in the box until the frame after the one that shows the formula's map.
TYPE = """async (formula) => {
    const nextFrame = () => new Promise(requestAnimationFrame)
    const card = pmlr.cards.get("own"), before = card.picture, box = document.querySelector(".formula textarea")
    box.value = formula
    const began = performance.now()
    box.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}))
    while (card.picture == before || new URLSearchParams(pmlr.query).get("formula") != formula) await nextFrame()
    if (!card.data) throw new Error(card.element.innerText)
    await nextFrame()
    return performance.now() - began
}"""
FIRST_PLOT = """async () => {
    while (!window.pmlr?.cards.get("pmlr").picture) await new Promise(requestAnimationFrame)
    return performance.now()
}"""


def new_page(browser):
    return browser.new_page(viewport={"width": 1440, "height": 900})


def first_plot_ms(browser, url):
    with new_page(browser) as page:
        page.goto(url, wait_until="commit")
        return page.evaluate(FIRST_PLOT)


def watched_page(browser, url):
    page = new_page(browser)
    page.add_init_script(WATCH)
    page.goto(url)
    page.wait_for_function(
        "window.Bokeh?.documents?.[0]?.is_idle && window.pmlr?.isSettled()", timeout=60_000
    )
    page.wait_for_timeout(1000)
    return page


def shares_ms(pages, slider):
    """Medians for each page. The pages take turns, so that a drifting clock speed is fair to all."""
    times = np.array([[page.evaluate(MOVE, [slider, stop]) for page in pages] for stop in STOPS])
    followed, painted, server = times[WARMING:].T
    shares = {
        f"{slider.capitalize()}, slider to paint": followed,
        "  the server's share": server,
        "  the browser's share": followed - server,
        "    less the wait for the next frame": painted - server,
    }
    return {title: np.median(share, axis=1) for title, share in shares.items()}


def report(title, release, today):
    print(f"{title:<36}{release:>7.0f} ms{today:>7.0f} ms{today / release:>8.0%}", flush=True)


def with_formulas():
    """PMLR written out is the dearest of the starting points, and is centred anew at every penalty."""
    with sync_playwright() as playwright, Server(fresh=True) as server:
        browser = launch_chromium(playwright)
        for name in "pmlr", "soft":
            point = STARTING_POINTS[name]
            with watched_page(browser, server.url) as page:
                page.locator(".own-statistic summary").click()
                print(
                    f"{point.title}, typed: its first map after {page.evaluate(TYPE, point.formula):.0f} ms"
                )
                for slider in SLIDERS:
                    (title, (total,)), (_, (of_server,)), *_ = shares_ms([page], slider).items()
                    print(
                        f"  {title}: median {total:.0f} ms, of which the server's {of_server:.0f}", flush=True
                    )


def beside_release():
    with (
        sync_playwright() as playwright,
        Server(command=released_pmlr()) as release,
        Server(fresh=True) as today,
    ):
        browser = launch_chromium(playwright)
        urls = release.url, today.url
        print(f"{'Medians':<36}{RELEASE:>10}{'today':>10}{'ratio':>8}")
        pages = [watched_page(browser, url) for url in urls]
        for slider in SLIDERS:
            for title, medians in shares_ms(pages, slider).items():
                report(title, *medians)
        for page in pages:
            page.close()
        firsts = [[first_plot_ms(browser, url) for url in urls] for _ in range(LOADS)]
        report("First plot, empty browser cache", *np.median(firsts, axis=0))


if __name__ == "__main__":
    cases = {"release": beside_release, "formula": with_formulas}
    for name in sys.argv[1:] or cases:
        cases[name]()
