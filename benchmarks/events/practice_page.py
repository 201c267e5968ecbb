"""How soon Events shows a mapped practice event, on a server with no data and in a browser with no cache."""

import tempfile
import time

from playwright.sync_api import sync_playwright

from tests.support import Server, launch_chromium

MAPPED = "window.pmlr?.cards.get('adaptive').picture && !document.querySelector('#verdict').hidden"


def main():
    with (
        tempfile.TemporaryDirectory() as empty,
        Server("--data-dir", empty) as server,
        sync_playwright() as tool,
    ):
        browser = launch_chromium(tool)
        for case, query in ("The first visit", ""), ("Another visitor", ""), ("A new seed", "?seed=99"):
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            began = time.perf_counter()
            page.goto(f"{server.url}events{query}", wait_until="commit")
            page.wait_for_function(MAPPED)
            print(f"{case}: {time.perf_counter() - began:.1f} s")
            page.wait_for_selector("#track .here")
            page.close()
        browser.close()


if __name__ == "__main__":
    main()
