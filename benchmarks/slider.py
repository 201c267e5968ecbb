"""Slider to paint in Chromium at 1440 × 900, beside plain HoloViews; and the time to the first plot."""

import socket
import subprocess
import sys

import numpy as np
from playwright.sync_api import sync_playwright

from tests.support import Server, free_port, launch_chromium, wait_until

SLIDERS = "misalignment", "penalty", "scale"
# Notes when each plot on the screen has been painted and the browser has begun its next frame.
WATCH = """() => {
    const {PlotView} = Bokeh.require("models/plots/plot_canvas"), paint = PlotView.prototype._actual_paint
    window.painted = []
    PlotView.prototype._actual_paint = function () {
        paint.call(this)
        requestAnimationFrame(() => painted.push([this, performance.now()]))
    }
}"""
MOVE = """async ([name, stop]) => {
    const models = [...Bokeh.documents[0].all_models], pause = (ms) => new Promise((resume) => setTimeout(resume, ms))
    const slider = models.find((model) => model.name == `${name}.slider` || model.tags.includes(name))
    painted = []
    const began = performance.now()
    slider.value = stop
    while (!painted.length || performance.now() - painted.at(-1)[1] < 400) await pause(50)
    return Math.max(...painted.filter(([view]) => view.el.getBoundingClientRect().top < innerHeight).map(([, at]) => at)) - began
}"""
FIRST_PLOT = """async () => {
    const inked = () => {
        const model = window.Bokeh?.documents?.[0]?.get_model_by_name("pmlr"), view = model && Bokeh.index.get(model)
        const canvas = view?.canvas_view?.primary.canvas
        return canvas?.width && canvas.getContext("2d").getImageData(canvas.width / 2, canvas.height / 3, 1, 1).data[3]
    }
    while (!inked()) await new Promise(requestAnimationFrame)
    return performance.now()
}"""


def opened(browser, url):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(url, wait_until="commit")
    return page


def medians(browser, url):
    page = opened(browser, url)
    page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle", timeout=60_000)
    page.wait_for_timeout(1500)
    page.evaluate(WATCH)
    # No stop comes twice, so no answer comes from a cache.
    times = [np.median([page.evaluate(MOVE, [name, stop]) for stop in range(21, 44)][2:]) for name in SLIDERS]
    page.close()
    return times


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def main():
    with sync_playwright() as playwright:
        browser, firsts = launch_chromium(playwright), []
        with Server() as server:
            for _ in range(5):
                firsts.append((page := opened(browser, server.url)).evaluate(FIRST_PLOT))
                page.close()
            ours = medians(browser, server.url)
        print(
            f"First plot, with an empty browser cache: median {np.median(firsts):.0f} ms, at most "
            f"{max(firsts):.0f} ms"
        )
        port = free_port()
        with subprocess.Popen(
            [sys.executable, "-m", "benchmarks.plain_holoviews", str(port)], stdout=subprocess.DEVNULL
        ) as plain:
            try:
                wait_until(lambda: is_listening(port))
                theirs = medians(browser, f"http://127.0.0.1:{port}/")
            finally:
                plain.kill()
    for name, fast, slow in zip(SLIDERS, ours, theirs, strict=True):
        print(f"{name}: {fast:.0f} ms; DynamicMap {slow:.0f} ms; {slow / fast:.1f} times")


if __name__ == "__main__":
    main()
