"""Frames a second while the globe is dragged in Chromium, and the messages that the drag sends."""

import numpy as np
from playwright.sync_api import sync_playwright

from tests.support import Server, launch_chromium

CASES = {
    "enlarged, 1280 × 720": ("?view=globe&enlarge=pmlr", 1280, 720),
    "enlarged, 1920 × 1080": ("?view=globe&enlarge=pmlr", 1920, 1080),
    "four globes of the overview, 1280 × 720": ("?view=globe", 1280, 720),
}
# One move of the mouse for each frame, along a circle. Gives the time of every frame.
DRAG = """async () => {
    const canvas = document.querySelector('[data-plot="pmlr"] canvas'), box = canvas.getBoundingClientRect()
    const mouse = (type, k) => canvas.dispatchEvent(new MouseEvent(type, {
        bubbles: true, cancelable: true, view: window, buttons: 1,
        clientX: box.x + box.width / 2 + 70 * Math.cos(k / 15), clientY: box.y + box.height / 2 + 70 * Math.sin(k / 15),
    }))
    const send = WebSocket.prototype.send, times = []
    let sent = 0
    WebSocket.prototype.send = function (part) { sent++; send.call(this, part) }
    mouse("mousedown", 0)
    const before = canvas.toDataURL()
    for (let k = 1; k <= 200; k++) {
        mouse("mousemove", k)
        await new Promise(requestAnimationFrame)
        times.push(performance.now())
    }
    return {times, sent, hasTurned: canvas.toDataURL() != before}
}"""


def main():
    with sync_playwright() as playwright, Server() as server:
        browser = launch_chromium(playwright)
        for name, (link, width, height) in CASES.items():
            page = browser.new_page(viewport={"width": width, "height": height})
            page.goto(server.url + link)
            page.wait_for_function("window.pmlr?.frames && pmlr.isSettled()")
            page.wait_for_timeout(1500)
            drag = page.evaluate(DRAG)
            assert drag["hasTurned"]
            gaps = np.diff(drag["times"])
            print(
                f"{name}: {1000 / gaps.mean():.0f} frames a second, 95% within {np.quantile(gaps, 0.95):.0f} ms; "
                f"{drag['sent']} messages"
            )
            page.close()


if __name__ == "__main__":
    main()
