"""The Study page on a fresh server: its first curves, and the time to answer "which penalty?".

With --reach, the time to answer "how far do the eras see this supernova?" from an upload. With --formula,
that to type a formula on Explore and have it judged.
"""

import argparse
import time

from playwright.sync_api import expect, sync_playwright

from benchmarks.measuring import DATA
from tests.browser.study.test_judging_a_formula import judge
from tests.browser.study.test_reach_of_the_eras import SIZE, ask, supernova
from tests.browser.tab import Tab
from tests.support import Server, launch_chromium

DRAWN = "window.pmlr?.cards.get('within').picture"


def time_reach(seconds):
    with Server("--data-dir", DATA) as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        began = time.perf_counter()
        tab = Tab(browser, f"{server.url}study", size=SIZE)
        ask(tab, supernova(seconds))
        print(f"The finished answer, from opening the page: {time.perf_counter() - began:.1f} s")
        print(tab.card("answer").inner_text())


def time_formula():
    with Server("--data-dir", DATA) as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        began = time.perf_counter()
        judge(Tab(browser, server.url))
        print(f"The answer over 400 trials, from opening Explore: {time.perf_counter() - began:.1f} s")


def time_penalty():
    with Server("--data-dir", DATA) as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        # A tab that is open already, so that the browser's own start is not counted.
        tab = Tab(browser, f"{server.url}health", size=(1280, 720), wait=False)
        time.sleep(1)
        tab.page.goto(f"{server.url}study", wait_until="commit")
        tab.page.wait_for_function(DRAWN)
        first = tab.page.evaluate("performance.now()") / 1000
        print(f"First curves, with an empty browser cache: {first:.1f} s")

        began = time.perf_counter()
        tab.press("Today")
        tab.control("waveform").locator("select").select_option(label="Sine-Gaussian")
        subject = "H1-L1-V1-K1, 235 Hz sine-Gaussian, equal white noise, so geometry alone"
        stages = {"A first answer": subject, "The whole preview": f"{subject}, G = 5, 400 trials"}
        for stage, words in stages.items():
            expect(tab.card("answer")).to_contain_text(words, timeout=120_000)
            print(f"{stage}, from opening the page: {first + time.perf_counter() - began:.1f} s")
        print(tab.card("answer").locator("p").first.inner_text())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reach", type=float, metavar="SECONDS", help="The waveform's length, such as 0.75.")
    parser.add_argument("--formula", action="store_true")
    options = parser.parse_args()
    if options.reach:
        time_reach(options.reach)
    elif options.formula:
        time_formula()
    else:
        time_penalty()
